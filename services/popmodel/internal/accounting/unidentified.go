package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// unidentifiedLeftOut finds the days fished on which an estimate or a no-take report speaks only for the stock's
// species, though unidentified turtles had an estimate above 0 for those days of an earlier year.
// Only their next estimate ends that, or a no-take report that is for them too.
func (t *tallies) unidentifiedLeftOut(noTakes []*scutev1.NoTakeReport) civil.Days {
	var taken, covered []civil.Period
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
	for _, report := range noTakes {
		if report.GetSpecies() != t.stock.GetSpecies() {
			covered = append(covered, records.Period(report.GetStartDate(), report.GetEndDate()))
		}
	}
	coveredOn := union(covered...)
	owed := without(dueAgain(union(taken...), coveredOn, t.today), coveredOn)
	ofSpecies := union(slices.Concat(t.calendar.estimated, t.calendar.noTake)...)
	seasonShifted := func(run civil.Period) bool { return run.Days() <= daysPerWeek }
	leftOut := slices.DeleteFunc(intersection(owed, ofSpecies), seasonShifted)
	return without(leftOut, intersection(t.calendar.closed, t.calendar.idle))
}

// unwatched is those of some days on which any place that fished had no observer, or sent no effort.
func (t *tallies) unwatched(days civil.Days, histories []*placeHistory) civil.Days {
	if len(days) == 0 {
		return nil
	}
	gaps := t.findEffortGaps(histories, days)
	blind := union(slices.Concat(gaps.daysInPart(), t.calendar.withoutFishing)...)
	for i := range t.strata {
		if s := &t.strata[i]; s.fleet > 0 && s.observed == 0 {
			blind = append(blind, s.period)
		}
	}
	watched := without(t.calendar.effort, union(blind...))
	return without(days, watched)
}

// doubtUnidentifiedUnseen is for days on which observers speak for unidentified turtles.
// That they saw few, or none, is no surer than their coverage.
func (b *fleetBuilder) doubtUnidentifiedUnseen() {
	if days := b.calendar.unidentifiedWatched.Within(b.period); len(days) > 0 {
		for _, k := range b.raise(days).factors {
			b.take.leverage = max(b.take.leverage, k)
		}
	}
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
		part := newPublishedPart(e, b.shareYearsLater(days, yearsBack, e))
		part.divisionCV = math.Hypot(part.divisionCV, driftOver(float64(yearsBack)))
		b.take.published = append(b.take.published, part)
		b.take.from(scutev1.Origin_ORIGIN_STAND_IN)
		b.take.notes.Addf("stand_in", "For unidentified turtles in %s, the estimate for %s stands in.", listDays(days), e.period)
		name := "stand-in for unidentified turtles in " + listDays(days)
		b.take.inputs = append(b.take.inputs, figure.Input(name, part.share*e.GetAmount(), figure.Word(e.GetUnit())))
		open = without(open, days)
	}
	return open
}

// shareYearsLater is the share of an estimate that stands in for some days, so many years after it.
// If the season has moved, the share of the dates that are now closed goes to those that have opened.
// The upper end also allows that it has grown, to at most twice the take.
func (b *fleetBuilder) shareYearsLater(days civil.Days, years int, e publishedEstimate) dividedShare {
	closed := b.calendar.closed
	closedThen := closed.Within(e.period)
	closedNow := yearsLater(closed.Within(shifted(e.period, years)), -years)
	opened := without(closedThen, closedNow)

	dates := yearsLater(days, -years)
	share := b.shareOn(dates, e)
	daysFished := e.period.Days() - countDays(closedThen)
	if daysFished == 0 {
		return share
	}
	moved := b.shareOn(closedNow, e).best * portionOf(opened, dates)
	grown := min(1, float64(countDays(intersection(opened, dates)))/float64(daysFished))
	return dividedShare{best: share.best + moved, high: share.high + max(moved, grown)}
}
