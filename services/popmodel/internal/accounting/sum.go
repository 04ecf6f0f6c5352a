package accounting

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/pkg/bycatch"
)

// takeSum is a take in one measure, in a form that can be added to others. The zero value is a certain 0.
type takeSum struct {
	best float64
	in   [views]moments
	// next is the one more turtle that is supposed. A sum has only the heaviest of its parts',
	// so that splitting a fishery or a stratum adds no turtles.
	next [views]moments
	// most is the most that it can be.
	most float64
	// fractional is true if what is in doubt is not a count of whole turtles.
	fractional bool
	// expanded is the part of best that rests on observers' samples, and sampled the part of that which they saw.
	expanded, sampled float64
	remarks
}

// moments is one view of a take.
type moments struct {
	least, mean, variance float64
	// These are the standard deviations, within the variance, from the pattern of sizes and the sex ratio that
	// fisheries share.
	sharedSize, sharedSex float64
}

func (m moments) times(k float64) moments {
	return moments{k * m.least, k * m.mean, k * k * m.variance, k * m.sharedSize, k * m.sharedSex}
}

// plus adds two moments whose errors have a covariance.
func (m moments) plus(n moments, covariance float64) moments {
	return moments{
		least:      m.least + n.least,
		mean:       m.mean + n.mean,
		variance:   m.variance + n.variance + 2*covariance,
		sharedSize: m.sharedSize + n.sharedSize,
		sharedSex:  m.sharedSex + n.sharedSex,
	}
}

func (m moments) plusInStep(n moments) moments { return m.plus(n, math.Sqrt(m.variance*n.variance)) }

func (s *takeSum) addNextTurtle(next [views]moments, whole bool) {
	if next[high].mean > 0 {
		s.next = next
		s.most = math.Inf(1)
		s.fractional = s.fractional || !whole
	}
}

// takeOutNextTurtle removes the supposed turtle, and returns it as a take of its own.
func (s *takeSum) takeOutNextTurtle() takeSum {
	next := takeSum{next: s.next}
	s.next = [views]moments{}
	return next
}

// plus adds the take of another fishery or place. Only what is stated of sizes and sexes ties their errors.
func (s takeSum) plus(t takeSum) takeSum {
	for v := range views {
		a, b := s.in[v], t.in[v]
		s.in[v] = a.plus(b, a.sharedSize*b.sharedSize+a.sharedSex*b.sharedSex)
	}
	if t.next[high].mean > s.next[high].mean {
		s.next = t.next
	}
	return s.plusTotals(t)
}

// plusInStep adds a take that rests on the same sample, so that standard deviations add.
func (s takeSum) plusInStep(t takeSum) takeSum {
	for v := range views {
		s.in[v] = s.in[v].plusInStep(t.in[v])
		s.next[v] = s.next[v].plusInStep(t.next[v])
	}
	return s.plusTotals(t)
}

func (s takeSum) plusTotals(t takeSum) takeSum {
	s.best += t.best
	s.most += t.most
	s.fractional = s.fractional || t.fractional
	s.expanded += t.expanded
	s.sampled += t.sampled
	s.remarks |= t.remarks
	return s
}

// times scales a take by k > 0.
func (s takeSum) times(k float64) takeSum {
	for v := range views {
		s.in[v] = s.in[v].times(k)
		s.next[v] = s.next[v].times(k)
	}
	s.best *= k
	s.most *= k
	s.fractional = s.fractional || k != 1
	s.expanded *= k
	s.sampled *= k
	return s
}

// drifting multiplies a take by an independent error whose mean is 1.
func (s takeSum) drifting(cv float64) takeSum {
	drift := func(m *moments) {
		m.variance += (m.mean*m.mean + m.variance) * cv * cv
		m.least = 0
	}
	s.fractional = s.fractional || s.in[central].least > 0
	for v := range views {
		drift(&s.in[v])
		drift(&s.next[v])
	}
	if s.in[high].mean > 0 {
		s.most = math.Inf(1)
	}
	return s
}

// driftingAbove widens only the upper end, and only by what is not certain.
func (s takeSum) driftingAbove(cv float64) takeSum {
	for _, m := range []*moments{&s.in[high], &s.next[high]} {
		inDoubt := m.mean - m.least
		m.variance += (inDoubt*inDoubt + m.variance) * cv * cv
	}
	return s
}

