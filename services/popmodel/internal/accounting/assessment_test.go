package accounting

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestTakeThatNoStockAccountsFor(t *testing.T) {
	const greens = "stock: {id: g, species: green}"
	onlyGreens, gap := "fishery: {id: nets, stocks: [g]}", []string{"unaccounted_take"}
	for name, c := range map[string]struct{ records, gaps []string }{
		"a turtle":    {[]string{onlyGreens, take("2024-06-01", "")}, gap},
		"an estimate": {[]string{onlyGreens, published(2020, 9, "unit: deaths")}, gap},
		"unidentified turtles stated to be of the species": {
			[]string{"fishery: {id: nets, stocks: [g], unidentified: [{species: loggerhead, share: 1}]}", takeOf("unidentified", "2024-06-01", "")}, gap,
		},
		"other unidentified ones": {[]string{onlyGreens, takeOf("unidentified", "2024-06-01", "")}, nil},
		"a turtle of long ago":    {[]string{onlyGreens, take("2004-06-01", "")}, nil},
		"a share of 0":            {[]string{"fishery: {id: nets, stocks: [g, {stock: s, share: 0}]}", take("2024-06-01", "")}, nil},
	} {
		a := assess(t, endOf2024, append([]string{adults, greens}, c.records...)...)
		assert.Equal(t, c.gaps, gapCodes(a.Notes), name)
		assert.NotContains(t, a.gaps(), "unreported", name)
	}
	a := assess(t, endOf2024, adults, greens, onlyGreens, take("2024-06-01", ""),
		"fishery: {id: lines, stocks: [s]}", "estimate: {fishery: lines, species: loggerhead, year: 2024, amount: 8, unit: deaths}")
	assert.Equal(t, "≥ 4", figure.Value(a.females()))
}

func TestEveryTurtleIsCountedOrListed(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		share := random.Float64()
		texts := []string{
			sized, "stock: {id: g, species: green}", "fishery: {id: lines, stocks: [g]}",
			fmt.Sprintf("fishery: {id: nets, lethal_share: 1, stocks: [{stock: s, share: %v}]}", share),
		}
		// Whatever covers a day, no turtle on it is raised, so that the captures are the turtles counted.
		for year := 2023; year <= 2024; year++ {
			options := []string{yearOfEffort(year, 9, 9, "area: north"), published(year, 0, "unit: captures"), published(year, 0, "unit: deaths")}
			for i, text := range options {
				if i == int(seed)%3 || random.IntN(2) == 0 {
					texts = append(texts, text)
				}
			}
		}
		for range 40 {
			texts = append(texts, randomTake(random, 2023))
		}
		texts = append(texts, strings.Replace(take("2024-01-01", "count: 3"), "nets", "lines", 1))
		var onRecord float64
		for _, r := range recordtest.Records(t, texts...) {
			if take := r.GetTake(); take != nil && take.GetSpecies() != scutev1.Species_SPECIES_GREEN {
				onRecord += float64(max(1, take.GetCount()))
			}
		}
		a := assess(t, endOf2024, texts...)
		listed := a.Turtles.GetCounted()
		for _, out := range a.Turtles.GetLeftOut() {
			listed += out.GetTurtles()
		}
		require.InDelta(t, onRecord, listed, 1e-9, "seed %d", seed)
		require.InDelta(t, onRecord, a.Turtles.GetOnRecord(), 1e-9, "seed %d", seed)
		counted := a.recorded(2023).GetStockDeaths().GetValue() + a.recorded(2024).GetStockDeaths().GetValue()
		require.InDelta(t, a.Turtles.GetCounted(), counted, 1e-9, "seed %d", seed)
	}
}

func TestSplittingAFisheryOrAStratumChangesNoEstimate(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 2))
		whole := []string{sized, nets, yearOfEffort(2024, 4000, 200, "")}
		byArea := []string{sized, nets, yearOfEffort(2024, 1000, 50, "area: nets"), yearOfEffort(2024, 3000, 150, "area: lines")}
		byFishery := []string{
			sized, nets, strings.Replace(nets, "nets", "lines", 1),
			yearOfEffort(2024, 1000, 50, ""), strings.Replace(yearOfEffort(2024, 3000, 150, ""), "nets", "lines", 1),
		}
		for range random.IntN(30) {
			part := []string{"nets", "lines"}[random.IntN(2)]
			text := take("2024-06-01", fmt.Sprintf("condition: dead, ccl_cm: %d, area: %s", 40+random.IntN(65), part))
			whole, byArea = append(whole, text), append(byArea, text)
			byFishery = append(byFishery, strings.Replace(text, "fishery: nets", "fishery: "+part, 1))
		}
		want := assess(t, endOf2024, whole...).females()
		for _, split := range [][]string{byArea, byFishery} {
			got := assess(t, endOf2024, split...).females()
			require.InDeltaSlice(t, []float64{lower(want), want.GetValue(), upper(want)}, []float64{lower(got), got.GetValue(), upper(got)}, 1e-6, "seed %d", seed)
		}
	}
}

