// Package diffusion gives the risk of quasi-extinction of a population whose
// log size is a Brownian motion with drift, as in Merrick & Haas (2008, NOAA
// Tech. Memo. NMFS-NE-207). It assumes no density dependence, and yearly
// changes that are independent and keep the same mean and variance.
package diffusion

import (
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Model is a population and its threshold. Start and Threshold are above 0,
// and Sigma2 is not negative.
type Model struct {
	Mu, Sigma2       float64
	Start, Threshold units.AdultFemales
}

func (m Model) distance() float64 { return math.Log(float64(m.Start / m.Threshold)) }

// Risk is the probability of reaching the threshold within t. With d = ln(Start/Threshold):
//
//	Φ((−d−μt)/√(σ²t)) + exp(−2μd/σ²)·Φ((−d+μt)/√(σ²t))
func (m Model) Risk(years units.Years) float64 {
	d, t := m.distance(), float64(years)
	s := math.Sqrt(m.Sigma2 * t)
	if d <= 0 || s == 0 && d+m.Mu*t <= 0 {
		return 1
	}
	if s == 0 {
		return 0
	}
	a, b := (d+m.Mu*t)/s, (d-m.Mu*t)/s
	if b < 30 {
		return min(1, tail(a)+math.Exp(-2*m.Mu*d/m.Sigma2)*tail(b))
	}
	// The factor overflows as its tail underflows; together they are φ(a) times Mills's ratio at b.
	r := 1 / (b * b)
	mills := (1 - r*(1-3*r*(1-5*r*(1-7*r)))) / b
	return min(1, tail(a)+math.Exp(-a*a/2)/math.Sqrt(2*math.Pi)*mills)
}

// tail is Φ(−z), accurate far from 0.
func tail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// MedianTime is when the risk reaches one half. A population that is not
// declining may never get there, and then ok is false.
func (m Model) MedianTime() (median units.Years, ok bool) {
	if m.distance() <= 0 {
		return 0, true
	}
	const never = 1e12
	low, high := units.Years(0), units.Years(1)
	for m.Risk(high) < 0.5 {
		if high > never {
			return 0, false
		}
		low, high = high, 2*high
	}
	for range 60 {
		if mid := (low + high) / 2; m.Risk(mid) < 0.5 {
			low = mid
		} else {
			high = mid
		}
	}
	return high, true
}

// WithTake returns the model under another yearly take than the baseline that
// its trend already contains: μ + (baseline − take)/Start.
func (m Model) WithTake(baseline, take units.YearlyRemoval) Model {
	m.Mu += float64(baseline-take) / float64(m.Start)
	return m
}
