package suite_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/lifehistory"
)

const (
	within       = scutev1.Level_LEVEL_WITHIN_LIMITS
	insufficient = scutev1.Level_LEVEL_INSUFFICIENT_DATA
	exceeded     = scutev1.Level_LEVEL_EXCEEDED
	pbr100       = "cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5"
)

// ruled is the stock "turtles" on the slow life history at the end of 2024, with other rules.
func ruled(rules string) string {
	return fmt.Sprintf(`id: stock, stock: {id: turtles, species: loggerhead, as_of: 2024-12-31, life_history: slow, nesting: {nests_per_female: 4, remigration_years: 2},
		take: {female_share: 0.5, unmeasured_ages: rising}, pva: {decline_percent: 90, estimator: dennis, baseline_take: 30}, rules: {%s}}`, rules)
}

func deaths(fishery string, year int, amount float64) string {
	return fmt.Sprintf("estimate: {fishery: %s, species: loggerhead, year: %d, amount: %v, unit: deaths}", fishery, year, amount)
}

func allBeach(year int, count float64) string {
	return fmt.Sprintf("nest_count: {stock: turtles, year: %d, count: %v, survey: all-beach}", year, count)
}

func index(first int, counts ...float64) (all []string) {
	for i, count := range counts {
		all = append(all, fmt.Sprintf("nest_count: {stock: turtles, year: %d, count: %v, survey: index}", first+i, count))
	}
	return all
}

func (s stock) ruling(t *testing.T, name string) *scutev1.Ruling {
	t.Helper()
	for _, r := range s.GetRulings() {
		if figure.Ruling(r) == name {
			return r
		}
	}
	require.FailNow(t, "no ruling "+name)
	return nil
}

func taken(r *scutev1.Ruling) float64 { return r.GetDeciding().GetTake().GetValue() }

func TestEachRuleHoldsTakeInItsOwnUnit(t *testing.T) {
	t.Parallel()
	s := begin(t, "2025-06-01").put(ruled(`pbr: {binding: true, `+pbr100+`, by_stage: {}, undiscounted: {}, recovery: {required_growth: 0.02, growth: 0.01}},
		recruitment: {cv: 0, percentile: 50, neophyte_share: 0.2, max_reduction: 0.5}, stage_balance: {cv: 0, percentile: 50}, replacement: {cv: 0, percentile: 50}`),
		allBeach(2023, 20000), nets, deaths("nets", 2023, 100), deaths("nets", 2024, 300))
	for _, r := range s.GetRulings() {
		assert.Equal(t, r.GetLimit().GetUnit(), r.GetDeciding().GetTake().GetUnit(), figure.Ruling(r))
		assert.NotEmpty(t, r.GetExplanation().GetFormula(), figure.Ruling(r))
	}
	assert.Equal(t, scutev1.Level_LEVEL_MONITOR, s.GetLevel(), "none is measured, so all may be adults; advice does not set the level")
	assert.InDelta(t, 150*0.365414, taken(s.ruling(t, "PBR")), 1e-3)
	assert.InDelta(t, 150, taken(s.ruling(t, "PBR undiscounted")), 1e-9)
	assert.Equal(t, exceeded, s.ruling(t, "PBR undiscounted").GetLevel())
	assert.InDelta(t, 50, s.ruling(t, "PBR scaled to recovery").GetLimit().GetValue(), 1e-9)
	assert.InDelta(t, 0.2*5000/0.5*0.5, s.ruling(t, "Recruitment").GetLimit().GetValue(), 1e-9)
	assert.InDelta(t, 300*0.365414, taken(s.ruling(t, "Recruitment")), 1e-3)

	v, err := lifehistory.Slow().Values()
	require.NoError(t, err)
	caught := make([]float64, 34)
	for i := 10; i < 34; i++ {
		caught[i] = float64(i-9) * v.Stable[i]
	}
	adults := 150 * caught[33] / floats.Sum(caught)
	assert.Zero(t, taken(s.ruling(t, "PBR by stage, ages 1–10")))
	assert.InDelta(t, 150-adults, taken(s.ruling(t, "PBR by stage, ages 11–33")), 1e-9)
	assert.InDelta(t, adults, taken(s.ruling(t, "Stage balance, adults")), 1e-9)
	assert.InDelta(t, 100, s.ruling(t, "PBR by stage, adults").GetLimit().GetValue(), 1e-9)
	assert.InDelta(t, 395.01, s.ruling(t, "Stage balance, adults").GetLimit().GetValue(), 0.005)
}

