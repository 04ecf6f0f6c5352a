// Package monitor simulates surveys of a projected population, to tell how well
// each follows it and how soon each would show a change.
//
// The surveys are those of Haas, Warden & Richards (2015, NEFSC): nest counts,
// adult females from their running sum, and aerial surveys. Survey errors are
// lognormal, unbiased and independent between years. A change counts as
// detected when an index's log-linear slope since year 0 lies beyond what the
// same survey gives without the change, by a one-sided test whose critical
// value is simulated. So the test allows for the correlation in a running sum,
// and for doubt about the rates.
package monitor

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/projection"
)

// MinRuns is the fewest runs that can place a critical value.
const MinRuns = 100

// Study compares surveys on one change.
type Study struct {
	// Simulation has one scenario: the change to detect.
	Simulation projection.Simulation
	// Either survey may be nil.
	Nests  *NestSurvey
	Aerial *AerialSurvey
	// Alpha is the chance of a false alarm, and Power the chance of detection that is wanted.
	Alpha, Power float64
}

// NestSurvey counts nests every year.
type NestSurvey struct {
	CV             float64
	NestsPerFemale float64
	// RunningSum is the years whose nesting females add up to the adult females.
	// In a model without remigration classes, one in so many adults nests each year.
	RunningSum int
}

// AerialSurvey counts the females of some classes, from year 0 on.
type AerialSurvey struct {
	CV         float64
	EveryYears int
	// Sees holds names for [lifehistory.Model.FindClasses].
	Sees []string
}

// Kind is what an index counts.
type Kind int

// The kinds of index. Truth is the adult female equivalents, known without error.
const (
	Truth Kind = iota
	Nests
	AdultsFromNests
	Aerial
)

// Run returns the truth and then the index of each survey. An error about an
// input has a method Field() string, which names it.
func (s Study) Run(ctx context.Context) ([]Index, error) {
	measures, err := s.measures()
	if err != nil {
		return nil, err
	}
	outcomes, err := s.Simulation.Run(ctx, measures...)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), field.In("simulation", err))
	}
	pair := func(k int) [2]projection.Series {
		return [2]projection.Series{outcomes[0].Measures[k], outcomes[1].Measures[k]}
	}
	truth, last := pair(0), s.Simulation.Years
	change := truth[1].Over(truth[0]).Band(last).Median
	if math.Abs(change-1) < 1e-9 {
		return nil, field.Errorf("simulation.scenarios", "the scenario leaves the population as it is, so there is nothing to detect")
	}
	all := []Index{{Kind: Truth, Baseline: truth[0], Changed: truth[1], Years: every(1, 0, last)}}
	if n := s.Nests; n != nil {
		nests := s.observe(pair(1), n.CV, uint64(Nests))
		all = append(all,
			Index{Kind: Nests, Baseline: nests[0], Changed: nests[1], Years: every(1, 0, last)},
			Index{Kind: AdultsFromNests, Baseline: n.adults(nests[0]), Changed: n.adults(nests[1]), Years: every(1, n.RunningSum-1, last)})
	}
	if a := s.Aerial; a != nil {
		seen := s.observe(pair(len(measures)-1), a.CV, uint64(Aerial))
		all = append(all, Index{Kind: Aerial, Baseline: seen[0], Changed: seen[1], Years: every(a.EveryYears, 0, last)})
	}
	for i := range all {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		all[i].test(math.Copysign(1, change-1), s.Alpha, s.Power)
		all[i].compare(truth[1])
	}
	return all, nil
}

