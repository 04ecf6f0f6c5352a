package view

import (
	"fmt"

	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// LifeHistories shows the life histories that ship with Scute.
func LifeHistories(p *term.Page, list []*scutev1.NamedLifeHistory) {
	yes := map[bool]string{true: "yes", false: "no"}
	for i := 0; i < len(list); {
		source := list[i].GetSource()
		rows := [][]string{{"Name", ">λ", "Includes fishing", "Can weigh a stock's take"}}
		for ; i < len(list) && list[i].GetSource() == source; i++ {
			l := list[i]
			rows = append(rows, []string{l.GetName(), fmt.Sprintf("%.4f", l.GetLambda()), yes[l.GetIncludesFishing()], yes[l.GetWeighsTake()]})
		}
		p.Headingf("%s", source)
		p.Table(rows)
	}
}

// Matrix shows a model's analysis. A large model is shown by stage, unless in full.
func Matrix(p *term.Page, a *scutev1.AnalyzeModelResponse, full bool) {
	p.Headingf("λ = %.6f a year (%+.2f%%)", a.GetLambda(), 100*(a.GetLambda()-1)+1e-12)
	p.Table([][]string{
		{"Net reproductive rate R0", ">" + definedAs("%.5g", a.NetReproductiveRate), "daughters per newborn female"},
		{"Generation time", definedAs("%.2f", a.GenerationYears), "years"},
		{"Mean age of mothers", definedAs("%.2f", a.MeanParentAgeYears), "years"},
		{"Damping ratio", definedAs("%.4f", a.DampingRatio), ""},
		{"Whole population", definedAs("%.4f", a.EquivalentsPerAdult), "adult female equivalents per adult female"},
	})
	small := len(a.GetClasses()) <= 15
	if small || full || len(a.GetStages()) == 0 {
		modelClasses(p, a)
	} else {
		modelStages(p, a)
	}
	p.Headingf("Vital rates")
	rows := [][]string{{"Rate", ">Value", ">Sensitivity", ">Elasticity"}}
	for _, r := range a.GetRates() {
		rows = append(rows, []string{r.GetName(), fmt.Sprintf("%.5g", r.GetValue()), definedAs("%.4g", r.Sensitivity), definedAs("%.4f", r.Elasticity)})
	}
	p.Table(rows)
	if small || full {
		modelEntries(p, a)
	} else {
		p.Headingf("Pass --full for each of the %d classes and each entry.", len(a.GetClasses()))
	}
	p.Notes(a.GetNotes())
	p.Explain("Method", a.GetExplanation())
}

func modelClasses(p *term.Page, a *scutev1.AnalyzeModelResponse) {
	p.Headingf("Classes (one adult equivalent is one female in %q)", a.GetReferenceClass())
	rows := [][]string{{"Class", ">Stable share", ">Reproductive value", ">Adult equivalents"}}
	for i, c := range a.GetClasses() {
		rows = append(rows, []string{c.GetName(),
			definedAs("%.6f", item(a.GetStableDistribution(), i)), definedAs("%.5f", item(a.GetReproductiveValues(), i)), definedAs("%.4f", item(a.GetAdultEquivalents(), i))})
	}
	p.Table(rows)
}

func modelStages(p *term.Page, a *scutev1.AnalyzeModelResponse) {
	p.Headingf("Stages (one adult equivalent is one female in %q)", a.GetReferenceClass())
	rows := [][]string{{"Stage", ">Stable share", ">Mean adult equivalents"}}
	for _, s := range a.GetStages() {
		name := s.GetStage()
		if s.GetPatch() != "" {
			name += "." + s.GetPatch()
		}
		rows = append(rows, []string{name, fmt.Sprintf("%.6f", s.GetShare()), definedAs("%.4f", s.AdultEquivalents)})
	}
	p.Table(rows)
}

func modelEntries(p *term.Page, a *scutev1.AnalyzeModelResponse) {
	if len(a.GetElasticities()) == 0 {
		return
	}
	p.Headingf("Entries above 0")
	rows := [][]string{{"From", "To", ">Entry", ">Sensitivity", ">Elasticity"}}
	for j, from := range a.GetClasses() {
		for i, to := range a.GetClasses() {
			if x := a.GetMatrix()[i].GetEntries()[j]; x > 0 {
				rows = append(rows, []string{from.GetName(), to.GetName(), fmt.Sprintf("%.5g", x),
					fmt.Sprintf("%.4g", a.GetSensitivities()[i].GetEntries()[j]), fmt.Sprintf("%.4f", a.GetElasticities()[i].GetEntries()[j])})
			}
		}
	}
	p.Table(rows)
}

func item(list []float64, i int) *float64 {
	if i >= len(list) {
		return nil
	}
	return &list[i]
}

func definedAs(format string, x *float64) string {
	if x == nil {
		return "undefined"
	}
	return fmt.Sprintf(format, *x)
}
