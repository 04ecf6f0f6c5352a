package accounting

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestDeathsOfUnknownFateStayInTheirOwnYear(t *testing.T) {
	const fiveYears = "estimate: {fishery: nets, species: loggerhead, start_date: 2020-01-01, end_date: 2024-12-31, amount: 300, unit: deaths}"
	const in2024, in2023 = 366.0 / 1827, 365.0 / 1827
	for name, c := range map[string]struct {
		fishery, turtles string
		// ofThoseSeen is the deaths that belong to 2024. The rest are divided by days.
		ofThoseSeen float64
	}{
		"at the stated mortality":       {"lethal_share: 0.7", "count: 400", 280},
		"with none stated, all may die": {"", "count: 250", 250},
		"but no more than the estimate": {"", "count: 400, condition: alive", 300},
	} {
		a := assess(t, endOf2024, adults, netsWith(c.fishery), fiveYears, take("2024-06-01", c.turtles))
		rest := 300 - c.ofThoseSeen
		assert.InDelta(t, c.ofThoseSeen+rest*in2024, a.recorded(2024).GetDeaths().GetValue(), 1e-9, name)
		assert.InDelta(t, rest*in2023, a.recorded(2023).GetDeaths().GetValue(), 1e-9, name)
	}
}

// apart is some takes in 2024, each a record of its own.
func apart(turtles int, more string) (takes []string) {
	for i := range turtles {
		takes = append(takes, take("2024-06-01", fmt.Sprintf("trip: t%d, %s", i, more)))
	}
	return takes
}

func TestLeavingOutMortalityShieldsNoEstimate(t *testing.T) {
	refuted := []string{"estimate_refuted"}
	for name, c := range map[string]struct {
		fishery string
		others  []string
		gaps    []string
	}{
		"no turtle has a condition":           {"", nil, refuted},
		"those that have one are dead":        {"", apart(2, "condition: dead"), refuted},
		"though a low mortality is stated":    {"lethal_share: 0.01", apart(3, "condition: dead"), refuted},
		"those that have one are alive":       {"", apart(20, "condition: alive"), nil},
		"but only one is":                     {"", apart(1, "condition: injured"), refuted},
		"the stated mortality bears it out":   {"lethal_share: 0.07", nil, nil},
		"so does an estimate of captures":     {"lethal_share: 0.07", []string{published(2024, 800, "unit: captures")}, nil},
		"an estimate of captures is far more": {"lethal_share: 0.07", []string{published(2024, 5000, "unit: captures")}, refuted},
	} {
		records := append(apart(40, ""), adults, netsWith(c.fishery), yearOfEffort(2024, 5000, 250, ""), published(2024, 60, "unit: deaths"))
		assert.Equal(t, c.gaps, assess(t, endOf2024, append(records, c.others...)...).gaps(), name)
	}
}

func TestAnEstimateOfDeathsShowsCoverageInDeaths(t *testing.T) {
	const survive = "mortality: [{condition: alive, mortality: 0}]"
	lastYear := func(turtles string) string { return take("2023-06-01", turtles) }
	fiveDead := lastYear("count: 5, condition: dead")
	for name, c := range map[string]struct {
		fishery string
		seen    []string
		deaths  float64
		gaps    []string
	}{
		"5 of 50":                              {survive, []string{fiveDead}, 300, nil},
		"survivors are none of them":           {survive, []string{fiveDead, lastYear("count: 45, condition: alive")}, 300, nil},
		"unknown fates are, by their chance":   {"lethal_share: 0.5", []string{fiveDead, lastYear("count: 40")}, 60, nil},
		"with no chance stated, it is unknown": {"", []string{fiveDead, lastYear("count: 40")}, 30, []string{"observed_only"}},
		"as it is from a part of one turtle":   {"lethal_share: 0.05", []string{lastYear("")}, 30, []string{"observed_only"}},
	} {
		records := []string{adults, netsWith(c.fishery), published(2023, 50, "unit: deaths"), take("2024-01-05", "count: 30, condition: dead")}
		a := assess(t, liveOn("2024-01-10"), append(records, c.seen...)...)
		assert.InDelta(t, c.deaths, a.recorded(2024).GetDeaths().GetValue(), 1e-9, name)
		assert.Equal(t, c.gaps, a.gaps(), name)
	}
}

