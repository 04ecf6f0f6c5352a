package records

import "slices"

// SortTurtles puts turtles in the order of [Turtle.Compare]. It first sorts
// plain numbers, each a day and an index, which is several times quicker.
func SortTurtles(all []Turtle, labels []Labels) {
	keys := make([]int64, len(all))
	for i := range all {
		keys[i] = int64(all[i].first)<<32 | int64(i)
	}
	slices.Sort(keys)
	unsorted := slices.Clone(all)
	for i, key := range keys {
		all[i] = unsorted[uint32(key)]
	}
	for first, end := 0, 1; end <= len(all); end++ {
		if end < len(all) && all[end].first == all[first].first {
			continue
		}
		slices.SortFunc(all[first:end], func(a, b Turtle) int { return a.Compare(&b, labels) })
		first = end
	}
}
