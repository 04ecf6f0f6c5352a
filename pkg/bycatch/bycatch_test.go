package bycatch_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

func stratum(takes float64, observed, fleet units.Effort) bycatch.Stratum {
	s := bycatch.Stratum{Observed: observed, Unobserved: fleet - observed}
	s.Takes.Add(takes, 1)
	return s
}

// One loggerhead in 698 of 5,577 days; Julian & Beeson (1998) print 8.
func ExampleModel_Total() {
	total := bycatch.Model{Dispersion: 1}.Total([]bycatch.Stratum{stratum(1, 698, 5577)})
	lower, upper := total.Interval()
	fmt.Printf("%.2f (%.0f to %.0f)\n", total.Point, lower, upper)
	// Output: 7.99 (1 to 35)
}

func TestExpansion(t *testing.T) {
	for _, method := range []bycatch.Method{bycatch.Bayes, bycatch.Ratio} {
		m := bycatch.Model{Method: method, Dispersion: 2}
		assert.InDelta(t, 3*10+1*4, m.Total([]bycatch.Stratum{stratum(3, 10, 100), stratum(1, 50, 200)}).Point, 1e-12)
		assert.Equal(t, bycatch.Certain(5), m.Total([]bycatch.Stratum{stratum(5, 100, 100)}), "full coverage has no error")

		none := m.Total([]bycatch.Stratum{stratum(0, 2000, 10000)})
		lower, upper := none.Interval()
		assert.Equal(t, []float64{0, 0, 22}, []float64{none.Point, lower, upper})

		whole := m.Total([]bycatch.Stratum{stratum(4, 20, 200)})
		split := m.Total([]bycatch.Stratum{stratum(4, 5, 50), stratum(0, 15, 150)})
		assert.InDelta(t, whole.UnseenMean, split.UnseenMean, 1e-9, "splitting a stratum adds no turtles")
		assert.InDelta(t, whole.UnseenVariance, split.UnseenVariance, 1e-9)
	}
}

func TestTallyAgainstClosedForms(t *testing.T) {
	// Mean 3 and variance 12 is geometric with p = 1/4: P(X > k) = 0.75^(k+1).
	geometric := bycatch.Certain(2).Plus(bycatch.Tally{UnseenMean: 3, UnseenVariance: 12, Grain: 1})
	assert.InDelta(t, math.Pow(0.75, 4), geometric.Passes(5), 1e-12)
	assert.InDelta(t, 0.75*0.75*0.75, geometric.Reaches(5), 1e-12)
	assert.InDelta(t, 0.75*0.75*0.75, geometric.Times(0.1).Reaches(0.5), 1e-12)
	assert.Equal(t, 1.0, geometric.Reaches(2))
	assert.Equal(t, 2.0+12, geometric.Quantile(0.975))

	// An exponential with mean 10 passes 10 with chance 1/e, and then by another 10 on average.
	floored := bycatch.Estimated(10, 1).AtLeast(10)
	assert.InDelta(t, 10/math.E, floored.UnseenMean, 0.001)
	assert.InDelta(t, 200/math.E-100/math.E/math.E, floored.UnseenVariance, 0.02)
	assert.Equal(t, bycatch.Certain(7), bycatch.Certain(3).AtLeast(7))

	poisson := bycatch.Tally{UnseenMean: 2, UnseenVariance: 2, Grain: 1}
	assert.InDelta(t, 1-math.Exp(-2), poisson.Passes(0), 1e-12)

	assert.InDelta(t, distuv.Gamma{Alpha: 25, Beta: 0.25}.Quantile(0.975), bycatch.Estimated(100, 0.2).Quantile(0.975), 1e-5)
	assert.InDelta(t, 1e6+1.959964*100, bycatch.Estimated(1e6, 1e-4).Quantile(0.975), 0.01)
}

func TestRoundingDoesNotPassALimit(t *testing.T) {
	var sum bycatch.Tally
	for range 30 {
		sum = sum.Plus(bycatch.Certain(0.1))
	}
	assert.Greater(t, sum.Point, 3.0)
	assert.Zero(t, sum.Passes(3))
	assert.Equal(t, 1.0, sum.Reaches(3))
	assert.Equal(t, 1.0, bycatch.Certain(1e-12).Passes(0), "any take passes 0")
}

func TestDispersion(t *testing.T) {
	// Trips with 3, 1, 0 and 0 takes have mean 1 and variance 2.
	assert.InDelta(t, 2, bycatch.Dispersion([]bycatch.Trips{{Takes: []float64{3, 1}, Observed: 4}}), 1e-12)
	assert.InDelta(t, 2.5, bycatch.Dispersion([]bycatch.Trips{{Takes: []float64{3, 1}}}), 1e-12)
	assert.Equal(t, 1.0, bycatch.Dispersion(nil))
}

func TestCoverage(t *testing.T) {
	f := bycatch.Fleet{Effort: 10000, Rate: 0.01, Dispersion: 2}
	assert.InDelta(t, 0.182, f.CoverageForCV(0.3), 0.0005)
	assert.InDelta(t, 0.3, f.CV(f.CoverageForCV(0.3)), 1e-12)
	assert.InDelta(t, 19.3, float64(f.BoundIfNoneSeen(0.2)), 0.05)
	assert.Zero(t, f.BoundIfNoneSeen(1))
	// A negative binomial with mean m and dispersion 2 is 0 with probability 2^−m.
	assert.InDelta(t, 0.75, f.Detection(0.02), 1e-12)
	assert.InDelta(t, 0.02, f.CoverageForDetection(0.75), 1e-12)
}

func TestNesters(t *testing.T) {
	loggerhead := bycatch.Nesters{
		Linf: 80.447385, K: 0.1396317, T0: bycatch.AgeAtZero(4.7363329, 80.447385, 0.1396317),
		Maturity: 26.495, JuvenileSurvival: 0.8, Remigration: 3.3,
	}
	assert.InDelta(t, 9.375, float64(loggerhead.Age(60)), 0.0005)
	assert.InDelta(t, 0.004318, 0.65*float64(loggerhead.Value(60)), 5e-7)
	assert.EqualValues(t, 1, loggerhead.Value(90), "above L∞ is adult")

	leatherback := bycatch.Nesters{Linf: 142.7, K: 0.2262, T0: -0.17, Maturity: 16.1, JuvenileSurvival: 0.81, Remigration: 3.06}
	atTen := units.StraightLength(142.7 * (1 - math.Exp(-0.2262*10.17)))
	assert.InDelta(t, math.Pow(0.81, 6.1)/3.06, float64(leatherback.Value(atTen)), 1e-12)
}

func TestQuantilesAndExcessesAgreeWithTheDistribution(t *testing.T) {
	for _, cv := range []float64{0.0011, 0.01, 0.1, 0.5, 0.99, 2} {
		tally := bycatch.Certain(7).Plus(bycatch.Estimated(100, cv))
		for _, p := range []float64{0.025, 0.5, 0.975, 1 - 1e-6} {
			require.InDelta(t, 1-p, tally.Passes(tally.Quantile(p)), 1e-3*(1-p), "cv %v, p %v", cv, p)
		}
		floor, step := 107+50*cv, cv/10
		var mean, square float64
		for i := 0.5; i < 3e4; i++ {
			p := tally.Passes(floor+i*step) * step
			mean, square = mean+p, square+2*i*step*p
		}
		excess := tally.AtLeast(floor)
		require.InEpsilon(t, mean, excess.UnseenMean, 2e-3, "cv %v", cv)
		require.InEpsilon(t, square-mean*mean, excess.UnseenVariance, 2e-3, "cv %v", cv)
	}
}
