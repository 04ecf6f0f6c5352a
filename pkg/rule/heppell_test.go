package rule_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/rule"
)

var exact = rule.Precision{Percentile: 50}

func ExampleRecruitment() {
	option := rule.Recruitment{Precision: rule.Precision{Percentile: 50}, NeophyteShare: 0.2, FemaleShare: 0.7, MaxReduction: 0.5}
	limit := option.Limit(17143)
	fmt.Printf("%.0f adult equivalents, of which 400 is %.0f%%\n", limit, 100*400/limit)
	// Output: 2449 adult equivalents, of which 400 is 16%
}

func series(values ...float64) (s nesting.Series) {
	for i, v := range values {
		s = append(s, nesting.Count{Year: 2000 + i, Value: v})
	}
	return s
}

func TestNextYearsLimitGivesTheTargetSlope(t *testing.T) {
	removals := series(100, 112, 118, 140, 151, 170)
	assert.InDelta(t, 134.04, rule.FitSlope(removals).Next(2006, 0.07), 0.005)
	later := nesting.Count{Year: 2009, Value: rule.FitSlope(removals).Next(2009, -0.02)}
	assert.InDelta(t, -0.02, rule.FitSlope(append(removals, later)).Value, 1e-12)
}

func TestPowerAgreesWithSimulation(t *testing.T) {
	const runs, years, sd, difference = 4000, 12, 0.2, 0.06
	random := rand.New(rand.NewPCG(1, 1))
	noisy := func(slope float64) rule.Slope {
		values := make([]float64, years)
		for i := range values {
			values[i] = math.Exp(slope*float64(i) + sd*random.NormFloat64())
		}
		return rule.FitSlope(series(values...))
	}
	var alarms, detections, power float64
	for range runs {
		if (rule.Comparison{Removals: noisy(0.02), Population: noisy(0.02)}).P() < 0.05 {
			alarms++
		}
		c := rule.Comparison{Removals: noisy(difference), Population: noisy(0)}
		if power += c.Power(difference); c.P() < 0.05 {
			detections++
		}
	}
	assert.InDelta(t, 0.05, alarms/runs, 0.012)
	assert.InDelta(t, detections/runs, power/runs, 0.03)
	c := rule.Comparison{Removals: noisy(0), Population: noisy(0)}
	assert.InDelta(t, 0.8, c.Power(c.Detectable(0.8)), 1e-6)
}

func TestEachStagesBalanceIsItsGrowth(t *testing.T) {
	life := lifehistory.Slow()
	v, err := life.Values()
	require.NoError(t, err)
	for _, ages := range [][2]int{{1, 10}, {11, 33}, {34, 34}, {31, 34}} {
		want := (v.Lambda - 1) * floats.Sum(v.Stable[ages[0]-1:ages[1]])
		assert.InEpsilon(t, want, float64(rule.BalanceOfAges(life, v.Stable, ages[0], ages[1]).Limit()), 1e-9, ages)
	}
	assert.Zero(t, rule.StageBalance{Recruits: 5, NaturalDeaths: 4, Advancing: 3}.Limit())
}

func TestRemovingTheReplacementShareLeavesTheGrowthAskedFor(t *testing.T) {
	for _, growth := range []float64{0, 0.02} {
		life := lifehistory.Slow()
		r := rule.ReplacementOf(exact, life, 1.0395, growth)
		life.Fertility *= 1 - float64(r.Limit(1))/r.NewAdultShare // as if that share of each cohort never matured
		m, err := life.Matrix()
		require.NoError(t, err)
		assert.InDelta(t, 1+growth, m.Lambda(), 1e-9)
	}
	assert.Zero(t, rule.ReplacementOf(exact, lifehistory.Slow(), 1.0395, 0.05).Limit(1000))
}
