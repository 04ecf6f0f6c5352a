package records

import (
	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// MaxCV refuses a coefficient of variation that was given as a percent.
const MaxCV = 5

// mostGrowth refuses a yearly growth that was given as λ or as a percent.
const mostGrowth = 0.5

// CheckRules tests a stock's rules.
func CheckRules(c check.Checker, stock *scutev1.Stock) {
	r := stock.GetRules()
	if r.GetRvll() != nil {
		CheckRvll(c.In("rvll"), r.GetRvll())
	}
	if r.GetPbr() != nil {
		CheckPbr(c.In("pbr"), r.GetPbr())
	}
	if s, c := r.GetRecruitment(), c.In("recruitment"); s != nil {
		checkPrecision(c, s.Cv, s.GetPercentile())
		c.Positive("neophyte_share", s.GetNeophyteShare(), 1)
		c.Positive("max_reduction", s.GetMaxReduction(), 1)
	}
	if r.GetStageBalance() != nil {
		checkStageBalance(c.In("stage_balance"), stock)
	}
	if s, c := r.GetReplacement(), c.In("replacement"); s != nil {
		checkPrecision(c, s.Cv, s.GetPercentile())
		c.Between("growth", s.GetGrowth(), 0, mostGrowth)
	}
	if r.GetTrend() != nil {
		checkTrendRule(c.In("trend"), r.GetTrend())
	}
	if r.GetAllocation() != nil {
		checkAllocation(c.In("allocation"), r.GetAllocation())
	}
	if r.GetGoals() != nil {
		CheckGoals(c.In("goals"), r.GetGoals())
	}
	if r != nil && r.MonitorShare != nil {
		c.Positive("monitor_share", r.GetMonitorShare(), 1)
	}
	if r != nil && r.MonitorChance != nil {
		c.Positive("monitor_chance", r.GetMonitorChance(), 0.5)
	}
	c.Between("look_back_years", float64(r.GetLookBackYears()), 0, 50)
}

// NeedsMaximumGrowth reports whether a rule takes its limit from the life history's growth.
func NeedsMaximumGrowth(r *scutev1.Rules) bool {
	return r.GetRvll() != nil || r.GetReplacement() != nil || r.GetStageBalance() != nil && len(r.GetStageBalance().GetStages()) == 0
}

func checkStageBalance(c check.Checker, stock *scutev1.Stock) {
	r := stock.GetRules().GetStageBalance()
	if len(r.GetStages()) == 0 {
		checkPrecision(c, r.Cv, r.GetPercentile())
		c.Between("growth", r.GetGrowth(), 0, mostGrowth)
		return
	}
	if r.Cv != nil || r.GetPercentile() != 0 || r.GetGrowth() != 0 {
		c.Failf("stages", "given beside cv, percentile or growth, which apply only to flows from the life history")
	}
	if stages := lifespec.Stages(stock); stages != nil && len(stages) != len(r.GetStages()) {
		c.Failf("stages", "there are %d, but the stock has %d stages, from %s to %s", len(r.GetStages()), len(stages), stages[0].Name, stages[len(stages)-1].Name)
	}
	for i, s := range r.GetStages() {
		c := c.At("stages", i)
		c.Required("recruits", s.Recruits, 0, check.Largest)
		c.Required("natural_deaths", s.NaturalDeaths, 0, check.Largest)
		c.Between("advancing", s.GetAdvancing(), 0, check.Largest)
	}
}

func checkTrendRule(c check.Checker, r *scutev1.TrendRule) {
	c.Optional("target_slope", r.TargetSlope, -1, 1)
	c.Optional("margin", r.Margin, 0, 10)
	c.Between("lag_years", float64(r.GetLagYears()), 0, 100)
	if r.GetYears() != 0 {
		c.Between("years", float64(r.GetYears()), 3, 500)
	}
	c.Optional("power", r.Power, 0.1, 0.999)
	c.Optional("difference", r.Difference, 0.0001, 1)
	if r.TargetSlope != nil && r.Margin != nil {
		c.Failf("margin", "given beside target_slope, which it would not change")
	}
}

func checkAllocation(c check.Checker, a *scutev1.Allocation) {
	c.Enum("method", a.GetMethod())
	c.Between("reserve", a.GetReserve(), 0, 1)
	if stated := a.GetMethod() <= scutev1.AllocationMethod_ALLOCATION_METHOD_STATED; stated != (len(a.GetShares()) > 0) {
		c.Failf("shares", "give these, or the method equal or take, and not both")
	}
	sum, seen := a.GetReserve(), map[string]bool{}
	for i, s := range a.GetShares() {
		c := c.At("shares", i)
		checkOnce(c, "fishery", s.GetFishery(), seen)
		if c.Between("share", s.GetShare(), 0, 1) {
			sum += s.GetShare()
		}
	}
	if bycatch.Above(sum, 1) {
		c.Failf("shares", "with the reserve they sum to %.6g, which is above 1", sum)
	}
}

func checkOnce(c check.Checker, field, id string, seen map[string]bool) {
	if c.ID(field, id) && seen[id] {
		c.Failf(field, "%q is listed twice", id)
	}
	seen[id] = true
}

// CheckGoals tests the goals of tuning.
func CheckGoals(c check.Checker, g *scutev1.Goals) {
	if g == nil {
		return
	}
	c.Optional("above_target", g.AboveTarget, 0, 1)
	c.Optional("adults_held", g.AdultsHeld, 0, 1)
	c.Optional("extinct", g.Extinct, 1e-6, 1)
	c.Optional("recovery_delay", g.RecoveryDelay, 0, 10)
	c.Optional("cv_c", g.CvC, 0, MaxCV)
	c.Enum("bycatch_ages", g.GetBycatchAges())
}

// CheckRvll tests the settings of RVLL.
func CheckRvll(c check.Checker, r *scutev1.RvllRule) {
	checkPrecision(c, r.Cv, r.GetPercentile())
	c.Positive("fu", r.GetFu(), 1)
	c.Between("average_years", float64(r.GetAverageYears()), 0, 20)
}

// CheckPbr tests the settings of PBR.
func CheckPbr(c check.Checker, r *scutev1.PbrRule) {
	checkPrecision(c, r.Cv, r.GetPercentile())
	c.Positive("rmax", r.GetRmax(), 1)
	c.Positive("recovery_factor", r.GetRecoveryFactor(), 1)
	if s, c := r.GetRecovery(), c.In("recovery"); s != nil {
		if c.Positive("required_growth", s.GetRequiredGrowth(), mostGrowth) {
			c.Between("required_growth", s.GetRequiredGrowth(), 0.0001, mostGrowth)
		}
		c.Optional("growth", s.Growth, -1, mostGrowth)
	}
	if r.GetRegional() != nil {
		checkRegions(c.In("regional"), r.GetRegional().GetRegions())
	}
}

func checkRegions(c check.Checker, regions []*scutev1.PbrRegion) {
	c.Present("regions", len(regions) > 0)
	sum, names, fisheries := 0.0, map[string]bool{}, map[string]bool{}
	for i, r := range regions {
		c := c.At("regions", i)
		checkOnce(c, "name", r.GetName(), names)
		if c.Positive("share", r.GetShare(), 1) {
			sum += r.GetShare()
		}
		c.Optional("rmax", r.Rmax, 0, 1)
		for j, id := range r.GetFisheries() {
			checkOnce(c, check.Index("fisheries", j), id, fisheries)
		}
	}
	if bycatch.Above(sum, 1) {
		c.Failf("regions", "their shares sum to %.6g, which is above 1", sum)
	}
}

func checkPrecision(c check.Checker, cv *float64, percentile float64) {
	c.Required("cv", cv, 0, MaxCV)
	if c.Positive("percentile", percentile, 50) && percentile < 1 {
		c.Failf("percentile", "%v is below 1; write the 30th percentile as 30", percentile)
	}
}

// CheckMaximumGrowth tests that a life history can be that of RVLL or option 3.
func CheckMaximumGrowth(c check.Checker, life *scutev1.LifeHistory, model *scutev1.ModelAnalysis) {
	switch {
	case model.GetLambda() <= 1:
		c.Failf("life_history", "its growth rate λ is %.4f, but RVLL and option 3 need a matrix at maximum growth, with λ above 1", model.GetLambda())
	case life.GetIncludesFishing():
		c.Failf("life_history.includes_fishing", "true, but RVLL and option 3 need a matrix at maximum growth, without fishing")
	}
}
