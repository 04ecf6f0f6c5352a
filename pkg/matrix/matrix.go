// Package matrix analyses population projection matrices, n(t+1) = A·n(t).
package matrix

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Matrix is a square projection matrix with no negative entry. Entry (i, j) is
// what one animal of class j adds to class i a year later.
type Matrix struct{ a *mat.Dense }

// New copies rows into a Matrix. An error names the row or cell, counted from 1.
func New(rows [][]float64) (Matrix, error) {
	n := len(rows)
	if n == 0 {
		return Matrix{}, errors.New("the matrix has no rows")
	}
	a := mat.NewDense(n, n, nil)
	for i, row := range rows {
		if len(row) != n {
			return Matrix{}, fmt.Errorf("row %d has %d entries, but the matrix has %d rows", i+1, len(row), n)
		}
		for j, x := range row {
			if !(x >= 0) || math.IsInf(x, 0) {
				return Matrix{}, fmt.Errorf("row %d, column %d: %v is not a finite rate of 0 or more", i+1, j+1, x)
			}
		}
		a.SetRow(i, row)
	}
	return Matrix{a}, nil
}

// Eigen is a matrix's dominant eigenvalue and its eigenvectors.
type Eigen struct {
	// Lambda is the long-run yearly growth rate.
	Lambda float64
	// Stable is the stable distribution w, with A·w = λ·w. It sums to 1.
	Stable []float64
	// Value holds the reproductive values v, with v·A = λ·v. They sum to 1.
	Value []float64
}

// Dominant returns the Perron root and its vectors. It is the root with the
// largest real part: a periodic matrix has several of the largest modulus.
func (m Matrix) Dominant() (Eigen, error) {
	var e mat.Eigen
	if !e.Factorize(m.a, mat.EigenBoth) {
		return Eigen{}, errors.New("the eigenvalues of the matrix did not converge")
	}
	roots, top := e.Values(nil), 0
	for i, root := range roots {
		if real(root) > real(roots[top]) {
			top = i
		}
	}
	var right, left mat.CDense
	e.VectorsTo(&right)
	e.LeftVectorsTo(&left)
	return Eigen{real(roots[top]), shares(&right, top), shares(&left, top)}, nil
}

func shares(vectors *mat.CDense, column int) []float64 {
	n, _ := vectors.Dims()
	v := make([]float64, n)
	for i := range v {
		v[i] = cmplx.Abs(vectors.At(i, column))
	}
	floats.Scale(1/floats.Sum(v), v)
	return v
}
