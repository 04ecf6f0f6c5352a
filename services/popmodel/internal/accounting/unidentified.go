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
func (t *tallies) owedForUnidentified(noTakes []*scutev1.NoTakeReport, withoutFishing civil.Days) civil.Days {
	var taken []civil.Period
	covered := slices.Clone(withoutFishing)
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
	expected := intersection(aYearAfter(union(taken...)), t.calendar.estimated)
	seasonShifted := func(run civil.Period) bool { return run.Days() <= daysPerWeek }
	return slices.DeleteFunc(without(expected, union(covered...)), seasonShifted)
}

// standInForUnidentified counts the estimates of a year before for the days that owe one. An overdue one is a gap.
func (b *fleetBuilder) standInForUnidentified() {
	for _, run := range b.calendar.unidentifiedOwed {
		days := run.Overlap(b.period)
		if days.Days() == 0 || b.only != nil {
			continue
		}
		open := daysOf(shifted(days, -1))
		for _, e := range b.estimates {
			if e.identity != unidentified || !b.canUse(e) || !meets(open, e.period) {
				continue
			}
			share := b.shareOn(open.Within(e.period), e)
			part := publishedPart{estimate: e, share: share, divisionCV: math.Hypot(divisionCV(share), yearlyDrift)}
			b.take.published = append(b.take.published, part)
			b.take.inputs = append(b.take.inputs, figure.Input("stand-in for unidentified turtles in "+days.String(), share*e.GetAmount(), figure.Word(e.GetUnit())))
			open = open.Without(e.period)
		}
		b.take.from(scutev1.Origin_ORIGIN_STAND_IN)
		b.take.notes.Addf("stand_in", "For unidentified turtles in %s, the estimate of a year before stands in.", days)
		if b.overdue(run) {
			b.take.notes.Gapf("unidentified_unreported", "Unidentified turtles have no estimate for %s, though they had one a year earlier. "+
				"Send it, with an amount of 0 if there were none.", days)
		}
	}
}
