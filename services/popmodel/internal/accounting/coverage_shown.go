package accounting

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// shownCoverage is what some estimates show of observer coverage: the share of their take that is on record.
// Its figures are in the estimates' own units, so a turtle that survived adds nothing under an estimate of deaths.
type shownCoverage struct {
	seen, total float64
	// leastSeen is seen if turtles of unknown fate died only as often as those of known fate.
	leastSeen float64
	// unweighed is true if some turtles cannot be put in their estimate's unit.
	unweighed bool
	// ofLate, if it is not nil, is a lower coverage that it may have fallen to.
	ofLate *shownCoverage
}

// coverageShownBy is the lowest that some parts of estimates show: alone or with the rest of their days,
// and for the stock's species or for unidentified turtles. The species' own parts must show one, if there are any.
// The latest estimates alone give it if they show a fall that is more than chance.
func (t *tallies) coverageShownBy(parts []publishedPart) shownCoverage {
	var ofParts, ofWholes [otherSpecies]shownCoverage
	for _, part := range parts {
		t.addShown(&ofParts[part.estimate.identity], part)
		part.share, part.seenInPart = 1, part.seen
		t.addShown(&ofWholes[part.estimate.identity], part)
	}
	lowest := ofParts[stockSpecies]
	if lowest.total == 0 {
		lowest = ofParts[unidentified]
	}
	for _, other := range []shownCoverage{ofWholes[stockSpecies], ofParts[unidentified], ofWholes[unidentified]} {
		if lowest.usable() && other.usable() && other.best() < lowest.best() {
			lowest = other
		}
	}
	if lowest.usable() {
		lowest = t.followFall(lowest, parts)
	}
	return lowest
}

// A fall in coverage widens the upper end if chance alone would show one as
// seldom as possibleFall, and sets the best estimate if as seldom as sureFall.
const possibleFall, sureFall = 0.05, 0.001

// followFall holds a coverage against that of the species' latest estimate, its latest two, and so on.
func (t *tallies) followFall(ofAll shownCoverage, parts []publishedPart) shownCoverage {
	parts = slices.DeleteFunc(slices.Clone(parts), func(p publishedPart) bool { return p.estimate.identity != stockSpecies })
	slices.SortStableFunc(parts, func(a, b publishedPart) int { return cmp.Compare(b.estimate.period.Last, a.estimate.period.Last) })
	followed := ofAll
	var latest shownCoverage
	for _, part := range parts {
		t.addShown(&latest, part)
		chance := latest.chanceOfSoFew(ofAll.best())
		fallen := latest
		fallen.seen = max(1, fallen.seen) // with none seen, it is taken to be that of one
		switch {
		case chance < sureFall:
			return fallen
		case chance < possibleFall && followed.ofLate == nil:
			followed.ofLate = &fallen
		}
	}
	return followed
}

// chanceOfSoFew is the binomial chance of no more turtles seen, at a coverage. Its beta form allows parts of turtles.
func (s shownCoverage) chanceOfSoFew(coverage float64) float64 {
	unseen := s.total - s.seen
	if s.unweighed || unseen < 1 {
		return 1
	}
	return distuv.Beta{Alpha: s.seen + 1, Beta: unseen}.Survival(min(1, coverage))
}

// addShown adds the part of an estimate that is in a period: its turtles seen, and its share of the rest.
func (t *tallies) addShown(shown *shownCoverage, part publishedPart) {
	stated, isStated := statedMortality(t.fishery)
	inItsUnit := func(counts []classCount, ofUnknownFate float64) (seen float64) {
		for _, c := range counts {
			switch {
			case !part.ofDeaths():
				seen += c.turtles
			case c.fate.source == fateOfTheMix:
				seen += c.turtles * ofUnknownFate
				shown.unweighed = shown.unweighed || !isStated
			default:
				seen += c.turtles * c.fate.mortality
			}
		}
		return seen
	}
	seen := inItsUnit(part.seenInPart, stated)
	unseen := max(0, part.estimate.GetAmount()-inItsUnit(part.seen, stated))
	shown.seen += seen
	shown.leastSeen += inItsUnit(part.seenInPart, min(stated, t.unknownFatesUnder(part)))
	shown.total += seen + part.share*unseen
}

// usable reports whether there is at least one turtle to go by.
func (s shownCoverage) usable() bool { return !s.unweighed && s.seen >= 1 }

func (s shownCoverage) best() float64 { return s.seen / s.total }

// lowest is the one-sided 95% bound of Clopper and Pearson: the 5% point of Beta(seen, total − seen + 1).
// It is no more than a coverage that it may have fallen to.
func (s shownCoverage) lowest() float64 {
	seen := max(1, s.leastSeen)
	bound := distuv.Beta{Alpha: seen, Beta: s.total - seen + 1}.Quantile(0.05)
	if s.ofLate != nil {
		return min(bound, s.ofLate.best())
	}
	return bound
}

// withOneFewer is the coverage had one turtle fewer been on record. Where effort
// gives a coverage too, it is doubt enough that no one turtle should make an all-clear.
func (s shownCoverage) withOneFewer() float64 { return max(1, s.leastSeen-1) / s.total }
