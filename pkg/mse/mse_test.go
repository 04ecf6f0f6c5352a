package mse

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/rule"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	fast = must(lifehistory.Fast().Model())
	slow = must(lifehistory.Slow().Model())
)

func managed(kind Kind, cv, percentile, fu float64) Rule {
	return Rule{Kind: kind, Precision: rule.Precision{CV: cv, Percentile: percentile}, Fu: fu, RecordYears: 17, Tolerance: diffusion.Tolerance{Share: 0.05, Horizon: 100}}
}

func plan(years, replicates int) Plan {
	return Plan{Years: years, Replicates: replicates, Seed: 1, Workers: 2, Margin: 1.5, Delay: 0.1}
}

func run(w World, r Rule, p Plan) Outcome { return must(must(New(w)).Run(context.Background(), r, p)) }

func Example() {
	life, _ := lifehistory.Slow().Model()
	model, _ := New(Base(life, 0.25))
	o, _ := model.Run(context.Background(),
		Rule{Kind: RVLL, Precision: rule.Precision{CV: 0.25, Percentile: 30}, Fu: 1},
		Plan{Years: 20, Replicates: 10_000, Margin: 1.5})
	fmt.Printf("%.0f%% of populations end above the target\n", 100*o.AboveTarget.Value)
	// Output: 97% of populations end above the target
}

// The expected shares are from an independent implementation, with 200,000 replicates.
func TestFirstBaseTrial(t *testing.T) {
	near := func(want float64, got Share) { assert.InDelta(t, want, got.Value, 0.0005+4*got.Error) }
	o := run(Base(fast, 0.25), managed(RVLL, 0.25, 15, 1), plan(20, 20_000))
	near(0.978, o.AboveTarget)
	near(0.921, o.AdultsHeld)
	near(0.002, o.Extinct)
	o = run(Base(slow, 0.25), managed(RVLL, 0.25, 30, 1), plan(20, 20_000))
	near(0.969, o.AboveTarget)
	near(0.964, o.AdultsHeld)
	assert.Zero(t, o.Extinct.Value)

	extinct := func(percentile float64) float64 {
		return run(Base(fast, 0.5), managed(RVLL, 0.5, percentile, 1), plan(20, 20_000)).Extinct.Value
	}
	assert.Less(t, extinct(17.5), 0.01)
	assert.Greater(t, extinct(25), 0.01)
	assert.InDelta(t, 0.04, extinct(50), 0.008)
}

func TestSecondBaseTrial(t *testing.T) {
	for _, c := range []struct {
		life               lifehistory.Model
		cv, percentile, fu float64
		late               float64
	}{{fast, 0.25, 15, 0.1, 0.1}, {fast, 0.5, 15, 0.15, 0.1}, {slow, 0.25, 30, 0.1, 0.105}, {slow, 0.5, 30, 0.1, 0.1}} {
		w := Base(c.life, c.cv)
		w.StartShare = Depleted
		assert.LessOrEqual(t, run(w, managed(RVLL, c.cv, c.percentile, c.fu), plan(100, 1000)).Recovery.Delay95, c.late, c)
		assert.Greater(t, run(w, managed(RVLL, c.cv, c.percentile, c.fu+0.05), plan(100, 1000)).Recovery.Delay95, c.late, c)
	}
}

func TestHalvingFuUndoesADoubledBias(t *testing.T) {
	base := run(Base(slow, 0.25), managed(RVLL, 0.25, 30, 1), plan(20, 1000))
	for _, bias := range []func(*World){func(w *World) { w.SurveyBias = 2 }, func(w *World) { w.TakeBias = 2 }} {
		w := Base(slow, 0.25)
		bias(&w)
		assert.Less(t, run(w, managed(RVLL, 0.25, 30, 1), plan(20, 1000)).AboveTarget.Value, 0.1)
		assert.InDelta(t, base.Population.Median, run(w, managed(RVLL, 0.25, 30, 0.5), plan(20, 1000)).Population.Median, 1e-9)
	}
}

func TestBiasedLifeHistoriesMatchTable4(t *testing.T) {
	// Table 2 rounds the adult survival that gives λ = 1.2.
	exact, _, err := fast.Solve("survival.adult", 1.2)
	require.NoError(t, err)
	for rate, want := range map[string][3]float64{
		"": {0.015, 0.156, 0.733}, "survival.juvenile-1": {0.010, 0.262, 0.800}, "survival.juvenile-2": {0.010, 0.067, 0.637},
		"survival.adult": {0.039, 0.262, 0.800}, "fertility": {0.039, 0.262, 0.800},
	} {
		v := must(must(ScaledTo(exact, rate, 1.1)).Equivalents())
		assert.InDeltaSlice(t, want[:], []float64{v[0], v[5], v[10]}, 0.0006, rate)
	}
}

