package controlrule

import (
	"github.com/scute-project/scute/internal/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

func rvllRuling(in *scutev1.Result) *scutev1.Ruling {
	settings, model := in.GetDefinition().GetRules().GetRvll(), in.GetPopulation().GetModel()
	if settings == nil {
		return nil
	}
	r := &scutev1.Ruling{Rule: "rvll", Binding: settings.GetBinding()}
	n, known := adultFemales(in)
	switch {
	case !known:
		return lacks(r, "the number of adult females")
	case model == nil:
		return lacks(r, "the stock's life_history")
	}
	r.Limit, r.Explanation = rvll(settings, settings.GetFu(), n, model)
	if settings.GetFu() < 1 { // fu is a policy choice, so a reader should see how much rests on it
		limit, _ := rvll(settings, 1, n, model)
		r.Alternatives = []*scutev1.Alternative{{Setting: "fu 1", Limit: limit}}
	}
	return r
}

func rvll(settings *scutev1.RvllRule, fu float64, n units.AdultFemales, model *scutev1.ModelAnalysis) (*scutev1.Quantity, *scutev1.Explanation) {
	r := rule.RVLL{
		Precision: rule.Precision{CV: settings.GetCv(), Percentile: settings.GetPercentile()},
		Lambda:    model.GetLambda(), EquivalentsPerAdult: model.GetEquivalentsPerAdult(), Fu: fu,
	}
	return figure.Yearly(r.Limit(n)), &scutev1.Explanation{
		Formula: "RVLL = b·(λ − 1)·N′min·fu, where N′min is a percentile of the lognormal whose mean is N·Σ(v·w)/w_adult",
		Inputs: []*scutev1.Input{
			figure.Input("N", n, "adult females"), figure.Input("Σ(v·w)/w_adult", r.EquivalentsPerAdult, ""), figure.Input("CV", r.CV, ""),
			figure.Input("percentile", r.Percentile, ""), figure.Input("N′min", r.Minimum(n), "adult female equivalents"),
			figure.Input("b", rule.ProductiveFraction, ""), figure.Input("λ at maximum growth", r.Lambda, ""), figure.Input("fu", fu, ""),
		},
		Assumptions: []string{"Growth is logistic, and the population has the stable age distribution of its life history."},
		Source:      "Curtis & Moore 2013, equation 2",
	}
}
