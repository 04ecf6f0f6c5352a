package records

import (
	"github.com/scute-project/scute/internal/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// MaxCV refuses a coefficient of variation that was given as a percent.
const MaxCV = 5

func checkRules(c check.Checker, r *scutev1.Rules) {
	if r.GetRvll() != nil {
		CheckRvll(c.In("rvll"), r.GetRvll())
	}
	if r.GetPbr() != nil {
		CheckPbr(c.In("pbr"), r.GetPbr())
	}
	if r.MonitorShare != nil {
		c.Positive("monitor_share", r.GetMonitorShare(), 1)
	}
}

// CheckRvll tests the settings of RVLL.
func CheckRvll(c check.Checker, r *scutev1.RvllRule) {
	checkPrecision(c, r.Cv, r.GetPercentile())
	c.Positive("fu", r.GetFu(), 1)
}

// CheckPbr tests the settings of PBR.
func CheckPbr(c check.Checker, r *scutev1.PbrRule) {
	checkPrecision(c, r.Cv, r.GetPercentile())
	c.Positive("rmax", r.GetRmax(), 1)
	c.Positive("recovery_factor", r.GetRecoveryFactor(), 1)
}

func checkPrecision(c check.Checker, cv *float64, percentile float64) {
	c.Required("cv", cv, 0, MaxCV)
	if c.Positive("percentile", percentile, 50) && percentile < 1 {
		c.Failf("percentile", "%v is below 1; write the 30th percentile as 30", percentile)
	}
}

// CheckMaximumGrowth tests that a life history can be RVLL's.
func CheckMaximumGrowth(c check.Checker, life *scutev1.LifeHistory, model *scutev1.ModelAnalysis) {
	switch {
	case model.GetLambda() <= 1:
		c.Failf("life_history", "its growth rate λ is %.4f, but RVLL needs a matrix at maximum growth, with λ above 1", model.GetLambda())
	case life.GetIncludesFishing():
		c.Failf("life_history.includes_fishing", "true, but RVLL needs a matrix at maximum growth, without fishing")
	}
}
