package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/strategy"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Strategies compares the outcomes of rules on one case.
func Strategies(p *term.Page, outcomes []*scutev1.StrategyOutcome) {
	first := outcomes[0]
	p.Linef("%s of %s. A share's Monte Carlo error is at most %.1f points.", figure.Count(int(first.GetReplicates()), "replicate", "replicates"),
		figure.Count(int(first.GetYears()), "year", "years"), 50/math.Sqrt(float64(first.GetReplicates())))
	p.Headingf("At the end; with no take the population would be at %s of its target", figure.Percent(first.GetPopulationWithoutTake()))
	ends := [][]string{{"Rule", ">Above target", ">Adults held", ">Extinct", ">Median, of target", ">Central 90%"}}
	calls := [][]string{{"Rule", ">Take allowed", ">Missed calls", ">False alarms", ">No limit"}}
	recoveries := [][]string{{"Rule", ">In time", ">95% are late by at most"}}
	for _, o := range outcomes {
		name, r := figure.Rule(o.GetRule()), o.GetPopulation()
		ends = append(ends, []string{
			name, figure.Percent(o.GetAboveTarget()), figure.Percent(o.GetAdultsHeld()), figure.Percent(o.GetExtinct()),
			figure.Percent(r.GetMedian()), figure.Percent(r.GetLower()) + " to " + figure.Percent(r.GetUpper()),
		})
		calls = append(calls, []string{name, figure.Value(o.GetTakeAllowed()), figure.Percent(o.GetMissedCalls()), figure.Percent(o.GetFalseAlarms()), figure.Percent(o.GetNoLimit())})
		recoveries = append(recoveries, []string{name, figure.Percent(o.GetRecovery().GetRecoveredInTime()), delay(o)})
	}
	p.Table(ends)
	p.Headingf("Over all years; take is in adult female equivalents a year")
	if p.Table(calls); first.GetRecovery() != nil {
		p.Headingf("Recovery to the target, which needs %d years with no take", first.GetRecovery().GetYearsWithoutTake())
		p.Table(recoveries)
	}
	p.Explain("How it was simulated", first.GetExplanation())
}

func delay(o *scutev1.StrategyOutcome) string {
	if r := o.GetRecovery(); r != nil && r.Delay95 != nil {
		return figure.Percent(r.GetDelay95())
	}
	return "-"
}

// Tuning shows the settings that meet the goals, beside those in use.
func Tuning(p *term.Page, t *scutev1.Tuning) {
	g := t.GetGoals()
	goals := fmt.Sprintf("%s above the target, %s with adults held, under %s extinct", figure.Percent(g.GetAboveTarget()), figure.Percent(g.GetAdultsHeld()), figure.Percent(g.GetExtinct()))
	if g == nil {
		p.Notes(t.GetNotes())
		return
	}
	if g.RecoveryDelay != nil {
		goals += fmt.Sprintf(", and 95%% of recoveries at most %s late", figure.Percent(g.GetRecoveryDelay()))
	}
	p.Wrap("Goals: ", goals+".")
	rows := [][]string{{"Settings", ">Percentile", ">fu", ">Above target", ">Adults held", ">Extinct", ">In time", "Goals"}}
	within := func(share, err float64) string { return fmt.Sprintf("%.1f ± %.1f%%", 100*share, 100*err) }
	names := []string{"highest that pass", "surely pass", "might pass", "in use"}
	for i, s := range []*scutev1.TunedSettings{t.GetBest(), t.GetCautious(), t.GetGenerous(), t.GetCurrent()} {
		if s == nil {
			continue
		}
		o, errs, inTime := s.GetOutcome(), s.GetOutcome().GetStandardErrors(), "-"
		if r := s.GetRecovery(); r != nil {
			inTime = within(r.GetRecovery().GetRecoveredInTime(), r.GetStandardErrors().GetRecoveredInTime())
		}
		rows = append(rows, []string{
			names[i], fmt.Sprint(s.GetPercentile()), fmt.Sprint(s.GetFu()), within(o.GetAboveTarget(), errs.GetAboveTarget()), within(o.GetAdultsHeld(), errs.GetAdultsHeld()),
			within(o.GetExtinct(), errs.GetExtinct()), inTime, map[bool]string{true: "met", false: "missed"}[s.GetMissed() == nil],
		})
	}
	if len(rows) > 1 {
		p.Table(rows)
		p.Linef(`± is one Monte Carlo standard error. "Surely" and "might" allow for two.`)
	}
	p.Notes(t.GetNotes())
}

// Study shows a study's findings, and then its other trials with one column for each case.
func Study(p *term.Page, res *scutev1.StudyResults) {
	swept, found := map[string]bool{}, [][]string{{"Trial", "Case", ">Percentile", ">fu", ">Above target", ">Adults held", ">Extinct", ">Recovered in time"}}
	for _, f := range res.GetFindings() {
		row, o := []string{f.GetTrial(), f.GetCase(), "none"}, f.GetHighest()
		if swept[f.GetTrial()] = true; o != nil {
			row = append(row[:2], fmt.Sprint(o.GetPercentile()), fmt.Sprint(o.GetFu()), figure.Percent(o.GetAboveTarget()), figure.Percent(o.GetAdultsHeld()), figure.Percent(o.GetExtinct()), "-")
			if o.GetRecovery() != nil {
				row[len(row)-1] = figure.Percent(o.GetRecovery().GetRecoveredInTime())
			}
		}
		found = append(found, row)
	}
	if len(found) > 1 {
		p.Headingf("The highest settings that meet the goals")
		p.Table(found)
	}
	if rows := trialRows(res, swept); len(rows) > 1 {
		p.Headingf("Percent above target / with adults held / extinct; ! marks a missed goal")
		p.Table(rows)
	}
}

func trialRows(res *scutev1.StudyResults, skip map[string]bool) [][]string {
	header, descriptions := []string{"Trial", ">fu"}, map[string]string{}
	for _, c := range res.GetStudy().GetCases() {
		header = append(header, ">"+c.GetName())
	}
	for _, t := range res.GetStudy().GetTrials() {
		descriptions[t.GetName()] = cmp.Or(descriptions[t.GetName()], t.GetDescription())
	}
	type setting struct {
		trial string
		// nth counts a case's runs within the trial.
		nth int
	}
	rows, places, seen := [][]string{header}, map[setting]int{}, map[[2]string]int{}
	for _, o := range res.GetOutcomes() {
		if skip[o.GetTrial()] {
			continue
		}
		key := setting{o.GetTrial(), seen[[2]string{o.GetTrial(), o.GetName()}]}
		if seen[[2]string{o.GetTrial(), o.GetName()}]++; places[key] == 0 {
			places[key], rows = len(rows), append(rows, make([]string, len(header)))
			if rows[places[key]][1] = fmt.Sprint(o.GetFu()); key.nth == 0 {
				rows[places[key]][0] = strings.TrimSpace(o.GetTrial() + " " + descriptions[o.GetTrial()])
			}
		}
		mark := map[bool]string{true: " ", false: "!"}[strategy.Passes(o, res.GetStudy().GetGoals())]
		rows[places[key]][2+slices.Index(header[2:], ">"+o.GetName())] = fmt.Sprintf("%.0f/%.0f/%.1f%s", 100*o.GetAboveTarget(), 100*o.GetAdultsHeld(), 100*o.GetExtinct(), mark)
	}
	return rows
}
