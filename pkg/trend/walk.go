package trend

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scute-project/scute/pkg/nesting"
)

// walk is a series' log changes, turned so that they are independent whatever
// the two variances are. Change k has mean μ·steps[k], and variance
// σ² + Observation·noise[k]. Each likelihood then costs one pass.
type walk struct {
	x, steps, noise []float64
	// toErrors carries the changes' weighted residuals back to the points' errors.
	toErrors *mat.Dense
}

// newWalk takes the covariance of the points' errors, over Observation.
func newWalk(s nesting.Series, shape *mat.SymDense) (walk, error) {
	x, steps := changes(s)
	q := len(x)
	difference := mat.NewDense(q, q+1, nil)
	for i, step := range steps {
		steps[i] = math.Sqrt(step)
		x[i] /= steps[i]
		difference.Set(i, i, -1/steps[i])
		difference.Set(i, i+1, 1/steps[i])
	}
	var cross, noise, vectors mat.Dense
	cross.Mul(shape, difference.T())
	noise.Mul(difference, &cross)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(q, noise.RawMatrix().Data), true) {
		return walk{}, errors.New("the covariance of the counts could not be factorized")
	}
	eigen.VectorsTo(&vectors)
	w := walk{x: make([]float64, q), steps: make([]float64, q), noise: eigen.Values(nil), toErrors: new(mat.Dense)}
	mat.NewVecDense(q, w.x).MulVec(vectors.T(), mat.NewVecDense(q, x))
	mat.NewVecDense(q, w.steps).MulVec(vectors.T(), mat.NewVecDense(q, steps))
	w.toErrors.Mul(&cross, &vectors)
	return w, nil
}

func (w walk) freedom() float64 { return float64(len(w.x) - 1) }

// profile is the best fit in which observation error has a given share of scale, the summed variance.
type profile struct{ share, scale, mu, standardError, logLikelihood float64 }

func (w walk) variance(k int, share float64) float64 { return 1 - share + share*w.noise[k] }

func (w walk) at(share float64) profile {
	p := profile{share: share}
	var information, logDeterminant float64
	for k, step := range w.steps {
		v := w.variance(k, share)
		information += step * step / v
		p.mu += step * w.x[k] / v
		logDeterminant += math.Log(v)
	}
	p.mu /= information
	for k, step := range w.steps {
		residual := w.x[k] - p.mu*step
		p.scale += residual * residual / w.variance(k, share) / w.freedom()
	}
	p.standardError = math.Sqrt(p.scale / information)
	p.logLikelihood = -(logDeterminant + math.Log(information) + w.freedom()*math.Log(p.scale)) / 2
	return p
}

// best searches a grid, since there may be two peaks, and then narrows in on the highest.
func (w walk) best() profile {
	none, all := w.at(0), w.at(1)
	grid := []profile{none}
	for _, n := range nodes {
		grid = append(grid, w.at(n.share))
	}
	grid = append(grid, all)
	top := 0
	for i, p := range grid {
		if p.logLikelihood > grid[top].logLikelihood {
			top = i
		}
	}
	low, high := grid[max(0, top-1)].share, grid[min(len(grid)-1, top+1)].share
	for range 40 {
		if third := (high - low) / 3; w.at(low+third).logLikelihood > w.at(high-third).logLikelihood {
			high -= third
		} else {
			low += third
		}
	}
	best := w.at((low + high) / 2)
	for _, end := range []profile{all, none} {
		if end.logLikelihood > best.logLikelihood-1e-10 {
			best = end
		}
	}
	return best
}

// smooth is the series less its estimated observation errors.
func (w walk) smooth(s nesting.Series, p profile) []float64 {
	weighted := mat.NewVecDense(len(w.x), nil)
	for k, step := range w.steps {
		weighted.SetVec(k, p.share*(w.x[k]-p.mu*step)/w.variance(k, p.share))
	}
	var errs mat.VecDense
	errs.MulVec(w.toErrors, weighted)
	fitted := make([]float64, len(s))
	for i, c := range s {
		fitted[i] = math.Exp(math.Log(c.Value) - errs.AtVec(i))
	}
	return fitted
}