func TestARuleNamesTheInputThatItLacks(t *testing.T) {
	t.Parallel()
	s := begin(t, "2025-06-01").put(`stock: {id: turtles, species: loggerhead, nesting: {nests_per_female: 4, remigration_years: 2}, pva: {threshold: 50}, rules: {
		pbr: {`+pbr100+`, by_stage: {}, recovery: {required_growth: 0.02}}, recruitment: {binding: true, cv: 0, percentile: 50, neophyte_share: 0.2, max_reduction: 0.5},
		replacement: {cv: 0, percentile: 50}, risk: {tolerance: {percent: 5}}, trend: {}}}`, nests, nets)
	for rule, input := range map[string]string{
		"PBR by stage": "life_history", "PBR scaled to recovery": "growth", "Recruitment": "take.female_share", "Replacement": "life_history", "Risk": "index counts", "Trend": "3 earlier years",
	} {
		r := s.ruling(t, rule)
		assert.Nil(t, r.GetLimit(), rule)
		assert.Equal(t, insufficient, r.GetLevel(), rule)
		assert.Contains(t, fmt.Sprint(r.GetNotes()), input, rule)
	}
}

func TestRunningAveragesOfTakeAndLimit(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(ruled("rvll: {binding: true, cv: 0.25, percentile: 30, fu: 1, average_years: 2}"), nets,
		allBeach(2022, 20000), allBeach(2023, 20000), allBeach(2024, 10000), deaths("nets", 2023, 0), deaths("nets", 2024, 4500))
	assert.Equal(t, insufficient, s.GetLevel(), "2022 is in the mean for 2023, and has no report")
	s = w.put(deaths("nets", 2022, 0))
	r := s.ruling(t, "RVLL")
	assert.InDelta(t, 593.41*0.875, r.GetLimit().GetValue(), 0.01, "the smoothed seasons are 20,000 and 15,000 nests")
	assert.InDelta(t, 1125*0.365414, taken(r), 1e-3)
	assert.Equal(t, scutev1.Level_LEVEL_MONITOR, s.GetLevel(), "2024 alone would be over")
}

func TestTheTrendAndRiskRules(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	all := append(index(2016, 900, 1100, 950, 1150, 1000, 1200, 1050, 1250, 1100), nests,
		ruled("trend: {binding: true, target_slope: 0.07, lag_years: 2}, risk: {tolerance: {percent: 5, points: true}, above_baseline: true}"),
		"fishery: {id: nets, stocks: [{stock: turtles, female_share: 1, mature_share: 1, juvenile_value: 0}]}")
	for i, amount := range []float64{100, 112, 118, 140, 151, 170, 135} {
		all = append(all, deaths("nets", 2018+i, amount))
	}
	s := w.put(all...)
	trend := s.ruling(t, "Trend")
	for _, j := range trend.GetJudgements() {
		if j.GetYear() == 2024 {
			assert.InDelta(t, 134.04, j.GetLimit().GetValue(), 0.005)
			assert.Equal(t, exceeded, j.GetLevel())
		}
	}
	assert.EqualValues(t, 2023, trend.GetDeciding().GetYear(), "170 was further over its own year's limit")
	assert.Contains(t, fmt.Sprint(trend.GetExplanation()), "slope of the index, 2016–2020")
	assert.InDelta(t, 30+s.GetRisk().GetAllowance().GetYearly().GetFemales().GetValue(), s.ruling(t, "Risk").GetLimit().GetValue(), 1e-9)
	assert.Greater(t, s.ruling(t, "Risk").GetLimit().GetValue(), 30.0)
}

