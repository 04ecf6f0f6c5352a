package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// proposedShare is a fishery's use of a limit with the proposal. More take applies to every year of the term,
// since it would go on. Less applies only to the years judged, so that it undoes no older take.
func (a *assessment) proposedShare(f *fishery, t term) limitShare {
	own, c := f.limitShare(t), a.changeTo(f.GetId())
	lastYear := fishingYear(t.limit, t.today) - 1
	judged := t.days.Overlap(civil.Period{First: fishingYears(t.limit, lastYear, lastYear).First, Last: t.today})
	if c.none() || judged.Days() == 0 {
		return own
	}
	own.used.provenance = own.used.copied()
	if t.perTrip() {
		own.used.notes.Addf("proposal_per_trip", "A proposal names no trips, so it is not held against this limit.")
		return own
	}
	m := f.measures.of(t.limit.GetUnit())
	before := f.weights(t.days)
	w := c.weights(before, f.fleetTake(t.days, m.basis()))
	use := func(days civil.Period) takeSum { return f.fleetUse(days, w, m).takeSum }
	years := fishingYear(t.limit, t.days.Last) - fishingYear(t.limit, t.days.First) + 1
	added := fleetTake{}.plusTurtles(c.added).times(float64(years))
	if m.basis() == scutev1.Unit_UNIT_CAPTURES && c.addsDeaths() && before.mortality.best < 1 {
		own.used.leavesOut("deaths_only", "The proposal is in deaths, and captures are at least as many. Propose captures to check this limit.")
	}
	if countsObserved(t.limit) {
		use = func(days civil.Period) takeSum { return f.observedUse(days, w, m).takeSum }
		added = f.observedPart(added, t.days, &own.used.provenance)
	}

	beforeJudged := t.days.Overlap(upTo(judged.First - 1))
	var after takeSum
	switch {
	case c.factor >= 1:
		after = use(t.days).times(c.factor)
	case c.factor > 0:
		after = use(beforeJudged).plusInStep(use(judged).times(c.factor))
	default:
		after = use(beforeJudged)
	}
	if countsObserved(t.limit) && c.factor > 0 {
		after = after.plus(f.yetToBeReported(t.days, w, m).times(c.factor))
	}
	proposed := w.weighReported(added, m, &provenance{})
	// The forecast keeps its ratio to the use so far, and the new take is that of whole years.
	if own.used.best > 0 && after.best > 0 {
		own.forecast = own.forecast.times(after.best / own.used.best)
	} else if c.factor == 0 {
		own.forecast = after
	}
	own.forecast = own.forecast.plus(proposed)
	own.used.takeSum = after.plus(proposed)
	if len(own.path) > 0 {
		own.path = slices.Clone(own.path)
		own.path[len(own.path)-1] = own.used.best
	}
	return own
}

// observedPart is what observers would see of some proposed turtles. Which of them they see is chance.
func (f *fishery) observedPart(added fleetTake, days civil.Period, p *provenance) fleetTake {
	coverage := f.observations(days).coverage
	onlyTakesOnRecord := len(f.tallies.calendar.effort)+len(f.tallies.estimates) == 0
	switch {
	case added.classes == nil:
		return added
	case coverage == 1 || onlyTakesOnRecord:
		p.notes.Addf("proposal_observed", "All of the proposed take is counted as observed.")
		return added
	case coverage == 0:
		p.leavesOut("proposal_observed", "With no known coverage, observers may see any part of the proposed take.")
		return fleetTake{}
	}
	p.notes.Addf("proposal_observed", "Observers are expected to see %s of the proposed take.", figure.Percent(coverage))
	return added.changeClasses(func(c *classTake) {
		c.unseen = c.seen * coverage
		c.seen = 0
	})
}
