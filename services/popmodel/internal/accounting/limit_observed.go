package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// identifiedTake is the turtles of the stock's species on record on some days, not raised to the fleet.
func (f *fishery) identifiedTake(days civil.Period) (take fleetTake) {
	for _, c := range f.observations(days).turtles {
		if c.identity == stockSpecies {
			take.classes = append(take.classes, classTake{class: c.class, seen: c.turtles})
		}
	}
	return take
}

// observedUse is what a limit on observed turtles counts. A turtle whose condition
// is known counts by its chance of death, with no doubt. The other turtles' fates are in doubt.
func (f *fishery) observedUse(days civil.Period, w *weights, m *measure) takeFigure {
	var ofKnownFate, others fleetTake
	for _, c := range f.identifiedTake(days).classes {
		if c.fate.observed {
			ofKnownFate.classes = append(ofKnownFate.classes, c)
		} else {
			others.classes = append(others.classes, c)
		}
	}
	known := w.weighReported(ofKnownFate, m, &provenance{})
	return takeFigure{takeSum: known.certainly(known.best).plus(w.weighReported(others, m, &provenance{}))}
}

// yetToBeReported is the turtles that observers are likely to have seen on days that are not yet due, beyond those
// on record. They add doubt, but nothing to the count.
func (f *fishery) yetToBeReported(days civil.Period, w *weights, m *measure) takeSum {
	var pending classTake
	for _, missing := range f.fleetTake(days, scutev1.Unit_UNIT_CAPTURES).missing {
		var expected float64
		for _, c := range missing.lastKnown.classes {
			if c.identity == stockSpecies {
				expected += missing.multiple * c.seen
			}
		}
		if seen, _ := missing.turtles(); !missing.overdue && expected > seen {
			pending.unseen += expected - seen
			pending.squares += (expected - seen) * missing.multiple
		}
	}
	sum := w.weighReported(fleetTake{classes: []classTake{pending}}, m, &provenance{})
	sum.best, sum.in[low], sum.remarks = 0, moments{}, 0
	return sum
}

// observersReporting notes the gaps in what shows that observers were at work on some days. Without that, a low
// count says nothing.
func (r *reader) observersReporting(days civil.Period) (p provenance) {
	c := &r.calendar
	days = c.activeIn(days.Overlap(upTo(r.today)))
	if days.Days() == 0 {
		return p
	}
	if silent := r.daysUnheard(days); len(silent) > 0 {
		p.leavesOut("unreported", "No report for %s.", listDays(silent))
	}
	var owed []missingDays
	for _, silent := range c.silent {
		for _, run := range r.overdueAmong(silent.missing).Within(days) {
			owed = append(owed, missingDays{days: run, place: silent.place.String(), overdue: true})
		}
	}
	p.explainMissing(owed, leaveOutOverdue)
	_, fleet, unwatched := r.effortIn(days)
	noObserverBefore := func() bool {
		last := r.lastCoverage(days.First, nil)
		return last.lastFished != never && last.latest == 0
	}
	switch {
	case len(without(daysOf(days), c.noTake)) == 0:
	case unwatched > fleet/2:
		p.leavesOut("no_coverage", "Most of the effort in %s is in strata with no observer, where no turtle could be observed.", days)
	case !meets(c.effort, days) && noObserverBefore():
		p.leavesOut("no_coverage", "No effort is reported for %s, and there was no observer before.", days)
	}
	return p
}

func (t *tallies) overdueAmong(missing civil.Days) civil.Days {
	return slices.DeleteFunc(slices.Clone(missing), func(run civil.Period) bool { return !t.overdue(run) })
}

// daysUnheard is those of some days whose effort or no-take report is overdue. For a fishery that
// sends neither, a take of any species is a sign of life, and they are the silences longer than its lag.
func (r *reader) daysUnheard(days civil.Period) civil.Days {
	c := &r.calendar
	around := c.activeIn(civil.Period{First: days.First - c.wait - 1, Last: min(r.today, days.Last+c.wait+1)})
	reported := union(slices.Concat(c.effort, c.noTake)...)
	if meets(reported, around) {
		return r.overdueAmong(without(daysOf(around), reported)).Within(days)
	}
	r.asked = spanning(r.asked, around)
	var heard []civil.Period
	for _, one := range r.readTurtles(around) {
		heard = append(heard, one.period)
	}
	silences := without(daysOf(around), union(heard...))
	short := func(run civil.Period) bool { return run.Days() <= int(c.lag) && run != around }
	return slices.DeleteFunc(silences, short).Within(days)
}

// tripGap is the days without a take after which a trip's label is taken to have been reused.
const tripGap = 120

// trips counts the identified turtles of each trip that had one on some days, with those that the trip took just
// outside them.
func (r *reader) trips(days civil.Period, w *weights, m *measure, p *provenance) (counts []float64) {
	type trip struct {
		last   civil.Date
		count  float64
		inside bool
	}
	var trips []*trip
	byLabel := map[uint64]*trip{}
	around := civil.Period{First: days.First - tripGap, Last: min(r.today, days.Last+tripGap)}
	r.asked = spanning(r.asked, around)
	for _, one := range r.readTurtles(around) {
		c, inside := r.classes[one.class], one.period.Meets(days)
		if c.identity != stockSpecies || !one.period.Meets(around) || one.trip == 0 && !inside {
			continue
		}
		each := 1.0
		if m.last >= mortalityStep {
			each = w.mortalityOf(c.fate).best
		}
		if one.trip == 0 {
			p.leavesOut("no_trip", "Some takes name no trip, so each counts as a trip of its own.")
			for range one.records {
				trips = append(trips, &trip{count: each, inside: true})
			}
			continue
		}
		own := byLabel[one.trip]
		if own == nil || one.period.First-own.last > tripGap {
			own = &trip{}
			byLabel[one.trip] = own
			trips = append(trips, own)
		}
		own.last = one.period.Last
		own.inside = own.inside || inside
		own.count += one.turtles() * each
	}
	for _, own := range trips {
		if own.inside {
			counts = append(counts, own.count)
		}
	}
	return counts
}
