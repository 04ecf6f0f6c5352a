package pva

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// population is 10,000 loggerheads, and fisheries a, b… with these takes last year.
func population(current ...units.YearlyRemoval) *scutev1.Population {
	pop := &scutev1.Population{Index: []*scutev1.BeachSeries{loggerheads}, Abundance: &scutev1.Abundance{AdultFemales: figure.Adults(10000)}}
	account := &scutev1.TakeAccount{Basis: scutev1.Basis_BASIS_RECORDED}
	var total units.YearlyRemoval
	for i, take := range current {
		total += take
		account.Total = &scutev1.TakeChain{AdultFemaleEquivalents: figure.Yearly(total)}
		account.Fisheries = append(account.Fisheries, &scutev1.FisheryTake{Fishery: string(rune('a' + i)), Chain: &scutev1.TakeChain{AdultFemaleEquivalents: figure.Yearly(take)}})
	}
	pop.Accounts = append(pop.Accounts, account)
	return pop
}

func history(fishery string, first int32, takes ...*scutev1.Quantity) *scutev1.FisheryHistory {
	h := &scutev1.FisheryHistory{Fishery: fishery}
	for i, take := range takes {
		h.Years = append(h.Years, &scutev1.YearTake{Year: first + int32(i), AdultFemaleEquivalents: take})
	}
	return h
}

// startingIn is a fishery that was idle from 1989 until a year, and then had these takes.
func startingIn(fishery string, first int32, takes ...*scutev1.Quantity) *scutev1.FisheryHistory {
	h := history(fishery, first, takes...)
	for year := int32(1989); year < first; year++ {
		h.Years = append(h.Years, &scutev1.YearTake{Year: year, AdultFemaleEquivalents: figure.Yearly(0), Idle: true})
	}
	return h
}

func assessStock(t *testing.T, settings string, pop *scutev1.Population) *scutev1.RiskAssessment {
	t.Helper()
	stock := parse(t, &scutev1.Stock{}, `{"pva": {"threshold": 250, "years": [10], "bootstrap": {"replicates": 100}`+settings+`}}`)
	r, err := new(Assessor).Assess(t.Context(), stock, pop)
	require.NoError(t, err)
	require.Empty(t, notFinite(r.ProtoReflect()))
	return r
}

func TestWhatIsRememberedNeverChangesAResult(t *testing.T) {
	var warm Assessor
	stock := parse(t, &scutev1.Stock{}, `{"id": "a", "pva": {"threshold": 250, "bootstrap": {"replicates": 100},
		"runs": [{"firstYear": 1995}, {"beaches": ["nowhere"]}]}}`)
	pop := population(60, 40)
	var last *scutev1.RiskAssessment
	for i, change := range []func(){
		func() {},
		func() { pop.Accounts = population(90, 40).GetAccounts() },
		func() { pop.History = []*scutev1.FisheryHistory{history("a", 2004, figure.Yearly(10))} },
		func() { pop.Abundance.AdultFemales = figure.Adults(9000) },
		func() { pop.Index = []*scutev1.BeachSeries{{Beach: "b", Counts: loggerheads.GetCounts()[1:]}} },
		func() { stock.Pva.Threshold = proto.Float64(500) },
	} {
		stock, pop = proto.CloneOf(stock), proto.CloneOf(pop)
		change()
		want, err := new(Assessor).Assess(t.Context(), stock, pop)
		require.NoError(t, err)
		got, err := warm.Assess(t.Context(), stock, pop)
		require.NoError(t, err)
		require.True(t, proto.Equal(want, got), "change %d", i)
		require.False(t, proto.Equal(last, got), "change %d", i)
		again, err := warm.Assess(t.Context(), stock, pop)
		require.NoError(t, err)
		require.True(t, proto.Equal(want, again), "change %d, with nothing new", i)
		last = got
	}
}

func TestTheBaselineIsTheMeanKnownTakeOfTheFittedYears(t *testing.T) {
	type fisheries = []*scutev1.FisheryHistory
	y, atLeast := figure.Yearly, &scutev1.Quantity{Value: 17, LowerBound: true}
	// The 17 years fitted are 1989 to 2005. A take runs from its first year to 2005.
	steady := func(fishery string, first int32, take *scutev1.Quantity) *scutev1.FisheryHistory {
		return history(fishery, first, slices.Repeat([]*scutev1.Quantity{take}, int(2006-first))...)
	}
	idle := startingIn("b", 2020)
	for name, c := range map[string]struct {
		settings string
		history  fisheries
		want     string
	}{
		"later years are left out":            {``, fisheries{startingIn("a", 2005, y(34), y(900)), steady("b", 1989, y(5))}, "7"},
		"an unknown year is not 0":            {``, fisheries{steady("a", 1997, y(20)), idle}, "20"},
		"the window moves it":                 {`, "lastYear": 2004`, fisheries{startingIn("a", 2004, y(32), y(900)), idle}, "2"},
		"a lower bound stays one":             {``, fisheries{steady("a", 1989, atLeast), steady("b", 1989, y(5))}, "≥ 22"},
		"a fishery began to report later":     {``, fisheries{steady("a", 1989, y(10)), history("b", 2020, y(5))}, "≥ 10"},
		"a fishery has no history":            {``, fisheries{steady("a", 1989, y(10))}, "≥ 10"},
		"a lower bound is not filled in":      {``, fisheries{steady("a", 1990, y(17))}, "≥ 16"},
		"nothing is on record":                {``, fisheries{history("a", 2020, y(10))}, "unknown"},
		"no statement is in force":            {`, "baselineIsAuthorized": true`, nil, "unknown"},
		"idle years are 0":                    {``, fisheries{startingIn("a", 2003, y(17), nil, y(17)), idle}, "3"},
		"idle years tell nothing of the rest": {``, fisheries{startingIn("a", 2003), idle}, "≥ 0"},
		"stated as 0":                         {`, "baselineTake": 0`, fisheries{history("a", 2004, y(10))}, "0"},
		"two years do not stand for 17":       {``, fisheries{steady("a", 2004, y(170)), idle}, "≥ 20"},
		"nor do two years of none":            {``, fisheries{steady("a", 2004, y(0)), idle}, "≥ 0"},
		"exactly half is filled in":           {`, "lastYear": 2004`, fisheries{steady("a", 1997, y(0.7)), idle}, "0.70"},
		"a small fishery is sparse":           {``, fisheries{steady("a", 2004, y(17)), steady("b", 1989, y(100))}, "117"},
		"a large fishery is sparse":           {``, fisheries{steady("a", 2004, y(170)), steady("b", 1989, y(100))}, "≥ 120"},
	} {
		pop := population(60, 40)
		pop.History = c.history
		r := assessStock(t, c.settings, pop)
		require.Equal(t, c.want, figure.Value(r.GetBaselineTake()), name)
		asFitted, current, none := r.GetScenarios()[0], r.GetScenarios()[1], r.GetScenarios()[2]
		require.Equal(t, c.want, figure.Value(asFitted.GetTake()), name)
		require.InDelta(t, (r.GetBaselineTake().GetValue()-100)/10000, current.GetMu()-asFitted.GetMu(), 1e-12, name)
		require.InDelta(t, 0.01, none.GetMu()-current.GetMu(), 1e-12, name)
		require.Equal(t, r.GetBaselineTake() == nil || r.GetBaselineTake().GetLowerBound(), current.GetMayOverstateRisk(), name)
	}
}

