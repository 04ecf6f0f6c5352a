// Package lifespec turns a life history as a user states it into a model.
package lifespec

import (
	"cmp"
	"errors"

	"github.com/scute-project/scute/internal/domain/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/lifehistory"
)

// Life is a checked life history.
type Life struct {
	lifehistory.Model
	Source string
	// IncludesFishing is nil if the user did not say.
	IncludesFishing *bool
	// Solved is the value found for the unknown rate, if there was one.
	Solved *float64
}

// Build makes the model of any kind of life history, or adds its faults to c.
func Build(c check.Checker, spec *scutev1.LifeHistory) (Life, bool) {
	before := len(c.Faults())
	c.Text("source", spec.GetSource(), 2000)
	life := Life{Source: spec.GetSource()}
	if spec != nil {
		life.IncludesFishing = spec.IncludesFishing
	}
	b := builder{c, spec.GetSolve() != nil}
	switch model := spec.GetModel().(type) {
	case *scutev1.LifeHistory_Name:
		life.published(c, model.Name)
	case *scutev1.LifeHistory_Ages:
		life.Model = b.in("ages").ages(model.Ages)
	case *scutev1.LifeHistory_Stages:
		life.Model = b.in("stages").stages(model.Stages)
	case *scutev1.LifeHistory_Spatial:
		life.Model = b.in("spatial").spatial(model.Spatial)
	case *scutev1.LifeHistory_Matrix:
		life.Model = b.in("matrix").raw(model.Matrix)
	default:
		c.Failf("", "missing; give a name, ages, stages, spatial or matrix")
	}
	if len(c.Faults()) == before && spec.GetSolve() != nil {
		life.solve(c.In("solve"), spec)
	}
	if harvested(spec) {
		life.fished(c, true)
	}
	return life, len(c.Faults()) == before
}

func (l *Life) published(c check.Checker, name string) {
	p, err := lifehistory.Named(name)
	if err == nil {
		l.Model, err = p.Model()
	}
	if err != nil {
		c.Failf("name", "%v", err)
		return
	}
	l.Source = cmp.Or(l.Source, p.Source)
	l.fished(c, p.IncludesFishing)
}

// fished records what the model itself says of fishing.
func (l *Life) fished(c check.Checker, includes bool) {
	if l.IncludesFishing != nil && *l.IncludesFishing != includes {
		c.Failf("includes_fishing", "%v, but for this life history it is %v", !includes, includes)
	}
	l.IncludesFishing = &includes
}

func harvested(spec *scutev1.LifeHistory) bool {
	models := []*scutev1.StageModel{spec.GetStages()}
	for _, patch := range spec.GetSpatial().GetPatches() {
		models = append(models, patch.GetStages())
	}
	for _, m := range models {
		if m != nil && m.HarvestSurvival != nil {
			return true
		}
	}
	return false
}

func (l *Life) solve(c check.Checker, spec *scutev1.LifeHistory) {
	unknown := spec.GetSolve()
	if !c.Present("rate", unknown.GetRate() != "") || !c.Positive("lambda", unknown.GetLambda(), 100) {
		return
	}
	if _, err := l.FindRates(unknown.GetRate()); err != nil {
		c.Failf("rate", "%v", err)
		return
	}
	// A raw matrix may have true zeros; elsewhere a zero is a rate left out.
	if probe, err := l.With(unknown.GetRate(), 1); err == nil && spec.GetMatrix() == nil && spec.GetName() == "" {
		for _, r := range probe.Rates() {
			if r.Value == 0 {
				c.Failf("rate", "only %s is solved for, but %s is missing or 0 too", unknown.GetRate(), r.Name())
				return
			}
		}
	}
	m, value, err := l.Solve(unknown.GetRate(), unknown.GetLambda())
	if err != nil {
		c.Failf("lambda", "%v", err)
		return
	}
	l.Model, l.Solved = m, &value
}

// Fishing says in a sentence whether survival includes deaths in fisheries.
func (l Life) Fishing() string {
	switch {
	case l.IncludesFishing == nil:
		return "The life history does not say whether survival includes deaths in fisheries."
	case *l.IncludesFishing:
		return "Survival already includes deaths in fisheries."
	}
	return "Survival does not include deaths in fisheries."
}

var errNotByAge = errors.New(`this needs one class for each juvenile age and one for adults: "fast", "slow", or ages without remigration. Other kinds can be analysed and projected, but cannot weigh take by age`)

// Ages returns the rates of a life history by age, and an error for any other kind.
func Ages(spec *scutev1.LifeHistory) (lifehistory.Ages, error) {
	c := check.New()
	life, ok := Build(c, spec)
	if !ok {
		fault := c.Faults()[0]
		if fault.Field == "" {
			return lifehistory.Ages{}, errors.New(fault.Description)
		}
		return lifehistory.Ages{}, errors.New(fault.String())
	}
	return life.byAge()
}

func (l Life) byAge() (lifehistory.Ages, error) {
	ages, ok := l.Ages()
	if !ok {
		return ages, errNotByAge
	}
	return ages, nil
}

// Values returns the reproductive values by age that weigh a stock's take.
func Values(spec *scutev1.LifeHistory) (lifehistory.Values, error) {
	ages, err := Ages(spec)
	if err != nil {
		return lifehistory.Values{}, err
	}
	return ages.Values()
}

// Summary analyses a life history by age for a stock's status, or adds a fault to c and returns nil.
func Summary(c check.Checker, spec *scutev1.LifeHistory) *scutev1.ModelAnalysis {
	life, ok := Build(c, spec)
	if !ok {
		return nil
	}
	var v lifehistory.Values
	ages, err := life.byAge()
	if err == nil {
		v, err = ages.Values()
	}
	if err != nil {
		c.Failf("", "%v", err)
		return nil
	}
	// A stock's life history is at maximum growth unless it says otherwise.
	life.IncludesFishing = cmp.Or(life.IncludesFishing, new(false))
	return &scutev1.ModelAnalysis{
		Lambda: v.Lambda, StableDistribution: v.Stable, ReproductiveValues: v.Value, EquivalentsPerAdult: v.EquivalentsPerAdult(),
		Explanation: &scutev1.Explanation{
			Formula:     "A·w = λ·w and v·A = λ·v, with v = 1 for an adult",
			Assumptions: []string{"Females only, counted just before breeding.", life.Fishing()},
			Source:      life.Source,
		},
	}
}
