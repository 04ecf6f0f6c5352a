package trend_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/trend"
)

var fullStudy = flag.Bool("study", false, "run the whole simulation study, and rewrite its table in docs/viability.md")

// The truth, near the loggerhead fit of Merrick & Haas (2008).
const trueMu, trueSigma2 = -0.02, 0.01

// world is a way in which synthetic counts come from the true population.
type world struct {
	name string
	// observation is the variance of the error of a log count.
	observation float64
	// remigration has females skip at least a year, and nest every 2.5 years on average.
	remigration bool
	// staggered has three beaches, of which the larger two join late, and each misses a year in ten.
	staggered bool
}

var worlds = []world{
	{name: "exact counts"},
	{name: "observation error", observation: 0.02},
	{name: "remigration", remigration: true},
	{name: "both", observation: 0.02, remigration: true},
	{name: "both, staggered beaches", observation: 0.02, remigration: true, staggered: true},
}

// heavyNoise lies outside the range in which the default's coverage is held to 90–98%.
var heavyNoise = world{name: "heavy observation error", observation: 0.1}

func (w world) simulate(r *rand.Rand, years int) []nesting.Beach {
	shares, starts := []float64{1}, []int{0}
	if w.staggered {
		shares, starts = []float64{0.2, 0.3, 0.5}, []int{0, years / 4, years / 2}
	}
	beaches := make([]nesting.Beach, len(shares))
	size, nesters := math.Log(2000), 0.4
	for year := -10; year < years; year++ {
		size += trueMu + math.Sqrt(trueSigma2)*r.NormFloat64()
		if w.remigration {
			// Two in three of the rested females nest, more in a good season.
			nesters = (1 - nesters) / (1 + math.Exp(-math.Ln2-0.5*r.NormFloat64()))
		}
		for b, share := range shares {
			count := share * nesters * math.Exp(size+math.Sqrt(w.observation)*r.NormFloat64())
			if w.staggered {
				count = distuv.Poisson{Lambda: count, Src: r}.Rand()
			}
			if year >= starts[b] && (!w.staggered || r.IntN(10) > 0) {
				beaches[b].Counts = append(beaches[b].Counts, nesting.Count{Year: 1990 + year, Value: count})
			}
		}
	}
	return beaches
}

type estimator struct {
	name string
	fit  func([]nesting.Beach) (trend.Fit, error)
}

func onSum(fit func(nesting.Series, int, trend.Zeros) (trend.Fit, error), length int) func([]nesting.Beach) (trend.Fit, error) {
	return func(beaches []nesting.Beach) (trend.Fit, error) {
		sum, _ := nesting.Sum(beaches)
		return fit(sum, length, trend.ZerosHalved)
	}
}

var (
	dennis     = estimator{"Dennis", onSum(trend.Dennis, 1)}
	stateSpace = estimator{"**state-space**", func(b []nesting.Beach) (trend.Fit, error) { return trend.StateSpace(b, trend.ZerosHalved) }}
	estimators = []estimator{dennis, {"Dennis, 2-year sum", onSum(trend.Dennis, 2)}, {"Holmes, 3-year sum", onSum(trend.Holmes, 3)}, stateSpace}
)

// score is an estimator's record, over the series that it could fit.
type score struct{ fitted, bias, rootMeanSquare, sigma2, atZero, riskSigma2, coverage, width float64 }

// trial gives every estimator the same series.
func trial(w world, years int, e estimator, replicates int) score {
	r := rand.New(rand.NewPCG(2008, uint64(years)))
	var s score
	var widths, forRisk []float64
	for range replicates {
		f, err := e.fit(w.simulate(r, years))
		if err != nil {
			continue
		}
		s.bias += f.Mu - trueMu
		s.rootMeanSquare += (f.Mu - trueMu) * (f.Mu - trueMu)
		if s.sigma2 += f.Sigma2; f.Sigma2 == 0 {
			s.atZero++
		}
		if f.MuLower <= trueMu && trueMu <= f.MuUpper {
			s.coverage++
		}
		widths, forRisk = append(widths, f.MuUpper-f.MuLower), append(forRisk, f.RiskSigma2())
	}
	n := float64(len(widths))
	slices.Sort(widths)
	slices.Sort(forRisk)
	return score{
		fitted: n / float64(replicates), bias: s.bias / n, rootMeanSquare: math.Sqrt(s.rootMeanSquare / n),
		sigma2: s.sigma2 / n, atZero: s.atZero / n, riskSigma2: forRisk[len(forRisk)/2], coverage: s.coverage / n, width: widths[len(widths)/2],
	}
}

// The short form of the study. Its bounds allow for the error of so few series.
func TestTheDefaultsIntervalCoversTheTruth(t *testing.T) {
	var pooled float64
	for _, w := range worlds {
		s := trial(w, 17, stateSpace, 300)
		require.InDelta(t, 0.94, s.coverage, 0.059, w.name)
		require.InDelta(t, 0, s.bias, 0.009, w.name)
		pooled += s.coverage / float64(len(worlds))
	}
	require.InDelta(t, 0.95, pooled, 0.03)
}

func TestDennisIsExactOnExactCountsAndTooWideOnNoisyOnes(t *testing.T) {
	exact, noisy := trial(worlds[0], 17, dennis, 1000), trial(worlds[1], 17, dennis, 1000)
	require.InDelta(t, 0.95, exact.coverage, 0.02)
	require.InEpsilon(t, trueSigma2, exact.sigma2, 0.04)
	require.Greater(t, noisy.coverage, 0.99)
	require.InEpsilon(t, trueSigma2+2*worlds[1].observation, noisy.sigma2, 0.08)
}

func TestStudy(t *testing.T) {
	if !*fullStudy {
		t.Skip("the whole study runs with -study")
	}
	table := "| Years | Counts | Estimator | Fitted | Bias of μ | RMSE of μ | Coverage | Median width | Mean σ² | σ² at 0 | Median σ² for risk |\n|--:|---|---|--:|--:|--:|--:|--:|--:|--:|--:|\n"
	for _, years := range []int{17, 30} {
		for _, w := range append(slices.Clone(worlds), heavyNoise) {
			for _, e := range estimators {
				s := trial(w, years, e, 10000)
				table += fmt.Sprintf("| %d | %s | %s | %.0f%% | %+.4f | %.4f | %.1f%% | %.3f | %.4f | %.0f%% | %.4f |\n",
					years, w.name, e.name, 100*s.fitted, s.bias, s.rootMeanSquare, 100*s.coverage, s.width, s.sigma2, 100*s.atZero, s.riskSigma2)
				if e.name == stateSpace.name && (s.coverage < 0.9 || s.coverage > 0.98 && w != heavyNoise) {
					t.Errorf("%d years, %s: the default's coverage is %v", years, w.name, s.coverage)
				}
			}
		}
	}
	const page, begin, end = "../../docs/viability.md", "<!-- study -->\n", "<!-- /study -->"
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	before, rest, _ := strings.Cut(string(text), begin)
	_, after, found := strings.Cut(rest, end)
	require.True(t, found, "%s has no place for the table", page)
	require.NoError(t, os.WriteFile(page, []byte(before+begin+table+end+after), 0o644))
}
