package popmodel

import (
	"context"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/shortcut"
	"github.com/scute-project/scute/pkg/units"
)

const stableAges = "The population is at its stable age distribution."

// EstimateSubadults implements the RPC.
func (Server) EstimateSubadults(ctx context.Context, req *scutev1.EstimateSubadultsRequest) (*scutev1.EstimateSubadultsResponse, error) {
	c := check.New()
	r := shortcut.Recruitment{Neophytes: units.Females(req.GetNeophytes()), MaturityYears: int(req.GetMaturityYears()), Survival: req.GetSurvival(), Lambda: req.GetLambda()}
	youngest := lifespec.Or(req.YoungestAge, req.GetMaturityYears()-1)
	females, err := r.Subadults(int(youngest))
	if !c.Optional("female_share", req.FemaleShare, 0.01, 1) || err != nil {
		return nil, refuse(ctx, c, err)
	}
	res := &scutev1.EstimateSubadultsResponse{Explanation: &scutev1.Explanation{
		Formula:     "N(a − 1) = N(a)·λ/S, back from the neophytes",
		Inputs:      []*scutev1.Input{figure.Input("neophytes", r.Neophytes, "females"), figure.Input("S", r.Survival, ""), figure.Input("λ", r.Lambda, "")},
		Assumptions: []string{stableAges, "All females first nest at the same age, and subadults of all ages survive alike."},
		Source:      "Heppell 2005, equation 2, which prints λ as a divisor; her worked example multiplies by it",
	}}
	bothSexes := func(females float64) *float64 {
		if req.FemaleShare == nil {
			return nil
		}
		return new(females / req.GetFemaleShare())
	}
	for i, n := range females {
		res.Cohorts = append(res.Cohorts, &scutev1.SubadultCohort{Age: youngest + uint32(i), Females: float64(n), Turtles: bothSexes(float64(n))})
		res.Females += float64(n)
	}
	res.Turtles = bothSexes(res.GetFemales())
	return res, nil
}

// EstimateAdultValue implements the RPC.
func (Server) EstimateAdultValue(ctx context.Context, req *scutev1.EstimateAdultValueRequest) (*scutev1.EstimateAdultValueResponse, error) {
	value, err := shortcut.AdultValue(req.GetFertility(), req.GetSurvival(), req.GetLambda())
	if err != nil {
		return nil, refuse(ctx, check.New(), err)
	}
	return &scutev1.EstimateAdultValueResponse{ReproductiveValue: value, Explanation: &scutev1.Explanation{
		Formula:     "F·s/(λ − s)",
		Inputs:      []*scutev1.Input{figure.Input("F", req.GetFertility(), "daughters a year"), figure.Input("s", req.GetSurvival(), ""), figure.Input("λ", req.GetLambda(), "")},
		Assumptions: []string{stableAges, "Adults survive and breed alike at every age. This season's daughters are not counted."},
		Source:      "Heppell 2005, equation 3",
	}}, nil
}

// EstimateGrowthChange implements the RPC.
func (Server) EstimateGrowthChange(ctx context.Context, req *scutev1.EstimateGrowthChangeRequest) (*scutev1.EstimateGrowthChangeResponse, error) {
	c := check.New()
	c.Present("removal", req.Removal != nil)
	stage, rate := shortcut.Stage{Survival: req.GetSurvival(), Elasticity: req.GetElasticity(), Abundance: req.GetAbundance()}, "survival."+req.GetStage()
	var life lifespec.Life
	switch {
	case req.GetLifeHistory() == nil && req.GetStage() == "":
		c.Present("survival", req.Survival != nil)
		c.Present("elasticity", req.Elasticity != nil)
	case req.Survival != nil || req.Elasticity != nil:
		c.Failf("life_history", "given together with a survival or an elasticity, which it would replace")
	default:
		var ok bool
		if life, ok = lifespec.Build(c.In("life_history"), req.GetLifeHistory()); ok && c.Present("stage", req.GetStage() != "") {
			stage.Survival, stage.Elasticity = stageRate(c, life, rate)
		}
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	survival, change, err := stage.GrowthChange(units.Deaths(req.GetRemoval()))
	if err != nil {
		return nil, refuse(ctx, c, err)
	}
	res := &scutev1.EstimateGrowthChangeResponse{Survival: survival, LambdaChange: change, Explanation: &scutev1.Explanation{
		Formula: "Δλ/λ = e·(S₂/S − 1), with S₂ = S − R/N",
		Inputs: []*scutev1.Input{figure.Input("e", stage.Elasticity, ""), figure.Input("S", stage.Survival, ""),
			figure.Input("R", req.GetRemoval(), "deaths a year"), figure.Input("N", stage.Abundance, "turtles")},
		Assumptions: []string{stableAges, "The removal adds to the other deaths, and changes survival only a little.", "The result is for comparing threats, not for setting a limit."},
		Source:      "Heppell 2005, equations 7 and 8",
	}}
	if req.GetLifeHistory() != nil {
		fished, err := life.Scaled(rate, survival/stage.Survival)
		if err != nil {
			return nil, refuse(ctx, c.In("stage"), err)
		}
		res.ExactLambdaChange = new(fished.Matrix().Lambda()/life.Matrix().Lambda() - 1)
		res.Explanation.Assumptions = append(res.Explanation.Assumptions, life.Fishing())
	}
	return res, nil
}

// stageRate gives a stage's survival, as a mean on the stable distribution if
// patches differ, and the elasticity of λ to it.
func stageRate(c check.Checker, life lifespec.Life, name string) (survival, elasticity float64) {
	found, err := life.FindRates(name)
	if err != nil {
		c.Failf("stage", "%v", err)
		return 0, 0
	}
	e, err := life.Matrix().Dominant()
	var elasticities []float64
	if err == nil {
		elasticities, err = life.Elasticities()
	}
	if err != nil {
		c.Failf("life_history", "it has no elasticities: %v", err)
		return 0, 0
	}
	var turtles float64
	rates, stages := life.Rates(), stageSummaries(life.Classes(), e.Stable, nil)
	for _, k := range found {
		elasticity += elasticities[k]
		for _, s := range stages {
			if s.GetStage() == rates[k].Stage && s.GetPatch() == rates[k].Patch {
				survival, turtles = survival+s.GetShare()*rates[k].Value, turtles+s.GetShare()
			}
		}
	}
	if survival == 0 {
		c.Failf("stage", "it has no survivors to remove at the stable distribution")
		return 0, 0
	}
	return min(1, survival/turtles), elasticity
}
