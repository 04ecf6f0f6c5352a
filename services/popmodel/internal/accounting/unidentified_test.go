package accounting

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func ofUnidentified(first, last string, amount float64) string {
	return fmt.Sprintf("estimate: {fishery: nets, species: unidentified, start_date: %s, end_date: %s, amount: %v, unit: captures}", first, last, amount)
}

func TestAnEstimateOfUnidentifiedTurtlesMustGoOn(t *testing.T) {
	noTake := func(species string) string {
		return "no_take: {fishery: nets, start_date: 2024-01-01, end_date: 2024-12-31" + species + "}"
	}
	in2023, gap := ofUnidentified("2023-01-01", "2023-12-31", 200), []string{"unidentified_unreported"}
	inTwoAreas := []string{in2023, yearOfEffort(2023, 10, 10, "area: bay"), yearOfEffort(2023, 500, 0, "area: shelf")}
	in2022 := ofUnidentified("2022-01-01", "2022-12-31", 200)
	for name, c := range map[string]struct {
		day      Day
		records  []string
		captures float64
		gaps     []string
	}{
		"it stops":                         {endOf2024, []string{in2023}, 210, gap},
		"it is 0":                          {endOf2024, []string{in2023, ofUnidentified("2024-01-01", "2024-12-31", 0)}, 10, nil},
		"it starts a day later":            {endOf2024, []string{in2023, ofUnidentified("2024-01-02", "2024-12-31", 50)}, 60, nil},
		"it is not yet due":                {liveOn("2025-01-10"), []string{in2023}, 210, nil},
		"observers speak for it":           {endOf2024, []string{in2023, yearOfEffort(2024, 100, 50, "")}, 10, nil},
		"effort with no observer does not": {endOf2024, []string{in2023, yearOfEffort(2024, 100, 0, "")}, 210, gap},
		"a no-take report does":            {endOf2024, []string{in2023, noTake("")}, 10, nil},
		"but not one for the species":      {endOf2024, []string{in2023, noTake(", species: loggerhead")}, 210, gap},
		"it stops after a 0":               {endOf2024, []string{ofUnidentified("2023-01-01", "2023-12-31", 0)}, 10, nil},
		"it stopped years back":            {endOf2024, []string{ofUnidentified("2021-01-01", "2021-12-31", 200)}, 210, gap},
		"too long ago to stand in":         {endOf2024, []string{ofUnidentified("2015-01-01", "2015-12-31", 200)}, 10, gap},
		"nor do those of only one area": {
			endOf2024, []string{in2023, yearOfEffort(2024, 10, 10, "area: bay"), yearOfEffort(2024, 500, 0, "area: shelf")}, 210, gap,
		},
		"observers of an earlier year do not":         {endOf2024, []string{in2022, yearOfEffort(2023, 100, 50, "")}, 210, gap},
		"nor does an idle area, if another is silent": {endOf2024, append(inTwoAreas, yearOfEffort(2024, 0, 0, "area: bay")), 210, gap},
		"nor do the observers of one, under a no-take report for the species": {
			endOf2024, append(inTwoAreas, yearOfEffort(2024, 10, 10, "area: bay"), noTake(", species: loggerhead")), 210, gap,
		},
		"nor those of a small part of the fleet, newly named": {
			endOf2024, []string{in2023, yearOfEffort(2023, 1000, 0, ""), yearOfEffort(2024, 10, 10, "area: bay")}, 210, gap,
		},
		"the season moves": {
			endOf2024, []string{in2023, effort("2023-01-01", "2023-07-03", 10, 0, ""), effort("2023-07-04", "2023-12-31", 0, 0, ""),
				effort("2024-01-01", "2024-07-03", 0, 0, ""), effort("2024-07-04", "2024-12-31", 10, 0, "")}, 210, gap,
		},
		"nothing says that a short season has grown": {
			endOf2024, []string{in2023, effort("2023-01-01", "2023-01-07", 10, 0, ""), effort("2023-01-08", "2023-12-31", 0, 0, "")}, 210, gap,
		},
		"a 0 since has ended it": {
			endOf2024, []string{ofUnidentified("2015-01-01", "2015-12-31", 200), ofUnidentified("2018-01-01", "2018-12-31", 0)}, 10, nil,
		},
	} {
		fishery := netsWith("lethal_share: 1, expansion: {reporting_interval_days: 365}")
		a := assess(t, c.day, append(c.records, adults, fishery, published(2023, 10, "unit: captures"), published(2024, 10, "unit: captures"))...)
		assert.InDelta(t, c.captures, a.captures(), 1e-9, name)
		assert.Equal(t, c.gaps, a.gaps(), name)
	}
}

func TestAnIdleYearDoesNotEndTheEstimatesOfUnidentifiedTurtles(t *testing.T) {
	for _, last := range []string{"2022-12-31", "2023-12-31"} {
		a := assess(t, endOf2024, adults, nets, ofUnidentified("2022-01-01", last, 200),
			yearOfEffort(2022, 100, 0, ""), yearOfEffort(2023, 0, 0, ""), published(2024, 10, "unit: captures"))
		assert.InDelta(t, 210, a.captures(), 1e-9, last)
		assert.Equal(t, []string{"unidentified_unreported"}, a.gaps(), last)
		assert.Zero(t, a.recorded(2023).GetCaptures().GetValue(), last)
	}
}

func TestANoTakeReportForTheSpeciesLeavesUnidentifiedTurtlesOwed(t *testing.T) {
	a := assess(t, endOf2024, adults, nets, ofUnidentified("2023-01-01", "2023-12-31", 200),
		"no_take: {fishery: nets, start_date: 2023-01-01, end_date: 2024-12-31, species: loggerhead}")
	assert.InDelta(t, 200, a.captures(), 1e-9)
	assert.Equal(t, []string{"unidentified_unreported"}, a.gaps())
}

func TestObserversWhoSawNoUnidentifiedTurtleAreNoSurerThanTheirCoverage(t *testing.T) {
	upperEndAt := func(observed float64) float64 {
		a := assess(t, endOf2024, adults, nets, ofUnidentified("2023-01-01", "2023-12-31", 80),
			published(2024, 90, "unit: captures"), yearOfEffort(2024, 500, observed, ""))
		return upper(a.recorded(2024).GetCaptures())
	}
	// With none seen, the 97.5% bound of a Poisson mean is 3.69.
	assert.InEpsilon(t, 90+3.69*499, upperEndAt(1), 0.3)
	assert.Less(t, upperEndAt(250), 100.0)
}
