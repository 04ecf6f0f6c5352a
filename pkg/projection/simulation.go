// Package projection runs a life history forward under removals:
// n(t+1) = max(0, A(t)·n(t) − r), as in Haas, Warden & Richards (2015, NEFSC).
//
// The population is female, starts at its stable distribution, and is counted
// in fractions: chance acts on the vital rates, not on single turtles. Every
// scenario of a run meets the same rates, so differences between scenarios are
// not noise. The start and the reproductive values come from the mean rates.
package projection

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/units"
)

// Limits on one simulation.
const (
	MaxYears     = 1000
	MaxScenarios = 20
	// MaxPoints bounds runs × years × scenarios, the baseline included, and so memory.
	MaxPoints = 5_000_000
	// maxWork bounds the points times the flows and draws in each, and so time.
	maxWork = 1e10
	// maxList bounds the lists of spreads, targets and perturbations.
	maxList = 1000
	largest = 1e15
)

// Simulation is a population and the futures to compare.
type Simulation struct {
	Model        lifehistory.Model
	AdultFemales units.AdultFemales
	Years, Runs  int
	Seed         uint64
	// Uncertainty is drawn once for each run, and Variation each year around that draw.
	Uncertainty, Variation []Spread
	// Capacity, if above 0, is where the population settles without removals. Births
	// B then become B/(1 + c·B), which needs a model with λ above 1.
	Capacity units.AdultFemales
	// IncludedTake is the take that the model's survival already includes, at the
	// starting abundance. Every scenario, and the baseline, gets it back as a rate.
	IncludedTake Removal
	Scenarios    []Scenario
}

// Scenario is what differs from the baseline, which has no removal or perturbation.
type Scenario struct {
	Removal       Removal
	Perturbations []Perturbation
}

// Perturbation multiplies some rates for some years. Survival stops at 1.
type Perturbation struct {
	// Rates is a name for [lifehistory.Model.FindRates].
	Rates  string
	Factor float64
	During Span
}

// Span is a run of years, counted from 1. A First or Last of 0 leaves that end open.
type Span struct{ First, Last int }

func (s Span) has(year int) bool { return year >= s.First && (s.Last == 0 || year <= s.Last) }

func (s Span) check(years int) error {
	if s.Last != 0 && s.Last < s.First {
		return field.Errorf("last_year", "%d is before the first year, %d", s.Last, s.First)
	}
	if s.First < 0 || s.First > years {
		return field.Errorf("first_year", "%d is outside the %d years projected", s.First, years)
	}
	return field.Between("last_year", s.Last, 0, largest)
}

// Outcome is what happened in one scenario.
type Outcome struct {
	// Measures has a series for each measure asked for.
	Measures []Series
	// Shortfall is the part of each year's removal that was not there to take, in the removal's unit.
	Shortfall Series
}

// Check returns the error that [Simulation.Run] would give for a wrong input.
// Such an error has a method Field() string, which names the input.
func (s Simulation) Check() error {
	_, err := s.prepare()
	return err
}

// Run returns the baseline's outcome and then each scenario's. A measure is a
// weight for each class, such as [lifehistory.Model.Mature]. The result does
// not depend on the number of cores.
func (s Simulation) Run(ctx context.Context, measures ...[]float64) ([]Outcome, error) {
	p, err := s.prepare()
	if err != nil {
		return nil, err
	}
	for i, m := range measures {
		if len(m) != len(p.start) {
			return nil, field.Errorf("measures", "measure %d has %d weights for %d classes", i+1, len(m), len(p.start))
		}
	}
	outcomes := make([]Outcome, len(p.scenarios))
	for i := range outcomes {
		outcomes[i].Shortfall = NewSeries(s.Years, s.Runs)
		for range measures {
			outcomes[i].Measures = append(outcomes[i].Measures, NewSeries(s.Years, s.Runs))
		}
	}
	// Workers take runs in blocks, so that they seldom write to the same cache line.
	const block = 32
	var (
		wg       sync.WaitGroup
		next     atomic.Int64
		overflow atomic.Bool
	)
	for range min(runtime.GOMAXPROCS(0), (s.Runs+block-1)/block) {
		wg.Go(func() {
			r := newRunner(p, measures, outcomes)
			for end := int(next.Add(block)); end-block < s.Runs; end = int(next.Add(block)) {
				for run := end - block; run < min(end, s.Runs); run++ {
					if ctx.Err() != nil || overflow.Load() {
						return
					}
					if !r.run(run) {
						overflow.Store(true)
					}
				}
			}
		})
	}
	wg.Wait()
	if overflow.Load() {
		return nil, field.Errorf("years", "the population passes %v within %d years; project fewer, or give a capacity", ceiling, s.Years)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return outcomes, nil
}

func (s Simulation) checkSize() error {
	err := cmp.Or(
		field.Between("adult_females", s.AdultFemales, 0.001, largest),
		field.Between("capacity", s.Capacity, 0, largest),
		field.Between("years", s.Years, 1, MaxYears),
		field.Between("runs", s.Runs, 1, MaxPoints))
	switch {
	case err != nil:
		return err
	case len(s.Model.Classes()) == 0:
		return field.Errorf("life_history", "missing")
	case len(s.Scenarios) > MaxScenarios:
		return field.Errorf("scenarios", "%d are more than the limit of %d", len(s.Scenarios), MaxScenarios)
	}
	work := len(s.Model.Flows()) + 50*len(s.Model.Rates())
	for _, scenario := range s.Scenarios {
		work += len(scenario.Perturbations) * len(s.Model.Rates())
	}
	each := s.Years * (len(s.Scenarios) + 1)
	if most := min(MaxPoints, maxWork/work) / each; s.Runs > most {
		return field.Errorf("runs", "%d runs of %d years and %d scenarios are too many for this model; the most is %d", s.Runs, s.Years, len(s.Scenarios)+1, most)
	}
	return nil
}
