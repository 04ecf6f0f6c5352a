package chart

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var (
	ofTarget = Axis{Label: "Population, share of target", Kind: Percent}
	target   = []Mark{{"Target", 1}}
)

// Strategies shows the population under each rule, three rules to a chart.
func Strategies(outcomes []*scutev1.StrategyOutcome) (charts []Chart) {
	for some := range slices.Chunk(outcomes, 3) {
		c := Chart{Title: "Median and central 90% of replicates", X: ahead, Y: ofTarget, Marks: target}
		for _, o := range some {
			s := Series{Name: figure.Rule(o.GetRule())}
			for year, r := range o.GetPath() {
				s.addRange(float64(year), r.GetMedian(), r.GetLower(), r.GetUpper())
			}
			c.add(s)
		}
		charts = append(charts, c)
	}
	return charts
}

// Study shows each trial that sweeps a setting, and then the other trials side by side for each case.
func Study(res *scutev1.StudyResults) (charts []Chart) {
	var swept []string
	for _, f := range res.GetFindings() {
		if !slices.Contains(swept, f.GetTrial()) {
			swept, charts = append(swept, f.GetTrial()), append(charts, sweep(res, f.GetTrial())...)
		}
	}
	for _, spec := range res.GetStudy().GetCases() {
		c := Chart{Title: "Trials on " + spec.GetName() + ": median and central 90%", X: Axis{Label: "Trial"}, Y: ofTarget, Marks: target}
		for _, o := range res.GetOutcomes() {
			if o.GetName() != spec.GetName() || slices.Contains(swept, o.GetTrial()) {
				continue
			}
			if !slices.Contains(c.X.Names, o.GetTrial()) {
				c.X.Names = append(c.X.Names, o.GetTrial())
			}
			i, r := c.series(fmt.Sprint("fu ", o.GetFu()), Points), o.GetPopulation()
			c.Series[i].addRange(float64(slices.Index(c.X.Names, o.GetTrial()))+0.3*float64(i%2)-0.15, r.GetMedian(), r.GetLower(), r.GetUpper())
		}
		charts = append(charts, c)
	}
	return charts
}

// series finds a series by name, or starts it.
func (c *Chart) series(name string, form Form) int {
	i := slices.IndexFunc(c.Series, func(s Series) bool { return s.Name == name })
	if i < 0 {
		i, c.Series = len(c.Series), append(c.Series, Series{Name: name, Form: form})
	}
	return i
}

func sweep(res *scutev1.StudyResults, trial string) []Chart {
	outcomes := slices.DeleteFunc(slices.Clone(res.GetOutcomes()), func(o *scutev1.StrategyOutcome) bool { return o.GetTrial() != trial })
	byFu := outcomes[0].GetFu() != outcomes[1].GetFu()
	panel := func(title string, measure func(*scutev1.StrategyOutcome) float64) Chart {
		c := Chart{Title: trial + ": " + title, X: Axis{Label: "Percentile of abundance"}, Y: Axis{Label: "Share of replicates", Kind: Percent}}
		for _, o := range outcomes {
			x, name := o.GetPercentile(), o.GetName()
			if byFu {
				x, name, c.X.Label = o.GetFu(), fmt.Sprintf("%s, percentile %v", name, o.GetPercentile()), "fu"
			}
			i := c.series(name, Line)
			c.Series[i].add(x, measure(o))
		}
		return c
	}
	extinct := panel("extinct", (*scutev1.StrategyOutcome).GetExtinct)
	if outcomes[0].GetRecovery() != nil {
		return []Chart{panel("recovered in time", func(o *scutev1.StrategyOutcome) float64 { return o.GetRecovery().GetRecoveredInTime() }), extinct}
	}
	median := panel("median population", func(o *scutev1.StrategyOutcome) float64 { return o.GetPopulation().GetMedian() })
	median.Y, median.Marks = ofTarget, target
	return []Chart{panel("at or above the target", (*scutev1.StrategyOutcome).GetAboveTarget), panel("adults held", (*scutev1.StrategyOutcome).GetAdultsHeld), median, extinct}
}
