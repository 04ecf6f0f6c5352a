package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// fleetQuery asks for a fishery's take.
type fleetQuery struct {
	period civil.Period
	// unit is captures or deaths. An estimate of deaths cannot give captures.
	unit scutev1.Unit
	// only, if it is not nil, leaves out every other place, and the estimates.
	only *place
	// reportedOnly leaves out the days that are missing.
	reportedOnly bool
	// ownRate pools years only for the strata that have no coverage.
	ownRate bool
}

// fleetBuilder works out one [fleetTake].
type fleetBuilder struct {
	*reader
	fleetQuery
	take fleetTake
	// byClass is indexed as the tallies' classes are.
	byClass []classTake
	// open has the days that no estimate covers, and raising their expansion,
	// for turtles of the stock's species and for unidentified ones.
	open    [otherSpecies]civil.Days
	raising [otherSpecies]raising
	// deathsEstimated has the days that an estimate of deaths covers.
	deathsEstimated [otherSpecies]civil.Days
	missing         []*missingBuilder
	// strays fit no stratum on days that have effort. unraised have no effort and no report on their days.
	strays, unraised float64
	// unwatched are on record in strata that have effort and no observer.
	unwatched float64
}

// fleetTake is step 2. For each day it uses the best source there is: a published estimate,
// else observed effort, else a report of no further take, else the last known rate.
func (r *reader) fleetTake(q fleetQuery) fleetTake {
	q.period = q.period.Overlap(upTo(r.today))
	if q.period.Days() == 0 {
		return fleetTake{}
	}
	b := &fleetBuilder{reader: r, fleetQuery: q, byClass: make([]classTake, len(r.classes))}
	b.addEstimates(stockSpecies)
	b.addEstimates(unidentified)
	b.standInForUnidentified()
	b.addExpansion()
	b.doubtUnidentifiedUnseen()
	b.findMissing()
	b.addTurtles()
	b.addReports()
	for _, m := range b.missing {
		b.take.missing = append(b.take.missing, b.finishMissing(m))
	}
	b.take.classes = r.classTakes(b.byClass)
	if pooled := b.raising[stockSpecies].pooledYears.Days() > 0; pooled && !q.ownRate {
		q.ownRate = true
		b.take.alone = new(r.fleetTake(q))
		b.take.alone.missing = nil
	}
	return b.take
}

// classTakes lists the takes that are above 0, given by index, in the order of their classes.
func (t *tallies) classTakes(byIndex []classTake) (takes []classTake) {
	for i, take := range byIndex {
		if take.seen+take.unseen > 0 {
			take.class = t.classes[i]
			takes = append(takes, take)
		}
	}
	slices.SortFunc(takes, func(a, b classTake) int { return a.compare(b.class) })
	return takes
}

// addTurtles counts each turtle of the period once, and raises those of its strata to the fleet.
func (b *fleetBuilder) addTurtles() {
	span := spanning(b.period, spanning(b.raising[stockSpecies].span, b.raising[unidentified].span))
	days, untilToday := daysOf(b.period), daysOf(upTo(b.today))
	near := b.readTurtles(span)
	var sampled float64
	for i := range near {
		one := &near[i]
		if !b.bears(one) || b.only != nil && !b.inPlace(one, b.only) {
			continue
		}
		of, into := b.classes[one.class].identity, &b.byClass[one.class]
		if k := b.raising[of].factor(one.stratum); k > 0 {
			into.addRaised(one.turtles()*one.shareOn(untilToday), k)
		}
		share := one.shareOn(days)
		if share == 0 {
			continue
		}
		if share < 1 {
			b.take.notes.Addf("prorated", "The takes given as a total for %s are divided by days.", one.period)
		}
		open := one.shareOn(b.open[of])
		underEstimate := share - open
		if !b.classes[one.class].fate.told() { // an estimate of deaths has counted those of them that died
			underEstimate = max(0, underEstimate-one.shareOn(b.deathsEstimated[of]))
		}
		into.seen += one.turtles() * underEstimate
		if one.stratum != noStratum && b.strata[one.stratum].fleet > 0 {
			into.addSampled(one.turtles() * open)
			sampled += one.turtles() * open
			if b.strata[one.stratum].observed == 0 {
				b.unwatched += one.turtles() * open
			}
		} else if open > 0 {
			b.addWithoutEffort(one, open)
		}
	}
	b.explainExpansion(sampled)
}

// inPlace reports whether a tally is in a stratum of a place.
func (t *tallies) inPlace(one *tally, p *place) bool {
	return one.stratum != noStratum && t.placeAt(t.strata[one.stratum].place).meets(p)
}

// addWithoutEffort counts a share of a tally that has no effort to be raised by.
func (b *fleetBuilder) addWithoutEffort(one *tally, share float64) {
	for _, m := range b.missing {
		share -= b.addToMissing(m, one, share)
	}
	const rounding = 1e-12
	if share < rounding {
		return
	}
	turtles := one.turtles() * share
	b.byClass[one.class].seen += turtles
	switch {
	case meets(b.calendar.effort, one.period):
		b.strays += turtles
	case !meets(b.calendar.noTake, one.period):
		b.unraised += turtles
	}
}

// addReports notes the reports of no further take, and the gaps on days that are reported.
func (b *fleetBuilder) addReports() {
	take := &b.take
	withoutEffort := without(b.open[stockSpecies], b.calendar.effort)
	withoutReport := without(withoutEffort, b.calendar.noTake)
	if countDays(withoutReport) < countDays(withoutEffort) {
		take.from(scutev1.Origin_ORIGIN_REPORT)
	}
	if countDays(without(withoutReport, b.calendar.estimated)) < countDays(withoutReport) && b.only == nil {
		take.leavesOut("deaths_only", "The estimate is of deaths; captures are at least as many.")
	}
	if b.strays > 0 {
		take.leavesOut("no_stratum", "Takes that fit no single stratum of effort are counted once, not raised to the fleet (%s in %s); "+
			"check their area, season, gear and dates.", figure.Number(b.strays), b.period)
	}
	if b.unwatched > 0 && b.raising[stockSpecies].blind == nil { // a borrowed rate takes no account of them
		take.leavesOut("no_coverage", "Takes in strata with no observed effort are counted once, not raised to the fleet (%s in %s); "+
			"give the effort on which they were seen.", figure.Number(b.unwatched), b.period)
	}
	if b.unraised > 0 {
		take.from(scutev1.Origin_ORIGIN_OBSERVED)
		take.inputs = append(take.inputs, figure.Input("seen with no effort to raise them by", b.unraised, "captures"))
		take.leavesOut("observed_only", "No estimate of their own, effort or no-take report covers some turtles seen (%s in %s), "+
			"so they are a lower bound.", figure.Number(b.unraised), b.period)
	}
	for _, fall := range b.calendar.relabelled {
		if len(b.open[stockSpecies].Within(fall.days)) > 0 && b.only == nil {
			take.leavesOut("effort_relabelled", "Effort for %s is divided into other areas, gears or seasons than before, and is only %s of that a year earlier. "+
				"Report the rest, or if there is none, send a no-take report for those days.", fall.days, figure.Percent(fall.share))
		}
	}
	for _, p := range b.overlaps {
		if meets(b.open[stockSpecies], p) {
			take.leavesOut("effort_overlap", "Effort for %s overlaps another record and is left out; correct or void one.", p)
		}
	}
}