func TestRegionsAndAllocation(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	adults := func(id string) string {
		return fmt.Sprintf("fishery: {id: %s, stocks: [{stock: turtles, female_share: 1, mature_share: 1, juvenile_value: 0}]}", id)
	}
	s := w.put(ruled(`pbr: {binding: true, `+pbr100+`, regional: {regions: [{name: north, share: 0.1, fisheries: [nets]}, {name: south, share: 0.9, fisheries: [lines]}]}},
		allocation: {shares: [{fishery: nets, share: 0.1}, {fishery: lines, share: 0.8}], reserve: 0.1}`), allBeach(2023, 20000), adults("nets"), adults("lines"),
		deaths("nets", 2023, 1), deaths("lines", 2023, 1), deaths("nets", 2024, 12), deaths("lines", 2024, 30))
	assert.Equal(t, within, s.GetLevel())
	assert.Equal(t, exceeded, s.ruling(t, "PBR by region, north").GetLevel())
	assert.Equal(t, within, s.ruling(t, "PBR by region, south").GetLevel())
	lines, nets := s.ruling(t, "PBR").GetFisheries()[0], s.ruling(t, "PBR").GetFisheries()[1]
	assert.InDelta(t, 80, lines.GetAllocation().GetValue(), 1e-9)
	assert.Equal(t, []scutev1.Level{within, exceeded}, []scutev1.Level{lines.GetLevel(), nets.GetLevel()})
	assert.Equal(t, []string{"over 25%", "10-25%"}, []string{figure.Band(lines.GetBand()), figure.Band(nets.GetBand())})

	s = w.put(adults("traps"), deaths("traps", 2023, 1), deaths("traps", 2024, 1))
	assert.Equal(t, insufficient, s.ruling(t, "PBR by region, south").GetLevel(), "traps could be in the south")
}

func TestWhatIfStoresNothing(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, `stock: {id: rare, species: loggerhead, nesting: {nests_per_female: 4, remigration_years: 2}, take: {female_share: 0.5, unmeasured_ages: adult},
		rules: {pbr: {binding: true, `+pbr100+`}}}`, "nest_count: {stock: rare, year: 2024, count: 2000, survey: all-beach}",
		"fishery: {id: nets, lethal_share: 0.5, expansion: {reporting_interval_days: 365}, stocks: [{stock: turtles, share: 0.8}, {stock: rare, share: 0.2}]}", estimate2024(120, "unit: captures"))
	ask := func(text string) (*scutev1.WhatIfResponse, error) {
		return w.WhatIf(w.ctx(), recordtest.Message(t, &scutev1.WhatIfRequest{}, text))
	}
	res, err := ask("proposal: {actions: [{fishery: nets, species: loggerhead, amount: 100, unit: captures}]}")
	require.NoError(t, err)
	rare, common := res.GetChanges()[0], res.GetChanges()[1]
	assert.Equal(t, "rare", rare.GetStock(), "the weakest comes first")
	assert.InDeltaSlice(t, []float64{6, 11, 24, 44}, []float64{taken(rare.GetBefore()), taken(rare.GetAfter()), taken(common.GetBefore()), taken(common.GetAfter())}, 1e-9)
	assert.Equal(t, "This would tip the total over PBR for rare.", figure.Tipping(res))

	res, err = ask("{stock: turtles, proposal: {scalings: [{fishery: nets, factor: 0.5}], actions: [{stock: turtles, amount: 88, unit: adult-female-equivalents}]}}")
	require.NoError(t, err)
	assert.InDelta(t, 100, taken(res.GetChanges()[0].GetAfter()), 1e-9)
	assert.False(t, res.GetChanges()[0].GetTipsOver(), "at the limit is not over it")
	assert.Equal(t, w.position, w.status().GetPosition())
	assert.InDelta(t, 24, taken(w.turtles().GetRulings()[0]), 1e-9)

	for text, want := range map[string]string{
		"scalings: [{fishery: net, factor: 2}]":                               `scalings[0].fishery: unknown fishery "net"`,
		"actions: [{stock: turtles, amount: 5, unit: captures}]":              "lethal_share: missing",
		"actions: [{fishery: nets, species: green, amount: 5, unit: deaths}]": "nets takes from no green stock",
		"actions: [{stock: turtles, amount: -5, unit: deaths}]":               "amount: -5 is negative",
	} {
		_, err := ask("proposal: {" + text + "}")
		assert.ErrorContains(t, err, want)
	}
}
