package pva

import (
	"context"

	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// AssessStock gives a stock's risk from popmodel's result. What cannot be
// worked out is left out, with a note; the only error is a cancelled context.
func AssessStock(ctx context.Context, stock *scutev1.Stock, pop *scutev1.Population) (*scutev1.RiskAssessment, error) {
	var notes figure.Notes
	settings := stock.GetPva()
	t, err := fit(pop.GetIndex(), settings, &notes)
	switch {
	case err != nil:
		notes.Addf("no_trend", "There is no trend from the index counts: %v.", err)
	case settings == nil:
		notes.Addf("no_risk", "Risk is not assessed: the stock needs pva.threshold.")
	case pop.GetAbundance() == nil:
		notes.Addf("no_risk", "Risk is not assessed: abundance is unknown.")
	default:
		a := newAnalysis(t, units.AdultFemales(pop.GetAbundance().GetAdultFemales().GetValue()), settings)
		baseline := baselineTake(settings, pop, t, &notes)
		a.scenario("as fitted", a.model, figure.Yearly(baseline))
		if current := outlook.Current(stock, pop).GetTotal().GetAdultFemaleEquivalents(); current != nil && a.model.Start > 0 {
			a.scenario("current take", a.model.WithTake(baseline, units.YearlyRemoval(current.GetValue())), current)
			a.scenario("no take", a.model.WithTake(baseline, 0), figure.Yearly(0))
		}
		a.result.Notes = notes
		return a.result, ctx.Err()
	}
	return &scutev1.RiskAssessment{Trend: t, Notes: notes}, ctx.Err()
}

// baselineTake is the take that the trend already contains.
func baselineTake(settings *scutev1.PvaSettings, pop *scutev1.Population, t *scutev1.Trend, notes *figure.Notes) units.YearlyRemoval {
	if settings.GetBaselineIsAuthorized() {
		return units.YearlyRemoval(pop.GetAuthorizedTotal().GetValue())
	}
	if stated, ok := settings.GetBaseline().(*scutev1.PvaSettings_BaselineTake); ok {
		return units.YearlyRemoval(stated.BaselineTake)
	}
	var total float64
	for _, fishery := range pop.GetHistory() {
		var sum, years float64
		for _, y := range fishery.GetYears() {
			if y.GetYear() >= t.GetFirstYear() && y.GetYear() <= t.GetLastYear() {
				sum += y.GetAdultFemaleEquivalents().GetValue()
				years++
			}
		}
		if years == 0 {
			notes.Addf("no_baseline", "Some fisheries have no take on record in the fitted years, so theirs counts as new to the trend.")
			continue
		}
		total += sum / years
	}
	return units.YearlyRemoval(total)
}
