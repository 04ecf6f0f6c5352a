package chart

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var (
	calendar     = Axis{Label: "Year", Kind: Whole}
	ahead        = Axis{Label: "Years from now", Kind: Whole, Span: []float64{0}}
	adultFemales = Axis{Label: "Adult females"}
)

// Trend shows the index counts that were fitted, and the fit.
func Trend(t *scutev1.Trend) Chart {
	c := Chart{Title: "Index counts and trend", X: calendar, Y: Axis{Label: figure.Capital(figure.Word(cmp.Or(t.GetUnit(), scutev1.Unit_UNIT_NESTS)))}}
	if years := t.GetRunningSum(); years > 1 {
		c.Y.Label += ", summed over " + figure.Count(int(years), "year", "years")
	}
	counts, fit := Series{Name: "Counted", Form: Points}, Series{Name: "Trend (" + figure.Estimator(t.GetEstimator(), 1) + ")"}
	for _, p := range t.GetPoints() {
		counts.add(float64(p.GetYear()), p.GetTotal())
		fit.add(float64(p.GetYear()), p.GetFitted())
	}
	c.add(counts)
	c.add(fit)
	return c
}

// Risk shows the main scenarios' curves, each with its 95% band.
func Risk(r *scutev1.RiskAssessment) Chart {
	c := Chart{
		Title: "Quasi-extinction, with 95% bands", X: ahead,
		Y: Axis{Label: "Chance of falling to " + Axis{}.rounded(r.GetThreshold().GetValue()) + " females", Kind: Percent, Span: []float64{0.01}},
	}
	scenarios := r.GetScenarios()
	if len(scenarios) > 1 && scenarios[1].GetKind() == scutev1.ScenarioKind_SCENARIO_KIND_CURRENT_TAKE {
		scenarios = scenarios[1:] // the trend as fitted adds little beside today's take
	}
	for _, scenario := range scenarios {
		if curve := scenario.GetCurve(); scenario.GetKind() <= scutev1.ScenarioKind_SCENARIO_KIND_NEW_TAKE {
			s := Series{Name: figure.Capital(scenario.GetName()), Y: curve.GetProbability(), Lower: curve.GetLower(), Upper: curve.GetUpper()}
			for _, year := range curve.GetYears() {
				s.X = append(s.X, float64(year))
			}
			c.add(s)
		}
	}
	return c
}

// Projection shows a stock's future with and without its take.
func Projection(p *scutev1.StockProjection) Chart {
	c := Chart{Title: "Projection", X: calendar, Y: adultFemales}
	if p.GetBestCase() {
		c.Title = "Projection: a best case"
	}
	with, without := Series{Name: "Current take"}, Series{Name: "No take"}
	for _, y := range p.GetYears() {
		if without.add(float64(y.GetYear()), y.GetAdultFemalesWithoutTake()); y.AdultFemalesWithTake != nil {
			with.add(float64(y.GetYear()), y.GetAdultFemalesWithTake())
		}
	}
	c.add(with)
	c.add(without)
	return c
}

// Scenarios shows each scenario's median, between its outer quantiles.
func Scenarios(res *scutev1.ProjectPopulationResponse) Chart {
	c := Chart{Title: "Projection", X: ahead, Y: adultFemales}
	quantiles := res.GetQuantiles()
	if res.GetRuns() > 1 && len(quantiles) > 1 {
		c.Title += ": medians, and from " + figure.Percent(slices.Min(quantiles)) + " to " + figure.Percent(slices.Max(quantiles)) + " of runs"
	}
	for _, scenario := range res.GetScenarios() {
		s := Series{Name: figure.Capital(scenario.GetName())}
		for _, y := range scenario.GetYears() {
			band := y.GetAdultFemales()
			ends := append([]float64{band.GetMedian()}, band.GetQuantiles()...)
			s.addRange(float64(y.GetYear()), band.GetMedian(), slices.Min(ends), slices.Max(ends))
		}
		c.add(s)
	}
	return c
}

// Yield shows the equilibrium yield and the adults under each assumption about recruitment.
func Yield(res *scutev1.AssessYieldResponse) []Chart {
	f := Axis{Label: "Fishing mortality, a year"}
	yield, adults := Chart{Title: "Equilibrium yield", X: f, Y: Axis{Label: "Tonnes a year"}}, Chart{Title: "Adults at equilibrium", X: f, Y: Axis{Label: "Adults"}}
	for _, curve := range res.GetCurves() {
		tonnes := Series{Name: figure.Capital(curve.GetRecruitment()) + " recruitment"}
		left := tonnes
		for _, p := range curve.GetPoints() {
			tonnes.add(p.GetF(), p.GetYieldTonnes())
			left.add(p.GetF(), p.GetAdults())
		}
		yield.add(tonnes)
		adults.add(left)
	}
	return []Chart{yield, adults}
}
