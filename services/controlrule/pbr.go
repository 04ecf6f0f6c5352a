package controlrule

import (
	"github.com/scute-project/scute/internal/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

func pbrRuling(in *scutev1.Result) *scutev1.Ruling {
	settings := in.GetDefinition().GetRules().GetPbr()
	if settings == nil {
		return nil
	}
	r := &scutev1.Ruling{Rule: "pbr", Binding: settings.GetBinding()}
	n, known := adultFemales(in)
	if !known {
		return lacks(r, "the number of adult females")
	}
	r.Limit, r.Explanation = pbr(settings, n)
	return r
}

func pbr(settings *scutev1.PbrRule, n units.AdultFemales) (*scutev1.Quantity, *scutev1.Explanation) {
	r := rule.PBR{Precision: rule.Precision{CV: settings.GetCv(), Percentile: settings.GetPercentile()}, Rmax: settings.GetRmax(), RecoveryFactor: settings.GetRecoveryFactor()}
	return figure.Yearly(r.Limit(n)), &scutev1.Explanation{
		Formula: "PBR = ½·Rmax·Nmin·fr, with Nmin = N·exp(z·√ln(1 + CV²))",
		Inputs: []*scutev1.Input{
			figure.Input("N", n, "adult females"), figure.Input("CV", r.CV, ""), figure.Input("percentile", r.Percentile, ""),
			figure.Input("Nmin", r.Minimum(n), "adult females"), figure.Input("Rmax", r.Rmax, "a year"), figure.Input("fr", r.RecoveryFactor, ""),
		},
		Assumptions: []string{"Only adult females are counted, so take is compared as adult female equivalents."},
		Source:      "Heppell 2005, option 1, and Curtis & Moore 2013, equation 1, both after Wade 1998",
	}
}
