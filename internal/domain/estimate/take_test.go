package estimate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/estimate"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// poissonMean is the mean of a Poisson count of which n were seen.
func poissonMean(n float64) estimate.Take {
	gamma := func(shape float64) estimate.Moments { return estimate.Moments{Mean: shape, Variance: shape} }
	return estimate.Take{Best: n, Low: gamma(n), Central: gamma(n + 0.5), High: gamma(n + 1), Most: math.Inf(1)}
}

func TestTheIntervalOfACountIsTheExactPoissonOne(t *testing.T) {
	// Half the percentiles of χ² with 2n and 2n + 2 degrees of freedom.
	for n, want := range map[float64][]float64{0: {0, 3.6889}, 1: {0.0253, 5.5716}, 10: {4.7954, 18.3904}, 100: {81.3640, 121.6268}} {
		lower, upper := poissonMean(n).Interval()
		assert.InDeltaSlice(t, want, []float64{lower, upper}, 1e-4+2e-5*n)
	}
}

func TestTheChanceIsCautiousInTheTailsAndCentralBetween(t *testing.T) {
	none := poissonMean(0)
	assert.InDelta(t, math.Exp(-3), none.ChanceAbove(3), 1e-9, "the rule of three")
	assert.InDelta(t, math.Erfc(math.Sqrt(0.1)), none.ChanceAbove(0.1), 1e-9, "Jeffreys's prior")
	assert.InDelta(t, math.Erfc(math.Sqrt(0.005)), none.ChanceAbove(0.005), 1e-9, "none seen in next to no effort")
	assert.InDelta(t, 0.975, poissonMean(10).ChanceAbove(4.7954), 1e-5, "it agrees with the interval")
}

func TestOnlyWhatCannotBeHasNoChance(t *testing.T) {
	take := poissonMean(3)
	assert.Positive(t, take.ChanceAbove(1e6))
	assert.Positive(t, take.ChanceOfReaching(1e6))
	take.Most = 1000
	assert.Zero(t, take.ChanceAbove(1e6))
}

func TestACertainTake(t *testing.T) {
	three := estimate.Certain(0.1).Times(30)
	assert.True(t, three.Exact())
	assert.Zero(t, three.ChanceAbove(3))
	assert.Equal(t, 1.0, three.ChanceOfReaching(3))
	assert.Equal(t, 1.0, three.ChanceAbove(2.99))
}

func TestTheChanceFallsAsTheLimitRisesAndBoundUndoesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 200 {
		take := poissonMean(float64(random.IntN(30))).Plus(estimate.Certain(10 * random.Float64()))
		before := 1.0
		for limit := 0.0; limit < 80; limit += 0.7 {
			chance := take.ChanceAbove(limit)
			require.LessOrEqual(t, chance, before+1e-12)
			before = chance
		}
		chance := 0.01 + 0.4*random.Float64()
		require.InDelta(t, chance, take.ChanceAbove(take.Bound(chance)), 1e-5)
	}
}

func TestMessages(t *testing.T) {
	for _, take := range []estimate.Take{poissonMean(3), estimate.Certain(2)} {
		assert.Equal(t, take, estimate.Of(&scutev1.Quantity{Value: take.Best, Distribution: take.Message()}))
	}
	stated := estimate.Of(&scutev1.Quantity{Value: 1000, Interval95: &scutev1.Interval{Lower: 980, Upper: 1020}})
	assert.InDelta(t, 0.025, stated.ChanceAbove(1020), 0.001)
}
