// Package matrix analyses population projection matrices, n(t+1) = A·n(t).
//
// Rates are constant and do not depend on density. A matrix may be periodic or
// reducible; a quantity that it does not have comes back as an error that says
// why. The elasticities are equation 12 of Heppell, Crowder & Priddy (1995,
// NOAA Tech. Memo. NMFS-OPR-5).
package matrix

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// MaxClasses bounds a matrix's size, and so the time that its analysis takes.
const MaxClasses = 300

// Matrix is a square projection matrix with no negative entry. Entry (i, j) is
// what one animal of class j adds to class i a year later. It never changes,
// and is safe for concurrent use. Make one with [New].
type Matrix struct {
	a square
	// These are worked out when they are first needed.
	loops          func() []loop
	stable, values func() ([]float64, error)
}

// New copies rows into a Matrix. An error names the row or cell, counted from 1.
func New(rows [][]float64) (Matrix, error) {
	n := len(rows)
	switch {
	case n == 0:
		return Matrix{}, errors.New("the matrix has no rows")
	case n > MaxClasses:
		return Matrix{}, fmt.Errorf("the matrix has %d classes; the most is %d", n, MaxClasses)
	}
	a := zeros(n)
	for i, row := range rows {
		if len(row) != n {
			return Matrix{}, fmt.Errorf("row %d, column %d: the row has %d entries, but the matrix has %d rows and must be square", i+1, min(len(row), n)+1, len(row), n)
		}
		for j, x := range row {
			if !(x >= 0 && x <= 1e15) {
				return Matrix{}, fmt.Errorf("row %d, column %d: %v is not a rate between 0 and 1e15", i+1, j+1, x)
			}
		}
		copy(a[i], row)
	}
	m := Matrix{a: a, loops: sync.OnceValue(a.loops)}
	m.stable = sync.OnceValues(func() ([]float64, error) { return m.vector(a) })
	m.values = sync.OnceValues(func() ([]float64, error) { return m.vector(a.transposed()) })
	return m, nil
}

// Size is the number of classes.
func (m Matrix) Size() int { return len(m.a) }

// At is entry (i, j), counted from 0.
func (m Matrix) At(i, j int) float64 { return m.a[i][j] }

// Rows returns a copy of the entries.
func (m Matrix) Rows() [][]float64 { return m.a.part(m.a.all()) }

// Lambda is the long-run yearly growth rate: the largest real eigenvalue, which
// every such matrix has, and which none exceeds in modulus.
func (m Matrix) Lambda() float64 { return largestRoot(m.loops()) }

// Reaches reports whether λ ≥ growth. It is much faster than [Matrix.Lambda].
func (m Matrix) Reaches(growth float64) bool { return !m.a.factor(growth, zeros(m.Size())) }

// square is a matrix by rows.
type square [][]float64

func zeros(n int) square {
	return slices.Collect(slices.Chunk(make([]float64, n*n), max(n, 1)))
}

func (a square) all() []int {
	classes := make([]int, len(a))
	for i := range classes {
		classes[i] = i
	}
	return classes
}

// part copies the rows and columns of some classes.
func (a square) part(classes []int) square {
	b := zeros(len(classes))
	for i, row := range classes {
		for j, column := range classes {
			b[i][j] = a[row][column]
		}
	}
	return b
}

func (a square) transposed() square {
	b := zeros(len(a))
	for i, row := range a {
		for j, x := range row {
			b[j][i] = x
		}
	}
	return b
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