func TestCoverageThatFewTurtlesShowIsInDoubt(t *testing.T) {
	// With one seen of n, the bound solves 1 − (1 − p)ⁿ = 0.05.
	assert.InDelta(t, 1-math.Pow(0.95, 0.1), shownCoverage{seen: 1, leastSeen: 1, total: 10}.lowest(), 1e-9)

	for _, effort := range [][]string{nil, {yearOfEffort(2023, 100, 50, "")}} {
		withSeen := func(turtles int) assessed {
			return assess(t, liveOn("2024-01-10"), append(effort, adults, nets, published(2023, 10, "unit: deaths, cv: 0.1"),
				take("2023-06-01", fmt.Sprint("condition: dead, count: ", turtles)), take("2024-01-05", "count: 100, condition: dead"))...)
		}
		assert.InDeltaSlice(t, []float64{500, 250}, []float64{withSeen(1).females().GetValue(), withSeen(2).females().GetValue()}, 1e-9)
		assert.Greater(t, upper(withSeen(2).females()), 500.0, "one turtle must not rule out the figure that stood before it")
	}
}

func estimateFor(first, last string, amount float64, unit string) string {
	return fmt.Sprintf("estimate: {fishery: nets, species: loggerhead, start_date: %s, end_date: %s, amount: %v, unit: %s}", first, last, amount, unit)
}

func TestOtherTurtlesDoNotRaiseTheCoverageShown(t *testing.T) {
	twoOf100 := []string{estimateFor("2023-02-01", "2023-12-31", 100, "captures"), take("2023-06-01", "count: 2")}
	for name, c := range map[string]struct {
		records []string
		deaths  float64
		gaps    []string
	}{
		"not those of earlier years": {append(twoOf100, estimateFor("2020-01-01", "2023-01-31", 240, "captures"), take("2020-06-01", "count: 240")), 1000, nil},
		"nor more than the whole estimate shows": {
			[]string{estimateFor("2019-01-01", "2023-12-31", 200, "captures"), take("2020-06-01", "count: 5"), take("2023-06-01", "count: 15")}, 200, nil,
		},
		"nor those before a fall in coverage": {
			[]string{estimateFor("2023-01-01", "2023-06-30", 20, "captures"), take("2023-05-01", "count: 20"),
				estimateFor("2023-07-01", "2023-12-31", 40, "captures"), take("2023-08-01", "")}, 800, nil,
		},
		"though it fell to none seen": {
			[]string{estimateFor("2023-01-01", "2023-06-30", 20, "captures"), take("2023-05-01", "count: 20"),
				estimateFor("2023-07-01", "2023-12-31", 40, "captures")}, 800, nil,
		},
		"nor does a small estimate after it hide it": {
			[]string{estimateFor("2023-01-01", "2023-06-30", 20, "captures"), take("2023-05-01", "count: 20"),
				estimateFor("2023-07-01", "2023-09-30", 40, "captures"), take("2023-08-01", ""), estimateFor("2023-10-01", "2023-12-31", 1, "captures")}, 820, nil,
		},
		"but chance is no fall": {
			[]string{estimateFor("2023-01-01", "2023-06-30", 40, "captures"), take("2023-05-01", "count: 3"),
				estimateFor("2023-07-01", "2023-12-31", 40, "captures"), take("2023-08-01", "")}, 400, nil,
		},
		"nor unidentified ones": {
			append(twoOf100, "estimate: {fishery: nets, species: unidentified, year: 2023, amount: 40, unit: captures}",
				takeOf("unidentified", "2023-06-01", "count: 40")), 1000, nil,
		},
		"nor a survivor where none died": {
			[]string{published(2023, 0, "unit: deaths"), take("2023-06-01", "condition: alive")}, 20, []string{"observed_only"},
		},
	} {
		fishery := netsWith("lethal_share: 1, mortality: [{condition: alive, mortality: 0}]")
		a := assess(t, liveOn("2024-01-10"), append(c.records, adults, fishery, take("2024-01-05", "count: 20, condition: dead"))...)
		assert.InDelta(t, c.deaths, a.recorded(2024).GetDeaths().GetValue(), 1e-9, name)
		assert.Equal(t, c.gaps, a.gaps(), name)
	}
}

func TestDeathsAreHeldAgainstWholeEstimatesOfCaptures(t *testing.T) {
	quiet, busy := estimateFor("2024-01-01", "2024-03-31", 2, "deaths"), estimateFor("2024-04-01", "2024-12-31", 48, "deaths")
	for name, c := range map[string]struct{ records, gaps []string }{
		"seasons that sum to the year": {[]string{quiet, busy}, nil},
		"one season alone":             {[]string{quiet}, nil},
		"with one dead turtle seen":    {[]string{quiet, busy, take("2024-06-01", "condition: dead")}, nil},
		"a total spread over years":    {[]string{estimateFor("2020-01-01", "2024-12-31", 55, "deaths")}, []string{"estimate_refuted"}},
	} {
		records := []string{adults, netsWith("lethal_share: 0.05"), published(2024, 1000, "unit: captures")}
		assert.Equal(t, c.gaps, assess(t, endOf2024, append(records, c.records...)...).gaps(), name)
	}
}

