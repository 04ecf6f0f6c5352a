package pva

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// takes is what is known of yearly take, in adult female equivalents.
type takes struct {
	// baseline is in the trend, and current goes on from today. Each is nil if unknown.
	baseline, current *scutev1.Quantity
	// origin says where the baseline comes from.
	origin string
	// fisheries are parts of the current take or, without one, of the baseline.
	fisheries []*scutev1.FisheryRemoval
	// currentName and noneName are what those two scenarios are called.
	currentName, noneName string
	notes                 figure.Notes
}

// plan is a scenario before its risk is worked out.
type plan struct {
	head *scutev1.RiskScenario
	// relief is the baseline less the scenario's take.
	relief units.YearlyRemoval
}

// plans lists the scenarios beside the trend as fitted. Each comes after the one that it is compared with.
func (t takes) plans(s *scutev1.PvaSettings, byFishery bool) (plans []plan) {
	baseline := units.YearlyRemoval(t.baseline.GetValue())
	partBaseline := t.baseline == nil || t.baseline.GetLowerBound()
	reference := asFittedName
	add := func(kind scutev1.ScenarioKind, name string, take units.YearlyRemoval, partTake bool) *scutev1.RiskScenario {
		head := &scutev1.RiskScenario{
			Name: name, Kind: kind, ComparedWith: reference, Take: figure.Yearly(take),
			MayOverstateRisk: partBaseline, MayUnderstateRisk: partTake,
		}
		head.Take.LowerBound = partTake
		plans = append(plans, plan{head, baseline - take})
		return head
	}
	// Without a current figure, the take goes on as it was.
	ongoing := cmp.Or(t.current, t.baseline)
	now, partNow := units.YearlyRemoval(ongoing.GetValue()), ongoing.GetLowerBound()
	if t.current != nil {
		reference = add(scutev1.ScenarioKind_SCENARIO_KIND_CURRENT_TAKE, t.currentName, now, partNow).GetName()
	}
	if ongoing != nil {
		add(scutev1.ScenarioKind_SCENARIO_KIND_NO_TAKE, t.noneName, 0, false)
	}
	if s.NewTake != nil {
		head := add(scutev1.ScenarioKind_SCENARIO_KIND_NEW_TAKE, "with the new take", now+units.YearlyRemoval(s.GetNewTake()), partNow || ongoing == nil)
		if t.current == nil {
			// Whatever is unknown of the baseline is in the take as well, and cancels.
			head.MayOverstateRisk, head.MayUnderstateRisk = false, false
		}
	}
	for _, k := range slices.Compact(slices.Sorted(slices.Values(s.GetTakeMultiples()))) {
		if ongoing != nil {
			add(scutev1.ScenarioKind_SCENARIO_KIND_MULTIPLE, figure.Number(k)+"× take", units.YearlyRemoval(k)*now, partNow)
		}
		if t.baseline != nil {
			add(scutev1.ScenarioKind_SCENARIO_KIND_MULTIPLE_ADDED_BACK, figure.Number(k)+"× added back", units.YearlyRemoval(1-k)*baseline, false).Take = nil
		}
	}
	if byFishery && len(t.fisheries) > 1 {
		for _, f := range t.fisheries {
			rest := max(0, now-units.YearlyRemoval(f.GetTake()))
			add(scutev1.ScenarioKind_SCENARIO_KIND_WITHOUT_FISHERY, "without "+f.GetFishery(), rest, partNow).Fishery = f.GetFishery()
		}
	}
	return plans
}
