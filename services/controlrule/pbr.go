package controlrule

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

// pbrRulings gives PBR, and those of Heppell's four alternatives that the stock asks for.
func pbrRulings(in *scutev1.Result) []*draft {
	settings := in.GetDefinition().GetRules().GetPbr()
	if settings == nil {
		return nil
	}
	n, known := adultFemales(in)
	var all []*draft
	add := func(wanted bool, r *draft, vary func(*draft) []*draft) {
		switch {
		case !wanted:
		case !known:
			all = append(all, r.lacks(needsAdults)...)
		default:
			r.inputs = pbrInputs(settings.GetRmax(), settings)
			r.Limit, r.Explanation = pbr(r.useAbundance(in, settings), settings.GetRmax(), settings, n)
			all = append(all, vary(r)...)
		}
	}
	add(true, newDraft(in, "pbr", settings.GetBinding()), func(r *draft) []*draft { return []*draft{r} })
	add(settings.GetByStage() != nil, newDraft(in, "pbr-stage", settings.GetByStage().GetBinding()), func(r *draft) []*draft { return pbrByStage(r, in) })
	add(settings.GetUndiscounted() != nil, newDraft(in, "pbr-undiscounted", settings.GetUndiscounted().GetBinding()), pbrUndiscounted)
	add(settings.GetRecovery() != nil, newDraft(in, "pbr-recovery", settings.GetRecovery().GetBinding()), func(r *draft) []*draft { return pbrRecovery(r, in) })
	add(settings.GetRegional() != nil, newDraft(in, "pbr-regional", settings.GetRegional().GetBinding()), func(r *draft) []*draft { return pbrRegional(r, in) })
	return all
}

// alternative rewrites PBR's explanation for one of Heppell's alternatives.
func (r *draft) alternative(number int, formula, assumption string, inputs ...*scutev1.Input) {
	r.Explanation = &scutev1.Explanation{
		Formula: formula + ", where " + r.GetExplanation().GetFormula(), Inputs: slices.Concat(r.GetExplanation().GetInputs(), inputs),
		Assumptions: []string{assumption}, Source: fmt.Sprintf("Heppell 2005, option 1, alternative %d", number),
	}
}

func pbrByStage(whole *draft, in *scutev1.Result) (all []*draft) {
	model := in.GetPopulation().GetModel()
	if model.GetStableDistribution() == nil {
		return whole.lacks(needsLifeHistory)
	}
	for _, stage := range lifespec.Stages(in.GetDefinition()) {
		r, perAdult := whole.ofStage(stage, model), femalesPerAdult(stage, model)
		r.Limit = femaleDeaths(units.Females(whole.GetLimit().GetValue() * perAdult))
		r.alternative(1, "limit = PBR × females in the stage for each adult", "Stages are extrapolated from the adults by the stable age distribution.", figure.Input("females in the stage for each adult", perAdult, ""))
		all = append(all, r)
	}
	return all
}

func pbrUndiscounted(r *draft) []*draft {
	r.Limit, r.measure = femaleDeaths(units.Females(r.GetLimit().GetValue())), (*scutev1.TakeChain).GetFemaleDeaths
	r.alternative(2, "limit = PBR", "Each female killed counts as an adult, whatever her age.")
	return []*draft{r}
}

func pbrRecovery(r *draft, in *scutev1.Result) []*draft {
	settings, trend := in.GetDefinition().GetRules().GetPbr().GetRecovery(), in.GetRisk().GetTrend()
	if settings.Growth == nil && trend == nil {
		return r.lacks("the stock's growth, stated or from index counts")
	}
	if settings.Growth == nil {
		r.checkTrendIsRecent(in)
	}
	growth := lifespec.Or(settings.Growth, math.Expm1(trend.GetMu()))
	scale := rule.RecoveryScale(growth, settings.GetRequiredGrowth())
	r.Limit = times(r.GetLimit(), scale)
	r.alternative(3, "limit = PBR × growth / required growth", "Both are net yearly rates, as Rmax is, so a stock that is not growing may bear no take.",
		figure.Input("growth", growth, "a year"), figure.Input("required growth", settings.GetRequiredGrowth(), "a year"))
	if scale > 1 {
		r.notes().Addf("above_pbr", "The stock grows faster than recovery needs, so PBR scaled to recovery is %s times PBR.", figure.Number(scale))
	}
	return []*draft{r}
}

func pbrRegional(whole *draft, in *scutev1.Result) (all []*draft) {
	settings, placed := in.GetDefinition().GetRules().GetPbr(), map[string]bool{}
	for _, region := range settings.GetRegional().GetRegions() {
		rmax := lifespec.Or(region.Rmax, settings.GetRmax())
		r := whole.part(region.GetName())
		r.region = map[string]bool{}
		r.stockSize *= region.GetShare()
		r.inputs = append(pbrInputs(rmax, settings), abundanceInputs(in)...)
		for _, id := range region.GetFisheries() {
			r.region[id], placed[id] = true, true
		}
		n, _ := adultFemales(in)
		r.Limit, r.Explanation = pbr(precision(in, settings), rmax, settings, n*units.AdultFemales(region.GetShare()))
		r.alternative(4, "limit = PBR of the region's share of the stock", "As many turtles enter the region as leave it.", figure.Input("share of the stock", region.GetShare(), ""))
		all = append(all, r)
	}
	for _, a := range in.GetPopulation().GetAccounts() {
		for _, f := range a.GetFisheries() {
			if !placed[f.GetFishery()] {
				// It could be in any region, so none gets an all-clear.
				for _, r := range all {
					r.notes().Gapf("no_region", "%s is in none of the regions of PBR, so its take counts against none.", cmp.Or(f.GetName(), f.GetFishery()))
				}
			}
		}
	}
	return all
}

func pbrInputs(rmax float64, settings *scutev1.PbrRule) []input {
	return []input{
		setting(maxGrowth, "maximum growth (Rmax)", rmax),
		setting(recoveryFactor, "recovery factor", settings.GetRecoveryFactor()),
	}
}

func pbr(p rule.Precision, rmax float64, settings *scutev1.PbrRule, n units.AdultFemales) (*scutev1.Quantity, *scutev1.Explanation) {
	r := rule.PBR{Precision: p, Rmax: rmax, RecoveryFactor: settings.GetRecoveryFactor()}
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
