package accounting

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestALimitOnObservedTurtlesIsNoFleetTotal(t *testing.T) {
	observed, covered := limit("amount: 30, unit: deaths, counted: observed"), yearOfEffort(2024, 5000, 250, "")
	for name, c := range map[string]struct {
		records []string
		deaths  string
	}{
		"it is raised at the coverage": {[]string{covered}, "600"},
		"or at the last known":         {[]string{yearOfEffort(2023, 5000, 500, ""), published(2024, 5, "unit: deaths")}, "300"},
		"a limit on the fleet is used": {[]string{covered, limit("amount: 800, unit: captures")}, "800"},
		"with no coverage it is open":  {[]string{published(2024, 5, "unit: deaths")}, "≥ 30"},
		"no-take reports give none":    {[]string{noTakeIn2024}, "≥ 30"},
		"also under a larger take":     {[]string{published(2024, 50, "unit: deaths")}, "≥ 50"},
	} {
		a := assess(t, endOf2024, append([]string{adults, nets, observed}, c.records...)...)
		assert.Equal(t, c.deaths, figure.Value(a.authorized().GetDeaths()), name)
	}
}

func TestAnIdleFisheryLowersNoSharedLimit(t *testing.T) {
	base := []string{
		adults, netsWith("lethal_share: 0.8"), published(2024, 10, "unit: captures"), "stock: {id: other, species: loggerhead}",
		"limit: {fisheries: [idle, nets], species: loggerhead, amount: 100, unit: captures}",
		"no_take: {fishery: idle, start_date: 2023-01-01, end_date: 2024-12-31}",
	}
	for idle, want := range map[string]string{
		"stocks: [s], lethal_share: 0.1":                      "40",
		"stocks: [s], lethal_share: 0.8":                      "40",
		"stocks: [s], lethal_share: 1":                        "49",
		"stocks: [other], lethal_share: 1":                    "40",
		"stocks: [{stock: s, share: 0.1}], lethal_share: 0.8": "40",
		"stocks: [s], last_year: 2010":                        "≥ 40",
	} {
		a := assess(t, endOf2024, append(base, "fishery: {id: idle, "+idle+"}")...)
		assert.Equal(t, want, figure.Value(a.authorized().GetAdultFemaleEquivalents()), idle)
		assert.GreaterOrEqual(t, a.AuthorizedTotal.GetValue(), 40.0, idle)
	}
	capped := assess(t, endOf2024, append(base, "fishery: {id: idle, stocks: [s], lethal_share: 0.1}", limit("amount: 60, unit: captures"))...)
	assert.InDelta(t, 60*0.8+40*0.1, capped.authorized().GetDeaths().GetValue(), 1e-9, "what one may not take goes to the next")
}

func TestAuthorizedTakeKeepsTheDoubtOfTheRecorded(t *testing.T) {
	a := assess(t, endOf2024, adults, nets, published(2024, 100, "unit: deaths, cv: 0.3"), limit("amount: 120, unit: deaths"))
	q := a.authorized().GetDeaths()
	assert.InDeltaSlice(t, []float64{120, 120}, []float64{lower(q), q.GetValue()}, 1e-9)
	assert.InEpsilon(t, upper(a.recorded(2024).GetDeaths()), upper(q), 0.04)

	thin := assess(t, endOf2024, sized, nets, yearOfEffort(2024, 4800, 250, ""), take("2024-06-01", "ccl_cm: 80, count: 4"), limit("amount: 120, unit: captures"))
	assert.GreaterOrEqual(t, upper(thin.authorized().GetAdultFemaleEquivalents()), 0.995*upper(thin.females()))
}

func TestAnObservedLimitNeedsObservers(t *testing.T) {
	for name, c := range map[string]struct {
		records []string
		gaps    []string
	}{
		"a year of observers":   {[]string{yearOfEffort(2024, 100, 5, "")}, nil},
		"a no-take report":      {[]string{noTakeIn2024}, nil},
		"no observers":          {[]string{yearOfEffort(2024, 100, 0, "")}, []string{"no_coverage"}},
		"next to none":          {[]string{effort("2024-01-01", "2024-01-02", 1, 1, ""), effort("2024-01-03", "2024-12-31", 1000, 0, "")}, []string{"no_coverage"}},
		"five days":             {[]string{effort("2024-01-01", "2024-01-05", 100, 5, "")}, []string{"unreported"}},
		"an estimate alone":     {[]string{published(2024, 50, "unit: captures")}, []string{"unreported"}},
		"one take, and silence": {[]string{take("2024-01-20", "")}, []string{"unreported"}},
		"takes all year": {
			[]string{
				take("2023-12-01", ""), takeOf("green", "2024-02-20", ""), takeOf("green", "2024-05-10", ""),
				takeOf("green", "2024-08-01", ""), take("2024-10-20", ""),
			}, nil,
		},
	} {
		a := assess(t, endOf2024, append([]string{adults, nets, limit("amount: 5, unit: captures, counted: observed")}, c.records...)...)
		assert.Equal(t, c.gaps, gapCodes(a.use().GetNotes()), name)
	}
}

