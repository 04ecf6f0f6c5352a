package controlrule

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

func rvllRuling(in *scutev1.Result) []*draft {
	settings, pop := in.GetDefinition().GetRules().GetRvll(), in.GetPopulation()
	if settings == nil {
		return nil
	}
	r := newDraft(in, "rvll", settings.GetBinding())
	n, known := adultFemales(in)
	switch {
	case !known:
		return r.lacks(needsAdults)
	case pop.GetModel() == nil:
		return r.lacks(needsLifeHistory)
	}
	r.fu = settings.GetFu()
	r.inputs = []input{growthOf(pop.GetModel().GetLambda()), setting(uncertainty, "fu", r.fu)}
	formula := rvllFormula(r.useAbundance(in, settings), settings, pop.GetModel())
	r.Limit, r.Explanation = rvll(formula, n)
	if years := int32(settings.GetAverageYears()); years > 1 {
		r.years = years
		r.notes().Addf("running_average", "RVLL compares the means of take and limit over %d years.", years)
		r.limitIn = func(year int32, notes *figure.Notes) (*scutev1.Quantity, *scutev1.Explanation) {
			var adults []float64
			for _, a := range pop.GetAbundanceHistory() {
				if a.GetYear() > year-years && a.GetYear() <= year {
					adults = append(adults, a.GetCount())
				}
			}
			if len(adults) < int(years) {
				notes.Addf("short_average", "Abundance is known for only %d of the %d years to %d, so the limit is the mean of those.", len(adults), years, year)
			}
			if adults == nil {
				return r.GetLimit(), r.GetExplanation()
			}
			limit, why := rvll(formula, units.AdultFemales(stat.Mean(adults, nil)))
			why.Assumptions = append(why.Assumptions, fmt.Sprintf("N is the mean over the %d years to %d.", years, year))
			return limit, why
		}
	}
	return []*draft{r}
}

func rvllFormula(p rule.Precision, settings *scutev1.RvllRule, model *scutev1.ModelAnalysis) rule.RVLL {
	return rule.RVLL{
		Precision:           p,
		Lambda:              model.GetLambda(),
		EquivalentsPerAdult: model.GetEquivalentsPerAdult(),
		Fu:                  settings.GetFu(),
	}
}

func rvll(r rule.RVLL, n units.AdultFemales) (*scutev1.Quantity, *scutev1.Explanation) {
	return figure.Yearly(r.Limit(n)), &scutev1.Explanation{
		Formula: "RVLL = b·(λ − 1)·N′min·fu, where N′min is a percentile of the lognormal whose mean is N·Σ(v·w)/w_adult",
		Inputs: []*scutev1.Input{
			figure.Input("N", n, "adult females"), figure.Input("Σ(v·w)/w_adult", r.EquivalentsPerAdult, ""), figure.Input("CV", r.CV, ""),
			figure.Input("percentile", r.Percentile, ""), figure.Input("N′min", r.Minimum(n), "adult female equivalents"),
			figure.Input("b", rule.ProductiveFraction, ""), figure.Input("λ at maximum growth", r.Lambda, ""), figure.Input("fu", r.Fu, ""),
		},
		Assumptions: []string{"Growth is logistic, and the population has the stable age distribution of its life history."},
		Source:      "Curtis & Moore 2013, equation 2",
	}
}
