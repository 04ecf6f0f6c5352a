package diffusion

import (
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Model is a population and its threshold. All fields are finite, Threshold is
// above 0, and Start and Sigma2 are not negative.
type Model struct {
	Mu, Sigma2       float64
	Start, Threshold units.AdultFemales
}

// Risk is the probability of reaching the threshold within t years. With d = ln(Start/Threshold):
//
//	Φ((−d−μt)/√(σ²t)) + exp(−2μd/σ²)·Φ((−d+μt)/√(σ²t))
//
// It is 1 at or below the threshold.
func (m Model) Risk(t units.Years) float64 { return m.fall().by(t) }

// UltimateRisk is the probability of ever reaching the threshold: exp(−2μd/σ²)
// for a growing population, and otherwise 1 unless nothing moves it.
func (m Model) UltimateRisk() float64 {
	switch p := m.fall(); {
	case p.distance <= 0 || m.Mu < 0:
		return 1
	case m.Sigma2 == 0:
		return 0
	default:
		return math.Exp(p.logFactor())
	}
}

// MedianTime is when the risk reaches one half. A population that is not
// declining may never get there, and then it is +Inf.
func (m Model) MedianTime() units.Years { return medianTime(m.fall().by) }

// WithTake returns the model under another yearly take than the baseline that
// its trend already contains: μ + (baseline − take)/Start. Take does not
// change a population of 0.
func (m Model) WithTake(baseline, take units.YearlyRemoval) Model {
	if m.Start > 0 {
		m.Mu += float64(baseline-take) / float64(m.Start)
	}
	return m
}

func (m Model) fall() passage { return newPassage(logRatio(m.Start, m.Threshold), m.Mu, m.Sigma2) }

// logRatio is ln(a/b), even where a/b overflows.
func logRatio(a, b units.AdultFemales) float64 {
	if a == b {
		return 0
	}
	return math.Log(float64(a)) - math.Log(float64(b))
}
