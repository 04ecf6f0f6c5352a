// Package nesting sums beaches' counts and turns nests into adult females, as
// in Merrick & Haas (2008, NOAA Tech. Memo. NMFS-NE-207). It assumes that nests
// per female and the remigration interval are constant, and that the season
// counted was an average one for the share of females that nest.
package nesting

import (
	"maps"
	"slices"
)

// Count is one season's count, of nests or of females.
type Count struct {
	Year  int
	Value float64
}

// Series is counts in one unit, in order of year, at most one a year. A year
// that is absent was not surveyed.
type Series []Count

// In returns the count for a year, if there is one.
func (s Series) In(year int) (value float64, ok bool) {
	i, ok := slices.BinarySearchFunc(s, year, func(c Count, year int) int { return c.Year - year })
	if !ok {
		return 0, false
	}
	return s[i].Value, true
}

// Beach is a named series.
type Beach struct {
	Name   string
	Counts Series
}

// Years lists, in order, the years in which any beach was counted.
func Years(beaches []Beach) []int {
	years := map[int]bool{}
	for _, b := range beaches {
		for _, c := range b.Counts {
			years[c.Year] = true
		}
	}
	return slices.Sorted(maps.Keys(years))
}

// Linked splits beaches into those whose sizes can be compared, because they
// share a year directly or through others, and the rest. Of several such
// groups it takes the one with the most years, and then the latest. A beach
// with no counts is in neither.
func Linked(beaches []Beach) (linked, apart []Beach) {
	group := map[int]int{}
	years := Years(beaches)
	for _, year := range years {
		group[year] = year
	}
	find := func(year int) int {
		for group[year] != year {
			group[year] = group[group[year]]
			year = group[year]
		}
		return year
	}
	for _, b := range beaches {
		for _, c := range b.Counts {
			group[find(c.Year)] = find(b.Counts[0].Year)
		}
	}
	size, most, largest := map[int]int{}, 0, 0
	for _, year := range years {
		g := find(year)
		if size[g]++; size[g] >= most {
			most, largest = size[g], g
		}
	}
	for _, b := range beaches {
		switch {
		case len(b.Counts) == 0:
		case find(b.Counts[0].Year) == largest:
			linked = append(linked, b)
		default:
			apart = append(apart, b)
		}
	}
	return linked, apart
}

// PartialYear is a year in which only some beaches were counted.
type PartialYear struct {
	Year    int
	Missing []string
}

// Sum adds the beaches in the years that have them all. A sum over a changing
// set of beaches would look like growth or decline, so the other years are
// returned as partial, for the caller to report.
func Sum(beaches []Beach) (total Series, partial []PartialYear) {
	for _, year := range Years(beaches) {
		var sum float64
		var missing []string
		for _, b := range beaches {
			value, ok := b.Counts.In(year)
			sum += value
			if !ok {
				missing = append(missing, b.Name)
			}
		}
		if missing != nil {
			partial = append(partial, PartialYear{year, missing})
		} else {
			total = append(total, Count{year, sum})
		}
	}
	return total, partial
}