func TestAdultsAtTheStartAreNearThePapers(t *testing.T) {
	for _, c := range []struct {
		life             lifehistory.Model
		years            int
		steady, unstable float64
	}{{fast, 20, 0.015, 0.035}, {slow, 60, 0.0068, 0.015}} {
		adults := func(w World) float64 {
			n := must(New(w)).Start()
			return n[len(n)-1] / floats.Sum(n)
		}
		w := Base(c.life, 0.25)
		assert.InEpsilon(t, c.steady, adults(w), 0.12)
		w.Unstable = Disturbance{c.years, []Factor{{"survival.juvenile-1", 0.85}, {"fertility", 0.7}}}
		assert.InEpsilon(t, c.unstable, adults(w), 0.12)
	}
}

func spatial() lifehistory.Model {
	return must(ScaledTo(must(must(lifehistory.Named("loggerhead-spatial")).Model()), "", 1.04))
}

func TestTheSustainableRateHoldsTheTarget(t *testing.T) {
	steep, free := Base(fast, 0), Base(slow, 0)
	steep.Theta, free.DensityFree = 5, []string{"juvenile-1"}
	for _, w := range []World{Base(slow, 0), steep, free, Base(spatial(), 0)} {
		m := must(New(w))
		s := m.newStocks()
		for range 30 {
			m.step(s, &lanes{m.sustainable}, nil)
		}
		assert.InEpsilon(t, m.Target(), s.size[0], 1e-6)
		end, _ := m.Unfished(2000)
		assert.InEpsilon(t, m.Capacity(), end*m.Target(), 1e-3)
	}
	assert.InDelta(t, 0.6988, must(New(steep)).Target()/500_000, 1e-4)
}

func TestGrowthFromTheStableDistributionIsLogistic(t *testing.T) {
	m := must(New(Base(fast, 0)))
	m.start = must(fast.Matrix().Stable())
	floats.Scale(1000, m.start)
	s, n, r := m.newStocks(), 1000.0, fast.Matrix().Lambda()-1
	for range 40 {
		m.step(s, &lanes{}, nil)
		n += r * n * (1 - n/500_000)
	}
	assert.InEpsilon(t, n, s.size[0], 1e-9)
}

func TestTheQuickStepEqualsTheGeneralOne(t *testing.T) {
	quick := must(New(Base(fast, 0.5)))
	general := *quick
	general.ages = nil
	r := managed(HeadCount, 0.5, 50, 1) // often takes more than a class holds
	a, b := must(quick.Run(t.Context(), r, plan(20, 300))), must(general.Run(t.Context(), r, plan(20, 300)))
	assert.Equal(t, a.Extinct, b.Extinct)
	assert.InEpsilon(t, a.Population.Median, b.Population.Median, 1e-9)
}

func TestAdvanceEqualsItsPlainForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	all := make([]lanes, 12)
	for i := range all {
		for l := range width {
			all[i][l] = random.Float64() - 0.1
		}
	}
	step := func(advance func([]lanes, []float64, []float64, *lanes, *lanes, *lanes, *totals)) ([]lanes, totals) {
		x := slices.Clone(all)
		sums := totals{x[10], x[11]}
		advance(x[:5], x[5][:], x[6][:], &x[7], &x[8], &x[9], &sums)
		return x, sums
	}
	wantAges, wantSums := step(advancePlain)
	ages, sums := step(advance)
	assert.Equal(t, wantAges, ages)
	assert.Equal(t, wantSums, sums)
}

func TestTheTabledLognormalHasItsMeanAndCV(t *testing.T) {
	for _, cv := range []float64{0.25, 1} {
		l, draws := newLognormal(2, cv), make([]float64, 1<<18)
		for first := 0; first < len(draws); first += width {
			var bits [width]uint32
			for i := range bits {
				bits[i] = uint32(first+i)<<14 + 1<<13
			}
			l.fill((*lanes)(draws[first:]), &bits)
		}
		mean, sd := stat.MeanStdDev(draws, nil)
		assert.InEpsilon(t, 2, mean, 1e-4)
		assert.InEpsilon(t, cv, sd/mean, 2e-3)
	}
}

