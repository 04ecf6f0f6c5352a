package lifehistory_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/lifehistory"
)

func TestCurtisAndMooresLifeHistories(t *testing.T) {
	fast, err := lifehistory.Fast().Values()
	require.NoError(t, err)
	require.InDelta(t, 1.199101, fast.Lambda, 5e-7)
	require.InDelta(t, 3.743816, fast.EquivalentsPerAdult(), 5e-7)
	table4 := []float64{0.015, 0.024, 0.038, 0.061, 0.097, 0.156, 0.212, 0.289, 0.394, 0.538, 0.733, 1}
	require.InDeltaSlice(t, table4, fast.Value, 0.0013)

	// Table 2 rounds adult survival. The value that gives λ = 1.2 matches table 4 to its digits.
	unrounded := lifehistory.Fast()
	unrounded.AdultSurvival = 0.90336
	fast, err = unrounded.Values()
	require.NoError(t, err)
	require.InDelta(t, 1.2, fast.Lambda, 5e-6)
	require.InDeltaSlice(t, table4, fast.Value, 0.0005)

	slow, err := lifehistory.Slow().Values()
	require.NoError(t, err)
	require.InDelta(t, 1.039501, slow.Lambda, 5e-7)
	require.InDelta(t, 3.523845, slow.EquivalentsPerAdult(), 5e-7)
	require.InDelta(t, 0.365414, slow.MeanOfRisingBycatch(), 5e-7)
}
