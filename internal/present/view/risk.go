package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Risk shows a viability analysis in short, without its notes.
func Risk(p *term.Page, r *scutev1.RiskAssessment) {
	trendLine(p, r.GetTrend())
	main := slices.DeleteFunc(slices.Clone(r.GetScenarios()), func(s *scutev1.RiskScenario) bool {
		return s.GetKind() == scutev1.ScenarioKind_SCENARIO_KIND_WITHOUT_FISHERY
	})
	riskTable(p, r, main)
	if len(main) > 0 && lastRisk(main[0]).Mean != nil {
		at := lastRisk(main[0])
		p.Linef("  With the trend's uncertainty counted in, the risk as fitted is %s within %d years.", figure.Percent(at.GetMean()), at.GetYears())
	}
	recoveryTable(p, r, main)
	riskRuns(p, r.GetRuns())
}

// riskWarnings are the notes that even the short form must show: why there is no
// result, and what was done to the counts or should shake trust in them.
func riskWarnings(r *scutev1.RiskAssessment) figure.Notes {
	return slices.DeleteFunc(slices.Clone(r.GetNotes()), func(n *scutev1.Note) bool {
		return !slices.Contains([]string{"no_trend", "no_risk", "short_series", "zeros", "outlier", "partial_years", "beaches_joined", "beaches_apart"}, n.GetCode())
	})
}

func trendLine(p *term.Page, t *scutev1.Trend) {
	if t == nil {
		return
	}
	if t.GetEstimator() == scutev1.Estimator_ESTIMATOR_UNSPECIFIED {
		p.Headingf("Trend, as stated")
	} else {
		p.Headingf("Trend of %d–%d (%s)", t.GetFirstYear(), t.GetLastYear(), figure.Estimator(t.GetEstimator(), int(t.GetRunningSum())))
	}
	var interval, observation string
	if t.GetMuInterval() != nil {
		interval = " (95%: " + muInterval(t) + ")"
	}
	if t.ObservationVariance != nil {
		observation = fmt.Sprintf(", observation variance %.6f", t.GetObservationVariance())
	}
	p.Linef("  μ %.4f a year%s, σ² %.6f%s, λ %.4f", t.GetMu(), interval, t.GetSigma2(), observation, t.GetLambda())
	if t.RiskSigma2 != nil {
		p.Linef("  No population has a σ² of 0, so risk is worked out with %.6f.", t.GetRiskSigma2())
	}
}

func riskTable(p *term.Page, r *scutev1.RiskAssessment, scenarios []*scutev1.RiskScenario) {
	if len(scenarios) == 0 {
		return
	}
	p.Headingf("Risk of falling from %s to %s", figure.Value(r.GetAdultFemales()), figure.Amount(r.GetThreshold()))
	rows := [][]string{{"Scenario", ">Take", ">μ"}}
	for _, at := range scenarios[0].GetRisks() {
		rows[0] = append(rows[0], fmt.Sprintf(">%d y", at.GetYears()))
	}
	last := lastRisk(scenarios[0])
	rows[0] = append(rows[0], fmt.Sprintf(">95%% at %d y", last.GetYears()), ">Median time")
	for _, s := range scenarios {
		row := []string{scenarioName(s), scenarioTake(s, scenarios), fmt.Sprintf("%.4f", s.GetMu())}
		for _, at := range s.GetRisks() {
			row = append(row, figure.Percent(at.GetProbability()))
		}
		rows = append(rows, append(row, percentRange(lastRisk(s).GetInterval95()), timeOrNever(s.MedianYears)))
	}
	p.Table(filledColumns(rows))
	if rows[0][1] == ">Take" {
		p.Linef("  Take is in adult female equivalents a year.")
	}
	if slices.ContainsFunc(scenarios, (*scutev1.RiskScenario).GetMayOverstateRisk) {
		p.Linef("  * May overstate risk: some of the take that the trend contains is unknown.")
	}
	if slices.ContainsFunc(scenarios, (*scutev1.RiskScenario).GetMayUnderstateRisk) {
		p.Linef("  † May understate risk: some of the take is unknown.")
	}
}