func TestBetterEvidenceIsWhatHavingItGives(t *testing.T) {
	upperAt := func(a assessed, step rung) float64 {
		for _, e := range a.BetterEvidence {
			if e.GetYear() == 2024 && e.GetCoverage() == step.coverage && e.GetMeasured() == step.measured {
				_, upper := estimate.Of(e.GetAdultFemaleEquivalents()).Interval()
				return upper
			}
		}
		return 0
	}
	thin := assess(t, endOf2024, sized, nets, yearOfEffort(2024, 1000, 50, ""), take("2024-06-01", "ccl_cm: 80, count: 2"))
	ample := assess(t, endOf2024, sized, nets, yearOfEffort(2024, 1000, 200, ""), take("2024-06-01", "ccl_cm: 80, count: 8"))
	assert.InDelta(t, upper(ample.females()), upperAt(thin, rung{coverage: 0.2}), 1e-6)
	assert.Zero(t, upperAt(thin, rung{coverage: 0.02}), "it has that already")

	unmeasured := assess(t, endOf2024, sized, nets, published(2024, 5000, "unit: deaths, cv: 0.1"))
	measured := assess(t, endOf2024, sized, nets, published(2024, 5000, "unit: deaths, cv: 0.1"),
		take("2024-06-01", "ccl_cm: 60, count: 26"), take("2024-06-01", "ccl_cm: 80, count: 14"), take("2024-06-01", "ccl_cm: 100, count: 10"))
	assert.InEpsilon(t, upper(measured.females()), upperAt(unmeasured, rung{measured: 50}), 0.06)

	oneFate := assess(t, endOf2024, adults, netsWith("mortality: [{condition: alive, mortality: 0.05}]"),
		published(2024, 3000, "unit: captures"), take("2024-06-01", "condition: alive"))
	assert.Less(t, upperAt(oneFate, rung{measured: 100}), upper(oneFate.females())/5, "a turtle that is measured has its fate noted")
	assert.Positive(t, upperAt(oneFate, rung{measured: 100}))
}

func TestPastYearsAndLaterRecords(t *testing.T) {
	a := assess(t, endOf2024, adults, nets, published(2018, 2, "unit: deaths"), published(2019, 4, "unit: deaths"), published(2022, 6, "unit: deaths"),
		take("2025-01-01", "count: 5"), takeOf("green", "2025-01-01", ""), yearOfEffort(2025, 9, 9, ""))
	past := map[int32]float64{}
	for _, account := range a.PastAccounts {
		past[account.GetYear()] = account.GetTotal().GetAdultFemaleEquivalents().GetValue()
	}
	assert.Equal(t, map[int32]float64{2019: 2, 2020: 0, 2021: 0, 2022: 3}, past)
	assert.Nil(t, a.PastAccounts[1].GetTotal().GetAdultFemaleEquivalents(), "unknown is not zero")
	assert.Equal(t, 2, a.RecordsAfterAsOf)
}

func TestRecordsThatRunPastTheDay(t *testing.T) {
	total := take("2024-01-01", "end_date: 2024-12-31, count: 366")
	fixed := assess(t, fixedOn("2024-03-31"), adults, nets, total)
	assert.InDelta(t, 91, fixed.captures(), 1e-9)
	assert.InDelta(t, 91, fixed.Turtles.GetCounted(), 1e-9)
	assert.InDelta(t, 275, fixed.Turtles.GetLeftOut()[0].GetTurtles(), 1e-9)
	assert.Equal(t, 1, fixed.RecordsAfterAsOf)

	live := assess(t, liveOn("2024-03-31"), adults, nets, total)
	assert.InDelta(t, 366, live.captures(), 1e-9, "they have all been seen already")
	assert.Zero(t, live.RecordsAfterAsOf)

	assert.Equal(t, 1, assess(t, fixedOn("2024-03-31"), adults, nets, published(2024, 9, "unit: deaths")).RecordsAfterAsOf)
	ofNoStock := []string{adults, "stock: {id: g, species: green}", "fishery: {id: nets, stocks: [g]}", take("2025-03-01", "")}
	assert.Equal(t, 1, assess(t, endOf2024, ofNoStock...).RecordsAfterAsOf)
}

func TestTheOldestRunningMeanHasAllItsYears(t *testing.T) {
	stock := "stock: {id: s, species: loggerhead, rules: {look_back_years: 2, rvll: {average_years: 3}}}"
	a := assess(t, endOf2024, stock, nets, published(2010, 1, "unit: deaths"))
	assert.Equal(t, int32(2020), a.PastAccounts[0].GetYear())
}

func TestWhetherDeathsAreStated(t *testing.T) {
	captures, deaths := published(2024, 400, "unit: captures"), published(2024, 160, "unit: deaths")
	for name, c := range map[string]struct {
		records              []string
		recorded, authorized bool
	}{
		"captures":                   {[]string{captures}, false, false},
		"both":                       {[]string{captures, deaths}, true, true},
		"a larger limit on deaths":   {[]string{captures, limit("amount: 900, unit: deaths")}, false, true},
		"a larger limit on captures": {[]string{deaths, limit("amount: 900, unit: captures")}, true, false},
	} {
		a := assess(t, endOf2024, append(c.records, adults, nets)...)
		assert.Equal(t, c.recorded, a.account(2024, scutev1.Basis_BASIS_RECORDED).GetFisheries()[0].GetDeathsStated(), name)
		assert.Equal(t, c.authorized, a.account(2024, scutev1.Basis_BASIS_AUTHORIZED).GetFisheries()[0].GetDeathsStated(), name)
	}
}
