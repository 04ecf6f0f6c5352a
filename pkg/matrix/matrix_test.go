package matrix_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scute-project/scute/pkg/matrix"
)

// The loggerhead matrix of Crouse, Crowder & Caswell (1987).
func Example() {
	m, _ := matrix.New([][]float64{
		{0, 0, 0, 0, 127, 4, 80},
		{0.6747, 0.737, 0, 0, 0, 0, 0},
		{0, 0.0486, 0.661, 0, 0, 0, 0},
		{0, 0, 0.0147, 0.6907, 0, 0, 0},
		{0, 0, 0, 0.0518, 0, 0, 0},
		{0, 0, 0, 0, 0.8091, 0, 0},
		{0, 0, 0, 0, 0, 0.8091, 0.8089},
	})
	e, _ := m.Dominant()
	floats.Scale(1/e.Value[0], e.Value)
	fmt.Printf("λ = %.6f\nv = %.5f\n", e.Lambda, e.Value)
	// Output:
	// λ = 0.945031
	// v = [1.00000 1.40067 5.99552 115.84451 568.78085 507.37304 587.66931]
}

func build(t *testing.T, rows ...[]float64) matrix.Matrix {
	t.Helper()
	m, err := matrix.New(rows)
	require.NoError(t, err)
	return m
}

type row = []float64

func perFirst(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), 1/v[0], v) }

// topRow splits a matrix whose births are its first row.
func topRow(t *testing.T, m matrix.Matrix) matrix.Cycle {
	t.Helper()
	births := m.Rows()
	for _, r := range births[1:] {
		clear(r)
	}
	c, err := m.Split(births)
	require.NoError(t, err)
	return c
}

func TestPeriodicMatrix(t *testing.T) {
	m := build(t, row{0, 0, 40}, row{.1, 0, 0}, row{0, .5, 0})
	e, err := m.Dominant()
	require.NoError(t, err)
	require.InDelta(t, 1.259921, e.Lambda, 5e-7)
	require.InDeltaSlice(t, row{1, 12.59921, 31.74802}, perFirst(e.Value), 5e-6)
	require.Equal(t, 3, m.Period())
	damping, err := m.DampingRatio()
	require.NoError(t, err)
	require.Equal(t, 1.0, damping)
	r0, err := topRow(t, m).NetReproductiveRate()
	require.NoError(t, err)
	require.InDelta(t, 2, r0, 1e-12)
	generation, err := topRow(t, m).GenerationTime()
	require.NoError(t, err)
	require.InDelta(t, 3, generation, 1e-9)
}

func TestReducibleMatrix(t *testing.T) {
	m := build(t, row{0, 2, 0, 0}, row{.5, .1, 0, 0}, row{0, .5, 0, 0}, row{0, 0, .5, 0})
	e, err := m.Dominant()
	require.NoError(t, err)
	require.InDelta(t, 1.051249, e.Lambda, 5e-7)
	require.InDeltaSlice(t, row{1, 2.1025}, perFirst(e.Value)[:2], 5e-5)
	require.Equal(t, row{0, 0}, e.Value[2:])
	damping, err := m.DampingRatio()
	require.NoError(t, err)
	require.InDelta(t, e.Lambda/(e.Lambda-0.1), damping, 1e-9) // the two roots sum to the trace
}

func TestStageNeverReached(t *testing.T) {
	e, err := build(t, row{0, 4, 9}, row{.25, 0, 0}, row{0, 0, .5}).Dominant()
	require.NoError(t, err)
	require.InDelta(t, 1, e.Lambda, 1e-12)
	require.InDeltaSlice(t, row{.8, .2, 0}, e.Stable, 1e-12)
	require.InDeltaSlice(t, row{1, 4, 18}, perFirst(e.Value), 1e-9)
}

func TestStageNeverLeft(t *testing.T) {
	// An immortal stage after breeding sets λ but not R0.
	c := topRow(t, build(t, row{0, 1, 0}, row{.5, 0, 0}, row{0, .5, 1}))
	require.Equal(t, 1.0, c.Lambda())
	r0, err := c.NetReproductiveRate()
	require.NoError(t, err)
	require.InDelta(t, .5, r0, 1e-12)
	_, err = c.GenerationTime()
	require.ErrorContains(t, err, "outlasts the breeding population")

	_, err = topRow(t, build(t, row{0, 1}, row{.5, 1})).NetReproductiveRate()
	require.ErrorContains(t, err, "never die")
}

func TestOffspringBornIntoSeveralClasses(t *testing.T) {
	c, err := build(t, row{0, 0, 5}, row{.2, 0, 3}, row{0, .4, .8}).Split([][]float64{{0, 0, 5}, {0, 0, 3}, {0, 0, 0}})
	require.NoError(t, err)
	r0, err := c.NetReproductiveRate()
	require.NoError(t, err)
	require.InDelta(t, (5*.2+3)*.4/(1-.8), r0, 1e-12)
}

