package accounting

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/records"
)

// clustering is how a stratum's turtles fall into trips.
type clustering struct {
	// inTrips leaves out totals that name no trip. variance is that of their sum, from the takes of each trip.
	inTrips, variance float64
	// pairs counts the pairs of measured turtles within trips, and unlikePairs those of two length stages.
	pairs, unlikePairs float64
}

func (c *clustering) add(other clustering) {
	c.inTrips += other.inTrips
	c.variance += other.variance
	c.pairs += other.pairs
	c.unlikePairs += other.unlikePairs
}

// measureClustering sets the clustering of the strata with indexes in [from, to).
func (t *tallies) measureClustering(from, to int) {
	span := noDays
	for i := from; i < to; i++ {
		span = spanning(span, t.strata[i].period)
	}
	near := t.turtlesNear(span)
	counts := func(one *tally) bool { return from <= int(one.stratum) && int(one.stratum) < to && t.bears(one) }
	// One list is cut into each stratum's, since there may be thousands.
	sizes, all := make([]int, to-from), make([]inTrip, len(near))
	for i := range near {
		if counts(&near[i]) {
			sizes[int(near[i].stratum)-from]++
		}
	}
	byStratum := make([][]inTrip, to-from)
	for i, size := range sizes {
		byStratum[i], all = all[:0:size], all[size:]
	}
	for i := range near {
		if one := &near[i]; counts(one) {
			byStratum[int(one.stratum)-from] = append(byStratum[int(one.stratum)-from], inTrip{one.trip, int32(i)})
		}
	}
	byStage := t.newCountByStage()
	for i, turtles := range byStratum {
		t.strata[from+i].clustering = t.clusteringOf(near, turtles, t.strata[from+i].observedTrips, byStage)
	}
}

// inTrip is the trip of the tally at an index.
type inTrip struct {
	trip  uint64
	tally int32
}

// newCountByStage has a place for the unmeasured turtles, each length stage and the adults.
func (t *tallies) newCountByStage() []float64 {
	return make([]float64, len(t.stock.GetTake().GetLengthStages())+2)
}

// clusteringOf takes a record that names no trip as a trip of its own. With y turtles in each of n observed
// trips, the variance is (Σy² − (Σy)²/n)·n/(n − 1). If n is unknown it is taken as large, which errs wide.
// byStage is room to work in.
func (t *tallies) clusteringOf(all []tally, turtles []inTrip, observedTrips uint32, byStage []float64) (c clustering) {
	slices.SortFunc(turtles, func(a, b inTrip) int { return cmp.Compare(a.trip, b.trip) })
	var tripsWithTake float64
	for len(turtles) > 0 {
		first, n := &all[turtles[0].tally], 1
		for first.trip != 0 && n < len(turtles) && turtles[n].trip == first.trip {
			n++
		}
		var taken float64
		clear(byStage)
		for _, in := range turtles[:n] {
			one := &all[in.tally]
			taken += one.turtles()
			byStage[t.classes[one.class].size.stage] += one.turtles()
		}
		switch {
		case first.trip != 0:
			pairs, unlike := pairsAmong(byStage)
			c.add(clustering{inTrips: taken, variance: taken * taken, pairs: pairs, unlikePairs: unlike})
			tripsWithTake++
		case !first.total: // a total for a period is not one cluster
			c.add(clustering{inTrips: taken, variance: taken * float64(first.perRecord)})
			tripsWithTake += float64(first.records)
		}
		turtles = turtles[n:]
	}
	if n := float64(observedTrips); n >= max(2, tripsWithTake) {
		c.variance = (c.variance - c.inTrips*c.inTrips/n) * n / (n - 1)
	}
	return c
}

// pairsAmong counts the pairs among turtles by stage, leaving out the unmeasured of stage 0.
func pairsAmong(byStage []float64) (pairs, unlike float64) {
	var measured float64
	for _, turtles := range byStage[1:] {
		unlike += measured * turtles
		measured += turtles
	}
	return measured * (measured - 1) / 2, unlike
}

// dispersion is the variance of takes over their mean.
type dispersion struct {
	// estimated is stated, or else comes from the trips of all years.
	estimated float64
	// high allows for clusters that a few turtles cannot show. It serves the upper end.
	high float64
	// alike runs from 0, if the sizes in a trip differ as much as any do, to 1 if they are the same or it cannot
	// be told.
	alike float64
}

// designEffect is how many measured turtles in clusters say as much of sizes as one alone would.
func (d dispersion) designEffect() float64 { return 1 + d.alike*(d.estimated-1) }

// A few turtles say little of clustering, so the high dispersion is raised by doubtfulTurtles/(doubtfulTurtles +
// turtles seen). With none seen that makes it 2, as when takes come in ones and twos.
const doubtfulTurtles = 5

func (t *tallies) dispersion() dispersion {
	all := t.dropped.clustering
	for i := range t.strata {
		all.add(t.strata[i].clustering)
	}
	d := dispersion{estimated: 1, alike: t.alikeInTrips(all)}
	if stated := t.fishery.GetExpansion().GetDispersion(); stated > 0 {
		d.estimated, d.high = stated, stated
		return d
	}
	if all.inTrips > 0 {
		d.estimated = min(records.MaxDispersion, max(1, all.variance/all.inTrips))
	}
	d.high = d.estimated + doubtfulTurtles/(doubtfulTurtles+all.inTrips)
	return d
}

// alikeInTrips compares the share of pairs in trips that differ in stage with that among all turtles. It supposes
// one more pair that is alike.
func (t *tallies) alikeInTrips(all clustering) float64 {
	byStage := t.newCountByStage()
	for i, turtles := range t.onRecord {
		byStage[t.classes[i].size.stage] += turtles
	}
	pairs, unlike := pairsAmong(byStage)
	if unlike == 0 {
		return 1
	}
	return max(0, 1-all.unlikePairs/(all.pairs+1)/(unlike/pairs))
}
