package diffusion

import (
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Recovery is the probability of growing to target within t years without
// first falling to the threshold. It is 0 at or below the threshold, and
// otherwise 1 at or above the target.
//
// With b = ln(target/Start), w = ln(target/Threshold) and F(x) the probability
// of rising by x within t at drift |μ|, the method of images gives the sum over
// x = b + 2kw, for all integers k, of
//
//	sign(x)·exp((μb − |μx|)/σ²)·F(|x|)
func (m Model) Recovery(target units.AdultFemales, t units.Years) float64 {
	down, up := logRatio(m.Start, m.Threshold), logRatio(target, m.Start)
	width := up + down
	switch {
	case down <= 0:
		return 0
	case up <= 0:
		return 1
	case m.Sigma2 == 0:
		return newPassage(up, -m.Mu, 0).by(t)
	case m.Sigma2*float64(t) > 10*width*width:
		// Fewer than e⁻⁴⁹ of the paths are still between the two, and the sum would be long.
		return m.UltimateRecovery(target)
	}
	speed := math.Abs(m.Mu)
	image := func(x float64) float64 {
		return math.Exp((m.Mu*up-speed*x)/m.Sigma2) * newPassage(x, -speed, m.Sigma2).by(t)
	}
	sum := image(up)
	for k := 1.0; ; k++ {
		near := image(2*k*width - up)
		if !(near > 1e-16*math.Abs(sum)) {
			return min(1, max(0, sum))
		}
		sum += image(2*k*width+up) - near
	}
}

// UltimateRecovery is the probability of reaching target before the threshold,
// however long it takes: (1 − exp(−2μd/σ²))/(1 − exp(−2μw/σ²)).
func (m Model) UltimateRecovery(target units.AdultFemales) float64 {
	down, up := logRatio(m.Start, m.Threshold), logRatio(target, m.Start)
	switch {
	case down <= 0:
		return 0
	case up <= 0:
		return 1
	case m.Sigma2 == 0 && m.Mu == 0:
		return 0
	}
	pull := 2 * math.Abs(m.Mu) / m.Sigma2
	if pull < 1e-100 {
		return down / (up + down)
	}
	p := math.Expm1(-pull*down) / math.Expm1(-pull*(up+down))
	if m.Mu < 0 {
		p *= math.Exp(-pull * up)
	}
	return p
}

// MedianRecoveryTime is when [Model.Recovery] reaches one half, or +Inf if it never does.
func (m Model) MedianRecoveryTime(target units.AdultFemales) units.Years {
	return medianTime(m.rise(target))
}

func (m Model) rise(target units.AdultFemales) chance {
	return func(t units.Years) float64 { return m.Recovery(target, t) }
}
