package trend

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scute-project/scute/pkg/nesting"
)

// lags is the longest lag of the slope method, in years.
const lags = 4

// Holmes is the slope method. On the running sums R of a series, μ is as in
// [Dennis], and σ² is the least-squares slope of var(ln(R[t+τ]/R[t])) against
// τ = 1…4. Observation error adds about the same variance at each lag, and so
// goes into the intercept. Each lag needs 3 pairs of sums.
//
// The interval is Student's, with Satterthwaite's degrees of freedom for the
// slope under a random walk. If the slope is not above 0, then σ² is 0, and the
// uncertainty is that of [Dennis] on the same sums.
func Holmes(s nesting.Series, runningSum int, zeros Zeros) (Fit, error) {
	f, err := Dennis(s, runningSum, zeros)
	if err != nil {
		return Fit{}, err
	}
	form, err := slopeForm(f.Series)
	if err != nil {
		return Fit{}, err
	}
	// The form ignores a line; taking it out first keeps rounding from looking like variance.
	residuals := mat.NewVecDense(len(f.Series), nil)
	for i, c := range f.Series {
		residuals.SetVec(i, math.Log(c.Value)-math.Log(f.Fitted[i]))
	}
	if f.Sigma2 = mat.Inner(residuals, form, residuals); !(f.Sigma2 >= rounding) {
		f.Sigma2 = 0
		return f, nil
	}
	var product, square mat.Dense
	product.Mul(form, walkCovariance(f.Series, max(1, runningSum)))
	square.Mul(&product, &product)
	f.Freedom = max(1, product.Trace()*product.Trace()/square.Trace())
	f.StandardError = math.Sqrt(f.Sigma2 / span(f.Series))
	f.bound(part{1, f.Mu, f.StandardError, f.Sigma2})
	return f, nil
}

// slopeForm returns the matrix A for which the slope is yᵀAy, where y is the log of the series.
func slopeForm(s nesting.Series) (*mat.SymDense, error) {
	form := mat.NewSymDense(len(s), nil)
	add := func(i, j int, x float64) { form.SetSym(i, j, form.At(i, j)+x) }
	for lag := 1; lag <= lags; lag++ {
		var pairs [][2]int
		for i := range s {
			for j := i + 1; j < len(s) && s[j].Year-s[i].Year <= lag; j++ {
				if s[j].Year-s[i].Year == lag {
					pairs = append(pairs, [2]int{i, j})
				}
			}
		}
		n := float64(len(pairs))
		if n < 3 {
			return nil, fmt.Errorf("the estimator needs at least 3 pairs of points at each lag up to %d years, and the series has %v at lag %d", lags, n, lag)
		}
		// A variance is (Σx² − (Σx)²/n)/(n − 1), and a slope is a weighted sum of them.
		weight := (float64(lag) - (lags+1)/2.0) / (lags * (lags*lags - 1) / 12.0) / (n - 1)
		total := mat.NewVecDense(len(s), nil)
		for _, p := range pairs {
			i, j := p[0], p[1]
			add(i, i, weight)
			add(j, j, weight)
			add(i, j, -weight)
			total.SetVec(i, total.AtVec(i)-1)
			total.SetVec(j, total.AtVec(j)+1)
		}
		form.SymRankOne(form, -weight/n, total)
	}
	return form, nil
}

// walkCovariance is the covariance of the running means of a random walk of
// variance 1, apart from terms that cancel in any difference.
func walkCovariance(s nesting.Series, length int) *mat.SymDense {
	c := mat.NewSymDense(len(s), nil)
	for i := range s {
		for j := i; j < len(s); j++ {
			var sum float64
			for shift := 1 - length; shift < length; shift++ {
				sum += (float64(length) - math.Abs(float64(shift))) * math.Abs(float64(s[j].Year-s[i].Year+shift))
			}
			c.SetSym(i, j, -sum/float64(2*length*length))
		}
	}
	return c
}
