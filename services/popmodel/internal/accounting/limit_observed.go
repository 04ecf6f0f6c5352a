package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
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

// observedUse is what a limit on observed turtles counts. A turtle counts by its chance of death, with no doubt.
func (f *fishery) observedUse(days civil.Period, w *weights, m *measure) takeFigure {
	use := w.weigh(f.identifiedTake(days), m, leaveOutOverdue)
	use.takeSum = use.certainly(use.best)
	return use
}

// observersReporting notes the gaps in what shows that observers were at work on some days. Without that, a low count says nothing.
func (r *reader) observersReporting(days civil.Period) (a account) {
	c := &r.calendar
	days = days.Overlap(upTo(r.today)).Overlap(c.active)
	if days.Days() == 0 {
		return a
	}
	if silent := r.daysUnheard(days); len(silent) > 0 {
		a.leavesOut("unreported", "No report for %s.", listDays(silent))
	}
	var owed []missingDays
	for _, silent := range c.silent {
		for _, run := range r.overdueAmong(silent.missing).Within(days) {
			owed = append(owed, missingDays{days: run, place: silent.place.String(), overdue: true})
		}
	}
	a.explainMissing(owed, leaveOutOverdue)
	observed, fleet := r.effortIn(days, nil)
	if fleet > 0 && observed == 0 && len(without(c.effort.Within(days), c.noTake)) > 0 {
		a.leavesOut("no_coverage", "There is effort in %s but no observer coverage, so no turtle could be observed.", days)
	}
	return a
}

func (t *tallies) overdueAmong(missing civil.Days) civil.Days {
	return slices.DeleteFunc(slices.Clone(missing), func(run civil.Period) bool { return !t.overdue(run) })
}

// daysUnheard is those of some days whose effort or no-take report is overdue. For a fishery that
// sends neither, a take of any species is a sign of life, and they are the silences longer than its wait.
func (r *reader) daysUnheard(days civil.Period) civil.Days {
	c := &r.calendar
	around := civil.Period{First: days.First - c.wait - 1, Last: days.Last + c.wait + 1}.Overlap(upTo(r.today)).Overlap(c.active)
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
	short := func(run civil.Period) bool { return run.Days() <= int(c.wait) && run != around }
	return slices.DeleteFunc(silences, short).Within(days)
}

// tripGap is the days without a take after which a trip's label is taken to have been reused.
const tripGap = 120

// trips counts the identified turtles of each trip that had one on some days, with those that the trip took just outside them.
func (r *reader) trips(days civil.Period, w *weights, m *measure, a *account) (counts []float64) {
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
			a.leavesOut("no_trip", "Some takes name no trip, so each counts as a trip of its own.")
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
