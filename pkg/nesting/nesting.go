// Package nesting sums beaches' counts and turns nests into adult females, as
// in Merrick & Haas (2008, NOAA Tech. Memo. NMFS-NE-207).
package nesting

import (
	"maps"
	"slices"

	"github.com/scute-project/scute/pkg/units"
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

// PartialYear is a year in which only some beaches were counted.
type PartialYear struct {
	Year    int
	Missing []string
}

// Sum adds the beaches in the years that have them all. A sum over a changing
// set of beaches would look like growth or decline, so the other years are
// returned as partial, for the caller to report.
func Sum(beaches []Beach) (total Series, partial []PartialYear) {
	years := map[int]bool{}
	for _, b := range beaches {
		for _, c := range b.Counts {
			years[c.Year] = true
		}
	}
	for _, year := range slices.Sorted(maps.Keys(years)) {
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

// Females is the number of females that laid a season's nests.
func Females(nests units.Nests, nestsPerFemale float64) units.NestingFemales {
	return units.NestingFemales(float64(nests) / nestsPerFemale)
}

// Adults is the number of adult females, of which one in every remigration
// interval nests in a season.
func Adults(nesting units.NestingFemales, remigration units.Years) units.AdultFemales {
	return units.AdultFemales(float64(nesting) * float64(remigration))
}
