package accounting

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnEstimateOfUnidentifiedTurtlesMustGoOn(t *testing.T) {
	ofUnidentified := func(first, last string, amount float64) string {
		return fmt.Sprintf("estimate: {fishery: nets, species: unidentified, start_date: %s, end_date: %s, amount: %v, unit: captures}", first, last, amount)
	}
	noTake := func(species string) string {
		return "no_take: {fishery: nets, start_date: 2024-01-01, end_date: 2024-12-31" + species + "}"
	}
	in2023, gap := ofUnidentified("2023-01-01", "2023-12-31", 200), []string{"unidentified_unreported"}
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
