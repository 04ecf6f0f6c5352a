package view

import (
	"strconv"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Subadults shows the cohorts worked back from first-time nesters.
func Subadults(p *term.Page, r *scutev1.EstimateSubadultsResponse) {
	rows := [][]string{{"Age", ">Females"}}
	if r.Turtles != nil {
		rows[0] = append(rows[0], ">Both sexes")
	}
	add := func(age string, females, turtles float64) {
		rows = append(rows, []string{age, headcount(females), headcount(turtles)}[:len(rows[0])])
	}
	for _, c := range r.GetCohorts() {
		add(strconv.Itoa(int(c.GetAge())), c.GetFemales(), c.GetTurtles())
	}
	if len(r.GetCohorts()) > 1 {
		add("All", r.GetFemales(), r.GetTurtles())
	}
	p.Headingf("Subadults")
	p.Table(rows)
	p.Explain("Method", r.GetExplanation())
}

// AdultValue shows an adult's reproductive value.
func AdultValue(p *term.Page, r *scutev1.EstimateAdultValueResponse) {
	p.Headingf("An adult female's reproductive value is %s daughters.", figure.Number(r.GetReproductiveValue()))
	p.Explain("Method", r.GetExplanation())
}

// GrowthChange shows what a removal does to λ.
func GrowthChange(p *term.Page, r *scutev1.EstimateGrowthChangeResponse) {
	p.Headingf("Survival becomes %.4f, and λ changes by %.3g%%.", r.GetSurvival(), 100*r.GetLambdaChange())
	if r.ExactLambdaChange != nil {
		p.Linef("The whole matrix gives %.3g%%.", 100*r.GetExactLambdaChange())
	}
	p.Explain("Method", r.GetExplanation())
}
