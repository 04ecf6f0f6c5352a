package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
)

// dropped is what is kept of the tallies and strata that were let go to save memory.
type dropped struct {
	// horizon is the first day from which the tallies are whole.
	horizon civil.Date
	// firstTake is the first day of any take before the horizon.
	firstTake civil.Date
	clustering
}

// apply brings the tallies up to date with a change of takes, and gives the periods of those takes.
// If one is before the horizon, ok is false, and the tallies must be made again.
func (t *tallies) apply(change records.TakeChange) (changed civil.Days, ok bool) {
	sorter := t.newSorter(change.Labels)
	var periods []civil.Period
	var strata []int32
	for _, side := range []struct {
		turtles []records.Turtle
		sign    int
	}{{change.Added, +1}, {change.Removed, -1}} {
		for i := range side.turtles {
			one := sorter.tallyOf(&side.turtles[i])
			if one.period.First < t.dropped.horizon || !t.adjust(one, side.sign) {
				return nil, false
			}
			periods = append(periods, one.period)
			strata = append(strata, one.stratum)
		}
	}
	slices.Sort(strata)
	for _, index := range slices.Compact(strata) {
		if index != noStratum {
			t.measureClustering(int(index), int(index)+1)
		}
	}
	return union(periods...), true
}

// adjust adds one record to its tally, or with sign -1 takes one away. It fails if there is none to take.
func (t *tallies) adjust(one tally, sign int) bool {
	i, found := slices.BinarySearchFunc(t.turtles, &one, func(a tally, b *tally) int { return t.compare(&a, b) })
	switch {
	case sign > 0 && found:
		t.turtles[i].records++
	case sign > 0:
		t.turtles = slices.Insert(t.turtles, i, one)
	case !found:
		return false
	case t.turtles[i].records > 1:
		t.turtles[i].records--
	default:
		t.turtles = slices.Delete(t.turtles, i, i+1)
	}
	t.count(&one, sign)
	return true
}

// dropBefore lets go of what no period from a day on can need.
func (t *tallies) dropBefore(horizon civil.Date) {
	if horizon <= t.dropped.horizon {
		return
	}
	t.dropped.horizon = horizon
	if len(t.turtles) > 0 && t.turtles[0].period.First < horizon {
		t.dropped.firstTake = min(t.dropped.firstTake, t.turtles[0].period.First)
	}

	gone := 0
	for gone < len(t.strata) && t.strata[gone].period.Last < horizon {
		t.dropped.add(t.strata[gone].clustering)
		gone++
	}
	t.strata = slices.Clone(t.strata[gone:])

	// A stratum that is kept needs all its turtles, also those before the horizon.
	keepFrom := horizon
	if len(t.strata) > 0 {
		keepFrom = min(horizon, t.strata[0].period.First)
	}
	t.turtles = slices.Clone(t.turtles[t.firstTallyFrom(keepFrom-civil.Date(t.longestTally)):])
	for i := range t.turtles {
		one := &t.turtles[i]
		one.stratum = max(noStratum, one.stratum-int32(gone))
	}
}