// withNextTurtle counts the supposed turtle in.
func (s takeSum) withNextTurtle() takeSum {
	for v := range views {
		s.in[v] = s.in[v].plus(s.next[v], 0)
		s.next[v] = moments{}
	}
	return s
}

// estimate is the finished take.
func (s takeSum) estimate() estimate.Take {
	s = s.withNextTurtle()
	finished := func(m moments) estimate.Moments {
		// Products of exact factors can leave a variance that is only rounding.
		if m.variance < 1e-14*m.mean*m.mean {
			m.variance = 0
		}
		return estimate.Moments{Least: min(m.least, m.mean), Mean: m.mean, Variance: m.variance}
	}
	return estimate.Take{
		Best:    s.best,
		Low:     finished(s.in[low]),
		Central: finished(s.in[central]),
		High:    finished(s.in[high]),
		Most:    max(s.most, s.best),
		Whole:   !s.fractional,
	}
}

// larger is the larger of two takes, whichever that turns out to be.
func larger(a, b takeSum) takeSum {
	if bycatch.Above(b.best, a.best) {
		a, b = b, a
	}
	if b.in[low].mean > a.in[low].mean {
		a.in[low] = b.in[low]
	}
	a.in[low].least = max(a.in[low].least, b.in[low].least)
	for v := central; v <= high; v++ {
		reach := max(a.in[v].roughUpperEnd(), b.in[v].roughUpperEnd())
		a.in[v] = largerMoments(a.in[v], b.in[v]).reaching(reach)
	}
	if b.next[high].mean > a.next[high].mean {
		a.next = b.next
	}
	a.most = max(a.most, b.most)
	a.fractional = a.fractional || b.fractional || a.in[central].least != math.Trunc(a.in[central].least)
	a.remarks |= b.remarks & unknown
	return a
}

// largerMoments takes the better known of the two as a floor, and adds the other's excess over it.
func largerMoments(wide, narrow moments) moments {
	if narrow.variance > wide.variance {
		wide, narrow = narrow, wide
	}
	// The wide one is least plus a gamma variable X, and passes the floor when X > c.
	mean, c := wide.mean-wide.least, narrow.mean-wide.least
	shape := mean * mean / wide.variance
	const certainShape, negligible = 1e8, 1e-6
	if certain := !(shape > 0 && shape < certainShape); certain || c <= 0 {
		if wide.mean >= narrow.mean {
			return wide
		}
		return narrow
	}
	// E(Xⁿ; X > c) is the nth moment times the tail of a gamma variable whose shape is n more.
	tail := func(n float64) float64 { return mathext.GammaIncRegComp(shape+n, c*shape/mean) }
	passes := tail(0)
	if passes < negligible {
		return narrow
	}
	partialMean := mean * tail(1)
	excess := max(0, partialMean-c*passes)
	excessSquared := (mean*mean+wide.variance)*tail(2) - 2*c*partialMean + c*c*passes
	return moments{
		least:      max(wide.least, narrow.least),
		mean:       narrow.mean + excess,
		variance:   max(0, excessSquared-excess*excess) + (1-passes)*narrow.variance,
		sharedSize: passes*wide.sharedSize + (1-passes)*narrow.sharedSize,
		sharedSex:  passes*wide.sharedSex + (1-passes)*narrow.sharedSex,
	}
}

// certainly is a take with no doubt, and with this one's remarks.
func (s takeSum) certainly(x float64) takeSum {
	exact := moments{least: x, mean: x}
	return takeSum{best: x, in: [views]moments{exact, exact, exact}, most: x, remarks: s.remarks}
}

// roughUpperEnd is the 97.5th percentile by the formula of Wilson and Hilferty. It is 0 where that does not hold.
func (m moments) roughUpperEnd() float64 {
	const z, smallestShape = 1.96, 0.5
	gamma := estimate.Moments{Least: m.least, Mean: m.mean, Variance: m.variance}
	if !(gamma.Shape() >= smallestShape) {
		return 0
	}
	return gamma.RoughPercentile(z)
}

// reaching widens the moments to an upper end. The larger of two takes has a longer tail than a gamma variable
// with its moments.
func (m moments) reaching(upperEnd float64) moments {
	if own := m.roughUpperEnd(); own > m.mean && own < upperEnd {
		stretch := (upperEnd - m.mean) / (own - m.mean)
		m.variance *= stretch * stretch
	}
	return m
}
