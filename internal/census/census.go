// Package census turns a stock's nest counts into its index series and its
// number of adult females.
package census

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

const defaultStaleYears = 5

// Take works out a stock's index series and abundance from its counts up to a
// year. The counts have one record for each survey, beach and year.
func Take(settings *scutev1.Nesting, counts []*scutev1.NestCount, year int) (index []*scutev1.BeachSeries, abundance *scutev1.Abundance, notes figure.Notes) {
	chosen := settings.GetIndexBeaches()
	index = beaches(counts, func(c *scutev1.NestCount) bool {
		return int(c.GetYear()) <= year && c.GetSurvey() == scutev1.Survey_SURVEY_INDEX && (len(chosen) == 0 || slices.Contains(chosen, c.GetBeach()))
	})
	for _, name := range chosen {
		if !slices.ContainsFunc(index, func(b *scutev1.BeachSeries) bool { return b.GetBeach() == name }) {
			notes.Gapf("no_index_beach", "The index beach %q has no counts.", name)
		}
	}
	all := beaches(counts, func(c *scutev1.NestCount) bool {
		return int(c.GetYear()) <= year && c.GetSurvey() == scutev1.Survey_SURVEY_ALL_BEACH
	})
	abundance = adults(settings, all, index, &notes)
	staleAfter := defaultStaleYears
	if settings != nil && settings.StaleAfterYears != nil {
		staleAfter = int(settings.GetStaleAfterYears())
	}
	if abundance != nil && year-int(abundance.GetYear()) > staleAfter {
		abundance.Stale = true
		notes.Gapf("stale_nests", "Nest counts are stale: they end in %d, more than %d years ago.", abundance.GetYear(), staleAfter)
	}
	return index, abundance, notes
}

// beaches groups counts by beach and unit.
func beaches(counts []*scutev1.NestCount, keep func(*scutev1.NestCount) bool) []*scutev1.BeachSeries {
	counts = slices.SortedFunc(slices.Values(counts), func(a, b *scutev1.NestCount) int {
		return cmp.Or(cmp.Compare(a.GetBeach(), b.GetBeach()), cmp.Compare(a.GetUnit(), b.GetUnit()), cmp.Compare(a.GetYear(), b.GetYear()))
	})
	var all []*scutev1.BeachSeries
	var last *scutev1.BeachSeries
	for _, c := range counts {
		if !keep(c) {
			continue
		}
		if last == nil || last.GetBeach() != c.GetBeach() || last.GetUnit() != c.GetUnit() {
			last = &scutev1.BeachSeries{Beach: c.GetBeach(), Unit: c.GetUnit()}
			all = append(all, last)
		}
		last.Counts = append(last.Counts, &scutev1.YearCount{Year: c.GetYear(), Count: c.GetCount()})
	}
	return all
}

// Sum adds beaches over the years that have them all, and notes the years that do not.
func Sum(survey string, series []*scutev1.BeachSeries, notes *figure.Notes) nesting.Series {
	var all []nesting.Beach
	for _, b := range series {
		if b.GetUnit() != series[0].GetUnit() {
			notes.Gapf("mixed_units", "The %s counts mix nests and females, which cannot be summed.", survey)
			return nil
		}
		beach := nesting.Beach{Name: b.GetBeach()}
		for _, c := range b.GetCounts() {
			beach.Counts = append(beach.Counts, nesting.Count{Year: int(c.GetYear()), Value: c.GetCount()})
		}
		all = append(all, beach)
	}
	total, partial := nesting.Sum(all)
	var years []string
	for _, p := range partial {
		years = append(years, fmt.Sprintf("%d (no count for %s)", p.Year, figure.List(p.Missing)))
	}
	if years != nil {
		notes.Addf("partial_years", "Left out of the %s counts, because a sum over a changing set of beaches would mislead: %s.", survey, figure.List(years))
	}
	return total
}

func adults(settings *scutev1.Nesting, all, index []*scutev1.BeachSeries, notes *figure.Notes) *scutev1.Abundance {
	totals := Sum("all-beach", all, notes)
	if len(totals) == 0 {
		notes.Gapf("no_abundance", "Abundance is unknown: there is no complete all-beach count. Index counts give only the trend.")
		return nil
	}
	count, unit := totals[len(totals)-1], all[0].GetUnit()
	inNests := unit == scutev1.Unit_UNIT_NESTS
	if settings.GetRemigrationYears() == 0 || inNests && settings.GetNestsPerFemale() == 0 {
		notes.Gapf("no_abundance", "Abundance is unknown: the stock needs nesting.nests_per_female and nesting.remigration_years.")
		return nil
	}
	why := &scutev1.Explanation{
		Formula: "adult females = nesting females × remigration interval",
		Inputs:  []*scutev1.Input{figure.Input(fmt.Sprintf("all-beach count of %d", count.Year), count.Value, figure.Word(unit))},
		Source:  cmp.Or(settings.GetSource(), "Merrick & Haas 2008"),
	}
	count = scaled(count, Sum("index", index, notes), why, notes)
	females := units.NestingFemales(count.Value)
	if inNests {
		females = nesting.Females(units.Nests(count.Value), settings.GetNestsPerFemale())
		why.Formula = "adult females = nests / nests per female × remigration interval"
		why.Inputs = append(why.Inputs, figure.Input("nests per female", settings.GetNestsPerFemale(), ""))
	}
	why.Inputs = append(why.Inputs, figure.Input("remigration interval", settings.GetRemigrationYears(), "years"))
	n := nesting.Adults(females, units.Years(settings.GetRemigrationYears()))
	return &scutev1.Abundance{AdultFemales: figure.Adults(n), Year: int32(count.Year), Explanation: why}
}

// scaled carries an all-beach count forward to the last year of the index.
func scaled(count nesting.Count, index nesting.Series, why *scutev1.Explanation, notes *figure.Notes) nesting.Count {
	if len(index) == 0 || index[len(index)-1].Year <= count.Year {
		return count
	}
	latest := index[len(index)-1]
	then, _ := index.In(count.Year)
	if then == 0 {
		notes.Addf("not_scaled", "Abundance is that of %d: the index has no count above 0 in that year to scale it by.", count.Year)
		return count
	}
	why.Inputs = append(why.Inputs, figure.Input(fmt.Sprintf("index of %d over index of %d", latest.Year, count.Year), latest.Value/then, ""))
	why.Assumptions = append(why.Assumptions, "The count is scaled by the index: all beaches changed as the index beaches did.")
	return nesting.Count{Year: latest.Year, Value: count.Value * latest.Value / then}
}