func TestEachFisheryIsAddedBackFromTheCurrentTake(t *testing.T) {
	pop := population(40, 0, 60)
	pop.Accounts[0].Total.AdultFemaleEquivalents.LowerBound = true
	var got []string
	for _, s := range assessStock(t, `, "baselineTake": 50`, pop).GetScenarios() {
		got = append(got, fmt.Sprintf("%s: %s, %.4f, %v", s.GetName(), figure.Value(s.GetTake()), s.GetMu(), s.GetMayUnderstateRisk()))
	}
	require.Equal(t, []string{
		"as fitted: 50, -0.0139, false", "current take: ≥ 100, -0.0189, true", "no take: 0, -0.0089, false",
		"without c: ≥ 40, -0.0129, true", "without a: ≥ 60, -0.0149, true",
	}, got)
}

func TestAStockIsFittedByStateSpaceUnlessItAsksForARunningSum(t *testing.T) {
	require.Equal(t, stateSpace, assessStock(t, ``, population()).GetTrend().GetEstimator())
	require.Equal(t, dennis, assessStock(t, `, "runningSum": 2`, population()).GetTrend().GetEstimator())
	require.Equal(t, holmes, assessStock(t, `, "runningSum": 2, "estimator": "ESTIMATOR_HOLMES"`, population()).GetTrend().GetEstimator())
}

func TestARunMayUseABeachThatIsSetAside(t *testing.T) {
	pop, aside := population(), proto.CloneOf(lastDecade)
	aside.SetAside = true
	pop.Index = append(pop.Index, aside)
	r := assessStock(t, `, "runningSum": 2, "runs": [{"name": "late", "beaches": ["four"]}, {"name": "typo", "beaches": ["for"]}]`, pop)
	require.InDeltaSlice(t, []float64{-0.022300, -0.049371}, []float64{r.GetTrend().GetMu(), r.GetRuns()[0].GetTrend().GetMu()}, 5e-7)
	require.Equal(t, `the beach "for" has no index counts`, r.GetRuns()[1].GetFailure())
}

func TestWhatIsMissingIsSaid(t *testing.T) {
	r, err := new(Assessor).Assess(t.Context(), &scutev1.Stock{}, population())
	require.NoError(t, err)
	require.Len(t, r.GetTrend().GetPoints(), 17)
	require.Equal(t, []string{"no_risk"}, noteCodes(r.GetNotes()))

	require.Equal(t, []string{"no_trend"}, noteCodes(assessStock(t, ``, nil).GetNotes()))
	pop := population(5)
	pop.Abundance = nil
	require.Equal(t, []string{"no_risk"}, noteCodes(assessStock(t, ``, pop).GetNotes()))

	pop.Abundance = &scutev1.Abundance{AdultFemales: figure.Adults(0)}
	r = assessStock(t, `, "baselineTake": 9`, pop)
	require.Contains(t, noteCodes(r.GetNotes()), "below_threshold")
	require.InDelta(t, 1, r.GetScenarios()[2].GetRisks()[0].GetProbability(), 0)
}

// BenchmarkAssessStock is a stock with 18 fisheries, at the default settings.
func BenchmarkAssessStock(b *testing.B) {
	stock := parse(b, &scutev1.Stock{}, `{"pva": {"threshold": 250, "baselineTake": 100}, "rules": {"risk": {"tolerance": {"percent": 5}}}}`)
	pop := population(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18)
	for b.Loop() {
		if _, err := new(Assessor).Assess(b.Context(), stock, pop); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkANewTake is what a take that moves the current take costs a stock of five fisheries.
func BenchmarkANewTake(b *testing.B) {
	var warm Assessor
	stock := parse(b, &scutev1.Stock{}, `{"pva": {"declinePercent": 90, "baselineTake": 100}}`)
	for take := units.YearlyRemoval(50); b.Loop(); take += 0.01 {
		if _, err := warm.Assess(b.Context(), stock, population(10, 20, 30, 40, take)); err != nil {
			b.Fatal(err)
		}
	}
}
