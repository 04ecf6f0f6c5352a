package accounting

import (
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestAnEstimateIsDividedByWhenTheFleetFished(t *testing.T) {
	fishingYear := estimateFor("2024-07-01", "2025-06-30", 160, "deaths")
	// These years have 365, 365 and 366 days.
	threeYears := estimateFor("2022-01-01", "2024-12-31", 1096, "deaths")
	idle := func(year int) string { return yearOfEffort(year, 0, 0, "") }
	fished := func(year int, fleet float64, more string) string { return yearOfEffort(year, fleet, 1, more) }
	for name, c := range map[string]struct {
		records []string
		in2024  float64
	}{
		"with no effort, by days": {[]string{nets, threeYears}, 366},
		"by effort":               {[]string{nets, threeYears, fished(2022, 10, ""), fished(2023, 10, ""), fished(2024, 80, "")}, 0.8 * 1096},
		"none in idle years":      {[]string{nets, threeYears, idle(2022), idle(2023)}, 1096},
		"none before it began":    {[]string{netsWith("lethal_share: 1, first_year: 2023"), threeYears}, 1096 * 366.0 / 731},
		"none in a closed season after the day assessed": {
			[]string{nets, fishingYear, effort("2024-07-01", "2024-12-31", 50, 1, ""), effort("2025-01-01", "2025-06-30", 0, 0, "")}, 160,
		},
		"a year with no effort on record keeps its days": {[]string{nets, threeYears, fished(2022, 10, ""), fished(2023, 900, "")}, 366},
		"and leaves the others theirs":                   {[]string{nets, threeYears, fished(2023, 10, ""), fished(2024, 30, "")}, 731 * 0.75},
		"as does a year in which an area is silent": {
			[]string{nets, threeYears, fished(2023, 900, "area: north"), fished(2023, 10, "area: south"), fished(2024, 10, "area: south")}, 366,
		},
		"unless the other areas fished more": {
			[]string{nets, threeYears, fished(2023, 5, "area: north"), fished(2023, 5, "area: south"), fished(2024, 80, "area: south")}, 0.8 * 1096,
		},
		"a closed season leaves a missing one the whole year's share": {
			[]string{nets, threeYears, fished(2022, 10, ""), fished(2023, 10, ""), effort("2024-01-01", "2024-09-30", 0, 0, "")}, 366,
		},
		"and gives the other years no more": {
			[]string{nets, threeYears, effort("2022-01-01", "2022-09-30", 0, 0, ""), fished(2023, 365, ""), fished(2024, 366, "")}, 366,
		},
		"a turtle that fits two areas puts no effort in doubt": {
			[]string{nets, threeYears, idle(2022), fished(2023, 40, "area: north"), fished(2023, 40, "area: south"),
				fished(2024, 10, "area: north"), fished(2024, 10, "area: south"),
				take("2024-06-01", "")}, 1 + 1095*0.2,
		},
		"a turtle in an idle year takes nothing from another": {
			[]string{nets, threeYears, idle(2022), idle(2023), fished(2024, 10, ""), take("2023-06-01", "")}, 1095,
		},
		"a turtle on record shows that an idle year was fished": {
			[]string{nets, threeYears, fished(2022, 10, ""), fished(2023, 10, ""), idle(2024), take("2024-06-01", "")}, 1 + 1095*366.0/1096,
		},
		"efforts in two units are not added, however they are dated": {
			[]string{nets, threeYears, idle(2022), fished(2023, 10, "unit: sets"),
				effort("2024-01-01", "2024-01-31", 9000, 1, "unit: hooks"), effort("2024-02-01", "2024-12-31", 0, 0, "unit: hooks")}, 1096 * 366.0 / 731,
		},
		"if it never fished, by days": {[]string{nets, threeYears, idle(2022), idle(2023), idle(2024)}, 366},
	} {
		a := assess(t, endOf2024, append(c.records, adults)...)
		assert.InDelta(t, c.in2024, a.recorded(2024).GetDeaths().GetValue(), 1e-9, name)
	}
}

func TestAClosedYearUnderAnEstimateLowersNoStandIn(t *testing.T) {
	inAwaitedYear := func(records ...string) *scutev1.Quantity {
		records = append(records, adults, netsWith("lethal_share: 1, expansion: {reporting_interval_days: 365}"),
			yearOfEffort(2022, 100, 100, ""), yearOfEffort(2023, 0, 0, ""))
		return assess(t, liveOn("2024-12-20"), records...).females()
	}
	spanning := inAwaitedYear(estimateFor("2022-01-01", "2023-12-31", 140, "deaths"))
	split := inAwaitedYear(published(2022, 140, "unit: deaths"), published(2023, 0, "unit: deaths"))
	assert.Greater(t, upper(split), 70.0)
	assert.InDelta(t, upper(split), upper(spanning), 1e-6)
}

func TestAClosedYearWithTurtlesOnRecordStandsInAsFished(t *testing.T) {
	a := assess(t, liveOn("2024-12-30"), adults, netsWith("lethal_share: 1, expansion: {reporting_interval_days: 365}"),
		estimateFor("2022-01-01", "2023-12-31", 200, "deaths"), yearOfEffort(2022, 100, 100, ""), yearOfEffort(2023, 0, 0, ""),
		take("2022-06-01", "count: 4"), take("2023-06-01", "count: 4"))
	assert.InDelta(t, 100, a.recorded(2024).GetDeaths().GetValue(), 1e-9)
}
