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
	byStratum := make([][]*tally, to-from)
	near := t.turtlesNear(span)
	for i := range near {
		one := &near[i]
		if index := int(one.stratum); from <= index && index < to && t.bears(one) {
			byStratum[index-from] = append(byStratum[index-from], one)
		}
	}
	for i, turtles := range byStratum {
		t.strata[from+i].clustering = t.clusteringOf(turtles, t.strata[from+i].observedTrips)
	}
}

// clusteringOf takes a record that names no trip as a trip of its own. With y turtles in each of n observed
// trips, the variance is (Σy² − (Σy)²/n)·n/(n − 1). If n is unknown it is taken as large, which errs wide.
func (t *tallies) clusteringOf(turtles []*tally, observedTrips uint32) (c clustering) {
	slices.SortStableFunc(turtles, func(a, b *tally) int { return cmp.Compare(a.trip, b.trip) })
	var tripsWithTake float64
	for len(turtles) > 0 {
		first, n := turtles[0], 1
		for first.trip != 0 && n < len(turtles) && turtles[n].trip == first.trip {
			n++
		}
		var inTrip float64
		for _, one := range turtles[:n] {
			inTrip += one.turtles()
		}
		switch {
		case first.trip != 0:
			tripsWithTake++
			c.inTrips += inTrip
			c.variance += inTrip * inTrip
			t.countPairs(turtles[:n], &c)
		case !first.total: // a total for a period is not one cluster
			tripsWithTake += float64(first.records)
			c.inTrips += inTrip
			c.variance += inTrip * float64(first.perRecord)
		}
		turtles = turtles[n:]
	}
	if n := float64(observedTrips); n >= max(2, tripsWithTake) {
		c.variance = (c.variance - c.inTrips*c.inTrips/n) * n / (n - 1)
	}
	return c
}

// countPairs adds the pairs of one trip.
func (t *tallies) countPairs(trip []*tally, c *clustering) {
	if len(trip) == 1 && trip[0].turtles() == 1 {
		return
	}
	byStage := make([]float64, len(t.stock.GetTake().GetLengthStages())+2)
	for _, one := range trip {
		byStage[t.classes[one.class].size.stage] += one.turtles()
	}
	pairs, unlike := pairsAmong(byStage)
	c.pairs += pairs
	c.unlikePairs += unlike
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
	// alike runs from 0, if the sizes in a trip differ as much as any do, to 1 if they are the same or it cannot be told.
	alike float64
}

// designEffect is how many measured turtles in clusters say as much of sizes as one alone would.
func (d dispersion) designEffect() float64 { return 1 + d.alike*(d.estimated-1) }

// A few turtles say little of clustering, so the high dispersion is raised by doubtfulTurtles/(doubtfulTurtles + turtles seen).
// With none seen that makes it 2, as when takes come in ones and twos.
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

// alikeInTrips compares the share of pairs in trips that differ in stage with that among all turtles. It supposes one more pair that is alike.
func (t *tallies) alikeInTrips(all clustering) float64 {
	byStage := make([]float64, len(t.stock.GetTake().GetLengthStages())+2)
	for i, turtles := range t.onRecord {
		byStage[t.classes[i].size.stage] += turtles
	}
	pairs, unlike := pairsAmong(byStage)
	if unlike == 0 {
		return 1
	}
	return max(0, 1-all.unlikePairs/(all.pairs+1)/(unlike/pairs))
}
