package projection_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/projection"
	"github.com/scute-project/scute/pkg/units"
)

// Removing 100 adult equivalents a year costs the same whichever stage they come
// from (Haas, Warden & Richards 2015).
func Example() {
	published, _ := lifehistory.Named("loggerhead-spatial")
	model, _ := published.Model()
	s := projection.Simulation{Model: model, AdultFemales: 34882, Years: 50, Runs: 1}
	for _, stage := range []string{"juvenile-2", "adult"} {
		from := []projection.Target{{Classes: stage, Share: 0.5}}
		s.Scenarios = append(s.Scenarios, projection.Scenario{Removal: projection.Removal{Equivalents: 100, From: from}})
	}
	equivalents, _ := model.Equivalents()
	outcomes, _ := s.Run(context.Background(), equivalents)
	for _, o := range outcomes[1:] {
		fmt.Printf("%.1f%% of the baseline\n", 100*o.Measures[0].Over(outcomes[0].Measures[0])[50][0])
	}
	// Output:
	// 91.9% of the baseline
	// 91.9% of the baseline
}

func simulation(t testing.TB, name string, years int, removals ...projection.Removal) projection.Simulation {
	t.Helper()
	p, err := lifehistory.Named(name)
	require.NoError(t, err)
	m, err := p.Model()
	require.NoError(t, err)
	s := projection.Simulation{Model: m, AdultFemales: 10000, Years: years, Runs: 1}
	for _, r := range removals {
		s.Scenarios = append(s.Scenarios, projection.Scenario{Removal: r})
	}
	return s
}

// The measures that run records.
const adults, equivalents = 0, 1

func run(t testing.TB, s projection.Simulation) []projection.Outcome {
	t.Helper()
	v, err := s.Model.Equivalents()
	require.NoError(t, err)
	outcomes, err := s.Run(t.Context(), s.Model.Mature(), v)
	require.NoError(t, err)
	return outcomes
}

func from(classes string, share float64) []projection.Target {
	return []projection.Target{{Classes: classes, Share: share}}
}

func TestEquivalentsAreRobustToStageAndHeadCountsAreNot(t *testing.T) {
	s := simulation(t, "loggerhead-spatial", 40)
	s.AdultFemales = 34882
	losses := func(r projection.Removal) (inEquivalents, inAdults []float64) {
		s.Scenarios = nil
		for _, where := range []string{"juvenile-1", "juvenile-2", "juvenile-3", "adult", "oceanic"} {
			r.From = from(where, 0.5)
			s.Scenarios = append(s.Scenarios, projection.Scenario{Removal: r})
		}
		outcomes := run(t, s)
		for _, o := range outcomes[1:] {
			inEquivalents = append(inEquivalents, 1-o.Measures[equivalents].Over(outcomes[0].Measures[equivalents])[40][0])
			inAdults = append(inAdults, 1-o.Measures[adults].Over(outcomes[0].Measures[adults])[40][0])
		}
		return inEquivalents, inAdults
	}
	spread := func(x []float64) float64 { return slices.Max(x) / slices.Min(x) }
	total, adult := losses(projection.Removal{Equivalents: 500})
	require.Greater(t, slices.Min(total), 0.2)
	require.InDelta(t, 1, spread(total), 0.001)
	require.Less(t, spread(adult), 1.5)
	total, adult = losses(projection.Removal{Females: 500})
	require.Greater(t, spread(total), 3.0)
	require.Greater(t, spread(adult), 3.0)
}

func TestRemovalsFollowTheirClosedForms(t *testing.T) {
	s := simulation(t, "slow", 30,
		projection.Removal{Equivalents: 400}, projection.Removal{Equivalents: 400, Proportional: true},
		projection.Removal{Females: 400, From: from("adult", 1), During: projection.Span{First: 30}})
	o, lambda := run(t, s), s.Model.Matrix().Lambda()
	start, grown := o[0].Measures[equivalents][0][0], math.Pow(lambda, 30)
	require.InEpsilon(t, 35238.45, start, 1e-6)
	require.InEpsilon(t, 10000*grown, o[0].Measures[adults][30][0], 1e-9)
	require.InEpsilon(t, start*grown-400*(grown-1)/(lambda-1), o[1].Measures[equivalents][30][0], 1e-9)
	require.InEpsilon(t, start*math.Pow(lambda-400/start, 30), o[2].Measures[equivalents][30][0], 1e-9)
	require.InEpsilon(t, 10000*grown-400, o[3].Measures[adults][30][0], 1e-9)
}

