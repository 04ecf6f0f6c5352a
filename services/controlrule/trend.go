package controlrule

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

// fewestPoints give a slope a standard error.
const fewestPoints = 3

// trendRuling is option 5 of Heppell (2005). Each year's limit rests on the years before it.
func trendRuling(in *scutev1.Result) []*draft {
	settings, pop := in.GetDefinition().GetRules().GetTrend(), in.GetPopulation()
	if settings == nil {
		return nil
	}
	r := newDraft(in, "trend", settings.GetBinding())
	r.limitFollowsTake = true
	beaches, _, err := census.Beaches(pop.GetIndex())
	if err != nil {
		return r.lacks("index counts in one unit")
	}
	known := totalTake(pop.GetHistory(), r.notes())
	s := slopes{
		TrendRule: settings,
		firstYear: firstYearOfTake(pop.GetHistory()),
		known:     known,
		take:      positive("take", known, r.notes()),
		index:     positive("index count", census.Sum("index", beaches, r.notes()), r.notes()),
	}
	r.limitIn = func(year int32, notes *figure.Notes) (*scutev1.Quantity, *scutev1.Explanation) {
		limit, why := s.limit(int(year), notes)
		if next, _ := s.limit(int(year)+1, &figure.Notes{}); limit != nil && next != nil && next.GetValue() <= r.stockSize && s.complete(pop, year) {
			why.Inputs = append(why.Inputs, figure.Input(fmt.Sprintf("limit for %d", year+1), next.GetValue(), "adult female equivalents"))
		}
		return limit, why
	}
	return []*draft{r}
}

// totalTake has the years in which every fishery has a whole figure, since one that joins would look like a rise.
func totalTake(history []*scutev1.FisheryHistory, notes *figure.Notes) (total nesting.Series) {
	sums, counted := map[int]float64{}, map[int]int{}
	for _, f := range history {
		for _, y := range f.GetYears() {
			take := y.GetAdultFemaleEquivalents()
			if sums[int(y.GetYear())] += take.GetValue(); !take.GetLowerBound() {
				counted[int(y.GetYear())]++
			}
		}
	}
	var partial []string
	for _, year := range slices.Sorted(maps.Keys(sums)) {
		if counted[year] == len(history) {
			total = append(total, nesting.Count{Year: year, Value: sums[year]})
		} else {
			partial = append(partial, fmt.Sprint(year))
		}
	}
	if partial != nil {
		notes.Addf("partial_take_years", "Left out of the trend of take, as some fishery's figure is missing or a lower bound: %s.", figure.List(partial))
	}
	return total
}

func positive(what string, series nesting.Series, notes *figure.Notes) (kept nesting.Series) {
	var zeros []string
	for _, c := range series {
		if c.Value > 0 {
			kept = append(kept, c)
		} else {
			zeros = append(zeros, fmt.Sprint(c.Year))
		}
	}
	if zeros != nil {
		notes.Addf("zero_years", "Left out of the trend rule, as a %s of 0 has no logarithm: %s.", what, figure.List(zeros))
	}
	return kept
}

type slopes struct {
	*scutev1.TrendRule
	// firstYear is that of the first take on record.
	firstYear int
	// known has the years whose whole take is known, and take those of them that are above 0.
	known, take nesting.Series
	index       nesting.Series
}

func firstYearOfTake(history []*scutev1.FisheryHistory) int {
	first := math.MaxInt32
	for _, f := range history {
		for _, y := range f.GetYears() {
			if !y.GetIdle() {
				first = min(first, int(y.GetYear()))
			}
		}
	}
	return first
}

// mostlyUnknown reports whether a series lacks more than half of the years from first to last.
func mostlyUnknown(series nesting.Series, first, last int) bool {
	return 2*len(between(series, first, last)) < last-first+1
}

// complete reports whether a year has ended, and its take is in the series.
func (s slopes) complete(pop *scutev1.Population, year int32) bool {
	running := slices.ContainsFunc(pop.GetAccounts(), func(a *scutev1.TakeAccount) bool { return a.GetYear() == year && a.GetRunning() })
	return !running && len(between(s.take, int(year), int(year))) > 0
}