func recoveryTable(p *term.Page, r *scutev1.RiskAssessment, scenarios []*scutev1.RiskScenario) {
	if r.GetRecoveryTarget() == nil || len(scenarios) == 0 {
		return
	}
	p.Headingf("Chance of recovering to %s", figure.Amount(r.GetRecoveryTarget()))
	rows := [][]string{{"Scenario"}}
	for _, at := range scenarios[0].GetRisks() {
		rows[0] = append(rows[0], fmt.Sprintf(">%d y", at.GetYears()))
	}
	rows[0] = append(rows[0], fmt.Sprintf(">95%% at %d y", lastRisk(scenarios[0]).GetYears()), ">Ever", ">Median time", ">95%")
	for _, s := range scenarios {
		row, recovery, interval := []string{scenarioName(s)}, s.GetRecovery(), ""
		for _, at := range recovery.GetProbabilities() {
			row, interval = append(row, figure.Percent(at.GetProbability())), percentRange(at.GetInterval95())
		}
		rows = append(rows, append(row, interval, figure.Percent(recovery.GetUltimateProbability()), timeOrNever(recovery.MedianYears), timeRange(recovery.GetMedianInterval())))
	}
	p.Table(filledColumns(rows))
}

// riskRuns shows the sensitivity runs that the user asked for.
func riskRuns(p *term.Page, runs []*scutev1.SensitivityRun) {
	rows := [][]string{{"Run", ">Threshold", "Scenario", ">μ", ">Risk", ">95%", ">Median time"}}
	for _, run := range runs {
		name, threshold := run.GetName(), figure.Value(run.GetThreshold())
		for _, s := range run.GetScenarios() {
			at := lastRisk(s)
			rows[0][4] = fmt.Sprintf(">%d y", at.GetYears())
			rows = append(rows, []string{name, threshold, scenarioName(s), fmt.Sprintf("%.4f", s.GetMu()),
				figure.Percent(at.GetProbability()), percentRange(at.GetInterval95()), timeOrNever(s.MedianYears)})
			name, threshold = "", ""
		}
	}
	runsTable(p, "Sensitivity runs", rows, runs)
}

// runsTable shows the rows of some runs, and then why the others have none.
func runsTable(p *term.Page, heading string, rows [][]string, runs []*scutev1.SensitivityRun) {
	if len(runs) == 0 {
		return
	}
	p.Headingf("%s", heading)
	if len(rows) > 1 {
		p.Table(filledColumns(rows))
	}
	for _, run := range runs {
		if run.GetFailure() != "" {
			p.Wrap("  No result for ", run.GetName()+": "+run.GetFailure()+".")
		}
	}
}

// filledColumns drops the columns that are empty below the header.
func filledColumns(rows [][]string) [][]string {
	for column := len(rows[0]) - 1; column > 0; column-- {
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
			for i := range rows {
				rows[i] = slices.Delete(rows[i], column, column+1)
			}
		}
	}
	return rows
}

func lastRisk(s *scutev1.RiskScenario) *scutev1.RiskAtYear {
	if risks := s.GetRisks(); len(risks) > 0 {
		return risks[len(risks)-1]
	}
	return nil
}

func scenarioName(s *scutev1.RiskScenario) string {
	name := s.GetName()
	if s.GetMayOverstateRisk() {
		name += "*"
	}
	if s.GetMayUnderstateRisk() {
		name += "†"
	}
	return name
}

// scenarioTake is empty where take has no meaning, or no scenario has one.
func scenarioTake(s *scutev1.RiskScenario, all []*scutev1.RiskScenario) string {
	if s.GetKind() == scutev1.ScenarioKind_SCENARIO_KIND_MULTIPLE_ADDED_BACK || len(all) == 1 && s.GetTake() == nil {
		return ""
	}
	return figure.Value(s.GetTake())
}

func muInterval(t *scutev1.Trend) string {
	if t.GetMuInterval() == nil {
		return ""
	}
	return fmt.Sprintf("%.4f to %.4f", t.GetMuInterval().GetLower(), t.GetMuInterval().GetUpper())
}

func percentRange(i *scutev1.Interval) string {
	if i == nil {
		return ""
	}
	return figure.Percent(i.GetLower()) + " to " + figure.Percent(i.GetUpper())
}

func timeOrNever(years *float64) string {
	switch {
	case years == nil:
		return "never"
	case *years > 1e5:
		return ">100,000 y"
	case *years < 10:
		return fmt.Sprintf("%.1f y", *years)
	}
	return figure.Number(math.Round(*years)) + " y"
}

func timeRange(i *scutev1.YearsInterval) string {
	switch {
	case i == nil:
		return ""
	case i.Lower == nil:
		return "never"
	}
	return timeOrNever(i.Lower) + " to " + timeOrNever(i.Upper)
}
