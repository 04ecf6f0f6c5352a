package diffusion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestABanderGivesTheRankedValuesWhateverItSawBefore(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var bander Bander
	for _, c := range []struct{ size, rank int }{{1000, 25}, {1, 1}, {79, 2}, {1000, 25}} {
		sample := make(Sample, c.size)
		for range 40 {
			// Small steps keep the order, large ones upset it, and rounding makes ties.
			step := math.Pow(10, float64(rng.IntN(4)))
			for i := range sample {
				sample[i] += math.Round(step * rng.NormFloat64())
			}
			sorted := slices.Sorted(slices.Values(sample))
			require.Equal(t, Band[float64]{sorted[c.rank-1], sorted[c.size-c.rank]}, bander.Band(sample))
		}
	}
}
