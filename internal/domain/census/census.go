// Package census turns a stock's nest counts into its index series and its
// number of adult females.
package census

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
)

const defaultStaleYears = 5

// StaleAfterYears is the age beyond which a stock's counts are stale.
func StaleAfterYears(settings *scutev1.Nesting) int {
	if settings != nil && settings.StaleAfterYears != nil {
		return int(settings.GetStaleAfterYears())
	}
	return defaultStaleYears
}

// Take works out a stock's index series and abundance from its counts up to a
// year. The counts have one record for each survey, beach and year. Index
// beaches that the settings leave out are returned too, marked as set aside.
func Take(
	settings *scutev1.Nesting, counts []*scutev1.NestCount, year int,
) (index []*scutev1.BeachSeries, abundance *scutev1.Abundance, notes figure.Notes) {
	chosen := settings.GetIndexBeaches()
	index = Series(counts, scutev1.Survey_SURVEY_INDEX, year)
	for _, b := range index {
		b.SetAside = len(chosen) > 0 && !slices.Contains(chosen, b.GetBeach())
	}
	for _, name := range chosen {
		if !slices.ContainsFunc(index, func(b *scutev1.BeachSeries) bool { return b.GetBeach() == name }) {
			notes.Gapf("no_index_beach", "The index beach %q has no counts.", name)
		}
	}
	all := Series(counts, scutev1.Survey_SURVEY_ALL_BEACH, year)
	abundance = Adults(settings, all, index, &notes)
	if abundance != nil {
		markStale(abundance, year, StaleAfterYears(settings), &notes)
	}
	return index, abundance, notes
}

// markStale marks an abundance whose counts are too old. An index does not renew
// a census, since the share of the nests on its beaches drifts.
func markStale(a *scutev1.Abundance, year, staleAfter int, notes *figure.Notes) {
	switch {
	case year-int(a.GetYear()) > staleAfter:
		a.Stale = true
		notes.Gapf("stale_nests", "Nest counts are stale: they end in %d, more than %d years ago.", a.GetYear(), staleAfter)
	case a.GetCensusYear() != 0 && year-int(a.GetCensusYear()) > staleAfter:
		a.Stale = true
		notes.Gapf("stale_nests", "Abundance is stale: the last count of every beach was in %d, more than %d years ago. "+
			"Add an all-beach count, with 0 for any beach that no longer has nests.", a.GetCensusYear(), staleAfter)
	}
}

// Series groups one survey's counts up to a year by beach and unit.
func Series(counts []*scutev1.NestCount, survey scutev1.Survey, year int) []*scutev1.BeachSeries {
	counts = slices.SortedFunc(slices.Values(counts), func(a, b *scutev1.NestCount) int {
		return cmp.Or(cmp.Compare(a.GetBeach(), b.GetBeach()), cmp.Compare(a.GetUnit(), b.GetUnit()), cmp.Compare(a.GetYear(), b.GetYear()))
	})
	var all []*scutev1.BeachSeries
	var last *scutev1.BeachSeries
	for _, c := range counts {
		if c.GetSurvey() != survey || int(c.GetYear()) > year {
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

// Beaches returns the series that are not set aside, and their one unit.
func Beaches(series []*scutev1.BeachSeries) (all []nesting.Beach, unit scutev1.Unit, err error) {
	for _, b := range series {
		if b.GetSetAside() {
			continue
		}
		own := cmp.Or(b.GetUnit(), scutev1.Unit_UNIT_NESTS)
		if unit = cmp.Or(unit, own); own != unit {
			return nil, 0, errors.New("the beaches mix nests and females, which cannot be summed")
		}
		beach := nesting.Beach{Name: b.GetBeach()}
		for _, c := range b.GetCounts() {
			beach.Counts = append(beach.Counts, nesting.Count{Year: int(c.GetYear()), Value: c.GetCount()})
		}
		slices.SortFunc(beach.Counts, func(a, b nesting.Count) int { return a.Year - b.Year })
		all = append(all, beach)
	}
	return all, unit, nil
}

// Sum adds beaches over the years that have them all, and notes the years that do not.
func Sum(survey string, beaches []nesting.Beach, notes *figure.Notes) nesting.Series {
	total, partial := nesting.Sum(beaches)
	if len(partial) > 0 {
		notes.Addf("partial_years", "Left out of the %s counts, because a sum over a changing set of beaches would mislead: %s.",
			survey, listPartial(partial))
	}
	return total
}

// listPartial lists runs of years with the beaches that they lack.
func listPartial(partial []nesting.PartialYear) string {
	var runs []string
	for len(partial) > 0 {
		first, n := partial[0], 1
		for n < len(partial) && partial[n].Year == first.Year+n && slices.Equal(partial[n].Missing, first.Missing) {
			n++
		}
		runs = append(runs, fmt.Sprintf("%s (no count for %s)", figure.Span(first.Year, first.Year+n-1), Names(first.Missing)))
		partial = partial[n:]
	}
	return figure.List(runs)
}

// Names lists beaches in a sentence.
func Names(beaches []string) string {
	names := make([]string, len(beaches))
	for i, name := range beaches {
		names[i] = cmp.Or(name, "the unnamed beach")
	}
	return figure.List(names)
}
