package accounting

import "gonum.org/v1/gonum/stat/distuv"

// shownCoverage is what some estimates show of observer coverage: the share of their take that is on record.
// Its figures are in the estimates' own units, so a turtle that survived adds nothing under an estimate of deaths.
type shownCoverage struct {
	seen, total float64
	// leastSeen is seen if turtles of unknown fate died only as often as those of known fate.
	leastSeen float64
	// unweighed is true if some turtles cannot be put in their estimate's unit.
	unweighed bool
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
	if latest := t.coverageOfLate(parts); lowest.usable() && latest.isSurelyUnder(lowest.best()) {
		// With none seen, the coverage is taken to be that of one.
		latest.seen = max(1, latest.seen)
		return latest
	}
	return lowest
}

// coverageOfLate is what the species' estimates show that end within recentDays of the last.
func (t *tallies) coverageOfLate(parts []publishedPart) (shown shownCoverage) {
	last := never
	for _, part := range parts {
		if part.estimate.identity == stockSpecies && part.estimate.GetAmount() > 0 {
			last = max(last, part.estimate.period.Last)
		}
	}
	for _, part := range parts {
		if part.estimate.identity == stockSpecies && part.estimate.period.Last > last-recentDays {
			t.addShown(&shown, part)
		}
	}
	return shown
}

// isSurelyUnder reports whether the one-sided 95% upper bound of Clopper and Pearson is under a coverage.
func (s shownCoverage) isSurelyUnder(coverage float64) bool {
	unseen := s.total - s.seen
	return !s.unweighed && unseen >= 1 && distuv.Beta{Alpha: s.seen + 1, Beta: unseen}.CDF(coverage) > 0.95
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
func (s shownCoverage) lowest() float64 {
	seen := max(1, s.leastSeen)
	return distuv.Beta{Alpha: seen, Beta: s.total - seen + 1}.Quantile(0.05)
}

// withOneFewer is the coverage had one turtle fewer been on record. Where effort
// gives a coverage too, it is doubt enough that no one turtle should make an all-clear.
func (s shownCoverage) withOneFewer() float64 { return max(1, s.leastSeen-1) / s.total }