func TestShortfallIsWhatWasNotThere(t *testing.T) {
	s := simulation(t, "slow", 2, projection.Removal{Females: 15000, From: from("adult", 1)})
	o := run(t, s)[1]
	require.Zero(t, o.Measures[adults][1][0])
	require.InDelta(t, 15000-10000*s.Model.Matrix().Lambda(), o.Shortfall[1][0], 1e-6)
}

func TestIncludedTakeIsNotCountedTwice(t *testing.T) {
	take := projection.Removal{Equivalents: 300, Proportional: true}
	s := simulation(t, "loggerhead-crouse", 20, take)
	s.IncludedTake = take
	o, lambda := run(t, s), s.Model.Matrix().Lambda()
	require.InEpsilon(t, 10000*math.Pow(lambda, 20), o[1].Measures[adults][20][0], 1e-9)
	require.InEpsilon(t, 10000*math.Pow(lambda+300/o[0].Measures[equivalents][0][0], 20), o[0].Measures[adults][20][0], 1e-9)
}

func TestCapacityIsAnEquilibrium(t *testing.T) {
	s := simulation(t, "fast", 600)
	s.Capacity = 10000
	require.InEpsilon(t, 10000, run(t, s)[0].Measures[adults][7][0], 1e-9)
	s.AdultFemales = 1
	series := run(t, s)[0].Measures[adults]
	require.InEpsilon(t, s.Model.Matrix().Lambda(), series[1][0], 1e-3)
	require.InEpsilon(t, 10000, series[600][0], 1e-6)
}

func TestPerturbations(t *testing.T) {
	s := simulation(t, "fast", 15)
	s.Scenarios = []projection.Scenario{
		{Perturbations: []projection.Perturbation{{Rates: "fertility", During: projection.Span{First: 2, Last: 2}}}},
		{Perturbations: []projection.Perturbation{{Rates: "survival.adult", Factor: 5}}},
	}
	o := run(t, s)
	// The cohort lost in year 2 would have matured in year 13.
	ratio := o[1].Measures[adults].Over(o[0].Measures[adults])
	require.Equal(t, 1.0, ratio[12][0])
	require.InDelta(t, .9/s.Model.Matrix().Lambda(), ratio[13][0], 1e-9)
	require.InDelta(t, 1000, o[2].Measures[adults][1][0]-o[0].Measures[adults][1][0], 1e-6) // survival stops at 1
}

func TestDrawsHaveTheStatedMeanAndSpread(t *testing.T) {
	m, err := lifehistory.Raw{Rows: [][]float64{{0, 4}, {0.1, 0.6}}}.Model()
	require.NoError(t, err)
	spreads := []projection.Spread{{Rates: "survival", CV: .5}, {Rates: "survival.class-1"}, {Rates: "survival.class-2", CV: .2}, {Rates: "fertility", CV: .5}}
	for _, yearly := range []bool{false, true} {
		s := projection.Simulation{Model: m, AdultFemales: 1, Years: 2, Runs: 8000, Uncertainty: spreads}
		if yearly {
			s.Uncertainty, s.Variation = nil, spreads
		}
		o, err := s.Run(t.Context(), []float64{1, 0}, []float64{0, 1})
		require.NoError(t, err)
		young, old := o[0].Measures[0], o[0].Measures[1]
		mean, sd := stat.MeanStdDev(young[1], nil)
		require.InEpsilon(t, 4, mean, .02)
		require.InEpsilon(t, 2, sd, .05)
		mean, sd = stat.MeanStdDev(old[1], nil)
		require.InEpsilon(t, 1, mean, .005)
		require.InEpsilon(t, .12, sd, .03)
		second := young[2:].Over(old[1:2])[0] // the second year's fertility
		require.InDelta(t, map[bool]float64{false: 1, true: 0}[yearly], stat.Correlation(young[1], second, nil), .04)
	}
}

func noisy(s projection.Simulation, runs int) projection.Simulation {
	s.Runs, s.Seed = runs, 7
	s.Uncertainty = []projection.Spread{{Rates: "survival", CV: .02}, {Rates: "fertility", CV: .2}}
	s.Variation = []projection.Spread{{Rates: "survival", CV: .05}, {Rates: "fertility", CV: .4}}
	return s
}

