package trend

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/nesting"
)

// Fit is an estimated trend. The estimators make it.
type Fit struct {
	Mu, Sigma2 float64
	// Observation is the variance of the error of a log count. Only [StateSpace] estimates it.
	Observation float64
	// StandardError is that of Mu, if the variances are taken as known.
	StandardError float64
	// MuLower and MuUpper bound μ with 95% confidence. They allow for the error of the variances.
	MuLower, MuUpper float64
	// Freedom is the degrees of freedom of the variance.
	Freedom float64
	// Series is what was fitted: after summing, and with its zeros handled.
	Series nesting.Series
	// Fitted is the trend's value at each point of Series.
	Fitted []float64
	// Zeros lists the years of the points that were 0.
	Zeros []int

	parts []part
}

// part is one term of the mixture that describes a fit's uncertainty. Within
// it, the variance is a scaled inverse χ², and μ given the variance is normal.
type part struct{ weight, mu, standardError, sigma2 float64 }

// Lambda is the mean yearly growth rate, exp(μ + σ²/2).
func (f Fit) Lambda() float64 { return math.Exp(f.Mu + f.Sigma2/2) }

// RiskSigma2 is the variance to work out risk with. It is Sigma2 unless that is
// 0, which would make every risk 0 or 1: noise often hides the process variance
// of a short series. It is then the mean of the variances that [Fit.Draw] gives.
func (f Fit) RiskSigma2() float64 {
	if f.Sigma2 > 0 || f.Freedom <= 2 {
		return f.Sigma2
	}
	var mean float64
	for _, p := range f.parts {
		mean += p.weight * p.sigma2 * f.Freedom / (f.Freedom - 2)
	}
	return mean
}

// Draw is one replicate of a parametric bootstrap. The draws of μ follow the
// distribution that its interval comes from.
func (f Fit) Draw(r *rand.Rand) (mu, sigma2 float64) {
	var p part
	u := r.Float64()
	for _, p = range f.parts {
		if u -= p.weight; u < 0 {
			break
		}
	}
	scale := f.Freedom / max(1e-12, distuv.ChiSquared{K: f.Freedom, Src: r}.Rand())
	return p.mu + p.standardError*math.Sqrt(scale)*r.NormFloat64(), p.sigma2 * scale
}

// bound sets the uncertainty of a fit, from parts whose weights sum to 1.
func (f *Fit) bound(parts ...part) {
	f.parts = parts
	f.MuLower, f.MuUpper = f.quantile(0.025), f.quantile(0.975)
}

// quantile is that of μ, a mixture of Student's distributions.
func (f *Fit) quantile(level float64) float64 {
	student := distuv.StudentsT{Sigma: 1, Nu: f.Freedom}
	t := student.Quantile(level)
	low, high, x := math.Inf(1), math.Inf(-1), 0.0
	for _, p := range f.parts {
		own := p.mu + t*p.standardError
		low, high, x = min(low, own), max(high, own), x+p.weight*own
	}
	// Newton's method, kept between the parts' own quantiles.
	for i := 0; i < 100 && high > low; i++ {
		excess, slope := -level, 0.0
		for _, p := range f.parts {
			z := (x - p.mu) / p.standardError
			excess += p.weight * student.CDF(z)
			slope += p.weight * student.Prob(z) / p.standardError
		}
		switch {
		case math.Abs(excess) < 1e-10:
			return x
		case excess > 0:
			high = x
		default:
			low = x
		}
		if x -= excess / slope; !(x > low && x < high) {
			x = (low + high) / 2
		}
	}
	return x
}
