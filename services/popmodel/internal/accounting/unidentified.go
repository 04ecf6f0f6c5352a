package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// owedForUnidentified finds [calendar.unidentifiedOwed]. Observers speak for those turtles too,
// and so do an effort of 0 and a no-take report that is not only for the stock's species.
func (t *tallies) owedForUnidentified(noTakes []*scutev1.NoTakeReport) civil.Days {
	var taken []civil.Period
	covered := slices.Clone(t.calendar.withoutFishing)
	for _, e := range t.estimates {
		if e.identity != unidentified {
			continue
		}
		covered = append(covered, e.period)
		if e.GetAmount() > 0 {
			taken = append(taken, e.period)
		}
	}
	if taken == nil {
		return nil
	}
	for i := range t.strata {
		if t.strata[i].observed > 0 {
			covered = append(covered, t.strata[i].period)
		}
	}
	for _, report := range noTakes {
		if report.GetSpecies() != t.stock.GetSpecies() {
			covered = append(covered, records.Period(report.GetStartDate(), report.GetEndDate()))
		}
	}
	takenOn, coveredOn := union(taken...), union(covered...)
	// Days that owe an estimate owe it again a year later, until one comes.
	var all, owed civil.Days
	for year := takenOn[0].First.Year(); year < t.today.Year(); year++ {
		owed = without(aYearAfter(slices.Concat(takenOn.Within(civil.Year(year)), owed)), coveredOn)
		all = append(all, owed...)
	}
	seasonShifted := func(run civil.Period) bool { return run.Days() <= daysPerWeek }
	return slices.DeleteFunc(intersection(union(all...), t.calendar.estimated), seasonShifted)
}

// standInForUnidentified counts the last estimates for the days that owe one. An overdue one is a gap.
func (b *fleetBuilder) standInForUnidentified() {
	for _, run := range b.calendar.unidentifiedOwed {
		days := run.Overlap(b.period)
		if days.Days() == 0 || b.only != nil {
			continue
		}
		open := daysOf(days)
		for yearsBack := 1; yearsBack <= overdueStandsInYears+1; yearsBack++ {
			open = b.standInFrom(yearsBack, open)
		}
		b.take.incomplete = b.take.incomplete || countDays(open) > daysPerWeek
		if b.overdue(run) {
			b.take.notes.Gapf("unidentified_unreported", "Unidentified turtles have no estimate for %s, though they had one before. "+
				"Send it, with an amount of 0 if there were none.", days)
		}
	}
}

// standInFrom uses the estimates of unidentified turtles from so many years before some days, and returns the days left.
func (b *fleetBuilder) standInFrom(yearsBack int, open civil.Days) civil.Days {
	for _, e := range b.estimates {
		days := open.Within(shifted(e.period, yearsBack))
		if e.identity != unidentified || !b.canUse(e) || len(days) == 0 {
			continue
		}
		share := b.shareOn(yearsLater(days, -yearsBack), e)
		drift := driftOver(float64(yearsBack))
		b.take.published = append(b.take.published, publishedPart{estimate: e, share: share, divisionCV: math.Hypot(divisionCV(share), drift)})
		b.take.from(scutev1.Origin_ORIGIN_STAND_IN)
		b.take.notes.Addf("stand_in", "For unidentified turtles in %s, the estimate for %s stands in.", listDays(days), e.period)
		name := "stand-in for unidentified turtles in " + listDays(days)
		b.take.inputs = append(b.take.inputs, figure.Input(name, share*e.GetAmount(), figure.Word(e.GetUnit())))
		open = without(open, days)
	}
	return open
}