func TestPeriodsJustEnded(t *testing.T) {
	ten := limit("amount: 10, unit: captures")
	for name, c := range map[string]struct {
		today           string
		limits, periods []string
	}{
		"a plain year": {"2025-02-15", []string{ten}, []string{"2025-01-01 2025-12-31 0", "2024-01-01 2024-12-31 20"}},
		"a new year_start": {
			"2025-02-15", []string{ten, limit("amount: 10, unit: captures, year_start: 02-01, effective_from: 2025-02-01")},
			[]string{"2025-02-01 2026-01-31 0", "2025-01-01 2025-01-31 0", "2024-01-01 2024-12-31 20"},
		},
		"one that takes effect after that day": {
			"2024-11-01", []string{ten, limit("amount: 10, unit: captures, year_start: 05-01, effective_from: 2024-11-01")},
			[]string{"2024-05-01 2025-04-30 20", "2024-01-01 2024-10-31 20", "2023-01-01 2023-12-31 0"},
		},
		"a version that ends, and is restated": {
			"2024-11-15", []string{limit("amount: 5, unit: captures, effective_to: 2024-06-30"), limit("amount: 50, unit: captures, effective_from: 2024-07-01")},
			[]string{"2024-01-01 2024-12-31 20", "2023-01-01 2023-12-31 0", "2024-01-01 2024-06-30 20"},
		},
		"one whose successor overlaps it": {
			"2024-11-15", []string{limit("amount: 5, unit: captures, effective_to: 2024-06-30"), limit("amount: 50, unit: captures, effective_from: 2024-06-30")},
			[]string{"2024-01-01 2024-12-31 20", "2023-01-01 2023-12-31 0", "2024-01-01 2024-06-29 20"},
		},
		"or replaces it long before its end": {
			"2024-11-15", []string{limit("amount: 5, unit: captures, effective_to: 2026-12-31"), limit("amount: 50, unit: captures, effective_from: 2024-07-01")},
			[]string{"2024-01-01 2024-12-31 20", "2023-01-01 2023-12-31 0", "2024-01-01 2024-06-30 20"},
		},
		"a new year_start from the first day of an old year": {
			"2025-07-15", []string{ten, limit("amount: 10, unit: captures, year_start: 07-01, effective_from: 2025-01-01")},
			[]string{"2025-07-01 2026-06-30 0", "2024-07-01 2025-06-30 0", "2024-01-01 2024-12-31 20"},
		},
		"a lapse before the next": {
			"2024-11-15", []string{limit("amount: 5, unit: captures, effective_to: 2024-06-30"), limit("amount: 50, unit: captures, effective_from: 2024-07-02")},
			[]string{"2024-01-01 2024-12-31 20", "2023-01-01 2023-12-31 0", "2024-01-01 2024-06-30 20"},
		},
		"a temporary version with its own year": {
			"2024-11-15", []string{ten, limit("amount: 5, unit: captures, year_start: 05-01, effective_from: 2024-05-01, effective_to: 2024-10-31")},
			[]string{"2024-01-01 2024-12-31 20", "2023-01-01 2023-12-31 0", "2024-05-01 2024-10-31 20"},
		},
		"and one that spans the new year": {
			"2024-11-15", []string{ten, limit("amount: 5, unit: captures, year_start: 09-01, effective_from: 2023-09-01, effective_to: 2024-06-30")},
			[]string{"2024-01-01 2024-12-31 20", "2023-09-01 2024-06-30 20"},
		},
		"a temporary version": {
			"2024-11-15", []string{ten, limit("amount: 5, unit: captures, effective_from: 2024-03-01, effective_to: 2024-10-31")},
			[]string{"2024-01-01 2024-12-31 20", "2023-01-01 2023-12-31 0", "2024-01-01 2024-10-31 20"},
		},
	} {
		reported := "no_take: {fishery: nets, start_date: 2023-01-01, end_date: " + c.today + "}"
		a := assess(t, fixedOn(c.today), append(c.limits, adults, nets, reported, take("2024-06-01", "count: 20"))...)
		var periods []string
		keys := map[string]bool{}
		for _, use := range a.LimitUses {
			periods = append(periods, fmt.Sprint(use.GetStartDate(), " ", use.GetEndDate(), " ", use.GetUsed().GetPoint()))
			keys[use.GetKey()+use.GetStartDate()] = true
		}
		assert.Equal(t, c.periods, periods, name)
		assert.Len(t, keys, len(periods), name)
	}
}

