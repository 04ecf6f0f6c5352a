package trend_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/trend"
)

func stateSpaceOf(t *testing.T, all ...nesting.Series) trend.Fit {
	t.Helper()
	var beaches []nesting.Beach
	for _, s := range all {
		beaches = append(beaches, nesting.Beach{Counts: s})
	}
	f, err := trend.StateSpace(beaches, trend.ZerosHalved)
	require.NoError(t, err)
	return f
}

func scaled(s nesting.Series, by float64) nesting.Series {
	s = slices.Clone(s)
	for i := range s {
		s[i].Value *= by
	}
	return s
}

func TestStateSpaceMatchesTheRecomputedValues(t *testing.T) {
	for _, f := range []trend.Fit{stateSpaceOf(t, loggerheads), stateSpaceOf(t, scaled(loggerheads, 0.25), scaled(loggerheads, 0.75))} {
		require.Equal(t, "-0.013858 0.016152 0.010423 0.032698", fmt.Sprintf("%.6f %.6f %.6f %.6f", f.Mu, f.Sigma2, f.Observation, f.StandardError))
	}
}

// kalman is an independent route to the same likelihood: a filter on level and
// drift, with a vague start.
func kalman(s nesting.Series, process, observation float64) (logLikelihood, level, mu float64) {
	const vague = 1e5
	level = math.Log(s[0].Value)
	ll, lm, mm := observation, 0.0, vague
	for i := 1; i < len(s); i++ {
		step := float64(s[i].Year - s[i-1].Year)
		level, ll, lm = level+step*mu, ll+2*step*lm+step*step*mm+step*process, lm+step*mm
		surprise, variance := math.Log(s[i].Value)-level, ll+observation
		logLikelihood -= (math.Log(variance) + surprise*surprise/variance) / 2
		level, mu = level+ll/variance*surprise, mu+lm/variance*surprise
		ll, lm, mm = ll-ll*ll/variance, lm-ll*lm/variance, mm-lm*lm/variance
	}
	return logLikelihood, level, mu
}

func TestStateSpaceAgreesWithAKalmanFilterAcrossGaps(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for range 30 {
		s := slices.DeleteFunc(world{observation: 0.02}.simulate(r, 25)[0].Counts, func(nesting.Count) bool { return r.IntN(4) == 0 })
		f := stateSpaceOf(t, s)
		best, level, mu := kalman(s, f.Sigma2, f.Observation)
		require.InDelta(t, mu, f.Mu, 1e-6)
		require.InDelta(t, level, math.Log(f.Fitted[len(s)-1]), 1e-6)
		for range 200 {
			other, _, _ := kalman(s, 0.05*math.Pow(r.Float64(), 2), 0.06*math.Pow(r.Float64(), 2))
			require.LessOrEqual(t, other, best+1e-6)
		}
	}
}

func TestABeachJoiningOrMissingIsNoTrend(t *testing.T) {
	whole := stateSpaceOf(t, loggerheads)
	// The large beach joins halfway and then misses a year; the first stops early.
	late := slices.Delete(scaled(loggerheads, 0.7)[8:], 3, 4)
	f := stateSpaceOf(t, scaled(loggerheads, 0.2)[:13], late, scaled(loggerheads, 0.1)[2:])
	require.InDeltaSlice(t, []float64{whole.Mu, whole.MuLower, whole.MuUpper}, []float64{f.Mu, f.MuLower, f.MuUpper}, 1e-6)
	for i, c := range f.Series {
		require.InEpsilon(t, loggerheads[i].Value, c.Value, 1e-9)
	}

	flat := stateSpaceOf(t, series(2000, 10, 10, 10, 10, 10, 10), series(2003, 500, 500, 500))
	require.InDelta(t, 0, flat.Mu, 1e-12)
}

func TestAYearWithOnlyASmallBeachWeighsLittle(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	small := scaled(loggerheads, 0.02)
	for i := range small {
		small[i].Value *= math.Exp(0.4 * r.NormFloat64())
	}
	before := stateSpaceOf(t, loggerheads, small)
	// Taken at face value, this last count would move μ by 0.08.
	after := stateSpaceOf(t, loggerheads, append(small, nesting.Count{Year: 2006, Value: 4 * 0.02 * 36638}))
	require.InDelta(t, before.Mu, after.Mu, 0.02)
}

func TestAVarianceEstimatedAtZeroIsNotUsedForRisk(t *testing.T) {
	f := stateSpaceOf(t, series(2000, 100, 200, 110, 190, 100, 210, 90, 200, 105, 195, 120, 150))
	require.Zero(t, f.Sigma2)
	r := rand.New(rand.NewPCG(2, 4))
	var mean float64
	for range 20000 {
		_, sigma2 := f.Draw(r)
		mean += sigma2 / 20000
	}
	require.InEpsilon(t, mean, f.RiskSigma2(), 0.1)
	f = stateSpaceOf(t, loggerheads)
	require.InDelta(t, f.Sigma2, f.RiskSigma2(), 0)
}

func TestBeachesWithNoYearInCommonAreRefused(t *testing.T) {
	_, err := trend.StateSpace([]nesting.Beach{{Name: "old", Counts: loggerheads[:6]}, {Name: "new", Counts: loggerheads[6:]}}, trend.ZerosHalved)
	require.ErrorContains(t, err, `"old" shares no year with "new"`)
}

func TestRaggedCountsGiveAFiniteFitOrAnError(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	fits := 0
	for range 150 {
		beaches := make([]nesting.Beach, 1+r.IntN(4))
		for b := range beaches {
			size := math.Exp(12 * r.Float64() * r.Float64())
			for year := r.IntN(6); year < 14; year += 1 + r.IntN(3)/2 {
				beaches[b].Counts = append(beaches[b].Counts, nesting.Count{Year: year, Value: math.Floor(size * r.ExpFloat64())})
			}
		}
		for _, e := range estimators {
			f, err := e.fit(beaches)
			if err != nil {
				continue
			}
			fits++
			mu, sigma2 := f.Draw(r)
			sum := floats.Sum(f.Fitted) + mu + sigma2 + f.Lambda() + f.Observation
			require.True(t, math.Abs(sum) < math.Inf(1) && f.Sigma2 >= 0 && f.MuLower <= f.Mu && f.Mu <= f.MuUpper, "%s on %v: %+v", e.name, beaches, f)
		}
	}
	require.Greater(t, fits, 300)
}
