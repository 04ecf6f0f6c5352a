package trend

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/nesting"
)

// Diagnosis is how a series departs from a random walk.
type Diagnosis struct {
	// Outliers are the changes whose studentized residual, with the change
	// itself left out of the fit, is beyond the 5% level after Bonferroni's correction.
	Outliers []Change
	// Autocorrelation is that of each change with the next. Observation error
	// makes it negative, down to −0.5, and remigration may take it further.
	Autocorrelation float64
	// Correlated reports whether that is beyond chance: 1.96/√q from −1/q, for q changes.
	Correlated bool
}

// Change is the step between two points of a series.
type Change struct{ From, To nesting.Count }

// Diagnose examines the log changes of a series, which must not be running
// sums. Under 5 changes, it finds nothing.
func Diagnose(s nesting.Series, zeros Zeros) Diagnosis {
	f, err := Dennis(s, 1, zeros)
	if err != nil || len(f.Series) < 6 || f.Sigma2 == 0 {
		return Diagnosis{}
	}
	var d Diagnosis
	x, steps := changes(f.Series)
	q, squares := float64(len(x)), f.Sigma2*f.Freedom
	critical := distuv.StudentsT{Sigma: 1, Nu: q - 2}.Quantile(1 - 0.025/q)
	var before float64
	for i, step := range steps {
		residual := (x[i] - f.Mu*step) / math.Sqrt(step)
		own := residual * residual / (1 - step/span(f.Series))
		if own > critical*critical*(squares-own)/(q-2) {
			d.Outliers = append(d.Outliers, Change{f.Series[i], f.Series[i+1]})
		}
		d.Autocorrelation += before * residual / squares
		before = residual
	}
	d.Correlated = math.Abs(d.Autocorrelation+1/q) > 1.96/math.Sqrt(q)
	return d
}
