package records

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// SortedTurtles copies turtles, in the order of [Turtle.Compare]. It first deals them out by day, which is several times quicker than a sort.
func SortedTurtles(all []*Turtle, labels []Labels) []Turtle {
	if len(all) == 0 {
		return nil
	}
	first, last := civil.Date(math.MaxInt32), civil.Date(math.MinInt32)
	for _, t := range all {
		first, last = min(first, t.first), max(last, t.first)
	}
	// next counts each day's turtles, and then has the place of its next one.
	next := make([]uint32, last-first+2)
	for _, t := range all {
		next[t.first-first+1]++
	}
	for day := range last - first {
		next[day+1] += next[day]
	}
	sorted := make([]Turtle, len(all))
	for _, t := range all {
		sorted[next[t.first-first]] = *t
		next[t.first-first]++
	}
	start := uint32(0)
	for _, end := range next[:last-first+1] {
		if end > start+1 {
			slices.SortFunc(sorted[start:end], func(a, b Turtle) int { return a.Compare(&b, labels) })
		}
		start = end
	}
	return sorted
}