func TestMoreRemovalNeverGivesMoreTurtles(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		less := projection.Removal{Proportional: rng.IntN(2) == 0, From: from([]string{"juvenile-1", "adult"}[rng.IntN(2)], rng.Float64())}
		more, amount := less, math.Exp(10*rng.Float64())
		if rng.IntN(2) == 0 {
			less.Females, more.Females = units.Females(amount), units.Females(amount*(1+rng.Float64()))
		} else {
			less.Equivalents, more.Equivalents = units.YearlyRemoval(amount), units.YearlyRemoval(amount*(1+rng.Float64()))
		}
		s := noisy(simulation(t, "fast", 40, less, more), 3)
		s.Capacity = units.AdultFemales(20000 * rng.IntN(2))
		o := run(t, s)
		for k := range 2 {
			for year := range s.Years + 1 {
				for run := range s.Runs {
					none, some, most := o[0].Measures[k][year][run], o[1].Measures[k][year][run], o[2].Measures[k][year][run]
					if most < 0 || most > some*(1+1e-12) || some > none*(1+1e-12) {
						t.Fatalf("%+v, year %d: %v, %v, %v", more, year, none, some, most)
					}
				}
			}
		}
	}
}

func TestResultDependsOnTheSeedAndNotOnTheCores(t *testing.T) {
	s := noisy(simulation(t, "fast", 5, projection.Removal{}), 100)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := run(t, s)
	require.Equal(t, one[0], one[1], "scenarios share their random numbers")
	runtime.GOMAXPROCS(4)
	require.Equal(t, one, run(t, s))
	s.Seed++
	require.NotEqual(t, one, run(t, s))
}

func TestQuantilesAgreeWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		x := make([]float64, 1+4*rng.IntN(20))
		for i := range x {
			x[i] = float64(rng.IntN(30))
		}
		b, sorted, n := projection.Series{x}.Band(0, 0, .25, 1), slices.Sorted(slices.Values(x)), len(x)-1
		require.Equal(t, []float64{sorted[0], sorted[n/4], sorted[n]}, b.Quantiles)
		require.Equal(t, sorted[n/2], b.Median)
	}
	require.Equal(t, 2.5, projection.Series{{4, 1, 3, 2}}.Band(0).Median)
}

func TestRefusals(t *testing.T) {
	removal := func(r projection.Removal) func(*projection.Simulation) {
		return func(s *projection.Simulation) { s.Scenarios = []projection.Scenario{{Removal: r}} }
	}
	for want, spoil := range map[string]func(*projection.Simulation){
		"runs: 100000 runs of 100 years":                 func(s *projection.Simulation) { s.Runs = 100000 },
		"adult_females: NaN":                             func(s *projection.Simulation) { s.AdultFemales = units.AdultFemales(math.NaN()) },
		"capacity: density dependence needs":             func(s *projection.Simulation) { s.Capacity = 5 },
		"variation[0].cv: 0.9 is too wide":               func(s *projection.Simulation) { s.Variation = []projection.Spread{{Rates: "survival", CV: .9}} },
		"included_take: it is more than the deaths":      func(s *projection.Simulation) { s.IncludedTake.Equivalents = 9000 },
		"scenarios[0].removal.females: -1":               removal(projection.Removal{Females: -1}),
		`scenarios[0].removal.from[0].classes: "x" is`:   removal(projection.Removal{From: from("x", 1)}),
		"the shares sum to 1.2":                          removal(projection.Removal{From: append(from("subadults", .6), from("mature-breeders", .6)...)}),
		"first_year: 101 is outside the 100 years":       removal(projection.Removal{During: projection.Span{First: 101}}),
		"years: the population passes 1e+100 within 100": func(s *projection.Simulation) { s.Model, _ = lifehistory.Raw{Rows: [][]float64{{100}}}.Model() },
	} {
		s := simulation(t, "loggerhead-crouse", 100)
		spoil(&s)
		_, err := s.Run(t.Context())
		require.ErrorContains(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := simulation(t, "fast", 100).Run(ctx)
	require.ErrorIs(t, err, context.Canceled)
}
