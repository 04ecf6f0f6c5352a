package controlrule

import (
	"cmp"
	"math"
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// justBeyond is a relative step that is larger than rounding error.
const justBeyond = 1e-6

// sensitivity finds the values of inputs at which a ruling's level changes.
//
// Each input multiplies take over the limit by some factor, and the level can only change
// where one of a year's figures meets a multiple of its limit. So no search is needed.
type sensitivity struct {
	rule  *draft
	years []*judgedYear
	past  []pastYear
	// warned is true if there is a warning sign in the nest counts, which is held as it is.
	warned bool
}

// position is what decides one year's level, and how an input moves it.
type position struct {
	standard
	// bound is the limit that take is over with just the chance that the stock accepts.
	best, upper, bound, limit float64
	// moved is the share of the take that follows the input.
	moved      float64
	incomplete bool
	// doubtFalls and doubtRises are how fast the doubt follows a lower and a higher take. 1 is in proportion.
	doubtFalls, doubtRises float64
	// isPast is true of a year that can only give a warning, and isUnreliable of a limit that can only give a gap.
	isPast, isUnreliable bool
}

// slope is how much one of the year's figures moves for each multiple of its take.
func (p position) slope(figure float64, rising bool) float64 {
	follows := p.doubtFalls
	if rising {
		follows = p.doubtRises
	}
	return figure + (follows-1)*max(0, figure-p.best)
}

// at is one of the year's figures when its take is scaled.
func (p position) at(figure, scale float64) float64 {
	return figure + (scale-1)*p.slope(figure, scale > 1)
}

// scaleTo is the inverse of at.
func (p position) scaleTo(figure, target float64) float64 {
	return 1 + (target-figure)/p.slope(figure, target > figure)
}

func (p position) levelAt(factor float64) scutev1.Level {
	scale := 1 - p.moved + p.moved*factor
	if p.isPast {
		return findings{warned: bycatch.Above(scale*p.best, p.limit)}.level()
	}
	f := p.place(scale*p.best, p.at(p.upper, scale), p.limit)
	f.likely = bycatch.Above(p.at(p.bound, scale), p.limit)
	if p.isUnreliable {
		return findings{incomplete: f.level() != within}.level()
	}
	f.incomplete = p.incomplete
	return f.level()
}

// turningPoints are the factors at which the year's level may change.
func (p position) turningPoints() []float64 {
	judged := p.judged(p.best, p.upper)
	var factors []float64
	for _, scale := range []float64{
		p.scaleTo(judged, p.limit),
		p.scaleTo(judged, p.monitorShare*p.limit),
		p.scaleTo(p.bound, p.limit),
		p.scaleTo(p.upper, thinEvidence*p.limit),
	} {
		factor := (scale - 1 + p.moved) / p.moved
		if factor > 0 && !math.IsInf(factor, 1) {
			factors = append(factors, factor)
		}
	}
	return factors
}

// breakEvens gives the nearest change of level in each direction, for each input, nearest first.
func (s sensitivity) breakEvens(inputs []input) []*scutev1.BreakEven {
	type found struct {
		*scutev1.BreakEven
		distance float64
	}
	bounds := make([]float64, len(s.years))
	for i, year := range s.years {
		// A limit that is cut to the stock's size no longer follows its formula.
		if year.notes.Has("limit_capped") {
			return nil
		}
		bounds[i] = year.take.doubt.Bound(year.outcome.monitorChance)
	}
	var all []found
	for _, in := range inputs {
		positions := s.positions(in, bounds)
		for _, direction := range []float64{+1, -1} {
			factor, level := s.firstChange(positions, direction)
			if level == s.rule.GetLevel() || !s.possible(in, factor, direction) {
				continue
			}
			breakEven := &scutev1.BreakEven{
				Input:     in.code,
				Name:      in.name,
				Value:     in.value,
				BreakEven: in.valueAt(factor),
				Level:     level,
			}
			// Distances that differ only by rounding keep the order of the inputs.
			all = append(all, found{breakEven, math.Round(math.Abs(math.Log(factor)) / justBeyond)})
		}
	}
	slices.SortStableFunc(all, func(a, b found) int { return cmp.Compare(a.distance, b.distance) })
	var breakEvens []*scutev1.BreakEven
	for _, f := range all {
		breakEvens = append(breakEvens, f.BreakEven)
	}
	return breakEvens
}

func (s sensitivity) positions(in input, bounds []float64) []position {
	positions := make([]position, 0, len(s.years)+len(s.past))
	for i, year := range s.years {
		p := position{standard: year.outcome.standard, incomplete: year.incompleteAtAnyLimit()}
		if year.take.known() && year.limit != nil {
			p.best = year.take.best()
			p.upper = year.take.upper()
			p.bound = bounds[i]
			p.limit = year.limit.GetValue()
			p.moved = s.rule.shareMovedBy(in, year.reading)
			p.doubtFalls, p.doubtRises = in.doubtFollows(year.take)
		}
		positions = append(positions, p)
		if year.unreliableLimit != nil {
			p.limit = year.unreliableLimit.GetValue()
			p.isUnreliable = true
			positions = append(positions, p)
		}
	}
	for _, year := range s.past {
		positions = append(positions, position{
			best:   year.take.best(),
			limit:  year.limit.GetValue(),
			moved:  year.rule.shareMovedBy(in, year.reading),
			isPast: true,
		})
	}
	return positions
}

// incompleteAtAnyLimit leaves out the one gap that depends on where take stands.
func (year *judgedYear) incompleteAtAnyLimit() bool {
	c := year.outcome.comparison
	c.gaps = slices.DeleteFunc(slices.Clone(c.gaps), func(n *scutev1.Note) bool { return n.GetCode() == earlierLimit })
	return c.isIncomplete()
}

// firstChange walks from a factor of 1, up or down. It returns the ruling's own level if that never changes.
func (s sensitivity) firstChange(positions []position, direction float64) (factor float64, level scutev1.Level) {
	var points []float64
	for _, p := range positions {
		points = append(points, p.turningPoints()...)
	}
	slices.Sort(points)
	if direction < 0 {
		slices.Reverse(points)
	}
	for _, point := range points {
		beyond := point * (1 + direction*justBeyond)
		if direction*(beyond-1) <= 0 {
			continue
		}
		level = findings{warned: s.warned}.level()
		for _, p := range positions {
			level = max(level, p.levelAt(beyond))
		}
		if level != s.rule.GetLevel() {
			return point, level
		}
	}
	return 1, s.rule.GetLevel()
}

// possible reports whether an input can go just beyond a factor, and what would follow can be told.
func (s sensitivity) possible(in input, factor, direction float64) bool {
	factor *= 1 + direction*justBeyond
	value := in.valueAt(factor)
	if value < in.least || value > in.most {
		return false
	}
	if in.code == coverage && value < in.value && in.value > nearlyFullCoverage {
		return false
	}
	overStock := func(year *judgedYear) bool { return year.limit.GetValue()/factor > year.stockSize }
	return !in.isSetting || !slices.ContainsFunc(s.years, overStock)
}
