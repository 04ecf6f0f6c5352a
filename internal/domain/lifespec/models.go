package lifespec

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/matrix"
)

const (
	maxName      = 80
	maxFertility = 1e6
)

// builder makes each kind of model. After a fault it returns an empty one.
type builder struct {
	check.Checker
	// solving allows a rate to be left out.
	solving bool
}

func (b builder) in(field string) builder { return builder{b.In(field), b.solving} }

func (b builder) at(field string, i int) builder { return b.in(check.Index(field, i)) }

// rate refuses 0, which is what a rate that was left out reads as.
func (b builder) rate(field string, x, high float64) float64 {
	if x != 0 || !b.solving {
		b.Positive(field, x, high)
	}
	return x
}

// fits bounds a list before it is walked.
func (b builder) fits(field string, n int) bool {
	if n > matrix.MaxClasses {
		b.Failf(field, "%d entries are more than the %d classes that a model may have", n, matrix.MaxClasses)
	}
	return n <= matrix.MaxClasses
}

// finish builds the model if no fault was added since there were before of them.
func (b builder) finish(before int, build func() (lifehistory.Model, error)) lifehistory.Model {
	if len(b.Faults()) > before {
		return lifehistory.Model{}
	}
	m, err := build()
	if err != nil {
		b.Failf("", "%v", err)
	}
	return m
}

func (b builder) ages(spec *scutev1.AgeModel) lifehistory.Model {
	before := len(b.Faults())
	var ages lifehistory.Ages
	if b.fits("juveniles", len(spec.GetJuveniles())) {
		for i, s := range spec.GetJuveniles() {
			ages.Juveniles = append(ages.Juveniles, lifehistory.Stage{Years: int(s.GetYears()), Survival: b.at("juveniles", i).rate("survival", s.GetSurvival(), 1)})
		}
	}
	ages.AdultSurvival = b.rate("adult_survival", spec.GetAdultSurvival(), 1)
	ages.Fertility = b.rate("fertility", spec.GetFertility(), maxFertility)
	r := spec.GetRemigration()
	if r == nil {
		return b.finish(before, ages.Model)
	}
	b.In("remigration").Optional("correct_for_survival", r.CorrectForSurvival, 0.01, 1)
	return b.finish(before, lifehistory.Remigration{Ages: ages, Intervals: r.GetIntervals(), Survival: r.GetCorrectForSurvival()}.Model)
}

func (b builder) stages(spec *scutev1.StageModel) lifehistory.Model {
	before := len(b.Faults())
	if !b.fits("stages", len(spec.GetStages())) {
		return lifehistory.Model{}
	}
	var stages lifehistory.Stages
	for i, s := range spec.GetStages() {
		b := b.at("stages", i)
		b.Text("name", s.GetName(), maxName)
		b.rate("survival", s.GetSurvival(), 1)
		b.Between("available", s.GetAvailable(), 0, 1)
		if b.Between("mature", s.GetMature(), 0, 1) && s.GetMature() > 0 {
			b.rate("fecundity", s.GetFecundity(), maxFertility)
		}
		if s.GetSurvival() == 0 && s.GetAvailable() > 0 && spec.HarvestSurvival != nil {
			b.Failf("survival", "missing; it cannot be solved for in a stage that is harvested")
		}
		stages = append(stages, lifehistory.SizeStage{
			Name: s.GetName(), Years: s.GetYears(), Survival: s.GetSurvival(), Fecundity: s.GetFecundity(), Mature: s.GetMature(), Available: s.GetAvailable(),
		})
	}
	if spec != nil && spec.HarvestSurvival != nil && b.Between("harvest_survival", spec.GetHarvestSurvival(), 0, 1) {
		if !slices.ContainsFunc(stages, func(s lifehistory.SizeStage) bool { return s.Available > 0 }) {
			b.Failf("harvest_survival", "%v would change nothing, since no stage has an available share", spec.GetHarvestSurvival())
		}
		stages = stages.Harvested(spec.GetHarvestSurvival())
	}
	return b.finish(before, stages.Model)
}

func (b builder) spatial(spec *scutev1.SpatialModel) lifehistory.Model {
	before := len(b.Faults())
	if !b.fits("patches", len(spec.GetPatches())) || !b.fits("movement", len(spec.GetMovement())) {
		return lifehistory.Model{}
	}
	b.Text("reference_patch", spec.GetReferencePatch(), maxName)
	p := lifehistory.Patches{Reference: spec.GetReferencePatch()}
	for i, s := range spec.GetPatches() {
		b, patch := b.at("patches", i), lifehistory.Patch{Name: s.GetName()}
		b.Text("name", s.GetName(), maxName)
		switch model := s.GetModel().(type) {
		case *scutev1.Patch_Ages:
			patch.Model = b.in("ages").ages(model.Ages)
		case *scutev1.Patch_Stages:
			patch.Model = b.in("stages").stages(model.Stages)
		default:
			b.Failf("", "missing its rates; give ages or stages")
		}
		p.Patches = append(p.Patches, patch)
	}
	for i, m := range spec.GetMovement() {
		b.At("movement", i).Text("stage", m.GetStage(), maxName)
		b.At("movement", i).Text("from", m.GetFrom(), maxName)
		p.Moves = append(p.Moves, lifehistory.Move{Stage: m.GetStage(), From: m.GetFrom(), To: m.GetTo()})
	}
	return b.finish(before, p.Model)
}

func (b builder) raw(spec *scutev1.RawMatrix) lifehistory.Model {
	before := len(b.Faults())
	if b.fits("classes", len(spec.GetClasses())) {
		for i, name := range spec.GetClasses() {
			b.Text(check.Index("classes", i), name, maxName)
		}
	}
	return b.finish(before, lifehistory.Raw{Classes: spec.GetClasses(), Rows: entries(spec.GetRows()), Births: entries(spec.GetBirths()), Adults: spec.GetAdults()}.Model)
}

func entries(rows []*scutev1.MatrixRow) [][]float64 {
	var all [][]float64
	for _, row := range rows {
		all = append(all, row.GetEntries())
	}
	return all
}
