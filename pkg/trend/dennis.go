// Package trend estimates the drift and variance of the log of a count series.
package trend

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/nesting"
)

// Fit is an estimated trend.
type Fit struct {
	Mu, Sigma2 float64
	// MuLower and MuUpper bound μ with 95% confidence.
	MuLower, MuUpper float64
	// Changes is the number of log changes fitted.
	Changes int
}

// Lambda is the mean yearly growth rate, exp(μ + σ²/2).
func (f Fit) Lambda() float64 { return math.Exp(f.Mu + f.Sigma2/2) }

// RunningSum sums each run of length consecutive years, dated by its last.
// A run with a year missing is left out.
func RunningSum(s nesting.Series, length int) nesting.Series {
	var sums nesting.Series
	for end := length; end <= len(s); end++ {
		run := s[end-length : end]
		sum := nesting.Count{Year: run[length-1].Year}
		if sum.Year-run[0].Year != length-1 {
			continue
		}
		for _, c := range run {
			sum.Value += c.Value
		}
		sums = append(sums, sum)
	}
	return sums
}

// Dennis fits the q log changes x over steps of Δt years, as in Merrick & Haas (2008):
//
//	μ = Σx/ΣΔt,  σ² = Σ((x − μΔt)²/Δt)/(q − 1)
//
// The interval is Student's, with standard error √(σ²/ΣΔt).
func Dennis(s nesting.Series) (Fit, error) {
	if len(s) < 3 {
		return Fit{}, fmt.Errorf("a trend needs at least 3 points, and the series has %d", len(s))
	}
	for _, c := range s {
		if !(c.Value > 0) {
			return Fit{}, fmt.Errorf("the count for %d is %v, which has no logarithm; a running sum may bridge it", c.Year, c.Value)
		}
	}
	first, last := s[0], s[len(s)-1]
	span := float64(last.Year - first.Year)
	f := Fit{Mu: math.Log(last.Value/first.Value) / span, Changes: len(s) - 1}
	for i, c := range s[1:] {
		step := float64(c.Year - s[i].Year)
		residual := math.Log(c.Value/s[i].Value) - f.Mu*step
		f.Sigma2 += residual * residual / step
	}
	freedom := float64(f.Changes - 1)
	f.Sigma2 /= freedom
	margin := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * math.Sqrt(f.Sigma2/span)
	f.MuLower, f.MuUpper = f.Mu-margin, f.Mu+margin
	return f, nil
}
