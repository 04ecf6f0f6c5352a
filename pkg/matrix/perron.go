package matrix

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A general eigensolver is accurate only relative to a vector's largest entry,
// and an adult can be a billionth of the stable distribution. The routines here
// use instead that σI − A, for σ above λ and only then, has an LU factorization
// with positive pivots. Solving with it only adds numbers of one sign, so every
// entry of a vector keeps its digits and none comes out negative.

var errScale = errors.New("the rates span too many orders of magnitude to work with")

// factor writes the LU factors of σI − a into lu, and reports whether σ > λ.
func (a square) factor(sigma float64, lu square) bool {
	for i, row := range a {
		out := lu[i]
		floats.ScaleTo(out, -1, row)
		out[i] += sigma
		for k := range i {
			if out[k] != 0 {
				out[k] /= lu[k][k]
				floats.AddScaled(out[k+1:], -out[k], lu[k][k+1:])
			}
		}
		if !(out[i] > 0) {
			return false
		}
	}
	return true
}

// solve replaces x with (σI − A)⁻¹·x, where a holds the factors.
func (a square) solve(x []float64) {
	for i, row := range a {
		x[i] -= floats.Dot(row[:i], x[:i])
	}
	for i := len(a) - 1; i >= 0; i-- {
		x[i] = (x[i] - floats.Dot(a[i][i+1:], x[i+1:])) / a[i][i]
	}
}

// root finds λ by bisection. Positive floats sort as their bits do, so 63 steps
// reach the last digit at any scale.
func (a square) root() float64 {
	lu := zeros(len(a))
	low, high := uint64(0), math.Float64bits(math.MaxFloat64)
	for high-low > 1 {
		if middle := low + (high-low)/2; a.factor(math.Float64frombits(middle), lu) {
			high = middle
		} else {
			low = middle
		}
	}
	return math.Float64frombits(low)
}

// vector finds the right eigenvector of the simple root λ by inverse iteration.
// It is zero outside classes, and sums to 1.
func (a square) vector(lambda float64, classes []int) ([]float64, error) {
	lu := zeros(len(classes))
	if !a.part(classes).factor(lambda*(1+1e-12), lu) {
		return nil, errScale
	}
	x, before := make([]float64, len(classes)), make([]float64, len(classes))
	floats.AddConst(1, x)
	for range 100 {
		copy(before, x)
		lu.solve(x)
		sum := floats.Sum(x)
		if !finite(sum) {
			break
		}
		floats.Scale(1/sum, x)
		if floats.EqualFunc(x, before, func(p, q float64) bool { return math.Abs(p-q) <= 1e-13*p }) {
			full := make([]float64, len(a))
			for k, i := range classes {
				full[i] = x[k]
			}
			return full, nil
		}
	}
	return nil, errScale
}