func between(series nesting.Series, first, last int) nesting.Series {
	return slices.DeleteFunc(slices.Clone(series), func(c nesting.Count) bool { return c.Year < first || c.Year > last })
}

func (s slopes) limit(year int, notes *figure.Notes) (*scutev1.Quantity, *scutev1.Explanation) {
	first, lag := s.firstYear, int(s.GetLagYears())
	if s.GetYears() > 0 {
		first = year - int(s.GetYears())
	}
	take := between(s.take, first, year-1)
	if len(take) < fewestPoints {
		notes.Gapf("no_limit", "Trend has no limit for %d: it needs all fisheries' take in %d earlier years.", year, fewestPoints)
		return nil, nil
	}
	if mostlyUnknown(s.known, first, year-1) {
		notes.Gapf("no_limit", "Trend has no limit for %d: take is unknown in most of the years %s.", year, figure.Span(first, year-1))
		return nil, nil
	}
	first, last := take[0].Year, take[len(take)-1].Year
	index, slopes := between(s.index, first-lag, last-lag), rule.Comparison{Removals: rule.FitSlope(take)}
	why := &scutev1.Explanation{
		Formula: "limit = the take that brings the slope of log take on year, with that year in it, to the target",
		Inputs: []*scutev1.Input{
			figure.Input("slope of take, "+figure.Span(first, last), slopes.Removals.Value, "a year"), figure.Input("its standard error", slopes.Removals.StandardError, ""),
		},
		Assumptions: []string{"It says whether take is outgrowing the stock, not whether the stock can bear it. Heppell advises against using it alone.", "The slope is that of recorded take."},
		Source:      "Heppell 2005, option 5, after the Turtle Expert Working Group 2000",
	}
	target := s.GetTargetSlope()
	switch {
	case len(index) >= fewestPoints && s.TargetSlope == nil && mostlyUnknown(index, first-lag, last-lag):
		notes.Gapf("no_limit", "Trend has no limit for %d: most of the years %s have no index count.", year, figure.Span(first-lag, last-lag))
		return nil, nil
	case len(index) >= fewestPoints:
		slopes.Population = rule.FitSlope(index)
		target = lifespec.Or(s.TargetSlope, slopes.Population.Value-lifespec.Or(s.Margin, 1)*slopes.Population.StandardError)
		why.Inputs = append(why.Inputs, figure.Input("slope of the index, "+figure.Span(index[0].Year, index[len(index)-1].Year), slopes.Population.Value, "a year"))
		why.Inputs = append(why.Inputs, s.power(slopes, notes)...)
	case s.TargetSlope == nil || s.Difference != nil:
		notes.Gapf("no_limit", "Trend has no limit for %d: it needs index counts in %d of the years %s.", year, fewestPoints, figure.Span(first-lag, last-lag))
		return nil, nil
	}
	why.Inputs = append(why.Inputs, figure.Input("target slope", target, "a year"))
	return figure.Yearly(units.YearlyRemoval(slopes.Removals.Next(year, target))), why
}

func (s slopes) power(c rule.Comparison, notes *figure.Notes) []*scutev1.Input {
	wanted := lifespec.Or(s.Power, 0.8)
	inputs := []*scutev1.Input{
		figure.Input("standard error of the index's slope", c.Population.StandardError, ""), figure.Input("p that take grows no faster", c.P(), ""),
		figure.Input("difference detected with "+figure.Percent(wanted)+" power", c.Detectable(wanted), "a year"),
	}
	if s.Difference == nil {
		return inputs
	}
	power := c.Power(s.GetDifference())
	if power < wanted {
		notes.Gapf("low_power", "The series would show a difference in slopes of %v with only %s power, and %s is wanted.", s.GetDifference(), figure.Percent(power), figure.Percent(wanted))
	}
	return append(inputs, figure.Input("power", power, ""))
}
