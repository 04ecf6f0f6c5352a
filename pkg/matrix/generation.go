package matrix

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Cycle is a matrix split into births and survival, A = F + U.
type Cycle struct {
	Matrix
	births, survival square
}

// Split says which part of each entry is births. Offspring may enter any class.
func (m Matrix) Split(births [][]float64) (Cycle, error) {
	f, err := New(births)
	if err != nil {
		return Cycle{}, err
	}
	if f.Size() != m.Size() {
		return Cycle{}, fmt.Errorf("the births have %d classes, but the matrix has %d", f.Size(), m.Size())
	}
	u := zeros(m.Size())
	for i, row := range m.a {
		floats.SubTo(u[i], row, f.a[i])
		if j := floats.MinIdx(u[i]); u[i][j] < 0 {
			return Cycle{}, fmt.Errorf("row %d, column %d: births of %v are more than the matrix's entry, %v", i+1, j+1, f.a[i][j], row[j])
		}
	}
	return Cycle{m, f.a, u}, nil
}

// NetReproductiveRate is R0, the growth per generation: the largest eigenvalue of F·(I − U)⁻¹.
func (c Cycle) NetReproductiveRate() (float64, error) {
	var newborn, breeders []int
	byMother := c.births.transposed()
	for i := range c.a {
		if floats.Max(c.births[i]) > 0 {
			newborn = append(newborn, i)
		}
		if floats.Max(byMother[i]) > 0 {
			breeders = append(breeders, i)
		}
	}
	// Only classes on a way from birth to breeding count; the others may be immortal.
	toBreeding := c.survival.transposed().steps(breeders...)
	classes := slices.DeleteFunc(c.survival.reached(newborn...), func(i int) bool { return toBreeding[i] < 0 })
	lu := zeros(len(classes))
	if !c.survival.part(classes).factor(1, lu) {
		return 0, errors.New("some breeders never die, so their offspring are without number")
	}
	// (I − U)⁻¹·F has the same eigenvalues, and is built here by columns.
	next := byMother.part(classes)
	for _, column := range next {
		if lu.solve(column); !finite(floats.Sum(column)) {
			return 0, errScale
		}
	}
	return largestRoot(next.loops()), nil
}

// MeanParentAge is the mean age of the mothers of one year's offspring at the
// stable distribution, with offspring weighted by reproductive value:
// λ·(v·w)/(v·F·w), in years.
func (c Cycle) MeanParentAge() (float64, error) {
	e, err := c.Dominant()
	if err != nil {
		return 0, err
	}
	var born float64
	for i, row := range c.births {
		born += e.Value[i] * floats.Dot(row, e.Stable)
	}
	age := e.Lambda * floats.Dot(e.Value, e.Stable) / born
	if !finite(age) {
		return 0, errors.New("λ is set by a class that outlasts the breeding population, not by births")
	}
	return age, nil
}

// GenerationTime is the years that the population takes to grow by R0: ln R0/ln λ.
// At λ = 1 it is that ratio's limit, the [Cycle.MeanParentAge].
func (c Cycle) GenerationTime() (float64, error) {
	age, err := c.MeanParentAge()
	if err != nil {
		return 0, err
	}
	r0, err := c.NetReproductiveRate()
	switch {
	case err != nil:
		return 0, err
	case r0 == 0:
		return 0, errScale
	case math.Abs(c.Lambda()-1) < 1e-9:
		return age, nil
	}
	return math.Log(r0) / math.Log(c.Lambda()), nil
}
