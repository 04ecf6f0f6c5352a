package rule

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/nesting"
)

// ceiling keeps a limit finite when a few points must make up for a large gap in slopes.
const ceiling = 1e15

// Slope is the least-squares line through the logarithms of a series: Heppell's option 5.
type Slope struct {
	Value, StandardError float64
	points               float64
	// The means of year and log, and the centred sums of squares and products.
	year, log, sxx, sxy float64
}

// FitSlope needs at least 3 points in different years, all above 0.
func FitSlope(series nesting.Series) Slope {
	var s Slope
	var syy float64
	for _, c := range series {
		x, y := float64(c.Year), math.Log(c.Value)
		dx, dy := x-s.year, y-s.log
		s.points++
		s.year, s.log = s.year+dx/s.points, s.log+dy/s.points
		s.sxx, s.sxy, syy = s.sxx+dx*(x-s.year), s.sxy+dx*(y-s.log), syy+dy*(y-s.log)
	}
	s.Value = s.sxy / s.sxx
	s.StandardError = math.Sqrt(max(0, syy-s.Value*s.sxy) / (s.points - 2) / s.sxx)
	return s
}

// Next is the value in a later year that brings the slope, with that year in it, to a target.
func (s Slope) Next(year int, target float64) float64 {
	dx, weight := float64(year)-s.year, s.points/(s.points+1)
	dy := (target*(s.sxx+weight*dx*dx) - s.sxy) / (weight * dx)
	return min(ceiling, math.Exp(s.log+dy))
}

// Comparison tests, at the 5% level and on one side, whether removals grow faster than the population.
type Comparison struct{ Removals, Population Slope }

const level = 0.05

// spread is the standard error of the difference, and Welch's t distribution for it.
func (c Comparison) spread() (float64, distuv.StudentsT) {
	const exact = 1e-12 // two series on exact lines still need a distribution
	a, b := math.Pow(max(exact, c.Removals.StandardError), 2), math.Pow(max(exact, c.Population.StandardError), 2)
	return math.Sqrt(a + b), distuv.StudentsT{Sigma: 1, Nu: (a + b) * (a + b) / (a*a/(c.Removals.points-2) + b*b/(c.Population.points-2))}
}

// P is the chance of a difference this large if the slopes are equal.
func (c Comparison) P() float64 {
	se, t := c.spread()
	return t.CDF((c.Population.Value - c.Removals.Value) / se)
}

// Power is the chance of detecting a true difference in slopes, by a shifted t distribution.
func (c Comparison) Power(difference float64) float64 {
	se, t := c.spread()
	return t.CDF(difference/se - t.Quantile(1-level))
}

// Detectable is the smallest difference that is detected with a power between 0 and 1.
func (c Comparison) Detectable(power float64) float64 {
	se, t := c.spread()
	return se * (t.Quantile(1-level) + t.Quantile(power))
}
