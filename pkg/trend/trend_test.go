package trend_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/trend"
)

// series makes yearly counts, with NaN for a year that was not surveyed.
func series(first int, values ...float64) (s nesting.Series) {
	for i, v := range values {
		if !math.IsNaN(v) {
			s = append(s, nesting.Count{Year: first + i, Value: v})
		}
	}
	return s
}

var (
	gap = math.NaN()
	// Merrick & Haas (2008), tables 1 and 3.
	loggerheads = series(1989, 40512, 52732, 54929, 49411, 42739, 53375, 59327, 54780, 44256, 61730, 58644, 57752, 47183, 39668, 42724, 30096, 36638)
	lastDecade  = series(1996, 55195, 44680, 62128, 59171, 58175, 47539, 40027, 43027, 30369, 36917)
)

// The trend of Merrick & Haas (2008), table 2.
func ExampleDennis() {
	f, _ := trend.Dennis(loggerheads, 2, trend.ZerosRefused)
	fmt.Printf("μ %.3f (%.3f to %.3f), σ² %.3f\n", f.Mu, f.MuLower, f.MuUpper, f.Sigma2)
	// Output: μ -0.022 (-0.084 to 0.039), σ² 0.012
}

func TestDennisMatchesTheRecomputedValues(t *testing.T) {
	for _, c := range []struct {
		s      nesting.Series
		length int
		want   string
	}{
		{loggerheads, 1, "-0.006282 0.037782"},
		{loggerheads, 2, "-0.022300 0.012219 -0.0835 0.0389 0.0285"},
		{loggerheads, 3, "-0.021631 0.005890"},
		{loggerheads, 4, "-0.021644 0.003713"},
		{lastDecade, 2, "-0.049371 0.010614 -0.1355 0.0368"},
	} {
		f, err := trend.Dennis(c.s, c.length, trend.ZerosRefused)
		require.NoError(t, err)
		require.Equal(t, c.want, fmt.Sprintf("%.6f %.6f %.4f %.4f %.4f", f.Mu, f.Sigma2, f.MuLower, f.MuUpper, f.StandardError)[:len(c.want)])
	}
}

func TestDennisWeighsUnequalSteps(t *testing.T) {
	// Log changes of 1, 1 and 3 over 1, 3 and 1 years: μ is 1, and the residuals are 0, −2 and 2.
	f, err := trend.Dennis(series(2000, 1, math.E, gap, gap, math.Exp(2), math.Exp(5)), 1, trend.ZerosRefused)
	require.NoError(t, err)
	require.InDelta(t, 1, f.Mu, 1e-12)
	require.InDelta(t, (4.0/3+4)/2, f.Sigma2, 1e-12)
}

func TestARunningSumNeverSpansAGap(t *testing.T) {
	require.Equal(t, series(2001, 3, gap, gap, 12, 24), trend.RunningSum(series(2000, 1, 2, gap, 4, 8, 16), 2))
}

func TestZerosAreHandledAsAskedAndListed(t *testing.T) {
	s := series(2000, 8, 6, 0, 5, 3, 0)
	halved, err := trend.Dennis(s, 1, trend.ZerosHalved)
	require.NoError(t, err)
	require.InDelta(t, math.Log(0.5/8)/5, halved.Mu, 1e-12)
	skipped, err := trend.Dennis(s, 1, trend.ZerosSkipped)
	require.NoError(t, err)
	require.InDelta(t, math.Log(3.0/8)/4, skipped.Mu, 1e-12)
	require.Equal(t, [][]int{{2002, 2005}, {2002, 2005}}, [][]int{halved.Zeros, skipped.Zeros})

	_, err = trend.Dennis(s, 1, trend.ZerosRefused)
	require.ErrorContains(t, err, "the count for 2002 is 0")
	bridged, err := trend.Dennis(s, 2, trend.ZerosRefused)
	require.NoError(t, err)
	require.Empty(t, bridged.Zeros)

	density, err := trend.Dennis(series(2000, 0.4, 0.2, 0), 1, trend.ZerosHalved)
	require.NoError(t, err)
	require.Equal(t, series(2000, 0.4, 0.2, 0.1), density.Series)
}

