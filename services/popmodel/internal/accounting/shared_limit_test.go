package accounting

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func limitOn(fisheries, more string) string {
	return "limit: {fisheries: [" + fisheries + "], species: loggerhead, " + more + "}"
}

func TestAnIdleFisheryClaimsNothingThatItsOwnLimitRulesOut(t *testing.T) {
	base := []string{adults, netsWith("lethal_share: 0.5"), yearOfEffort(2024, 100, 20, ""),
		"fishery: {id: idle, stocks: [s], lethal_share: 0.6}", "effort: {fishery: idle, start_date: 2024-01-01, end_date: 2024-12-31, fleet: 100, observed: 20}"}
	for name, limits := range map[string][]string{
		"one on deaths":    {limitOn("idle, nets", "amount: 400, unit: captures"), limitOn("idle", "amount: 3, unit: deaths")},
		"one on its fleet": {limitOn("idle, nets", "amount: 80, unit: captures, counted: observed"), limitOn("idle", "amount: 5, unit: captures")},
	} {
		a := assess(t, endOf2024, slices.Concat(base, limits)...)
		assert.InDelta(t, 400*0.5+3, a.authorized().GetDeaths().GetValue(), 1e-9, name)
	}
}

// mostDeaths tries every whole number of captures in each fishery, under limits on sets of them.
func mostDeaths(mortality []float64, members [][]int, left []int) (most float64) {
	if len(mortality) == 0 {
		return 0
	}
	fishery := len(mortality) - 1
	left = slices.Clone(left)
	for captures := 0.0; slices.Min(left) >= 0; captures++ {
		most = max(most, captures*mortality[fishery]+mostDeaths(mortality[:fishery], members, left))
		for i := range left {
			if slices.Contains(members[i], fishery) {
				left[i]--
			}
		}
	}
	return most
}

func TestLimitsThatOverlapAuthorizeTheMostThatCouldBeTaken(t *testing.T) {
	// Each limit is on a run of the fisheries, so that the most is at whole numbers.
	members := [][]int{{0, 1}, {1, 2}, {2, 3}, {1, 2, 3}}
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 3))
		texts := []string{adults}
		var mortality []float64
		for fishery := range 4 {
			mortality = append(mortality, float64(1+random.IntN(5))/5)
			texts = append(texts, fmt.Sprintf("fishery: {id: f%d, stocks: [s], lethal_share: %v}", fishery, mortality[fishery]))
		}
		var amounts []int
		for _, fisheries := range members {
			var ids []string
			for _, fishery := range fisheries {
				ids = append(ids, fmt.Sprint("f", fishery))
			}
			amount := random.IntN(7)
			amounts = append(amounts, amount)
			texts = append(texts, limitOn(strings.Join(ids, ", "), fmt.Sprintf("amount: %d, unit: captures", amount)))
		}
		deaths := assess(t, endOf2024, texts...).authorized().GetDeaths().GetValue()
		require.InDelta(t, mostDeaths(mortality, members, amounts), deaths, 1e-9, "seed %d", seed)
	}
}

func TestWithoutTheLinearProgramEachClaimGetsAllThatItsLimitsHaveLeft(t *testing.T) {
	west, east, spent := &room{left: 10}, &room{left: 4}, &room{left: -2}
	claims := []*claim{
		{limits: []*room{west}},
		{limits: []*room{west, east}},
		{limits: []*room{east}},
		{limits: []*room{east, spent}},
	}
	assert.Equal(t, []float64{10, 4, 4, 0}, eachAsIfAlone(claims))
}
