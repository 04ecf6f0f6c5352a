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

func (t *tallies) coverageShownBy(parts []publishedPart) (shown shownCoverage) {
	stated, isStated := statedMortality(t.fishery)
	for _, part := range parts {
		var seen float64
		for _, c := range part.seen {
			chance, least := c.fate.mortality, c.fate.mortality
			switch {
			case !part.ofDeaths():
				chance, least = 1, 1
			case c.fate.source == fateOfTheMix:
				chance, least = stated, min(stated, t.unknownFatesUnder(part))
				shown.unweighed = shown.unweighed || !isStated
			}
			seen += c.turtles * chance
			shown.leastSeen += c.turtles * least
		}
		shown.seen += seen
		shown.total += max(seen, part.estimate.GetAmount())
	}
	return shown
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
