package trend

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/nesting"
)

// Dennis fits the q log changes x, over steps of Δt years, of the running sums of a series:
//
//	μ = Σx/ΣΔt,  σ² = Σ((x − μΔt)²/Δt)/(q − 1)
//
// The interval is Student's, with standard error √(σ²/ΣΔt). It needs 3 sums.
func Dennis(s nesting.Series, runningSum int, zeros Zeros) (Fit, error) {
	f, err := start(RunningSum(s, runningSum), zeros, 3)
	if err != nil {
		return Fit{}, err
	}
	x, steps := changes(f.Series)
	f.Mu, f.Freedom = floats.Sum(x)/span(f.Series), float64(len(x)-1)
	for i, step := range steps {
		residual := x[i] - f.Mu*step
		f.Sigma2 += residual * residual / step / f.Freedom
	}
	if f.Sigma2 < rounding {
		f.Sigma2 = 0
	}
	f.StandardError = math.Sqrt(f.Sigma2 / span(f.Series))
	f.bound(part{1, f.Mu, f.StandardError, f.Sigma2})
	// The line of this slope joins the first point to the last.
	first := f.Series[0]
	for _, c := range f.Series {
		f.Fitted = append(f.Fitted, math.Exp(math.Log(first.Value)+f.Mu*float64(c.Year-first.Year)))
	}
	return f, nil
}