// measures checks the study, and gives the weights of the truth and of each survey.
func (s Study) measures() ([][]float64, error) {
	sim := s.Simulation
	if err := cmp.Or(field.In("simulation", sim.Check()), field.Between("alpha", s.Alpha, 0.001, 0.5), field.Between("power", s.Power, 0.5, 0.999)); err != nil {
		return nil, err
	}
	switch fewest := max(MinRuns, int(math.Ceil(5/s.Alpha))); {
	case len(sim.Scenarios) != 1:
		return nil, field.Errorf("simulation.scenarios", "give one change to detect, a removal or a perturbation; there are %d", len(sim.Scenarios))
	case sim.Runs < fewest:
		return nil, field.Errorf("simulation.runs", "%d are too few to place the test's critical value; use at least %d", sim.Runs, fewest)
	case s.Nests == nil && s.Aerial == nil:
		return nil, field.Errorf("nests", "missing; give a nest survey, an aerial survey or both")
	}
	truth, err := sim.Model.Equivalents()
	if err != nil {
		return nil, field.In("simulation.life_history", err)
	}
	measures := [][]float64{truth}
	if s.Nests != nil {
		weights, err := s.Nests.weights(sim)
		if err != nil {
			return nil, field.In("nests", err)
		}
		measures = append(measures, weights)
	}
	if s.Aerial != nil {
		weights, err := s.Aerial.weights(sim)
		if err != nil {
			return nil, field.In("aerial", err)
		}
		measures = append(measures, weights)
	}
	return measures, nil
}

func (n NestSurvey) weights(sim projection.Simulation) ([]float64, error) {
	err := cmp.Or(field.Between("cv", n.CV, 0, 3), field.Between("nests_per_female", n.NestsPerFemale, 1, 20),
		field.Between("running_sum", n.RunningSum, 1, float64(min(20, sim.Years))))
	if err != nil {
		return nil, err
	}
	classes, weights := sim.Model.Classes(), sim.Model.Mature()
	if !slices.ContainsFunc(classes, func(c lifehistory.Class) bool { return c.Nesting }) {
		return floats.ScaleTo(weights, n.NestsPerFemale/float64(n.RunningSum), weights), nil
	}
	for i, c := range classes {
		if weights[i] = 0; c.Nesting {
			weights[i] = n.NestsPerFemale
		}
	}
	return weights, nil
}

// adults sums the nesting females of the last years.
func (n NestSurvey) adults(nests projection.Series) projection.Series {
	sums := projection.NewSeries(len(nests)-1, len(nests[0]))
	for year := n.RunningSum - 1; year < len(nests); year++ {
		for back := range n.RunningSum {
			floats.AddScaled(sums[year], 1/n.NestsPerFemale, nests[year-back])
		}
	}
	return sums
}

func (a AerialSurvey) weights(sim projection.Simulation) ([]float64, error) {
	weights := make([]float64, len(sim.Model.Classes()))
	if err := cmp.Or(field.Between("cv", a.CV, 0, 3), field.Between("every_years", a.EveryYears, 1, float64(sim.Years))); err != nil {
		return nil, err
	}
	if len(a.Sees) == 0 || len(a.Sees) > len(weights) {
		return nil, field.Errorf("sees", "name the stages or patches that the survey can see, at most %d; there are %d", len(weights), len(a.Sees))
	}
	for k, name := range a.Sees {
		classes, err := sim.Model.FindClasses(name)
		if err != nil {
			return nil, field.At("sees", k, err)
		}
		for _, i := range classes {
			weights[i] = 1
		}
	}
	return weights, nil
}

// observe multiplies both series in place by the same survey errors.
func (s Study) observe(pair [2]projection.Series, cv float64, stream uint64) [2]projection.Series {
	rng, sigma := rand.New(rand.NewPCG(^s.Simulation.Seed, stream)), math.Sqrt(math.Log1p(cv*cv))
	for year, runs := range pair[0] {
		for run := range runs {
			factor := math.Exp(sigma * (rng.NormFloat64() - sigma/2))
			pair[0][year][run] *= factor
			pair[1][year][run] *= factor
		}
	}
	return pair
}

func every(step, first, last int) []int {
	var years []int
	for year := first; year <= last; year += step {
		years = append(years, year)
	}
	return years
}
