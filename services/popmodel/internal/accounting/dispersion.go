package accounting

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/records"
)

// clustering is how a stratum's turtles fall into trips.
type clustering struct {
	// turtles is all that were seen in it.
	turtles float64
	// inTrips leaves out totals that name no trip. variance is that of their sum, from the takes of each trip.
	inTrips, variance float64
}

func (c *clustering) add(other clustering) {
	c.turtles += other.turtles
	c.inTrips += other.inTrips
	c.variance += other.variance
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
		t.strata[from+i].clustering = clusteringOf(turtles, t.strata[from+i].observedTrips)
	}
}

// clusteringOf takes a record that names no trip as a trip of its own. With y turtles in each of n observed
// trips, the variance is (Σy² − (Σy)²/n)·n/(n − 1). If n is unknown it is taken as large, which errs wide.
func clusteringOf(turtles []*tally, observedTrips uint32) (c clustering) {
	slices.SortStableFunc(turtles, func(a, b *tally) int { return cmp.Compare(a.trip, b.trip) })
	var tripsWithTake, thisTrip float64
	for i, one := range turtles {
		c.turtles += one.turtles()
		switch {
		case one.trip == 0 && one.total: // a total for a period is not one cluster
			continue
		case one.trip == 0:
			tripsWithTake += float64(one.records)
			c.variance += one.turtles() * float64(one.perRecord)
		case i+1 < len(turtles) && turtles[i+1].trip == one.trip:
			thisTrip += one.turtles()
		default:
			thisTrip += one.turtles()
			tripsWithTake++
			c.variance += thisTrip * thisTrip
			thisTrip = 0
		}
		c.inTrips += one.turtles()
	}
	if n := float64(observedTrips); n >= max(2, tripsWithTake) {
		c.variance = (c.variance - c.inTrips*c.inTrips/n) * n / (n - 1)
	}
	return c
}

// dispersion is the variance of takes over their mean.
type dispersion struct {
	// estimated is stated, or else comes from the trips of all years.
	estimated float64
	// high allows for clusters that a few turtles cannot show. It serves the upper end.
	high float64
}

// A few turtles say little of clustering, so the high dispersion is raised by doubtfulTurtles/(doubtfulTurtles + turtles seen).
// With none seen that makes it 2, as when takes come in ones and twos.
const doubtfulTurtles = 5

func (t *tallies) dispersion() dispersion {
	if stated := t.fishery.GetExpansion().GetDispersion(); stated > 0 {
		return dispersion{estimated: stated, high: stated}
	}
	all := t.dropped.clustering
	for i := range t.strata {
		all.add(t.strata[i].clustering)
	}
	estimated := 1.0
	if all.inTrips > 0 {
		estimated = min(records.MaxDispersion, max(1, all.variance/all.inTrips))
	}
	return dispersion{estimated: estimated, high: estimated + doubtfulTurtles/(doubtfulTurtles+all.inTrips)}
}
