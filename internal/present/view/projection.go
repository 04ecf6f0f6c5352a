package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Projection shows a stock's future with and without its current take, without its explanation.
func Projection(p *term.Page, s *scutev1.StockProjection) {
	if len(s.GetYears()) == 0 {
		return
	}
	p.Headingf("Projected adult females, from a life history with λ = %.4f", s.GetLambda())
	rows := [][]string{{"Year", ">Without take", ">With current take", ">Difference"}}
	for _, i := range milestones(len(s.GetYears())-1, 3) {
		y := s.GetYears()[i]
		row := []string{strconv.Itoa(int(y.GetYear())), headcount(y.GetAdultFemalesWithoutTake()), "unknown", ""}
		if y.AdultFemalesWithTake != nil {
			row[2] = headcount(y.GetAdultFemalesWithTake())
			if i > 0 && y.GetAdultFemalesWithoutTake() > 0 {
				row[3] = relativeChange(y.GetAdultFemalesWithTake() / y.GetAdultFemalesWithoutTake())
			}
		}
		rows = append(rows, row)
	}
	p.Table(rows)
	if s.GetTake() != nil {
		p.Wrap("  ", "Current take: "+figure.Amount(s.GetTake())+".")
	}
	if s.GetBestCase() {
		p.Wrap("  ", "Both are a best case, at maximum growth with no ceiling. Read the difference, not the counts.")
	}
}

// Scenarios shows a projection.
func Scenarios(p *term.Page, r *scutev1.ProjectPopulationResponse) {
	banded, q := r.GetRuns() > 1, r.GetQuantiles()
	low, high := slices.Index(q, slices.Min(q)), slices.Index(q, slices.Max(q))
	if banded {
		p.Headingf("Medians of %s, with the %v and %v quantiles", figure.Count(int(r.GetRuns()), "run", "runs"), q[low], q[high])
	}
	cell := func(b *scutev1.QuantileBand, write func(float64) string) string {
		switch {
		case b == nil:
			return "undefined"
		case banded && b.GetQuantiles()[low] != b.GetQuantiles()[high]:
			return fmt.Sprintf("%s (%s to %s)", write(b.GetMedian()), write(b.GetQuantiles()[low]), write(b.GetQuantiles()[high]))
		}
		return write(b.GetMedian())
	}
	for k, s := range r.GetScenarios() {
		p.Headingf("Scenario: %s", s.GetName())
		rows := [][]string{{">Year", ">Adult females", ">Adult female equivalents", ">Against no removal", ">Shortfall"}}
		for _, i := range milestones(len(s.GetYears())-1, 5) {
			y := s.GetYears()[i]
			rows = append(rows, []string{strconv.Itoa(i), cell(y.GetAdultFemales(), headcount), cell(y.GetAdultFemaleEquivalents(), headcount),
				cell(y.GetRatioToBaseline(), relativeChange), headcount(y.GetShortfall())})
		}
		columns := 4
		if k == 0 {
			columns = 3
		} else if s.GetRunsWithShortfall() > 0 {
			columns = 5
		}
		for i := range rows {
			rows[i] = rows[i][:columns]
		}
		p.Table(rows)
		if columns == 5 {
			p.Linef("  The shortfall is the mean of the %s that were not there to take in that year.", s.GetRemovalUnit())
		}
	}
	p.Notes(r.GetNotes())
	p.Explain("Method", r.GetExplanation())
}

// Surveys shows how soon each survey detects a change.
func Surveys(p *term.Page, r *scutev1.CompareSurveysResponse) {
	p.Headingf("Change: %s", r.GetScenario())
	p.Linef("Years to detect it with %s power, at %s false alarms", figure.Percent(r.GetPower()), figure.Percent(r.GetAlpha()))
	last := len(r.GetIndices()[0].GetYears()) - 1
	years := milestones(last, 5)[1:]
	detection, shown := [][]string{{"Index", ">Years", ">Tracking error"}}, [][]string{{"Index"}}
	for _, year := range years {
		shown[0] = append(shown[0], fmt.Sprintf(">Year %d", year))
	}
	for _, x := range r.GetIndices() {
		needed := fmt.Sprintf("over %d", last)
		if x.YearsToDetect != nil {
			needed = strconv.Itoa(int(x.GetYearsToDetect()))
		}
		detection = append(detection, []string{figure.Word(x.GetMetric()), needed, fmt.Sprintf("%.3f", x.GetTrackingError())})
		row := []string{figure.Word(x.GetMetric())}
		for _, year := range years {
			cell := ""
			for _, y := range x.GetYears() {
				if int(y.GetYear()) <= year {
					cell = fmt.Sprintf("%s (%.2f)", relativeChange(y.GetRatioToBaseline()), y.GetPower())
				}
			}
			row = append(row, cell)
		}
		shown = append(shown, row)
	}
	p.Table(detection)
	p.Headingf("Change in each index at its latest survey, and the power to see it")
	p.Table(shown)
	p.Notes(r.GetNotes())
	p.Explain("Method", r.GetExplanation())
}

// milestones picks year 0, the last year, and round years between, in at most so many steps.
func milestones(last, steps int) []int {
	round := []int{1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, last}
	step := round[slices.IndexFunc(round, func(step int) bool { return step*steps >= last })]
	var years []int
	for year := 0; year < last; year += step {
		years = append(years, year)
	}
	return append(years, last)
}

// headcount writes a modelled number of turtles without false precision.
func headcount(n float64) string {
	switch {
	case n >= 1e12:
		return strconv.FormatFloat(n, 'e', 2, 64)
	case n >= 10:
		n = math.Round(n)
	}
	return figure.Number(n)
}

// relativeChange writes a ratio as a rise or a fall.
func relativeChange(ratio float64) string {
	switch {
	case math.Abs(ratio-1) < 1e-9:
		return "0%"
	case ratio > 1000:
		return "× " + headcount(ratio)
	case math.Abs(ratio-1) < 0.001:
		return fmt.Sprintf("%+.1g%%", 100*(ratio-1))
	case ratio < 1:
		return "-" + figure.Percent(1-ratio)
	}
	return "+" + figure.Percent(ratio-1)
}
