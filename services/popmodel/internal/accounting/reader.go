package accounting

import "github.com/scute-project/scute/internal/domain/civil"

// daysRead is the days that some work has read.
type daysRead struct {
	// asked spans the periods asked about. used is wider, since a stratum's rate needs all of its turtles.
	asked, used civil.Period
}

func (d *daysRead) add(other daysRead) {
	d.asked = spanning(d.asked, other.asked)
	d.used = spanning(d.used, other.used)
}

func (d daysRead) span() civil.Period { return spanning(d.asked, d.used) }

// reading is something worked out from the tallies. It holds until a take falls on a day that it read.
type reading[T fleetTake | observations] struct {
	value T
	daysRead
}

// reader reads tallies, and notes which days it has read.
type reader struct {
	*tallies
	daysRead
	// takes has the fleet takes already worked out. It may be nil.
	takes map[fleetQuery]reading[fleetTake]
}

func (t *tallies) newReader(takes map[fleetQuery]reading[fleetTake]) *reader {
	return &reader{tallies: t, daysRead: daysRead{asked: noDays, used: noDays}, takes: takes}
}

// sawAll reports whether the tallies still had all that was asked of them.
func (r *reader) sawAll() bool { return r.asked.First >= r.dropped.horizon }

// rememberedTake is [reader.fleetTake], worked out once.
func (r *reader) rememberedTake(q fleetQuery) fleetTake {
	found, known := r.takes[q]
	if !known {
		own := r.newReader(r.takes)
		found.value = own.fleetTake(q)
		found.daysRead = own.daysRead
		if own.sawAll() && r.takes != nil {
			r.takes[q] = found
		}
		r.add(found.daysRead)
		return found.value
	}
	// What is remembered needs no tallies, but the days that it read still bear on this reader's work.
	r.used = spanning(r.used, found.span())
	return found.value
}

func (r *reader) readStrata(p civil.Period) (from, to int) {
	r.asked = spanning(r.asked, p)
	return r.strataNear(p)
}

// readTurtles gives the tallies near a period. The caller has asked about it, or about strata that span it.
func (r *reader) readTurtles(p civil.Period) []tally {
	r.used = spanning(r.used, p)
	return r.turtlesNear(p)
}

// countTurtles counts the turtles on record in a period, by class.
func (r *reader) countTurtles(p civil.Period, keep func(class) bool) []classCount {
	r.asked = spanning(r.asked, p)
	days := daysOf(p)
	counts := make([]float64, len(r.classes))
	near := r.readTurtles(p)
	for i := range near {
		counts[near[i].class] += near[i].turtles() * near[i].shareOn(days)
	}
	for i, c := range r.classes {
		if !keep(c) {
			counts[i] = 0
		}
	}
	return r.classCounts(counts)
}
