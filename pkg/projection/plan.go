package projection

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
)

// plan is a checked Simulation with its names resolved.
type plan struct {
	Simulation
	rates []float64
	// isSurvival is by rate.
	isSurvival        []bool
	births, survivals []lifehistory.Flow
	start             []float64
	// crowding is c in B/(1 + c·B).
	crowding float64
	// restored is the factor that gives each class back its included take. It is nil if there is none.
	restored               []float64
	uncertainty, variation []noise
	scenarios              []scenario
}

type scenario struct {
	removal       removal
	perturbations []perturbation
}

type perturbation struct {
	Perturbation
	rates []int
}

func (s Simulation) prepare() (*plan, error) {
	if err := s.checkSize(); err != nil {
		return nil, err
	}
	p := &plan{Simulation: s, scenarios: make([]scenario, 1)}
	for _, r := range s.Model.Rates() {
		p.rates, p.isSurvival = append(p.rates, r.Value), append(p.isSurvival, r.Kind == lifehistory.Survival)
	}
	for _, f := range s.Model.Flows() {
		if p.isSurvival[f.Rate] {
			p.survivals = append(p.survivals, f)
		} else {
			p.births = append(p.births, f)
		}
	}
	var err error
	if p.uncertainty, err = noises("uncertainty", s.Model, s.Uncertainty); err != nil {
		return nil, err
	}
	if p.variation, err = noises("variation", s.Model, s.Variation); err != nil {
		return nil, err
	}
	if err := p.setStart(); err != nil {
		return nil, err
	}
	// Removals are shared out over the turtles that the first year leaves.
	first := make([]float64, len(p.start))
	p.step(first, p.start, p.rates)
	if err := p.restore(first); err != nil {
		return nil, field.In("included_take", err)
	}
	for i, stated := range s.Scenarios {
		resolved, err := p.scenario(stated, first)
		if err != nil {
			return nil, field.At("scenarios", i, err)
		}
		p.scenarios = append(p.scenarios, resolved)
	}
	return p, nil
}

// stable returns the stable distribution of a model, with its fertility scaled, for one adult female.
func stable(m lifehistory.Model, fertility float64) ([]float64, error) {
	var err error
	if fertility != 1 {
		if m, err = m.Scaled(string(lifehistory.Fertility), fertility); err != nil {
			return nil, field.In("life_history", err)
		}
	}
	w, err := m.Matrix().Stable()
	if err != nil {
		return nil, field.Errorf("life_history", "there is no stable distribution to start from: %w", err)
	}
	adults := floats.Dot(w, m.Mature())
	if adults < 1e-30 {
		return nil, field.Errorf("life_history", "its stable distribution has no adults to start from")
	}
	floats.Scale(1/adults, w)
	return w, nil
}

// setStart also sets the crowding. At capacity it leaves 1/R0 of the births,
// and the start has the structure that goes with its own share of them.
func (p *plan) setStart() (err error) {
	fertility := 1.0
	if p.Capacity > 0 {
		r0, err := p.Model.Matrix().NetReproductiveRate()
		if err != nil {
			return field.In("capacity", err)
		}
		if r0 <= 1+1e-9 {
			return field.Errorf("capacity", "density dependence needs a life history that can grow, but this one has λ = %.4f", p.Model.Matrix().Lambda())
		}
		full, err := stable(p.Model, 1/r0)
		if err != nil {
			return err
		}
		var births float64
		for _, f := range p.births {
			births += f.Weight * p.rates[f.Rate] * full[f.From] * float64(p.Capacity)
		}
		p.crowding = (r0 - 1) / births
		if !(p.crowding < largest) {
			return field.Errorf("capacity", "%v adult females leave no births", p.Capacity)
		}
		fertility = 1 / (1 + (r0-1)*float64(p.AdultFemales)/float64(p.Capacity))
	}
	p.start, err = stable(p.Model, fertility)
	floats.Scale(float64(p.AdultFemales), p.start)
	return err
}

// restore turns the included take into a rate, since that is how survival holds it.
func (p *plan) restore(first []float64) error {
	take := p.IncludedTake
	if take.During != (Span{}) {
		return field.Errorf("first_year", "a take that is part of survival has no first or last year")
	}
	take.Proportional = true
	r, err := p.removal(take, first)
	if err != nil || r.amounts == nil {
		return err
	}
	if p.Capacity > 0 {
		return errCrowdedFishing
	}
	p.restored = r.amounts
	floats.AddConst(1, p.restored)
	before, after := make([]float64, len(first)), make([]float64, len(first))
	for _, f := range p.survivals {
		before[f.From] += f.Weight * p.rates[f.Rate]
		after[f.From] += f.Weight * p.rates[f.Rate] * p.restored[f.To]
	}
	for i, survival := range after {
		if survival > max(1, before[i])+1e-9 {
			return tooMuchIncluded(p.Model.Classes()[i].Name, survival)
		}
	}
	return nil
}

func (p *plan) scenario(s Scenario, first []float64) (scenario, error) {
	r, err := p.removal(s.Removal, first)
	if err != nil {
		return scenario{}, field.In("removal", err)
	}
	if len(s.Perturbations) > maxList {
		return scenario{}, field.Errorf("perturbations", "%d are more than the limit of %d", len(s.Perturbations), maxList)
	}
	resolved := scenario{removal: r}
	for i, stated := range s.Perturbations {
		rates, err := p.Model.FindRates(stated.Rates)
		if err := cmp.Or(field.In("rates", err), field.Between("factor", stated.Factor, 0, 1000), stated.During.check(p.Years)); err != nil {
			return scenario{}, field.At("perturbations", i, err)
		}
		resolved.perturbations = append(resolved.perturbations, perturbation{stated, slices.Clip(rates)})
	}
	return resolved, nil
}
