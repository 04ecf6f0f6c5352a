package view

import (
	"fmt"
	"math"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Yield shows an equilibrium harvest model, and the checks on it.
func Yield(p *term.Page, r *scutev1.AssessYieldResponse) {
	p.Headingf("The stock, if it is steady; k is %.4g, and turtles are fully available from age %d", r.GetK(), r.GetFullAge())
	rows := [][]string{{"Figure", ">Value", ">95% interval", "Unit"}}
	add := func(lead string, figures []*scutev1.YieldFigure) {
		for _, f := range figures {
			interval := ""
			if i := f.GetInterval95(); i != nil {
				interval = modelled(i.GetLower()) + " to " + modelled(i.GetUpper())
			}
			rows = append(rows, []string{lead + f.GetName(), modelled(f.GetValue()), interval, f.GetUnit()})
		}
	}
	add("", r.GetFigures())
	add("survival by ", r.GetEstimators())
	add("by nests, with ", r.GetNestChecks())
	p.Table(rows)

	p.Headingf("Maximum yield")
	rows = [][]string{{"Recruitment", ">Tonnes a year", ">At F", ">Adults"}}
	for _, c := range r.GetCurves() {
		if m := c.GetMaximum(); m != nil {
			rows = append(rows, []string{c.GetRecruitment(), headcount(m.GetYieldTonnes()), fmt.Sprintf("%.3f", m.GetF()), headcount(m.GetAdults())})
		} else {
			rows = append(rows, []string{c.GetRecruitment(), "no peak"})
		}
	}
	p.Table(rows)

	p.Headingf("Sensitivity: percent change in the result for each percent in the parameter, over ±5%%")
	rows = [][]string{{"Parameter", ">Biomass", ">Recruits", ">Adults", ">Maximum yield"}}
	for _, s := range r.GetSensitivities() {
		row := []string{s.GetParameter()}
		for _, x := range []*float64{s.CatchableBiomass, s.Recruits, s.Adults, s.MaximumYield} {
			if row = append(row, "no fit"); x != nil {
				row[len(row)-1] = fmt.Sprintf("%.2f", math.Round(*x*100)/100+0)
			}
		}
		rows = append(rows, row)
	}
	p.Table(rows)

	p.Headingf("The same catch fits each of these stocks equally well")
	rows = [][]string{{">Change a year", ">Survival", ">Catchable tonnes", ">Adults"}}
	for _, u := range r.GetUnseenChanges() {
		rows = append(rows, []string{relativeChange(u.GetLambda()), fmt.Sprintf("%.3f", u.GetSurvival()), headcount(u.GetCatchableTonnes()), headcount(u.GetAdults())})
	}
	p.Table(rows)
	catchTrends(p, r.GetTrends())
	harvestOutcomes(p, r.GetMatrices())
	p.Notes(r.GetNotes())
	p.Explain("Method", r.GetExplanation())
}

func modelled(x float64) string {
	if x < 10 {
		return fmt.Sprintf("%.4f", x)
	}
	return headcount(x)
}

func catchTrends(p *term.Page, trends []*scutev1.CatchTrend) {
	if len(trends) == 0 {
		return
	}
	p.Headingf("Trends in the catch")
	rows := [][]string{{"Figure", "Years", ">First", ">Last", ">Change a year", ">95% interval", "Unit"}}
	for _, t := range trends {
		last := len(t.GetYears()) - 1
		row := []string{t.GetName(), fmt.Sprintf("%d–%d", t.GetYears()[0], t.GetYears()[last]), figure.Number(t.GetValues()[0]), figure.Number(t.GetValues()[last]), "", "", t.GetUnit()}
		if i := t.GetSlopeInterval95(); i != nil {
			row[4], row[5] = fmt.Sprintf("%+.2f", t.GetSlope()), fmt.Sprintf("%+.2f to %+.2f", i.GetLower(), i.GetUpper())
		}
		rows = append(rows, row)
	}
	p.Table(rows)
}

func harvestOutcomes(p *term.Page, outcomes []*scutev1.HarvestOutcome) {
	if len(outcomes) == 0 {
		return
	}
	p.Headingf("Stage models, and the rate that would make up for the harvest")
	rows := [][]string{{"Model", ">λ", ">λ harvested", "Rate", ">Now", ">Needed", ">Rise"}}
	for _, o := range outcomes {
		row := []string{o.GetName(), fmt.Sprintf("%.3f", o.GetUnharvestedLambda()), fmt.Sprintf("%.3f", o.GetHarvestedLambda()), o.GetRate(), fmt.Sprintf("%.3f", o.GetRateNow()), "none will do"}
		if o.RateNeeded != nil && o.GetRateNow() > 0 {
			row = append(row[:5], fmt.Sprintf("%.3f", o.GetRateNeeded()), relativeChange(o.GetRateNeeded()/o.GetRateNow()))
		}
		rows = append(rows, row)
	}
	p.Table(rows)
}
