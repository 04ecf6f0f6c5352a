package lifehistory

import (
	"fmt"
	"math"

	"github.com/scute-project/scute/pkg/matrix"
)

// SizeStage is one class of a [Stages] model.
type SizeStage struct {
	Name string
	// Years is how long the stage lasts, at least 1. The last stage has no end, and 0 here.
	Years    float64
	Survival float64
	// Fecundity is daughters a year for each mature female, and Mature the share of such females.
	Fecundity, Mature float64
	// Available is the share of the stage that a harvest reaches.
	Available float64
}

// Stages has one class for each stage. Of the survivors of a stage that lasts d
// years, γ = (s^d − s^(d−1))/(s^d − 1) move on, which assumes that the ages
// within it are those of a stationary population.
type Stages []SizeStage

// Harvested returns the stages under a harvest: survival becomes s·(1 − Q) +
// survival·Q, where Q is the share available.
func (s Stages) Harvested(survival float64) Stages {
	harvested := make(Stages, len(s))
	for i, stage := range s {
		stage.Survival += stage.Available * (survival - stage.Survival)
		harvested[i] = stage
	}
	return harvested
}

// Model builds the model. Offspring enter the first stage, and the last stage
// that breeds is the reference adult.
func (s Stages) Model() (Model, error) {
	if len(s) < 2 || len(s) > matrix.MaxClasses {
		return Model{}, fmt.Errorf("a stage model has 2 to %d stages, not %d", matrix.MaxClasses, len(s))
	}
	m, last := Model{reference: -1}, len(s)-1
	var names []string
	var years []float64
	for i, stage := range s {
		if err := stage.check(i == last); err != nil {
			return Model{}, fmt.Errorf("stage %d (%s): %w", i+1, stage.Name, err)
		}
		names, years = append(names, stage.Name), append(years, stage.Years)
		m.classes = append(m.classes, Class{Name: stage.Name, Stage: stage.Name, Mature: stage.Mature})
		m.rates = append(m.rates, Rate{Kind: Survival, Stage: stage.Name, Value: stage.Survival})
	}
	if err := distinct("stage", names); err != nil {
		return Model{}, err
	}
	var constant []Flow
	for i, stage := range s {
		if stage.Mature > 0 {
			constant, m.reference = append(constant, Flow{0, i, len(m.rates), stage.Mature}), i
			m.rates = append(m.rates, Rate{Kind: Fertility, Stage: stage.Name, Value: stage.Fecundity})
		}
	}
	if m.reference < 0 {
		return Model{}, fmt.Errorf("none of the %d stages has a mature share above 0", len(s))
	}
	m.flows = func(rates []Rate) []Flow {
		flows := append([]Flow{{last, last, last, 1}}, constant...)
		for i, d := range years[:last] {
			gamma := leaving(rates[i].Value, d)
			flows = append(flows, Flow{i, i, i, 1 - gamma}, Flow{i + 1, i, i, gamma})
		}
		return flows
	}
	return m.assembled()
}

func (s SizeStage) check(last bool) error {
	switch {
	case last && s.Years != 0:
		return fmt.Errorf("the last stage has no end, so leave out its %v years", s.Years)
	case !last && !(s.Years >= 1 && s.Years <= maxAges):
		return fmt.Errorf("it lasts %v years, which is not between 1 and %d", s.Years, maxAges)
	case !(s.Mature >= 0 && s.Mature <= 1):
		return fmt.Errorf("the mature share, %v, is not between 0 and 1", s.Mature)
	case !(s.Available >= 0 && s.Available <= 1):
		return fmt.Errorf("the available share, %v, is not between 0 and 1", s.Available)
	case s.Fecundity != 0 && s.Mature == 0:
		return fmt.Errorf("it has a fecundity of %v but no mature share", s.Fecundity)
	}
	return nil
}

// leaving is γ, written so that it holds at a survival of 0 or 1 too.
func leaving(survival, years float64) float64 {
	if survival == 1 {
		return 1 / years
	}
	return min(1, math.Pow(survival, years-1)*(survival-1)/math.Expm1(years*math.Log(survival)))
}
