package diffusion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/units"
)

// Heppell's (2005) example: the risk of a 90% decline in 100 years may rise by
// 5% of itself, or by 5 points.
func ExampleTolerance() {
	m := diffusion.Model{Mu: -0.008, Sigma2: 0.02, Start: 100, Threshold: 10}
	relative, _ := diffusion.Tolerance{Share: 0.05, Horizon: 100}.Once(m)
	points, _ := diffusion.Tolerance{Share: 0.05, Horizon: 100, Points: true}.Once(m)
	fmt.Printf("risk %.4f; remove %.3f%% or %.2f%%\n", m.Risk(100), relative, points)
	// Output: risk 0.2331; remove 4.495% or 17.17%
}

func TestTheLargestRemovalUsesUpTheTolerance(t *testing.T) {
	growing := model(0.03, 0.01, 1000, 250)
	for name, c := range map[string]struct {
		m    diffusion.Model
		tol  diffusion.Tolerance
		harm func(before, after diffusion.Model) float64
	}{
		"risk":           {scallop, diffusion.Tolerance{}, func(b, a diffusion.Model) float64 { return a.Risk(50)/b.Risk(50) - 1 }},
		"risk in points": {scallop, diffusion.Tolerance{Points: true}, func(b, a diffusion.Model) float64 { return a.Risk(50) - b.Risk(50) }},
		"delay": {growing, diffusion.Tolerance{Target: 5000}, func(b, a diffusion.Model) float64 {
			return float64(a.MedianRecoveryTime(5000)/b.MedianRecoveryTime(5000) - 1)
		}},
		"recovery in points": {growing, diffusion.Tolerance{Target: 5000, Points: true}, func(b, a diffusion.Model) float64 {
			return b.Recovery(5000, 50) - a.Recovery(5000, 50)
		}},
	} {
		c.tol.Share, c.tol.Horizon = 0.05, 50
		once, err := c.tol.Once(c.m)
		require.NoError(t, err, name)
		smaller := c.m
		smaller.Start -= units.AdultFemales(once)
		require.InDelta(t, 0.05, c.harm(c.m, smaller), 1e-9, name)
		yearly, err := c.tol.Yearly(c.m)
		require.NoError(t, err, name)
		require.InDelta(t, 0.05, c.harm(c.m, c.m.WithTake(0, yearly)), 1e-9, name)
	}
}

func TestTheYearlyRemovalIsAboutAHundredthOfTheSingleOne(t *testing.T) {
	tol := diffusion.Tolerance{Share: 0.05, Horizon: 100}
	once, err := tol.Once(scallop)
	require.NoError(t, err)
	yearly, err := tol.Yearly(scallop)
	require.NoError(t, err)
	require.InDelta(t, 100, float64(once)/float64(yearly), 10)
}

func TestARiskThatUnderflowsStillSetsALimit(t *testing.T) {
	tol := diffusion.Tolerance{Share: 0.05, Horizon: 100}
	// Strong growth: the risk is exp(−2μd/σ²), so μ may fall by σ²·ln(1.05)/2d.
	m := model(0.2, 0.0001, 40000, 250)
	require.Zero(t, m.Risk(100))
	yearly, err := tol.Yearly(m)
	require.NoError(t, err)
	require.InEpsilon(t, 40000*0.0001*math.Log(1.05)/(2*math.Log(160)), float64(yearly), 1e-6)
	// No drift: the log risk is near −(d + μt)²/2σ²t, so μ may fall by σ²·ln(1.05)/d.
	m.Mu = 0
	yearly, err = tol.Yearly(m)
	require.NoError(t, err)
	require.InEpsilon(t, 40000*0.0001*math.Log(1.05)/math.Log(160), float64(yearly), 1e-3)
}

func TestAToleranceThatCannotBeReachedIsNoLimit(t *testing.T) {
	for _, c := range []struct {
		m    diffusion.Model
		tol  diffusion.Tolerance
		want error
	}{
		{model(-0.09, 0.01, 34881, 250), diffusion.Tolerance{}, diffusion.ErrRiskSaturated},
		{model(0.1, 0.01, 200, 250), diffusion.Tolerance{Points: true}, diffusion.ErrRiskSaturated},
		{scallop, diffusion.Tolerance{Target: 100000}, diffusion.ErrNoRecovery},
		{scallop, diffusion.Tolerance{Target: 100000, Points: true}, diffusion.ErrNoRecovery},
		{scallop, diffusion.Tolerance{Target: 1000}, diffusion.ErrRecovered},
	} {
		c.tol.Share, c.tol.Horizon = 0.05, 100
		_, err := c.tol.Yearly(c.m)
		require.ErrorIs(t, err, c.want)
	}
}

func TestRemovalsAreFiniteAndGrowWithTheTolerance(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 1))
	for range 1000 {
		m, tol := anyModel(r), diffusion.Tolerance{Share: 0.05, Horizon: 100, Points: r.IntN(2) == 0}
		small, err := tol.Yearly(m)
		tol.Share = 0.1
		if large, errLarge := tol.Yearly(m); err == nil && errLarge == nil {
			require.True(t, small >= 0 && small <= large && float64(large) <= float64(m.Start), "%+v: %v and %v", m, small, large)
		}
	}
}
