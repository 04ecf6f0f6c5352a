package controlrule

import (
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// riskRuling is option 4 of Heppell (2005). Only its yearly removal can be a
// limit: a removal that happens once says nothing of take that recurs.
func riskRuling(in *scutev1.Result) []*draft {
	settings, risk := in.GetDefinition().GetRules().GetRisk(), in.GetRisk()
	if settings == nil {
		return nil
	}
	r := newDraft(in, "risk", settings.GetBinding())
	r.limitFollowsTake = true
	allowance, baseline := risk.GetAllowance(), risk.GetBaselineTake()
	removal := allowance.GetYearlyTotal()
	if settings.GetAboveBaseline() {
		removal = allowance.GetYearly()
	}
	notes := r.notes()
	switch {
	case risk == nil:
		return r.lacks("a result from the pva service")
	case allowance == nil:
		return r.lacks("a trend from index counts, and the number of adult females")
	case baseline == nil || baseline.GetLowerBound():
		return r.lacks("all the take that the trend already contains; state pva.baseline_take")
	case removal == nil:
		notes.Add(allowance.GetNotes()...)
		return r.lacks("a tolerance that take could still use up")
	}
	r.checkTrendIsRecent(in)
	for _, n := range allowance.GetNotes() {
		if n.GetCode() == "high_risk" || n.GetCode() == "zero_variance" {
			notes.Add(n)
		}
	}
	r.Limit, r.Explanation = removal.GetFemales(), proto.CloneOf(allowance.GetExplanation())
	r.Explanation.Inputs = append(r.Explanation.Inputs, figure.Input("baseline take", baseline.GetValue(), "adult female equivalents a year"))
	if settings.GetAboveBaseline() {
		r.Limit = figure.Yearly(units.YearlyRemoval(baseline.GetValue() + removal.GetFemales().GetValue()))
		r.Explanation.Formula = "limit = baseline take + R, where R is " + r.GetExplanation().GetFormula()
		notes.Addf("above_baseline", "The risk rule accepts the take that the trend already contains, and limits only what is added to it.")
	}
	return []*draft{r}
}

// checkTrendIsRecent makes a gap of a trend whose counts ended long ago. Abundance may be current though the index is not.
func (r *draft) checkTrendIsRecent(in *scutev1.Result) {
	assessed := yearAssessed(in.GetPopulation())
	ends := in.GetRisk().GetTrend().GetLastYear()
	staleAfter := census.StaleAfterYears(in.GetDefinition().GetNesting())
	if ends != 0 && int(assessed-ends) > staleAfter {
		r.notes().Gapf("stale_trend", "%s rests on a trend that ends in %d, more than %d years ago.", figure.Rule(r.GetRule()), ends, staleAfter)
	}
}
