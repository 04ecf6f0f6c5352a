package pva

import (
	"cmp"
	"context"
	"slices"

	"github.com/scute-project/scute/internal/census"
	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// AssessStock gives a stock's risk from popmodel's result. What cannot be
// worked out is left out, with a note; the only error is a cancelled context.
func AssessStock(ctx context.Context, stock *scutev1.Stock, pop *scutev1.Population) (*scutev1.RiskAssessment, error) {
	settings := withDefaults(stock.GetPva(), stateSpace)
	f, err := fit(pop.GetIndex(), settings)
	notes := diagnose(f, settings)
	switch {
	case len(pop.GetIndex()) == 0:
		notes.Addf("no_trend", "There is no trend, and so no risk: the stock has no index counts.")
	case err != nil:
		notes.Addf("no_trend", "There is no trend from the index counts: %v.", err)
	case stock.GetPva() == nil:
		notes.Addf("no_risk", "Risk is not assessed: the stock needs pva.threshold or pva.decline_percent.")
	case pop.GetAbundance() == nil:
		notes.Addf("no_risk", "Risk is not assessed: abundance is unknown.")
	default:
		return analysis{
			index: pop.GetIndex(), settings: settings, nesting: stock.GetNesting(), tolerance: stock.GetRules().GetRisk().GetTolerance(),
			adults: units.AdultFemales(pop.GetAbundance().GetAdultFemales().GetValue()), cv: nesting.CV(pop.GetAbundance().GetCv()),
			takes: func(t *scutev1.Trend) takes { return stockTakes(stock, pop, t) },
		}.assess(ctx, f)
	}
	return &scutev1.RiskAssessment{Trend: f.detailed(), Notes: notes}, ctx.Err()
}

func stockTakes(stock *scutev1.Stock, pop *scutev1.Population, trend *scutev1.Trend) takes {
	account := outlook.Current(stock, pop)
	t := takes{current: account.GetTotal().GetAdultFemaleEquivalents(), currentName: "current take", noneName: "no take"}
	for _, f := range account.GetFisheries() {
		if take := f.GetChain().GetAdultFemaleEquivalents().GetValue(); take > 0 {
			t.fisheries = append(t.fisheries, &scutev1.FisheryRemoval{Fishery: f.GetFishery(), Take: take})
		}
	}
	slices.SortStableFunc(t.fisheries, func(a, b *scutev1.FisheryRemoval) int { return cmp.Compare(b.GetTake(), a.GetTake()) })
	switch stated, ok := stock.GetPva().GetBaseline().(*scutev1.PvaSettings_BaselineTake); {
	case ok:
		t.baseline, t.origin = figure.Yearly(units.YearlyRemoval(stated.BaselineTake)), "stated"
	case stock.GetPva().GetBaselineIsAuthorized():
		t.baseline, t.origin = pop.GetAuthorizedTotal(), "the sum of the Incidental Take Statements in force"
	default:
		t.origin = "the mean recorded take over " + census.Span(int(trend.GetFirstYear()), int(trend.GetLastYear()))
		t.baseline = meanTake(pop, trend, &t.notes)
	}
	switch {
	case t.baseline == nil && t.current != nil:
		t.notes.Addf("no_baseline", "The take that the trend already contains is unknown, as %s has no figure. "+
			"The scenarios count all take as new, so they may overstate risk. State pva.baseline_take to settle it.", t.origin)
	case t.baseline.GetLowerBound():
		t.notes.Addf("partial_baseline", "The take that the trend already contains is only known to be at least %s, so the scenarios may overstate risk. "+
			"State pva.baseline_take to settle it.", figure.Number(t.baseline.GetValue()))
	}
	switch {
	case t.current == nil:
		t.notes.Addf("no_current_take", "The current take is unknown, so its risk is not shown.")
	case t.current.GetLowerBound():
		t.notes.Addf("partial_take", "The current take is a lower bound, so its scenarios may understate risk.")
	}
	return t
}

// meanTake sums each fishery's mean over the fitted years that have a figure. A
// year without one is unknown, not 0. So is a fishery without any, which makes
// the sum a lower bound; and with no figure at all it is nil.
func meanTake(pop *scutev1.Population, trend *scutev1.Trend, notes *figure.Notes) *scutev1.Quantity {
	total, known := figure.Yearly(0), map[string]bool{}
	var sparse []string
	for _, f := range pop.GetHistory() {
		var sum float64
		var years int32
		for _, y := range f.GetYears() {
			if take := y.GetAdultFemaleEquivalents(); take != nil && y.GetYear() >= trend.GetFirstYear() && y.GetYear() <= trend.GetLastYear() {
				sum, years = sum+take.GetValue(), years+1
				total.LowerBound = total.GetLowerBound() || take.GetLowerBound()
			}
		}
		if known[f.GetFishery()] = years > 0; years == 0 {
			continue
		}
		total.Value += sum / float64(years)
		if years <= trend.GetLastYear()-trend.GetFirstYear() {
			sparse = append(sparse, f.GetFishery()+" ("+figure.Count(int(years), "year", "years")+")")
		}
	}
	for _, a := range pop.GetAccounts() {
		for _, f := range a.GetFisheries() {
			if _, listed := known[f.GetFishery()]; !listed {
				known[f.GetFishery()] = false
			}
		}
	}
	var unknown []string
	for fishery, ok := range known {
		if !ok {
			unknown = append(unknown, fishery)
		}
	}
	if len(unknown) == len(known) {
		return nil
	}
	if slices.Sort(unknown); unknown != nil {
		total.LowerBound = true
		notes.Addf("fishery_not_in_baseline", "No take is on record in the fitted years for %s.", figure.List(unknown))
	}
	if sparse != nil {
		notes.Addf("sparse_baseline", "The baseline takes the fitted years that have a figure to stand for the rest, for %s.", figure.List(sparse))
	}
	return total
}
