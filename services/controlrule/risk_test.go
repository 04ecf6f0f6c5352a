package controlrule

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestARuleOnAStaleTrendGivesNoAllClear(t *testing.T) {
	for _, rules := range []string{
		"risk: {binding: true, tolerance: {percent: 5}}",
		"pbr: {cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5, recovery: {binding: true, required_growth: 0.02}}",
	} {
		for lastYear, want := range map[int32]scutev1.Level{2019: within, 2018: insufficient} {
			in := result(t, rules, exactly(10))
			in.Risk = &scutev1.RiskAssessment{
				Trend:        &scutev1.Trend{Mu: math.Log(1.02), LastYear: lastYear},
				BaselineTake: exactly(10),
				Allowance:    &scutev1.Allowance{YearlyTotal: &scutev1.Removal{Females: exactly(100)}, Explanation: &scutev1.Explanation{}},
			}
			assert.Equal(t, want, judge(in).GetLevel(), "%s, to %d", rules, lastYear)
		}
	}
}
