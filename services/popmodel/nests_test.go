package popmodel

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// nestingStock has half as many adult females as nests, averaged over two seasons.
func nestingStock() *scutev1.Stock {
	return &scutev1.Stock{Nesting: &scutev1.Nesting{NestsPerFemale: proto.Float64(4), RemigrationYears: proto.Float64(2)}}
}

func allBeachCounts(first int32, nests ...float64) []*scutev1.NestCount {
	var counts []*scutev1.NestCount
	for i, count := range nests {
		counts = append(counts, &scutev1.NestCount{Survey: scutev1.Survey_SURVEY_ALL_BEACH, Year: first + int32(i), Count: &count})
	}
	return counts
}

func nestsIn(stock *scutev1.Stock, counts []*scutev1.NestCount, year int) *scutev1.Population {
	pop := &scutev1.Population{}
	describeNests(stock, counts, year, pop)
	return pop
}

func TestEachYearsAbundanceRestsOnTheCountsKnownThen(t *testing.T) {
	history := func(stock *scutev1.Stock) map[int32]float64 {
		pop := &scutev1.Population{}
		_, later := describeNests(stock, allBeachCounts(2007, 1600, 800, 400, 200, 9000), 2010, pop)
		require.Equal(t, 1, later)
		require.Equal(t, "declining", pop.GetWarnings()[0].GetCode())
		byYear := map[int32]float64{}
		for _, y := range pop.GetAbundanceHistory() {
			byYear[y.GetYear()] = y.GetCount()
		}
		return byYear
	}
	require.Equal(t, map[int32]float64{2007: 800, 2008: 600, 2009: 300, 2010: 150}, history(nestingStock()))

	averaging := nestingStock()
	averaging.Rules = &scutev1.Rules{LookBackYears: proto.Uint32(1), Rvll: &scutev1.RvllRule{AverageYears: 2}}
	require.Equal(t, map[int32]float64{2008: 600, 2009: 300, 2010: 150}, history(averaging))

	averaging.Rules.LookBackYears = proto.Uint32(2)
	require.Contains(t, history(averaging), int32(2007), "it is in the mean of the first year looked back on")

	forgetful := nestingStock()
	forgetful.Rules = &scutev1.Rules{LookBackYears: proto.Uint32(0)}
	require.Equal(t, map[int32]float64{2009: 300, 2010: 150}, history(forgetful), "the last complete year is still judged")
}

func TestEachYearsCVAndTrendRestOnTheCountsKnownThen(t *testing.T) {
	stock := nestingStock()
	stock.Rules = &scutev1.Rules{LookBackYears: proto.Uint32(1), Pbr: &scutev1.PbrRule{Recovery: &scutev1.PbrRecovery{}}}
	stock.Pva = &scutev1.PvaSettings{Estimator: scutev1.Estimator_ESTIMATOR_DENNIS}
	index := allBeachCounts(2006, 100, 200, 100, 200, 1600)
	for _, count := range index {
		count.Survey = scutev1.Survey_SURVEY_INDEX
	}
	counts := slices.Concat(allBeachCounts(2006, 100, 200, 100, 200, 1600), index)
	history := nestsIn(stock, counts, 2010).GetNestingHistory()
	require.Len(t, history, 2)
	require.InDelta(t, nestsIn(stock, counts, 2009).GetAbundance().GetCv(), history[0].GetAbundanceCv(), 0)
	require.Greater(t, history[1].GetAbundanceCv(), history[0].GetAbundanceCv())
	require.InDelta(t, math.Log(2)/3, history[0].GetMu(), 1e-9)
	require.InDelta(t, math.Log(16)/4, history[1].GetMu(), 1e-9)
}

func TestWhichEarlierAbundancesAreUnreliable(t *testing.T) {
	newBeach := func(nests float64) []*scutev1.NestCount {
		counts := allBeachCounts(2010, nests)
		counts[0].Beach = "new"
		return append(counts, allBeachCounts(2008, 400, 400, 400)...)
	}
	for name, c := range map[string]struct {
		counts     []*scutev1.NestCount
		unreliable bool
	}{
		"a good season since": {allBeachCounts(2008, 400, 400, 4000), false},
		"a small new beach":   {newBeach(100), false},
		"a large new beach":   {newBeach(3600), true},
		"a stale census":      {slices.Concat(allBeachCounts(1995, 300), allBeachCounts(2010, 4000)), true},
		"no nests":            {allBeachCounts(2009, 0, 4000), true},
	} {
		history := nestsIn(nestingStock(), c.counts, 2010).GetNestingHistory()
		require.Equal(t, c.unreliable, history[len(history)-2].GetUnreliable(), name)
	}
}

func TestNestsAreWorkedOutAgainOnlyWhenTheyChange(t *testing.T) {
	stock, counts := nestingStock(), allBeachCounts(2009, 400, 200)
	shared := make([]*scutev1.Population, 4)
	nestsIn(stock, counts, 2010)
	var wg sync.WaitGroup
	for i := range shared {
		wg.Go(func() { shared[i] = nestsIn(stock, slices.Clone(counts), 2010) })
	}
	wg.Wait()
	for _, pop := range shared {
		require.Same(t, shared[0].GetAbundance(), pop.GetAbundance())
	}

	adults := func(pop *scutev1.Population) float64 { return pop.GetAbundance().GetAdultFemales().GetValue() }
	require.InDelta(t, 150, adults(shared[0]), 0)
	require.InDelta(t, 200, adults(nestsIn(stock, counts, 2009)), 0, "another year")
	counts[1] = allBeachCounts(2010, 0)[0]
	require.InDelta(t, 100, adults(nestsIn(stock, counts, 2010)), 0, "a corrected count")
	edited := nestingStock()
	edited.Nesting.NestsPerFemale = proto.Float64(2)
	require.InDelta(t, 200, adults(nestsIn(edited, counts, 2010)), 0, "an edited stock")
}

func TestRaggedCountsGiveAFiniteAbundanceOrAGap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		stock := nestingStock()
		stock.Nesting.Abundance = scutev1.AbundanceMethod(random.IntN(3))
		if random.IntN(2) == 0 {
			stock.Nesting.IndexShare = proto.Float64(0.5)
		}
		counts := raggedCounts(random)
		summary := summarizeNests(stock, counts, 2010)
		if summary.abundance == nil {
			require.NotEmpty(t, summary.notes.Gaps())
		}
		for _, input := range summary.abundance.GetExplanation().GetInputs() {
			require.True(t, input.GetValue() >= 0 && input.GetValue() < math.MaxFloat64, input.GetName())
		}
		slices.Reverse(counts)
		reversed := summarizeNests(stock, counts, 2010)
		require.True(t, proto.Equal(summary.abundance, reversed.abundance))
		require.Len(t, reversed.warnings, len(summary.warnings))
	}
}

// raggedCounts has three beaches, with missed years and zeros.
func raggedCounts(random *rand.Rand) []*scutev1.NestCount {
	var counts []*scutev1.NestCount
	for _, survey := range []scutev1.Survey{scutev1.Survey_SURVEY_INDEX, scutev1.Survey_SURVEY_ALL_BEACH} {
		for _, beach := range []string{"a", "b", "c"} {
			chance, most := random.Float64(), 1+random.IntN(100)
			for year := int32(2003); year <= 2010; year++ {
				if random.Float64() < chance {
					nests := float64(random.IntN(most))
					counts = append(counts, &scutev1.NestCount{Survey: survey, Beach: beach, Year: year, Count: &nests})
				}
			}
		}
	}
	return counts
}
