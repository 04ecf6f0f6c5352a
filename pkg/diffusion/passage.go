package diffusion

import (
	"math"
	"slices"

	"github.com/scute-project/scute/pkg/units"
)

// passage is the first arrival of a Brownian motion at a barrier. A positive
// drift leads away from it.
type passage struct {
	distance, drift, sigma float64
}

func newPassage(distance, drift, sigma2 float64) passage {
	return passage{distance, drift, math.Sqrt(sigma2)}
}

// by is the probability of arrival within t.
func (p passage) by(t units.Years) float64 {
	moved, spread := p.drift*float64(t), p.sigma*math.Sqrt(float64(t))
	if p.distance <= 0 || spread == 0 && p.distance+moved <= 0 {
		return 1
	}
	if spread == 0 {
		return 0
	}
	a, b := (p.distance+moved)/spread, (p.distance-moved)/spread
	// It is Φ(−a) + factor·Φ(−b). The factor can overflow as its tail underflows; together they are φ(a) times Mills's ratio at b.
	density := exp(-a*a/2) * (1 / (math.Sqrt2 * math.SqrtPi))
	switch {
	case a < 0:
		return min(1, 1-density*(mills(-a)-mills(b)))
	case b < 0:
		return min(1, exp(p.logFactor())+density*(mills(a)-mills(-b)))
	}
	return min(1, density*(mills(a)+mills(b)))
}

// logBy is the logarithm of by, which still tells risks apart after they underflow.
func (p passage) logBy(t units.Years) float64 {
	moved, spread := p.drift*float64(t), p.sigma*math.Sqrt(float64(t))
	if direct := p.by(t); direct > 1e-150 || spread == 0 {
		return math.Log(direct)
	}
	a, b := (p.distance+moved)/spread, (p.distance-moved)/spread
	logDensity := -a*a/2 - math.Log(2*math.Pi)/2
	if b > -farTail {
		return logDensity + math.Log(mills(a)+mills(b))
	}
	// Φ(−b) is 1, and the first term is nothing beside the second.
	return p.logFactor()
}

func (p passage) logFactor() float64 { return -2 * (p.distance / p.sigma) * (p.drift / p.sigma) }

// chance is the probability that something has happened within a time.
type chance func(units.Years) float64

func (c chance) within(t units.Years) float64 { return c(t) }

func medianTime(c chance) units.Years { return rankedMedianTime([]chance{c}, chance.within, 0) }

type chanceOrPassage interface{ chance | passage }

// rankedMedianTime returns the median time that has a given rank among those of
// several chances, counted from 0. One bisection serves them all, and each step
// drops the chances whose medians it has bracketed out.
func rankedMedianTime[T chanceOrPassage](all []T, within func(T, units.Years) float64, rank int) units.Years {
	const soonest, never = 1e-9, 1e12
	open, spare := slices.Clone(all), make([]T, 0, len(all))
	// passed reports whether the wanted median is at most t.
	passed := func(t units.Years) bool {
		sooner, later := spare[:0], open[:0]
		for _, c := range open {
			if within(c, t) >= 0.5 {
				sooner = append(sooner, c)
			} else {
				later = append(later, c)
			}
		}
		if len(sooner) > rank {
			open, spare = sooner, open
			return true
		}
		open, rank = later, rank-len(sooner)
		return false
	}
	if !passed(never) {
		return units.Years(math.Inf(1))
	}
	if passed(soonest) {
		return 0
	}
	low, high := units.Years(soonest), units.Years(never)
	for range 52 {
		if mid := units.Years(math.Sqrt(float64(low * high))); passed(mid) {
			high = mid
		} else {
			low = mid
		}
	}
	return high
}