func TestTheForecast(t *testing.T) {
	half := []string{adults, effort("2025-01-01", "2025-05-31", 100, 50, ""), take("2025-03-01", "count: 2"), limit("amount: 3, unit: captures")}
	use := assess(t, liveOn("2025-05-31"), append(half, netsWith("expansion: {dispersion: 1, expected_yearly_effort: 300}"))...).use()
	chance := func(t *scutev1.Tally) float64 {
		return estimate.FromMessage(t.GetPoint(), t.GetDistribution()).ChanceAbove(3)
	}
	// The unseen are negative binomial with size 2.5 and p of 1/2 so far. The limit holds if there are 0 or 1.
	assert.InDelta(t, 1-0.1767767*(1+2.5/2), chance(use.GetUsed()), 1e-6)
	// By the end p is 1/6.
	assert.InDelta(t, 12, use.GetForecast().GetPoint(), 1e-12)
	assert.InDelta(t, 1-0.0113402*(1+2.5*5/6), chance(use.GetForecast()), 1e-6)

	atItsPace := assess(t, liveOn("2025-06-20"), append(half, nets)...).use()
	assert.InDelta(t, 4.0*171/151, atItsPace.GetUsed().GetPoint(), 1e-9)
	assert.InDelta(t, 4.0*365/151, atItsPace.GetForecast().GetPoint(), 1e-9)
	require.Len(t, atItsPace.GetPath(), 6)
	assert.True(t, slices.IsSortedFunc(atItsPace.GetPath(), func(a, b *scutev1.UseToDate) int { return int(1e6 * (a.GetUsed() - b.GetUsed())) }))
}

func TestAnIdleFisheryLowersNoUpperEnd(t *testing.T) {
	base := []string{sized, nets, noTakeIn2024, "limit: {fisheries: [idle, nets], species: loggerhead, amount: 250, unit: deaths}"}
	idle := "fishery: {id: idle, stocks: [{stock: s, mature_share: 0.4, juvenile_value: 0}]}"
	q := assess(t, endOf2024, append(base, idle)...).authorized().GetAdultFemaleEquivalents()
	assert.InDeltaSlice(t, []float64{250 * 0.4 * 0.6, 250 * 0.6}, []float64{q.GetValue(), upper(q)}, 1e-9, "in nets they may all be adults")
}

func TestTheDoubtInAnObservedCount(t *testing.T) {
	chance := func(a assessed, limit float64) float64 {
		return estimate.FromMessage(a.use().GetUsed().GetPoint(), a.use().GetUsed().GetDistribution()).ChanceAbove(limit)
	}
	deaths := []string{adults, netsWith("lethal_share: 0.3"), noTakeIn2024, limit("amount: 5, unit: deaths, counted: observed")}
	assert.Greater(t, chance(assess(t, endOf2024, append(deaths, take("2024-06-01", "count: 12"))...), 5), 0.118, "12 of unknown fate")
	assert.Zero(t, chance(assess(t, endOf2024, append(deaths, take("2024-06-01", "count: 12, condition: alive"))...), 5))

	yearly := []string{adults, netsWith("expansion: {reporting_interval_days: 365}"), limit("amount: 16, unit: captures, counted: observed")}
	awaited := assess(t, liveOn("2024-12-01"), append(yearly, yearOfEffort(2023, 100, 20, ""), take("2023-06-01", "count: 15"))...)
	assert.Zero(t, awaited.use().GetUsed().GetPoint())
	assert.Greater(t, chance(awaited, 16), 0.2, "last year's rate would reach it")
	blind := assess(t, liveOn("2024-12-01"), append(yearly, yearOfEffort(2023, 100, 0, ""))...)
	assert.Equal(t, []string{"no_coverage"}, gapCodes(blind.use().GetNotes()))
}
