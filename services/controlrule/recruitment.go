package controlrule

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

const atMaximumGrowth = "The population has the rates and the stable age distribution of maximum growth, so this is a best case."

// recruitmentRuling is option 2 of Heppell (2005).
func recruitmentRuling(in *scutev1.Result) []*draft {
	stock := in.GetDefinition()
	settings, interval := stock.GetRules().GetRecruitment(), stock.GetNesting().GetRemigrationYears()
	if settings == nil {
		return nil
	}
	r := newDraft(in, "recruitment", settings.GetBinding())
	r.measure = (*scutev1.TakeChain).GetAdultEquivalents
	n, known := adultFemales(in)
	option := rule.Recruitment{
		NeophyteShare: settings.GetNeophyteShare(),
		FemaleShare:   stock.GetTake().GetFemaleShare(),
		MaxReduction:  settings.GetMaxReduction(),
	}
	switch {
	case !known:
		return r.lacks(needsAdults)
	case interval == 0:
		return r.lacks("nesting.remigration_years")
	case option.FemaleShare == 0:
		return r.lacks("take.female_share, above 0")
	}
	option.Precision = r.useAbundance(in, settings)
	// The interval that made adults of the nesting females is divided out again.
	r.inputs = slices.DeleteFunc(r.inputs, func(in input) bool { return in.code == remigrationYears })
	r.stockSize /= option.FemaleShare
	nesting := units.NestingFemales(float64(n) / interval)
	r.Limit = &scutev1.Quantity{Value: float64(option.Limit(nesting)), Unit: scutev1.Unit_UNIT_ADULT_EQUIVALENTS, PerYear: true}
	r.Explanation = &scutev1.Explanation{
		Formula: "limit = neophyte share × Nmin / share of females × largest reduction, where Nmin is a percentile of the nesting females",
		Inputs: []*scutev1.Input{
			figure.Input("nesting females", nesting, "a season"), figure.Input("CV", option.CV, ""), figure.Input("percentile", option.Percentile, ""),
			figure.Input("Nmin", option.Minimum(nesting), "nesting females"), figure.Input("neophyte share", option.NeophyteShare, ""),
			figure.Input("share of females", option.FemaleShare, ""), figure.Input("largest reduction", option.MaxReduction, ""),
		},
		Assumptions: []string{"Neophytes are many because recruitment is good. If adults are dying early, their share is high too, and this limit is not cautious."},
		Source:      "Heppell 2005, option 2",
	}
	return []*draft{r}
}

// stageBalanceRulings is option 3 of Heppell (2005).
func stageBalanceRulings(in *scutev1.Result) (all []*draft) {
	settings := in.GetDefinition().GetRules().GetStageBalance()
	if settings == nil {
		return nil
	}
	whole := newDraft(in, "stage-balance", settings.GetBinding())
	life, err := lifespec.Ages(in.GetDefinition().GetLifeHistory())
	n, known := adultFemales(in)
	switch {
	case err != nil || in.GetPopulation().GetModel() == nil:
		return whole.lacks(needsLifeHistory)
	case !known && len(settings.GetStages()) == 0:
		return whole.lacks(needsAdults + ", or each stage's flows")
	}
	for i, stage := range lifespec.Stages(in.GetDefinition()) {
		r := whole.ofStage(stage, in.GetPopulation().GetModel())
		r.Explanation = &scutev1.Explanation{Formula: "limit = recruits − natural deaths − growth into the next stage", Source: "Heppell 2005, option 3, equation 9"}
		var flows rule.StageBalance
		if stated := settings.GetStages(); stated != nil {
			flows = rule.StageBalance{Recruits: units.Females(stated[i].GetRecruits()), NaturalDeaths: units.Females(stated[i].GetNaturalDeaths()), Advancing: units.Females(stated[i].GetAdvancing())}
		} else {
			females := slices.Clone(in.GetPopulation().GetModel().GetStableDistribution())
			floats.Scale(float64(n)*r.useAbundance(in, settings).OfMedian()/females[len(females)-1], females)
			flows = rule.BalanceOfAges(life, females, stage.First, stage.Last)
			r.Explanation.Assumptions = []string{atMaximumGrowth}
			r.Explanation.Inputs = []*scutev1.Input{figure.Input("Nmin", females[len(females)-1], "adult females")}
			if kept := units.Females(settings.GetGrowth() * floats.Sum(females[stage.First-1:stage.Last])); kept > 0 {
				flows.Recruits -= kept
				r.Explanation.Inputs = append(r.Explanation.Inputs, figure.Input("recruits set aside for growth", kept, "females a year"))
			}
		}
		r.Limit = femaleDeaths(flows.Limit())
		r.Explanation.Inputs = append(r.Explanation.Inputs, figure.Input("recruits", flows.Recruits, "females a year"),
			figure.Input("natural deaths", flows.NaturalDeaths, "females a year"), figure.Input("growth into the next stage", flows.Advancing, "females a year"))
		all = append(all, r)
	}
	return all
}

// replacementRuling is the second alternative to option 3 of Heppell (2005).
func replacementRuling(in *scutev1.Result) []*draft {
	settings := in.GetDefinition().GetRules().GetReplacement()
	if settings == nil {
		return nil
	}
	r := newDraft(in, "replacement", settings.GetBinding())
	life, err := lifespec.Ages(in.GetDefinition().GetLifeHistory())
	n, known := adultFemales(in)
	switch {
	case !known:
		return r.lacks(needsAdults)
	case err != nil:
		return r.lacks(needsLifeHistory)
	}
	option := rule.ReplacementOf(r.useAbundance(in, settings), life, in.GetPopulation().GetModel().GetLambda(), settings.GetGrowth())
	r.Limit = figure.Yearly(option.Limit(n))
	r.Explanation = &scutev1.Explanation{
		Formula: "limit = Nmin × share of new adults × (1 − 1/R0), with R0 discounted at the growth to be left",
		Inputs: []*scutev1.Input{
			figure.Input("N", n, "adult females"), figure.Input("CV", option.CV, ""), figure.Input("percentile", option.Percentile, ""),
			figure.Input("Nmin", float64(n)*option.OfMedian(), "adult females"), figure.Input("share of new adults", option.NewAdultShare, ""),
			figure.Input("growth to be left", settings.GetGrowth(), "a year"), figure.Input("1/R0", 1/option.R0, ""),
		},
		Assumptions: []string{atMaximumGrowth, "The report gives the premise, that each female must replace herself, and no formula."},
		Source:      "Heppell 2005, option 3, alternative 2",
	}
	return []*draft{r}
}