func TestEveryRuleIsFiniteAndTheSameOnAnyNumberOfWorkers(t *testing.T) {
	varied := Base(fast, 0.5)
	varied.Variation, varied.SurveyEvery = Variation{0.02, 0.35, 110}, 2
	for _, w := range []World{varied, Base(spatial(), 0.25)} {
		m := must(New(w))
		for _, kind := range Kinds() {
			p := plan(8, 130)
			p.Path = true
			two := must(m.Run(t.Context(), managed(kind, 0.25, 20, 1), p))
			p.Workers = 1
			assert.Equal(t, two, must(m.Run(t.Context(), managed(kind, 0.25, 20, 1), p)), kind)
			assert.False(t, math.IsNaN(two.Population.Upper+float64(two.Allowed)), kind)
			assert.Equal(t, kind == None, two.Allowed == 0, kind)
			assert.Equal(t, two.Population, two.Path[8], kind)
		}
	}
}

func TestPBRByHeadCountFails(t *testing.T) {
	heads, value := run(Base(slow, 0.25), managed(HeadCount, 0.25, 20, 1), plan(20, 500)), run(Base(slow, 0.25), managed(RVLL, 0.25, 20, 1), plan(20, 500))
	assert.Less(t, heads.AboveTarget.Value, 0.01)
	assert.Greater(t, heads.MissedCalls, 0.5)
	assert.Greater(t, value.AboveTarget.Value, 0.95)
	assert.Less(t, value.MissedCalls, 0.01)
}

// In one year the allowed rate is lognormal about a known median, so both errors have a closed form.
func TestErrorRatesFollowTheClosedForm(t *testing.T) {
	m, r := must(New(Base(slow, 0.5))), managed(RVLL, 0.5, 50, 1)
	s, sd := m.newStocks(), math.Sqrt(math.Log1p(0.25))
	median := math.Log(must(m.quotas(r))[0].factor*s.adults[0]/s.exposed[0]/m.sustainable) - sd*sd/2
	below := func(x float64) float64 { return math.Erfc((median-math.Log(x))/sd/math.Sqrt2) / 2 }
	o := must(m.Run(t.Context(), r, plan(1, 40_000)))
	assert.InDelta(t, 1-below(1.5), o.MissedCalls, 0.01)
	assert.InDelta(t, below(1/1.5), o.FalseAlarms, 0.01)
}

func TestTuningFindsTheHighestSettingsThatPass(t *testing.T) {
	goals := PaperGoals()
	tuner := must(NewTuner(Base(slow, 0.25), managed(RVLL, 0.25, 0, 0), plan(20, 1000), goals))
	best, cautious := must(tuner.Best(t.Context(), 0)), must(tuner.Best(t.Context(), 2))
	assert.InDelta(t, 30, best.Percentile, 5)
	assert.InDelta(t, 1, best.Fu, 0)
	assert.LessOrEqual(t, cautious.Percentile, best.Percentile)
	assert.NotEmpty(t, must(tuner.Try(t.Context(), best.Percentile+2.5, 1)).Missed(goals, 0))

	goals.Recovery = true
	best = must(must(NewTuner(Base(fast, 0.25), managed(RVLL, 0.25, 0, 0), plan(20, 500), goals)).Best(t.Context(), 0))
	assert.InDelta(t, 0.125, best.Fu, 0.03)
}

func TestBadInputIsNamed(t *testing.T) {
	for want, change := range map[string]func(*World){
		"life_history: its growth rate λ is 0.9": func(w *World) { w.Believed = must(ScaledTo(fast, "", 0.95)) },
		"bycatch_rates: bycatch of these":        func(w *World) { clear(w.Bycatch) },
		"variation.max_fertility":                func(w *World) { w.Variation = Variation{0, 0.35, 10} },
		"density_free[0]":                        func(w *World) { w.DensityFree = []string{"eggs"} },
		"cv_c: NaN":                              func(w *World) { w.TakeCV = math.NaN() },
	} {
		w := Base(fast, 0.25)
		change(&w)
		_, err := New(w)
		require.ErrorContains(t, err, want)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := must(New(Base(fast, 0.25))).Run(cancelled, managed(RVLL, 0.25, 15, 1), plan(1000, 1e6))
	require.ErrorIs(t, err, context.Canceled)
}

// BenchmarkSlow is the same work as testdata/baseline.R.
func BenchmarkSlow(b *testing.B) {
	m := must(New(Base(slow, 0.25)))
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			p := plan(20, 200_000)
			for p.Workers = workers; b.Loop(); {
				must(m.Run(b.Context(), managed(RVLL, 0.25, 30, 1), p))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*p.Years*p.Replicates), "ns/year")
		})
	}
}
