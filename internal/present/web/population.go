package web

import (
	"cmp"
	"fmt"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/chart"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func describePopulation(p *page, s *section, stock *scutev1.StockStatus) {
	pop, risk, id := stock.GetPopulation(), stock.GetRisk(), stock.GetStock()
	explain := func(title string, e *scutev1.Explanation) *working {
		return p.explain(id+title, title, e, stockRecords(stock)...)
	}
	if a := pop.GetAbundance(); a != nil {
		s.Facts = append(s.Facts, fact{fmt.Sprintf("Adult females in %d", a.GetYear()), amount(a.GetAdultFemales(), explain("Adult females", a.GetExplanation()))})
		if figure.Seasons(a) != "" {
			s.Text = []string{"Abundance is from " + figure.Seasons(a) + "."}
		}
	} else {
		s.Text = []string{"The number of adult females is unknown."}
	}
	trend := explain("The trend", risk.GetTrend().GetExplanation())
	if t := risk.GetTrend(); t != nil {
		drift := cell{Text: fmt.Sprintf("%+.3f a year", t.GetMu()), Working: trend}
		if i := t.GetMuInterval(); i != nil {
			drift.Detail = fmt.Sprintf("%+.3f to %+.3f", i.GetLower(), i.GetUpper())
		}
		s.Facts = append(s.Facts, fact{fmt.Sprintf("Trend of log counts, %d–%d", t.GetFirstYear(), t.GetLastYear()), drift})
	}
	if m := pop.GetModel(); m != nil {
		s.Facts = append(s.Facts, fact{"Maximum growth, λ", cell{Text: fmt.Sprintf("%.3f", m.GetLambda()), Working: explain("The life history", m.GetExplanation())}})
	}
	how := explain("The risk of quasi-extinction", risk.GetExplanation())
	s.draw(chart.Trend(risk.GetTrend()), trend)
	s.draw(chart.Risk(risk), how)
	s.draw(chart.Projection(pop.GetProjection()), explain("The projection", pop.GetProjection().GetExplanation()))
	s.add(riskTable(id+"-risk", risk, how))
	s.add(runTable(id+"-sensitivity", risk))

	var beaches []yearly
	for _, beach := range pop.GetIndex() {
		series := yearly{cmp.Or(beach.GetBeach(), "Index") + ", " + figure.Word(beach.GetUnit()), map[int32]*scutev1.Quantity{}}
		for _, c := range beach.GetCounts() {
			series.years[c.GetYear()] = &scutev1.Quantity{Value: c.GetCount()}
		}
		beaches = append(beaches, series)
	}
	s.add(yearTable(id+"-index-counts", "The index counts", beaches))
}

func riskCell(at *scutev1.RiskAtYear, how *working) cell {
	c := cell{Text: figure.Percent(at.GetProbability()), exact: new(at.GetProbability()), Working: how, quantity: &scutev1.Quantity{Interval95: at.GetInterval95()}}
	if i := at.GetInterval95(); i != nil && figure.Percent(i.GetLower()) != figure.Percent(i.GetUpper()) {
		c.Detail = figure.Percent(i.GetLower()) + " to " + figure.Percent(i.GetUpper())
	}
	return c
}

func scenarioCell(s *scutev1.RiskScenario) cell {
	c := text(figure.Capital(s.GetName()))
	switch {
	case s.GetMayOverstateRisk() && s.GetMayUnderstateRisk():
		c.Text += " (take and baseline are incomplete)"
	case s.GetMayOverstateRisk():
		c.Text += " (may overstate risk)"
	case s.GetMayUnderstateRisk():
		c.Text += " (may understate risk)"
	}
	return c
}

func medianCell(s *scutev1.RiskScenario) cell {
	if s.MedianYears == nil {
		return text("never")
	}
	return amount(&scutev1.Quantity{Value: s.GetMedianYears()}, nil)
}

func riskTable(name string, risk *scutev1.RiskAssessment, how *working) *table {
	headers := []string{"Scenario", ">Take a year"}
	for _, s := range risk.GetScenarios()[:min(1, len(risk.GetScenarios()))] {
		for i, at := range s.GetRisks() {
			headers = append(headers, fmt.Sprintf(">Within %d years%s", at.GetYears(), map[bool]string{true: "?"}[i < len(s.GetRisks())-1]))
		}
	}
	t := newTable(name, fmt.Sprintf("The chance of falling to %s adult females, with its 95%% interval. Take is in adult female equivalents.", rough(risk.GetThreshold())), append(headers, ">Median years")...)
	for _, s := range risk.GetScenarios() {
		if s.GetKind() == scutev1.ScenarioKind_SCENARIO_KIND_WITHOUT_FISHERY {
			continue
		}
		row := []cell{scenarioCell(s), amount(s.GetTake(), nil)}
		if s.GetKind() == scutev1.ScenarioKind_SCENARIO_KIND_MULTIPLE_ADDED_BACK {
			row[1] = text("-")
		}
		for _, at := range s.GetRisks() {
			row = append(row, riskCell(at, how))
		}
		t.add(append(row, medianCell(s))...)
	}
	return t
}

func runTable(name string, risk *scutev1.RiskAssessment) *table {
	t := newTable(name, "How the risk moves with the estimator, the years fitted and the threshold", "Run", "Scenario", ">μ", ">Years", ">Risk", ">Median years")
	t.Folded = true
	for _, runs := range [][]*scutev1.SensitivityRun{risk.GetEstimators(), risk.GetSensitivity(), risk.GetRuns()} {
		for _, run := range runs {
			for _, s := range run.GetScenarios() {
				at := s.GetRisks()[len(s.GetRisks())-1]
				t.add(text(figure.Capital(run.GetName())), scenarioCell(s), cell{Text: fmt.Sprintf("%.4f", s.GetMu()), exact: new(s.GetMu())}, text(fmt.Sprint(at.GetYears())), riskCell(at, nil), medianCell(s))
			}
		}
	}
	return t
}
