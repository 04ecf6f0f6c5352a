package census

import (
	"slices"

	"github.com/scute-project/scute/pkg/nesting"
)

// An index with fewer nests than this, or a smaller share of the census, is too small to show a rise.
const (
	fewestIndexNests = 50
	leastIndexShare  = 0.05
)

// season is one year's count on all beaches: a census, or a census carried to that year.
type season struct {
	year   int
	census nesting.Count
	// change carries the census. It is nil in the census's own year.
	change *change
	// onlyDownward marks a change that is trusted to show a fall, but not a rise.
	onlyDownward bool
	// smallIndex marks a change on too few nests to stand for the census.
	smallIndex bool
	// ceiling is the most that the other survey allows, over the census. It is nil if the change gives no more.
	ceiling *float64
	// heldToIndex names the beaches, missed by a partial all-beach count, that the index lowers.
	heldToIndex []string
}

// factor is the season's count over the census.
func (s season) factor() float64 {
	switch {
	case s.change == nil:
		return 1
	case s.ceiling != nil:
		return *s.ceiling
	case s.onlyDownward:
		return min(1, s.change.ratio())
	}
	return s.change.ratio()
}

func (s season) count() float64 { return s.census.Value * s.factor() }

// seasons are in order of year.
type seasons []season

func (all seasons) latest() season { return all[len(all)-1] }

// last gives the seasons that fall in so many years, up to the latest.
func (all seasons) last(years int) seasons {
	first := slices.IndexFunc(all, func(s season) bool { return s.year > all.latest().year-years })
	return all[first:]
}

// lastCounted gives so many seasons up to the latest, whatever years they fall in.
func (all seasons) lastCounted(n int) seasons { return all[max(0, len(all)-n):] }

// trusted leaves out the seasons that may only lower abundance.
func (all seasons) trusted() seasons {
	return slices.DeleteFunc(slices.Clone(all), func(s season) bool { return s.onlyDownward })
}

func (all seasons) mean() float64 {
	var sum float64
	for _, s := range all {
		sum += s.count()
	}
	return sum / float64(len(all))
}

// averaged gives the seasons whose mean is abundance. Those that may only lower it are used only if they do.
// So are earlier seasons in place of those that were missed, lest one good season stand alone.
func (all seasons) averaged(years int) seasons {
	trusted := all.trusted()
	lowest := trusted.last(years)
	for _, other := range []seasons{all.last(years), trusted.lastCounted(years), all.lastCounted(years)} {
		if other.mean() < lowest.mean() {
			lowest = other
		}
	}
	return lowest
}

// evidence is the counts that abundance rests on.
type evidence struct {
	// censuses are the complete years of the main survey. There is at least one.
	censuses nesting.Series
	// main is the all-beach counts, or the index if its share of the nests is stated in their place.
	main survey
	// index has no beaches if it is the main survey.
	index survey
}

func (e evidence) lastCensus() nesting.Count { return e.censuses[len(e.censuses)-1] }

// years lists those in which either survey has a count.
func (e evidence) years() []int { return nesting.Years(slices.Concat(e.main.beaches, e.index.beaches)) }

// seasons gives every season that can be worked out. Old ones count too, as they may stand in for those that were missed.
func (e evidence) seasons() seasons {
	var all seasons
	for _, year := range e.years() {
		if s, ok := e.season(year); ok {
			all = append(all, s)
		}
	}
	return all
}

// season carries the nearest census to a year, by the main survey if enough of it was counted, and else by the index.
func (e evidence) season(year int) (season, bool) {
	s := season{year: year, census: nearest(e.censuses, year)}
	if s.census.Year == year {
		return s, true
	}
	if c := e.main.compare(s.census.Year, year); c.speaksFor(c.surveyed) {
		s.change = &c
		return e.holdMissedToIndex(s), true
	}
	s, found := e.byIndex(s)
	if found {
		s.ceiling = e.ceilingOf(s)
	}
	return s, found
}

// byIndex carries a census by the index, from the census's year or the nearest that serves.
// Beaches that are a small part of today's index might hide a fall on the rest, so if
// they are all that a base year offers, the next is tried too, and the lower result kept.
func (e evidence) byIndex(s season) (lowest season, found bool) {
	bases := nesting.Years(e.index.beaches)
	slices.SortFunc(bases, func(a, b int) int { return nearer(s.census.Year, a, b) })
	for _, base := range bases {
		if base == s.year {
			// A year says nothing against itself.
			break
		}
		c := e.index.compare(base, s.year)
		if !c.speaksFor(c.surveyed) || found && !c.speaksFor(c.ever) {
			continue
		}
		s.change = &c
		s.smallIndex = c.then < max(fewestIndexNests, leastIndexShare*s.census.Value)
		s.onlyDownward = s.smallIndex || base != s.census.Year || !c.speaksFor(c.ever)
		if !found || s.factor() < lowest.factor() {
			lowest, found = s, true
		}
		if c.speaksFor(c.ever) {
			break
		}
	}
	return lowest, found
}

// loss is the fall seen on beaches too few to make a season. The others are taken as unchanged.
type loss struct {
	survey     string
	base, year int
	// remaining is the share of the survey's nests that is left. It is 1 if there is no loss.
	remaining float64
}

// lossAfter is the largest loss in the years after the latest season.
func (e evidence) lossAfter(latest int) loss {
	worst := loss{remaining: 1}
	for _, s := range []survey{e.main, e.index} {
		for _, year := range nesting.Years(s.beaches) {
			remaining := s.remaining(latest, year)
			if year > latest && remaining < worst.remaining {
				worst = loss{survey: s.name, base: latest, year: year, remaining: remaining}
			}
		}
	}
	return worst
}
