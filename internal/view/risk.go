package view

import (
	"fmt"

	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Risk shows a viability analysis, without its notes.
func Risk(p *term.Page, r *scutev1.RiskAssessment) {
	if t := r.GetTrend(); t != nil {
		p.Headingf("Trend: μ %.4f a year, σ² %.6f, λ %.4f", t.GetMu(), t.GetSigma2(), t.GetLambda())
	}
	if len(r.GetScenarios()) == 0 {
		return
	}
	p.Headingf("Risk of falling from %s to %s", figure.Value(r.GetAdultFemales()), figure.Amount(r.GetThreshold()))
	rows := [][]string{{"Scenario", ">μ"}}
	for _, at := range r.GetScenarios()[0].GetRisks() {
		rows[0] = append(rows[0], fmt.Sprintf(">%d years", at.GetYears()))
	}
	rows[0] = append(rows[0], ">Median time")
	for _, s := range r.GetScenarios() {
		row := []string{s.GetName(), fmt.Sprintf("%.4f", s.GetMu())}
		for _, at := range s.GetRisks() {
			row = append(row, figure.Percent(at.GetProbability()))
		}
		median := "never"
		if s.MedianYears != nil {
			median = fmt.Sprintf("%.0f years", s.GetMedianYears())
		}
		rows = append(rows, append(row, median))
	}
	p.Table(rows)
}
