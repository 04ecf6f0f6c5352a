package controlrule

import (
	"slices"

	"github.com/scute-project/scute/internal/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// A control is one way to set a stock's yearly limit.
type control struct {
	// limit starts a ruling: its rule, whether it binds, and its limit with the
	// explanation, or else a gap that names the missing input. It returns nil
	// if the stock does not use the rule.
	limit func(in *scutev1.Result) *scutev1.Ruling
	// needsRisk reports whether the stock's rule takes pva's result. It may be nil.
	needsRisk func(*scutev1.Stock) bool
}

var controls = []control{
	{limit: rvllRuling},
	{limit: pbrRuling},
	{limit: riskRuling, needsRisk: hasRiskRule},
}

func needsRisk(stock *scutev1.Stock) bool {
	return slices.ContainsFunc(controls, func(c control) bool { return c.needsRisk != nil && c.needsRisk(stock) })
}

// lacks notes on a ruling that it has no limit for want of an input.
func lacks(r *scutev1.Ruling, input string) *scutev1.Ruling {
	(*figure.Notes)(&r.Notes).Gapf("no_limit", "%s has no limit: it needs %s.", figure.Rule(r.GetRule()), input)
	return r
}

func adultFemales(in *scutev1.Result) (n units.AdultFemales, known bool) {
	q := in.GetPopulation().GetAbundance().GetAdultFemales()
	return units.AdultFemales(q.GetValue()), q != nil
}
