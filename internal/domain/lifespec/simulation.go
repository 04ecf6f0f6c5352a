package lifespec

import (
	"errors"

	"github.com/scute-project/scute/internal/domain/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/projection"
	"github.com/scute-project/scute/pkg/units"
)

// Blame adds a science package's error to c, at the field that it names.
func Blame(c check.Checker, err error) {
	type fielded interface {
		error
		Field() string
		Unwrap() error
	}
	if f, ok := errors.AsType[fielded](err); ok {
		c.Failf(f.Field(), "%v", f.Unwrap())
	} else if err != nil {
		c.Failf("", "%v", err)
	}
}

// Or returns a field's value, or its default if it was left out.
func Or[T any](field *T, otherwise T) T {
	if field == nil {
		return otherwise
	}
	return *field
}

// Simulation makes a simulation from a request, or adds its faults to c. It
// has 1,000 runs by default if it is random, or if the caller adds noise.
func Simulation(c check.Checker, spec *scutev1.PopulationSimulation, noisy bool) (projection.Simulation, Life, bool) {
	if !c.Present("", spec != nil) {
		return projection.Simulation{}, Life{}, false
	}
	before := len(c.Faults())
	life, _ := Build(c.In("life_history"), spec.GetLifeHistory())
	runs := uint32(1)
	if noisy || len(spec.GetUncertainty())+len(spec.GetVariation()) > 0 {
		runs = 1000
	}
	s := projection.Simulation{
		Model: life.Model, AdultFemales: units.AdultFemales(spec.GetAdultFemales()), Capacity: capacity(c, spec.Capacity),
		Years: int(Or(spec.Years, 100)), Runs: int(Or(spec.Runs, runs)), Seed: spec.GetSeed(),
		Uncertainty: spreads(spec.GetUncertainty()), Variation: spreads(spec.GetVariation()), IncludedTake: removal(spec.GetIncludedTake()),
	}
	removes := spec.GetIncludedTake() != nil
	for i, stated := range spec.GetScenarios() {
		c := c.At("scenarios", i)
		c.Text("name", stated.GetName(), 200)
		scenario := projection.Scenario{Removal: removal(stated.GetRemoval())}
		for j, p := range stated.GetPerturbations() {
			c.At("perturbations", j).Present("factor", p != nil && p.Factor != nil)
			scenario.Perturbations = append(scenario.Perturbations, projection.Perturbation{
				Rates: p.GetRates(), Factor: p.GetFactor(), During: projection.Span{First: int(p.GetFirstYear()), Last: int(p.GetLastYear())},
			})
		}
		s.Scenarios, removes = append(s.Scenarios, scenario), removes || stated.GetRemoval() != nil
	}
	if len(c.Faults()) == before && removes {
		life.checkFishing(c, spec.GetIncludedTake() != nil)
	}
	if len(c.Faults()) == before {
		Blame(c, s.Check())
	}
	return s, life, len(c.Faults()) == before
}

// checkFishing keeps take from being counted twice, or added back where it never was.
func (l Life) checkFishing(c check.Checker, includedTake bool) {
	switch {
	case l.IncludesFishing == nil:
		c.Failf("life_history.includes_fishing", "missing; say whether survival already includes deaths in fisheries (true or false), or they may be counted twice")
	case includedTake && !*l.IncludesFishing:
		c.Failf("included_take", "given, but this life history's survival does not include fishing")
	}
}

func capacity(c check.Checker, stated *float64) units.AdultFemales {
	if stated != nil {
		c.Between("capacity", *stated, 1, check.Largest)
	}
	return units.AdultFemales(Or(stated, 0))
}

func spreads(stated []*scutev1.RateSpread) []projection.Spread {
	var all []projection.Spread
	for _, s := range stated {
		all = append(all, projection.Spread{Rates: s.GetRates(), CV: s.GetCv()})
	}
	return all
}

func removal(r *scutev1.ProjectedRemoval) projection.Removal {
	return projection.Removal{
		Females: units.Females(r.GetFemales()), Equivalents: units.YearlyRemoval(r.GetEquivalents()), From: targets(r.GetFrom()),
		Proportional: r.GetProportional(), During: projection.Span{First: int(r.GetFirstYear()), Last: int(r.GetLastYear())},
	}
}

func targets(stated []*scutev1.RemovalTarget) []projection.Target {
	var all []projection.Target
	for _, t := range stated {
		target := projection.Target{Classes: t.GetClasses(), Share: 1}
		if t != nil && t.Share != nil {
			target.Share = t.GetShare()
		}
		all = append(all, target)
	}
	return all
}
