package rule_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

func TestRVLLMatchesTheRecomputedValues(t *testing.T) {
	loggerheads := nesting.Adults(nesting.Females(58602, 4.2), 2.5)
	for _, c := range []struct {
		ages                 lifehistory.Ages
		adults               units.AdultFemales
		percentile, fu, want float64
	}{
		{lifehistory.Fast(), 10000, 15, 1, 2801.34},
		{lifehistory.Slow(), 10000, 30, 1, 593.41},
		{lifehistory.Slow(), loggerheads, 30, 0.5, 1034.98},
	} {
		v, err := c.ages.Values()
		require.NoError(t, err)
		r := rule.RVLL{Precision: rule.Precision{CV: 0.25, Percentile: c.percentile}, Lambda: v.Lambda, EquivalentsPerAdult: v.EquivalentsPerAdult(), Fu: c.fu}
		require.InDelta(t, c.want, float64(r.Limit(c.adults)), 0.005)
	}
}

func TestPBRTakesTheEstimateAsTheMedian(t *testing.T) {
	r := rule.PBR{Precision: rule.Precision{CV: 0.25, Percentile: 20}, Rmax: 0.04, RecoveryFactor: 0.5}
	require.InDelta(t, 283.5, float64(r.Limit(34882.14)), 0.05)
	r.Percentile = 50
	require.InDelta(t, 1000, float64(r.Minimum(1000)), 1e-9)
}

// Option 1 of Heppell (2005), which states Nmin outright.
func ExamplePBR() {
	r := rule.PBR{Precision: rule.Precision{CV: 0, Percentile: 20}, Rmax: 0.04, RecoveryFactor: 0.5}
	fmt.Println(r.Limit(75000))
	// Output: 750
}
