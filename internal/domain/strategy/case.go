// Package strategy turns cases and studies, as a user states them, into runs of the package mse.
package strategy

import (
	"cmp"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/mse"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

// Run is one checked case.
type Run struct {
	Spec  *scutev1.StrategyCase
	world mse.World
	model *mse.Model
	rule  mse.Rule
	plan  mse.Plan
}

var patterns = map[scutev1.BycatchAges]mse.Pattern{
	scutev1.BycatchAges_BYCATCH_AGES_FLAT: mse.Flat, scutev1.BycatchAges_BYCATCH_AGES_FIRST_STAGE: mse.FirstStage,
	scutev1.BycatchAges_BYCATCH_AGES_JUVENILES: mse.Juveniles, scutev1.BycatchAges_BYCATCH_AGES_ADULTS: mse.Adults,
}

// Prepare makes a case ready to run, or adds its faults to c.
func Prepare(c check.Checker, spec *scutev1.StrategyCase) (Run, bool) {
	before := len(c.Faults())
	world, ok := newWorld(c, spec)
	if !ok {
		return Run{}, false
	}
	model, err := mse.New(world)
	if lifespec.Blame(c, err); len(c.Faults()) > before {
		return Run{}, false
	}
	return Run{world: world, model: model}.with(c, spec)
}

// with is a run in the same world, under the rule and plan of a case.
func (r Run) with(c check.Checker, spec *scutev1.StrategyCase) (Run, bool) {
	before := len(c.Faults())
	c.Text("name", spec.GetName(), 200)
	tolerance := cmp.Or(spec.GetTolerance(), &scutev1.Tolerance{Percent: 5})
	if tolerance.GetRecovery() {
		c.Failf("tolerance.recovery", "set, but a simulated rule judges only risk")
	}
	r.Spec = spec
	r.rule = mse.Rule{
		Kind: mse.Kind(cmp.Or(spec.GetRule(), string(mse.RVLL))), Precision: rule.Precision{CV: lifespec.Or(spec.CvN, 0.25), Percentile: spec.GetPercentile()},
		Fu: lifespec.Or(spec.Fu, 1), AverageYears: int(spec.GetAverageYears()), RecordYears: int(lifespec.Or(spec.RecordYears, 17)), RequiredGrowth: spec.GetRequiredGrowth(),
		Tolerance:  diffusion.Tolerance{Share: tolerance.GetPercent() / 100, Points: tolerance.GetPoints(), Horizon: units.Years(cmp.Or(tolerance.GetYears(), 100))},
		LowerBound: tolerance.GetLowerBound(),
	}
	r.plan = mse.Plan{
		Years: int(lifespec.Or(spec.Years, 20)), Replicates: int(lifespec.Or(spec.Replicates, 2000)), Seed: spec.GetSeed(),
		Margin: lifespec.Or(spec.ErrorMargin, 1.5), Delay: lifespec.Or(spec.RecoveryDelay, 0.1),
	}
	if !r.rule.Kind.UsesPercentile() {
		r.rule.Percentile = 0
	}
	lifespec.Blame(c, r.model.Check(r.rule, r.plan))
	return r, len(c.Faults()) == before
}

func newWorld(c check.Checker, spec *scutev1.StrategyCase) (mse.World, bool) {
	before := len(c.Faults())
	life, ok := lifespec.Build(c.In("life_history"), spec.GetLifeHistory())
	if !ok {
		return mse.World{}, false
	}
	switch lambda := life.Matrix().Lambda(); {
	case spec.MaxGrowth != nil && c.Between("max_growth", spec.GetMaxGrowth(), 1.002, 2):
		var err error
		if life.Model, err = mse.ScaledTo(life.Model, "", spec.GetMaxGrowth()); err != nil {
			c.Failf("max_growth", "%v cannot be reached with every survival at or below 1", spec.GetMaxGrowth())
		}
	case spec.MaxGrowth == nil && (lambda <= 1 || lifespec.Or(life.IncludesFishing, false)):
		c.Failf("max_growth", "missing; the life history, with λ %.4f, is not one at maximum growth, so give the λ to scale it to, such as 1.04", lambda)
	}
	c.Enum("bycatch_ages", spec.GetBycatchAges())
	c.Optional("cv_n_factor", spec.CvNFactor, 0.1, 10)
	c.Optional("start_share", spec.StartShare, 0.001, 0.99)
	c.Optional("adult_females", spec.AdultFemales, 1, 1e12)
	if spec.AdultFemales != nil && spec.Capacity != nil {
		c.Failf("adult_females", "given beside capacity, which it would set")
	}
	w := mse.Base(life.Model, lifespec.Or(spec.CvN, 0.25)*lifespec.Or(spec.CvNFactor, 1))
	w.Capacity, w.AdultFemales = units.Females(lifespec.Or(spec.Capacity, float64(w.Capacity))), units.AdultFemales(spec.GetAdultFemales())
	w.Theta, w.DensityFree, w.StartShare = lifespec.Or(spec.Theta, w.Theta), spec.GetDensityFree(), spec.GetStartShare()
	w.SurveyBias, w.SurveyEvery = lifespec.Or(spec.AbundanceBias, w.SurveyBias), int(lifespec.Or(spec.SurveyEveryYears, 1))
	w.TakeCV, w.TakeBias = lifespec.Or(spec.CvC, w.TakeCV), lifespec.Or(spec.TakeBias, w.TakeBias)
	if bias := spec.GetGrowthBias(); bias != nil {
		w.GrowthBias, w.BiasedRate = bias.GetFactor(), bias.GetRate()
	}
	v := spec.GetVariation()
	w.Variation = mse.Variation{SurvivalCV: v.GetSurvivalCv(), FertilityCV: v.GetFertilityCv(), MaxFertility: v.GetMaxFertility()}
	if start := spec.GetUnstableStart(); start != nil && c.Positive("unstable_start.years", float64(start.GetYears()), 1000) {
		w.Unstable.Years = int(start.GetYears())
		for _, f := range start.GetRates() {
			w.Unstable.Factors = append(w.Unstable.Factors, mse.Factor{Rate: f.GetRate(), Value: f.GetFactor()})
		}
	}
	w.Bycatch = bycatchRates(c, spec, life)
	return w, len(c.Faults()) == before
}

func bycatchRates(c check.Checker, spec *scutev1.StrategyCase, life lifespec.Life) []float64 {
	if spec.GetBycatchRates() == nil {
		return patterns[spec.GetBycatchAges()].Rates(life.Model)
	}
	if spec.GetBycatchAges() != 0 {
		c.Failf("bycatch_rates", "given beside bycatch_ages; give one of them")
	}
	rates := make([]float64, len(life.Classes()))
	for i, r := range spec.GetBycatchRates() {
		classes, err := life.FindClasses(r.GetClasses())
		if err != nil {
			c.At("bycatch_rates", i).Failf("classes", "%v", err)
		}
		for _, class := range classes {
			rates[class] = r.GetRate()
		}
	}
	return rates
}

// OfStock is the case of a stock's own RVLL. The adults may be 0 if they are unknown.
func OfStock(stock *scutev1.Stock, adults units.AdultFemales) *scutev1.StrategyCase {
	rvll, goals := stock.GetRules().GetRvll(), cmp.Or(stock.GetRules().GetGoals(), &scutev1.Goals{})
	spec := &scutev1.StrategyCase{Name: stock.GetId(), LifeHistory: stock.GetLifeHistory(), CvC: goals.CvC, BycatchAges: goals.GetBycatchAges()}
	if rvll != nil {
		spec.CvN, spec.Percentile, spec.Fu, spec.AverageYears = rvll.Cv, new(rvll.GetPercentile()), new(rvll.GetFu()), new(rvll.GetAverageYears())
	}
	if spec.GetBycatchAges() == 0 && stock.GetTake().GetUnmeasuredAges() == scutev1.AgePattern_AGE_PATTERN_ADULT {
		spec.BycatchAges = scutev1.BycatchAges_BYCATCH_AGES_ADULTS
	}
	if adults >= 1 {
		spec.AdultFemales = new(float64(adults))
	}
	return spec
}

// Work is a rough count of operations, by which a request is refused before it starts.
type Work float64

// The most work in one call, which is about a minute on one core, and in one study.
const (
	CallWork  Work = 6e10
	studyWork Work = 100 * CallWork
)

// Work estimates the cost of the run.
func (r Run) Work() Work {
	year := float64(len(r.world.Believed.Flows()) + 20)
	if r.world.Variation != (mse.Variation{}) {
		year += 100 * float64(len(r.world.Believed.Rates()))
	}
	if r.rule.Kind.FitsSeries() {
		year += 100*float64(r.rule.RecordYears) + 5000
	}
	return Work(year * float64(r.plan.Years) * float64(r.plan.Replicates))
}

// Check tests that the work is within a limit.
func (w Work) Check(c check.Checker, most Work) bool {
	if w > most {
		c.Failf("replicates", "this is %.1f times the most that one request may simulate; use fewer replicates or years", float64(w/most))
	}
	return w <= most
}