func TestHolmesIsTheSlopeOfVarianceAgainstLag(t *testing.T) {
	for _, s := range []nesting.Series{loggerheads, slices.Delete(slices.Clone(loggerheads), 3, 4)} {
		sums := trend.RunningSum(s, 3)
		var variances []float64
		for lag := 1; lag <= 4; lag++ {
			var x []float64
			for _, c := range sums {
				if later, ok := sums.In(c.Year + lag); ok {
					x = append(x, math.Log(later/c.Value))
				}
			}
			variances = append(variances, stat.Variance(x, nil))
		}
		_, slope := stat.LinearRegression([]float64{1, 2, 3, 4}, variances, nil, false)
		f, err := trend.Holmes(s, 3, trend.ZerosRefused)
		require.NoError(t, err)
		require.InEpsilon(t, slope, f.Sigma2, 1e-9)
	}
}

func TestHolmesKeepsAnIntervalWhenItsSlopeIsNegative(t *testing.T) {
	f, err := trend.Holmes(series(2000, 100, 200, 110, 190, 100, 210, 90, 200, 105, 195), 1, trend.ZerosRefused)
	require.NoError(t, err)
	require.Zero(t, f.Sigma2)
	require.Greater(t, f.MuUpper-f.MuLower, 0.1)
}

func TestEveryEstimatorFitsAnExactExponential(t *testing.T) {
	var s nesting.Series
	for year := range 12 {
		s = append(s, nesting.Count{Year: 2000 + year, Value: 1000 * math.Exp(-0.05*float64(year))})
	}
	for _, e := range estimators {
		f, err := e.fit([]nesting.Beach{{Counts: s}})
		require.NoError(t, err, e.name)
		mu, sigma2 := f.Draw(rand.New(rand.NewPCG(1, 1)))
		require.InDeltaSlice(t, []float64{-0.05, -0.05, -0.05, -0.05}, []float64{f.Mu, f.MuLower, f.MuUpper, mu}, 1e-12, e.name)
		require.Equal(t, []float64{0, 0}, []float64{f.Sigma2, sigma2}, e.name)
	}
}

func TestEveryEstimatorRefusesWhatIsNoSeries(t *testing.T) {
	for want, s := range map[string]nesting.Series{
		"at least":  series(2000, 5, 6),
		"is 0":      series(2000, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
		"-50":       series(2000, 5, 0, 0, -50, 5, 6, 7, 8, 9, 10),
		"Inf":       series(2000, 5, 6, 7, math.Inf(1), 5, 6, 7, 8, 9, 10),
		"and the s": nil,
	} {
		for _, e := range estimators {
			_, err := e.fit([]nesting.Beach{{Counts: s}})
			require.ErrorContains(t, err, want, e.name)
		}
	}
}

func TestDrawsFollowTheInterval(t *testing.T) {
	const draws = 10000
	for _, e := range estimators {
		f, err := e.fit([]nesting.Beach{{Counts: loggerheads}})
		require.NoError(t, err)
		r := rand.New(rand.NewPCG(1, 2))
		var below, above float64
		for range draws {
			switch mu, _ := f.Draw(r); {
			case mu < f.MuLower:
				below++
			case mu > f.MuUpper:
				above++
			}
		}
		require.InDeltaSlice(t, []float64{0.025, 0.025}, []float64{below / draws, above / draws}, 0.005, e.name)
	}
}

func TestDiagnose(t *testing.T) {
	require.Empty(t, trend.Diagnose(loggerheads, trend.ZerosHalved).Outliers)
	// A survey that doubles its length for good.
	shifted := trend.Diagnose(series(2000, 100, 104, 99, 101, 105, 210, 205, 214, 208, 215), trend.ZerosHalved)
	require.Equal(t, []trend.Change{{From: nesting.Count{Year: 2004, Value: 105}, To: nesting.Count{Year: 2005, Value: 210}}}, shifted.Outliers)

	seesaw := trend.Diagnose(series(2000, 100, 200, 110, 190, 100, 210, 90, 200, 105, 195), trend.ZerosHalved)
	require.True(t, seesaw.Correlated && seesaw.Autocorrelation < -0.8, "%+v", seesaw)
	hill := trend.Diagnose(series(2000, 100, 120, 140, 165, 190, 220, 200, 170, 150, 125, 105, 90), trend.ZerosHalved)
	require.True(t, hill.Correlated && hill.Autocorrelation > 0.5, "%+v", hill)

	// On true random walks, each test should cry wolf about once in 20.
	r := rand.New(rand.NewPCG(1, 3))
	var outliers, correlated float64
	for range 1000 {
		d := trend.Diagnose(world{}.simulate(r, 30)[0].Counts, trend.ZerosHalved)
		if outliers += float64(min(1, len(d.Outliers))); d.Correlated {
			correlated++
		}
	}
	require.InDeltaSlice(t, []float64{0.05, 0.04}, []float64{outliers / 1000, correlated / 1000}, 0.02)
}
