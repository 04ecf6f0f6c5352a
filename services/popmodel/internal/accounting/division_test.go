package accounting

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// summer is effort for 92 days of a year.
func summer(year int, fleet float64) string {
	return effort(fmt.Sprint(year, "-06-01"), fmt.Sprint(year, "-08-31"), fleet, 1, "")
}

func TestAnEstimateIsDividedByWhenTheFleetFished(t *testing.T) {
	fishingYear := estimateFor("2024-07-01", "2025-06-30", 160, "deaths")
	// These years have 365, 365 and 366 days.
	threeYears := estimateFor("2022-01-01", "2024-12-31", 1096, "deaths")
	idle := func(year int) string { return yearOfEffort(year, 0, 0, "") }
	fished := func(year int, fleet float64, more string) string { return yearOfEffort(year, fleet, 1, more) }
	noSummer := func(year int) string { return effort(fmt.Sprint(year, "-06-01"), fmt.Sprint(year, "-08-31"), 0, 0, "") }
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
		"a closed season that no year reports": {
			[]string{nets, threeYears, summer(2022, 50), summer(2023, 50), summer(2024, 900)}, 1096 * 900 * 366 / (100*365 + 900*366.0),
		},
		"a season that is not all in gets the others' effort": {
			[]string{nets, threeYears, summer(2022, 92), summer(2023, 92), effort("2024-06-01", "2024-06-10", 1, 1, "")}, 366,
		},
		"an area that is silent in every year": {
			[]string{nets, threeYears, fished(2021, 5, "area: north"), fished(2021, 5, "area: south"),
				fished(2022, 10, "area: south"), fished(2023, 10, "area: south"), fished(2024, 80, "area: south")}, 0.8 * 1096,
		},
		"effort after its last year": {
			[]string{netsWith("lethal_share: 1, last_year: 2023"), threeYears, fished(2022, 10, ""), fished(2023, 10, ""), fished(2024, 80, "")}, 0.8 * 1096,
		},
		"effort before its first year": {
			[]string{netsWith("lethal_share: 1, first_year: 2024"), threeYears, fished(2022, 10, ""), fished(2023, 80, ""), fished(2024, 10, "")}, 0.1 * 1096,
		},
		"a turtle after its last year": {
			[]string{netsWith("lethal_share: 1, last_year: 2023"), threeYears, take("2024-06-01", "")}, 1 + 1095*366.0/1096,
		},
		"effort of long before its first year": {
			[]string{netsWith("lethal_share: 1, first_year: 2024"), threeYears, summer(2015, 1), fished(2024, 10, "")}, 1096,
		},
		"an idle year that lacks a day": {
			[]string{nets, threeYears, idle(2022), effort("2023-01-01", "2023-12-30", 0, 0, ""), fished(2024, 366, "")}, 1096 * 366.0 / 370,
		},
		"seasons with an effort of 0": {[]string{nets, threeYears, noSummer(2022), noSummer(2023), summer(2024, 10)}, 1096},
		"equal seasons, of which one lists its closed months": {
			[]string{nets, threeYears, idle(2022), summer(2023, 365), summer(2024, 366),
				effort("2023-01-01", "2023-05-31", 0, 0, ""), effort("2023-09-01", "2023-12-31", 0, 0, "")}, 1096 * 366.0 / 731,
		},
		"seasons of two days and of eight": {
			[]string{nets, threeYears, idle(2022), effort("2023-06-01", "2023-06-08", 366, 1, ""), effort("2024-06-01", "2024-06-02", 365, 1, "")}, 548,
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

func TestDaysWithNoEffortOnRecordGetTheUsualShare(t *testing.T) {
	// The first half of 2024 has more than all of 2023, and its second half is not in.
	a := assess(t, endOf2024, adults, nets, estimateFor("2023-01-01", "2024-12-31", 1000, "deaths"),
		yearOfEffort(2023, 365, 1, ""), effort("2024-01-01", "2024-06-30", 451, 1, ""),
		limit("amount: 35, unit: deaths, year_start: 07-01"))
	assert.InDelta(t, 184, a.LimitUses[0].GetUsed().GetPoint(), 1e-9)
}

func TestTheUpperEndAllowsEachReadingOfIncompleteEffort(t *testing.T) {
	threeYears := estimateFor("2022-01-01", "2024-12-31", 1000, "deaths")
	for name, c := range map[string]struct {
		efforts []string
		mayBe   float64
	}{
		"the other years may have had short seasons": {[]string{summer(2022, 10), summer(2023, 10), yearOfEffort(2024, 980, 1, "")}, 980},
		"one year's effort is in another unit": {
			[]string{yearOfEffort(2022, 5, 1, ""), yearOfEffort(2023, 1, 1, "unit: sets"), yearOfEffort(2024, 999, 1, "unit: sets")}, 666,
		},
		"the other years may have been idle": {[]string{yearOfEffort(2024, 10, 1, "")}, 1000},
		"one unit has an effort only in this year": {
			[]string{yearOfEffort(2022, 9, 1, "unit: sets"), yearOfEffort(2023, 9, 1, "unit: sets"), yearOfEffort(2024, 9e6, 1, "unit: hooks")}, 1000,
		},
		"its first month's pace may have held": {
			[]string{yearOfEffort(2022, 365, 1, ""), yearOfEffort(2023, 365, 1, ""), effort("2024-01-01", "2024-01-31", 310, 1, "")}, 833,
		},
		"one missing day cannot hold all the fishing": {
			[]string{effort("2022-01-02", "2022-12-31", 0, 0, ""), yearOfEffort(2023, 0, 0, ""), yearOfEffort(2024, 0, 0, "")}, 300,
		},
		"its own effort may be elsewhere": {[]string{summer(2022, 900), summer(2023, 900), summer(2024, 1)}, 333},
	} {
		deaths := assess(t, endOf2024, append(c.efforts, adults, nets, threeYears)...).recorded(2024).GetDeaths()
		assert.Less(t, deaths.GetValue(), 0.6*c.mayBe, name)
		assert.Greater(t, upper(deaths), c.mayBe, name)
	}
	whole := assess(t, endOf2024, adults, nets, threeYears, yearOfEffort(2022, 900, 1, ""), yearOfEffort(2023, 900, 1, ""), yearOfEffort(2024, 18, 1, ""))
	assert.Less(t, upper(whole.recorded(2024).GetDeaths()), 25.0, "with effort known in full there is one reading")
}

func TestEffortAfterTheLastYearMakesThatYearsReportsDue(t *testing.T) {
	firstQuarter := effort("2024-01-01", "2024-03-31", 10, 10, "")
	for name, c := range map[string]struct {
		lastYear int
		efforts  []string
	}{
		"it goes on": {2023, []string{yearOfEffort(2023, 10, 10, ""), firstQuarter}},
		"it reopens": {2021, []string{yearOfEffort(2021, 10, 10, ""), firstQuarter}},
		"it reports by fishing year": {
			2022, []string{effort("2022-07-01", "2023-06-30", 10, 10, ""), effort("2023-07-01", "2024-06-30", 10, 10, "")},
		},
	} {
		a := assess(t, endOf2024, append(c.efforts, adults, netsWith(fmt.Sprint("lethal_share: 1, last_year: ", c.lastYear)))...)
		assert.Contains(t, a.gaps(), "unreported", name)
	}
}

func TestAWeekThatRunsPastTheLastYearMakesNoReportDue(t *testing.T) {
	a := assess(t, endOf2024, adults, netsWith("lethal_share: 1, last_year: 2023"),
		effort("2023-01-01", "2023-12-27", 10, 10, ""), effort("2023-12-28", "2024-01-03", 1, 1, ""))
	assert.Empty(t, a.gaps())
}

func TestNoneOfAnEstimateFallsOnDaysKnownToBeClosed(t *testing.T) {
	a := assess(t, endOf2024, adults, nets, published(2024, 110, "unit: deaths"), effort("2024-01-01", "2024-06-30", 0, 0, ""),
		limit("amount: 100, unit: deaths, year_start: 07-01"))
	assert.InDelta(t, 110, a.LimitUses[0].GetUsed().GetPoint(), 1e-9)
}

func TestATinyShareHasAnInterval(t *testing.T) {
	a := assess(t, endOf2024, sized, nets, estimateFor("2023-01-01", "2024-12-31", 170, "deaths"),
		yearOfEffort(2023, 1, 1, ""), yearOfEffort(2024, 1e-300, 0, ""))
	assert.Less(t, lower(a.females()), 1e-100)
	assert.Less(t, upper(a.females()), 1e-100)
}

func TestATurtleInAClosedSeasonDoesNotSpreadTheStandIn(t *testing.T) {
	season := []string{adults, netsWith("lethal_share: 1, expansion: {reporting_interval_days: 365}"), published(2023, 101, "unit: deaths"),
		effort("2023-01-01", "2023-01-31", 100, 10, ""), effort("2023-02-01", "2023-12-31", 0, 0, "")}
	deaths := func(records ...string) float64 {
		return assess(t, liveOn("2024-01-31"), append(records, season...)...).recorded(2024).GetDeaths().GetValue()
	}
	assert.InDelta(t, 101, deaths(), 1e-9)
	assert.InDelta(t, 100, deaths(take("2023-03-01", "")), 1e-9, "all but that turtle are the season's")
}
