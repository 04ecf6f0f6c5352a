package census

import (
	"slices"

	"github.com/scute-project/scute/pkg/nesting"
)

// holdMissedToIndex lowers a season from a partial all-beach count, where the index says that the beaches missed did worse:
//
//	a missed beach = min(its count as the beaches counted carry it, its count in the census × the index's change)
//
// Only the index's change is used, as its count may be of part of a beach, or in another unit.
func (e evidence) holdMissedToIndex(s season) season {
	var excess float64
	for _, b := range e.main.beaches {
		if isCounted(b, s.year) {
			continue
		}
		byIndex, known := e.indexChangeFor(b.Name, s)
		if !known {
			continue
		}
		inCensus, _ := b.Counts.In(s.census.Year)
		carried, dropped := s.change.dropped.byName[b.Name]
		if !dropped {
			carried = inCensus * s.change.ratio()
		}
		most := inCensus * byIndex
		if most < carried*(1-sameCount) {
			excess += carried - most
			s.heldToIndex = append(s.heldToIndex, b.Name)
		}
	}
	if s.heldToIndex != nil {
		s.ceiling = new(max(0, s.count()-excess) / s.census.Value)
	}
	return s
}

// indexChangeFor is the index's change since the census, on the beaches that best speak for a missed one:
// that of its name, or else those that the partial count does not name, or else all.
func (e evidence) indexChangeFor(missed string, s season) (ratio float64, known bool) {
	var namesake, uncounted []nesting.Beach
	for _, b := range e.index.beaches {
		if b.Name == missed {
			namesake = append(namesake, b)
		}
		sameAndCounted := func(other nesting.Beach) bool { return other.Name == b.Name && isCounted(other, s.year) }
		if !slices.ContainsFunc(e.main.beaches, sameAndCounted) {
			uncounted = append(uncounted, b)
		}
	}
	for _, beaches := range [][]nesting.Beach{namesake, uncounted, e.index.beaches} {
		ratio, known = changeSince(beaches, s.census.Year, s.year)
		if known {
			break
		}
	}
	return ratio, known
}

// changeSince is some beaches' latest counts up to a year, over their counts nearest the census.
// It is at most 1 if any of them fell, since that one may be the missed beach under another name.
func changeSince(beaches []nesting.Beach, census, year int) (ratio float64, known bool) {
	var then, now float64
	var anyFell, anyCounted bool
	for _, b := range beaches {
		before := nearest(b.Counts, census)
		after, counted := b.Counts.In(year)
		if !counted {
			var last nesting.Count
			last, counted = lastCount(b, max(census, before.Year), year)
			after = last.Value
		}
		if !counted || before.Year == year {
			continue
		}
		anyCounted = true
		then += before.Value
		now += after
		anyFell = anyFell || after < before.Value
	}
	switch {
	case then == 0:
		return 1, anyCounted // with no nests to start from, it shows no rise
	case anyFell:
		return min(1, now/then), true
	}
	return now / then, true
}

func isCounted(b nesting.Beach, year int) bool {
	_, counted := b.Counts.In(year)
	return counted
}