func TestGenerationTimeAtLambdaOne(t *testing.T) {
	// Mothers are 2 at first breeding, and then live 1 more year on average.
	generation, err := topRow(t, build(t, row{0, 1}, row{.5, .5})).GenerationTime()
	require.NoError(t, err)
	require.InDelta(t, 3, generation, 1e-9)
}

func TestUndefinedQuantitiesSayWhy(t *testing.T) {
	dead := build(t, row{0, 0}, row{.5, 0})
	require.Zero(t, dead.Lambda())
	_, err := dead.Dominant()
	require.ErrorContains(t, err, "dies out")

	_, err = build(t, row{.9, 0}, row{0, .9}).Stable()
	require.ErrorContains(t, err, "depends on the starting population")

	chain := build(t, row{.9, 0}, row{.1, .9})
	w, err := chain.Stable()
	require.NoError(t, err)
	require.Equal(t, row{0, 1}, w)
	v, err := chain.Values()
	require.NoError(t, err)
	require.Equal(t, row{1, 0}, v)
	_, err = chain.Elasticities()
	require.ErrorContains(t, err, "repeated root")

	_, err = build(t, row{1.1}).DampingRatio()
	require.ErrorContains(t, err, "no second eigenvalue")
}

func TestTinyClassesKeepTheirDigits(t *testing.T) {
	const n = 40
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
		if i > 0 {
			rows[i][i-1] = .01
		}
	}
	rows[0][0], rows[0][n-1] = 1, 1
	w, err := build(t, rows...).Stable()
	require.NoError(t, err)
	require.InEpsilon(t, .99e-78, w[n-1], 1e-9)
}

func TestBadMatricesNameTheCell(t *testing.T) {
	for want, rows := range map[string][][]float64{
		"no rows":                 nil,
		"row 2, column 2: the":    {{0, 1}, {.5}},
		"row 1, column 2: -1":     {{0, -1}, {.5, 0}},
		"row 2, column 1: NaN":    {{0, 1}, {math.NaN(), 0}},
		"row 1, column 1: 1e+300": {{1e300}},
		"the most is 300":         make([][]float64, 301),
	} {
		_, err := matrix.New(rows)
		require.ErrorContains(t, err, want)
	}
}

// Sparse random matrices are often reducible or periodic.
func TestRandomMatricesAgreeWithLAPACK(t *testing.T) {
	rng, analysed := rand.New(rand.NewPCG(5, 5)), 0
	for range 300 {
		n := 1 + rng.IntN(7)
		rows := make([][]float64, n)
		for i := range rows {
			rows[i] = make([]float64, n)
			for j := range n {
				if rng.Float64() < .3 {
					rows[i][j] = math.Exp(rng.NormFloat64())
				}
			}
		}
		m, dense := build(t, rows...), mat.NewDense(n, n, slices.Concat(rows...))
		if m.Lambda() == 0 {
			continue
		}
		analysed++
		var reference mat.Eigen
		require.True(t, reference.Factorize(dense, mat.EigenNone))
		var radius float64
		for _, root := range reference.Values(nil) {
			radius = max(radius, cmplx.Abs(root))
		}
		e, err := m.Dominant()
		require.NoError(t, err, rows)
		require.InEpsilon(t, radius, e.Lambda, 1e-9, rows)

		var aw, va mat.VecDense
		aw.MulVec(dense, mat.NewVecDense(n, e.Stable))
		va.MulVec(dense.T(), mat.NewVecDense(n, e.Value))
		for i := range n {
			require.InDelta(t, e.Lambda*e.Stable[i], aw.AtVec(i), 1e-10, rows)
			require.InDelta(t, e.Lambda*e.Value[i], va.AtVec(i), 1e-10, rows)
		}
		elasticities, err := m.Elasticities()
		require.NoError(t, err)
		require.InDelta(t, 1, floats.Sum(slices.Concat(elasticities...)), 1e-9, rows)

		i, j := rng.IntN(n), rng.IntN(n)
		rows[i][j] += 1e-9
		slope := e.Sensitivities()[i][j]
		require.InDelta(t, slope, (build(t, rows...).Lambda()-e.Lambda)/1e-9, 1e-3*(1+slope), rows)
	}
	require.Greater(t, analysed, 200)
}

func TestACallerMayChangeTheVectorsThatItGets(t *testing.T) {
	m, err := matrix.New([][]float64{{0, 4}, {0.25, 0}})
	require.NoError(t, err)
	for range 2 {
		e, err := m.Dominant()
		require.NoError(t, err)
		require.InDeltaSlice(t, []float64{0.8, 0.2}, e.Stable, 1e-12)
		require.InDeltaSlice(t, []float64{0.2, 0.8}, e.Value, 1e-12)
		clear(e.Stable)
		clear(e.Value)
	}
}