func TestHowFarDeathsMayFallShortOfCaptures(t *testing.T) {
	refuted := []string{"estimate_refuted"}
	for name, c := range map[string]struct {
		mortality     string
		records, gaps []string
	}{
		"two captures may both survive": {"0.2", []string{published(2024, 2, "unit: captures"), published(2024, 0, "unit: deaths")}, nil},
		"a thousand may not, at any CV": {"0.5", []string{published(2024, 1000, "unit: captures, cv: 0.8"), published(2024, 0, "unit: deaths")}, refuted},
		"many seen dead overrule the stated mortality": {
			"0.2", []string{published(2024, 500, "unit: captures"), published(2024, 100, "unit: deaths"),
				take("2024-06-01", "condition: dead, count: 60"), take("2024-06-01", "condition: alive, count: 40")}, refuted,
		},
		"the other years of the captures hide nothing": {
			"0.7", []string{estimateFor("2024-01-01", "2026-12-31", 1200, "captures"), published(2024, 5, "unit: deaths")}, refuted,
		},
		"though one year may be quiet": {
			"0.7", []string{estimateFor("2024-01-01", "2026-12-31", 1200, "captures"), published(2024, 150, "unit: deaths")}, nil,
		},
		"half of a fishing year is too few": {
			"1", []string{published(2024, 215, "unit: captures"),
				estimateFor("2023-07-01", "2024-06-30", 220, "deaths"), estimateFor("2024-07-01", "2024-12-31", 0, "deaths")}, refuted,
		},
	} {
		assert.Equal(t, c.gaps, assess(t, endOf2024, append(c.records, adults, netsWith("lethal_share: "+c.mortality))...).gaps(), name)
	}
}

func TestDeathsAreHeldAgainstCapturesWithNoMortalityForAnyTurtle(t *testing.T) {
	refuted := []string{"estimate_refuted"}
	dead, alive := apart(10, "condition: dead"), apart(10, "condition: alive")
	for name, c := range map[string]struct {
		fishery    string
		seen, gaps []string
	}{
		"the mildest rule gives 300":  {"mortality: [{condition: alive, mortality: 0.3}, {condition: injured, mortality: 0.7}]", nil, refuted},
		"it gives 10":                 {"mortality: [{condition: alive, mortality: 0.01}, {condition: injured, mortality: 0.7}]", nil, nil},
		"no rule is for the unharmed": {"mortality: [{condition: injured, mortality: 0.7}]", nil, nil},
		"every rule names a gear":     {"mortality: [{gear: trawl, mortality: 0.5}]", nil, refuted},
		"half of those seen are dead": {"", slices.Concat(dead, alive), refuted},
		"one of them is":              {"", slices.Concat(dead[:1], alive), nil},
	} {
		records := []string{adults, netsWith(c.fishery), published(2024, 1000, "unit: captures"), published(2024, 20, "unit: deaths")}
		assert.Equal(t, c.gaps, assess(t, endOf2024, append(records, c.seen...)...).gaps(), name)
	}
}

func TestTheFatesUnderTheCapturesCheckLaterDeaths(t *testing.T) {
	a := assess(t, endOf2024, adults, netsWith(""), estimateFor("2020-01-01", "2024-12-31", 2000, "captures"),
		take("2021-06-01", "condition: dead, count: 60"), published(2024, 5, "unit: deaths"))
	assert.Equal(t, []string{"estimate_refuted"}, a.gaps())
}

func TestAFallInCoverageThatMayBeChanceWidensOnlyTheUpperEnd(t *testing.T) {
	// Both show 20% in all. No more than 1 seen of 25 has a chance of 2.7%.
	withLatest := func(seen int) *scutev1.Quantity {
		return assess(t, liveOn("2024-01-10"), adults, nets, take("2024-01-05", "count: 20, condition: dead"),
			estimateFor("2023-01-01", "2023-09-30", 75, "captures"), take("2023-05-01", fmt.Sprint("count: ", 20-seen)),
			estimateFor("2023-10-01", "2023-12-31", 25, "captures"), take("2023-11-01", fmt.Sprint("count: ", seen))).females()
	}
	assert.InDelta(t, withLatest(5).GetValue(), withLatest(1).GetValue(), 1e-9)
	assert.Greater(t, upper(withLatest(1)), 2*upper(withLatest(5)))
}

func TestDividingAnEstimateByDaysAddsDoubt(t *testing.T) {
	// A quarter of the days, so the CV is 0.5 × √0.75.
	divided := assess(t, endOf2024, adults, nets, estimateFor("2021-01-01", "2025-01-03", 400, "deaths")).females()
	stated := assess(t, endOf2024, adults, nets, published(2024, 100, fmt.Sprint("unit: deaths, cv: ", 0.5*math.Sqrt(0.75)))).females()
	assert.InDelta(t, 50, divided.GetValue(), 1e-9)
	assert.InDelta(t, upper(stated), upper(divided), 1e-6)
}
