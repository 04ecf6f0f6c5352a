package view

import (
	"fmt"
	"math"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// RiskDetail shows the whole of a viability analysis, without its notes.
func RiskDetail(p *term.Page, r *scutev1.RiskAssessment) {
	trendLine(p, r.GetTrend())
	if i := r.GetAdultFemales().GetInterval95(); i != nil {
		p.Headingf("Abundance: %s (95%%: %s to %s)", figure.Amount(r.GetAdultFemales()), figure.Number(math.Round(i.GetLower())), figure.Number(math.Round(i.GetUpper())))
	}
	riskTable(p, r, r.GetScenarios())
	riskChanges(p, r)
	recoveryTable(p, r, r.GetScenarios())
	susceptibility(p, r.GetSusceptibility())
	allowance(p, r.GetAllowance())
	briefRuns(p, "The estimators side by side", "Estimator", r.GetEstimators())
	briefRuns(p, "With one choice changed", "Choice", r.GetSensitivity())
	riskRuns(p, r.GetRuns())
}

// RiskMethod shows how a viability analysis was reached.
func RiskMethod(p *term.Page, r *scutev1.RiskAssessment) {
	p.Explain("How abundance was reached", r.GetAbundanceExplanation())
	p.Explain("How the trend was fitted", r.GetTrend().GetExplanation())
	p.Explain("How risk was reached", r.GetExplanation())
	p.Explain("How the allowable removal was reached", r.GetAllowance().GetExplanation())
}

func riskChanges(p *term.Page, r *scutev1.RiskAssessment) {
	scenarios, b := r.GetScenarios(), r.GetBootstrap()
	if len(scenarios) == 0 {
		return
	}
	years := lastRisk(scenarios[0]).GetYears()
	rows := [][]string{{"Scenario", ">Ultimate risk", ">Median time, 95%",
		fmt.Sprintf(">Mean risk, %d y", years), ">Replicates above " + figure.Percent(b.GetRiskLevel())}}
	changes := [][]string{{"Scenario", "Against", ">Change", ">95%, paired"}}
	for _, s := range scenarios {
		at, mean, above := lastRisk(s), "", ""
		if at.Mean != nil {
			mean, above = figure.Percent(at.GetMean()), figure.Percent(at.GetShareAboveLevel())
		}
		if s.GetKind() != scutev1.ScenarioKind_SCENARIO_KIND_WITHOUT_FISHERY {
			rows = append(rows, []string{scenarioName(s), figure.Percent(s.GetUltimateRisk()), timeRange(s.GetMedianInterval()), mean, above})
		}
		if at.Change != nil {
			var paired string
			if i := at.GetChangeInterval95(); i != nil {
				paired = riskPoints(i.GetLower()) + " to " + riskPoints(i.GetUpper())
			}
			changes = append(changes, []string{scenarioName(s), s.GetComparedWith(), riskPoints(at.GetChange()), paired})
		}
	}
	if b == nil {
		p.Headingf("In the long run")
	} else {
		p.Headingf("In the long run, and over %s (seed %d)", figure.Count(int(b.GetReplicates()), "replicate", "replicates"), b.GetSeed())
	}
	p.Table(filledColumns(rows))
	if len(changes) > 1 {
		p.Headingf("Effect of take on the risk within %d years, in percentage points", years)
		p.Table(filledColumns(changes))
	}
}

func riskPoints(change float64) string {
	if math.Abs(change) < 0.00005 {
		return "0.00"
	}
	return fmt.Sprintf("%+.2f", 100*change)
}

func susceptibility(p *term.Page, s *scutev1.Susceptibility) {
	if s == nil {
		return
	}
	p.Headingf("Susceptibility index over %s years (at risk from 0.40)", figure.Number(s.GetYears()))
	rows := [][]string{{">Decline", ">Index", ""}}
	for _, d := range s.GetDeclines() {
		rows = append(rows, []string{figure.Number(d.GetDeclinePercent()) + "%", fmt.Sprintf("%.3f", d.GetIndex()), map[bool]string{true: "at risk"}[d.GetAtRisk()]})
	}
	p.Table(rows)
}

func briefRuns(p *term.Page, heading, what string, runs []*scutev1.SensitivityRun) {
	rows := [][]string{{what, ">μ", ">95%", ">σ²", ">Risk", ">95%", ">Median time"}}
	for _, run := range runs {
		for _, s := range run.GetScenarios() {
			t, at, interval := run.GetTrend(), lastRisk(s), ""
			if at.GetInterval95() != nil {
				interval = muInterval(t)
			}
			sigma2 := fmt.Sprintf("%.6f", t.GetSigma2())
			if t.RiskSigma2 != nil {
				sigma2 = fmt.Sprintf("0, so %.6f", t.GetRiskSigma2())
			}
			rows[0][4] = fmt.Sprintf(">Risk, %d y", at.GetYears())
			rows = append(rows, []string{run.GetName(), fmt.Sprintf("%.4f", t.GetMu()), interval, sigma2,
				figure.Percent(at.GetProbability()), percentRange(at.GetInterval95()), timeOrNever(s.MedianYears)})
		}
	}
	runsTable(p, heading, rows, runs)
}

func allowance(p *term.Page, a *scutev1.Allowance) {
	if a == nil {
		return
	}
	p.Headingf("The largest removal that %s, at μ %.4f", figure.Tolerance(a.GetTolerance()), a.GetMu())
	rows := [][]string{{"Removal", ">Adult female equivalents", ">Nest equivalents"}}
	add := func(name string, r *scutev1.Removal) {
		var nests string
		if r.GetNests() != nil {
			nests = figure.Value(r.GetNests())
		}
		rows = append(rows, []string{name, removedFemales(r), nests})
	}
	add("once, beyond the take in the trend", a.GetOnce())
	add("each year, beyond the take in the trend", a.GetYearly())
	if a.GetYearlyTotal() != nil {
		add("each year, all take counted", a.GetYearlyTotal())
	}
	p.Table(filledColumns(rows))
	for _, n := range a.GetNotes() {
		p.Wrap("  ", n.GetText())
	}
	if points := a.GetSurface(); len(points) > 0 {
		p.Headingf("Allowable removal each year, in adult female equivalents, by μ and adult females")
		p.Table(surfaceRows(points))
	}
}

// surfaceRows lays out points that run by drift and then by size.
func surfaceRows(points []*scutev1.SurfacePoint) [][]string {
	rows := [][]string{{">μ"}}
	for i, point := range points {
		if i == 0 || point.GetMu() != points[i-1].GetMu() {
			rows = append(rows, []string{fmt.Sprintf("%.4f", point.GetMu())})
		}
		if len(rows) == 2 {
			rows[0] = append(rows[0], ">"+figure.Number(point.GetAdultFemales()))
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], removedFemales(point.GetYearly()))
	}
	return rows
}

func removedFemales(r *scutev1.Removal) string {
	if r == nil {
		return "undefined"
	}
	return figure.Value(r.GetFemales())
}
