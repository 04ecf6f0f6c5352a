package controlrule

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestTheFourLevels(t *testing.T) {
	const none = -1
	const noTake = "pbr: {binding: true, cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5, " +
		"recovery: {binding: true, required_growth: 0.02, growth: -0.01}}"
	for _, c := range []struct {
		name, rules    string
		take           *scutev1.Quantity
		gaps, warnings []*scutev1.Note
		level          scutev1.Level
		near           bool
		chance         float64
		reason         string
	}{
		{name: "well under", take: exactly(10), level: within,
			reason: "Recorded take in 2024 is 10.0% of PBR, and the chance that it is over is 0%."},
		{name: "just under 75%", take: exactly(74.9), level: within},
		{name: "at 75%", take: exactly(75), level: monitor, near: true,
			reason: "Recorded take in 2024 is near the limit: it is 75.0% of PBR."},
		{name: "at the limit", take: exactly(100), level: monitor, near: true},
		{name: "over", take: exactly(149), level: exceeded, chance: 1,
			reason: "Recorded take in 2024 is over the limit: it is 149% of PBR."},
		{name: "over, whatever is missing", take: atLeast(101), gaps: gap("No report."), level: exceeded, chance: 1},
		{name: "a lower bound", take: atLeast(10), level: insufficient, chance: none},
		{name: "near, with a gap", take: atLeast(98), gaps: gap("U.S. nets: no report for 2024. Ask for it."),
			level: insufficient, near: true, chance: none,
			reason: "Recorded take in 2024 is at least 98.0% of PBR, and missing or stale input rules out an all-clear " +
				"(U.S. nets: no report for 2024)."},
		{name: "unknown", gaps: gap("No report."), level: insufficient, chance: none,
			reason: "Recorded take in 2024 is unknown (No report)."},
		{name: "a chance under 5%", take: exponential(33, 33), level: within, chance: math.Exp(-100. / 33)},
		{name: "a chance over 5%", take: exponential(34, 34), level: monitor, chance: math.Exp(-100. / 34),
			reason: "Recorded take in 2024 is 34.0% of PBR, but the chance that it is over is 5.3%."},
		{name: "an upper bound under twice the limit", take: exponential(0, 54), level: monitor, chance: math.Exp(-100. / 54)},
		{name: "an upper bound over twice the limit", take: exponential(0, 55), level: insufficient, chance: math.Exp(-100. / 55),
			reason: "Recorded take in 2024 is 0% of PBR, but the evidence is too thin: it could be 2.0 times the limit."},
		{name: "as wide, but near", take: exponential(80, 80), level: monitor, near: true, chance: math.Exp(-100. / 80)},
		{name: "a warning sign", take: exactly(10), warnings: declining, level: monitor,
			reason: "Recorded take in 2024 is 10.0% of PBR, but there is a warning sign (Nests are falling)."},
		{name: "its own share", rules: pbr100 + ", monitor_share: 0.5", take: exactly(50), level: monitor, near: true},
		{name: "its own chance", rules: pbr100 + ", monitor_chance: 0.2", take: exponential(50, 50), level: within, chance: math.Exp(-2)},
		{name: "by the upper bound", rules: pbr100 + ", judge_by_upper_bound: true", take: exponential(30, 30),
			level: exceeded, chance: math.Exp(-100. / 30),
			reason: "The upper bound of recorded take in 2024 is over the limit: it is 111% of PBR."},
		{name: "none of a limit of 0", rules: noTake, take: exactly(0), level: within},
		{name: "some of a limit of 0", rules: noTake, take: exactly(2), level: exceeded, chance: 1,
			reason: "Recorded take in 2024 is over the limit: it is 2 where PBR scaled to recovery allows none."},
		{name: "none seen of a limit of 0", rules: noTake, take: exponential(0, 1), level: insufficient, chance: 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.rules == "" {
				c.rules = pbr100
			}
			in := result(t, c.rules, c.take)
			in.Population.Accounts[0].Notes = c.gaps
			in.Population.Warnings = c.warnings
			v := judge(in)
			assert.Equal(t, c.level, v.GetLevel())
			assert.Equal(t, c.near, v.GetNearLimit())
			assert.Equal(t, c.chance == none, v.ProbabilityExceeded == nil)
			assert.InDelta(t, max(0, c.chance), v.GetProbabilityExceeded(), 1e-9)
			assert.Len(t, v.GetWarnings(), len(c.warnings))
			assert.Nil(t, v.GetRulings()[0].GetDeciding().GetTake().GetDistribution())
			if c.reason != "" {
				assert.Equal(t, c.reason, v.GetReason())
			}
		})
	}
}

func TestAnEstimateWithNoCVKeepsItsAllClearAndSaysSo(t *testing.T) {
	in := result(t, pbr100, exactly(10))
	in.Population.Accounts[0].Notes = []*scutev1.Note{{Code: "no_interval", Text: "No CV."}}
	assert.Equal(t, within, judge(in).GetLevel())
	assert.Contains(t, judge(in).GetReason(), "0%, leaving out the doubt in estimates that have no CV")
	in.Definition.Rules.JudgeByUpperBound = true
	assert.Equal(t, insufficient, judge(in).GetLevel())
}

func TestTheDecidingYearSetsTheLevel(t *testing.T) {
	for _, c := range []struct {
		name          string
		first, second *scutev1.Quantity
		year          int
		near          bool
	}{
		{"the larger", exactly(20), exactly(10), 2023, false},
		{"the later of equals", exactly(10), exactly(10), 2024, false},
		{"a gap before a larger take", exactly(98), atLeast(5), 2024, true},
		{"doubt before a larger take", exactly(70), exponential(5, 40), 2024, false},
		{"near before likely", exactly(80), exponential(5, 40), 2023, true},
		{"over before near", exactly(80), exactly(120), 2024, false},
	} {
		v := judge(result(t, pbr100, c.first, c.second))
		deciding := v.GetRulings()[0].GetDeciding()
		assert.EqualValues(t, c.year, deciding.GetYear(), c.name)
		assert.Equal(t, v.GetLevel(), deciding.GetLevel(), c.name)
		assert.Equal(t, c.near, v.GetNearLimit(), c.name)
	}
	assert.Contains(t, judge(result(t, pbr100, exactly(98), atLeast(5))).GetReason(), "; 2023 is at 98.0% of PBR.")
}

func TestALimitExceededInAnEarlierYearIsAWarning(t *testing.T) {
	for _, c := range []struct {
		name, rules string
		year        int
		take        float64
		adultsThen  float64
		warning     string
	}{
		{"at today's abundance", pbr100, 2021, 150, 0, "Recorded take was over PBR in 2021, at 150%."},
		{"under a larger stock's limit", pbr100, 2021, 150, 20_000, ""},
		{"over a smaller stock's limit", pbr100, 2021, 60, 5_000, "Recorded take was over PBR in 2021, at 120%."},
		{"five years before", pbr100, 2019, 150, 0, "Recorded take was over PBR in 2019, at 150%."},
		{"too long ago", pbr100 + ", look_back_years: 2", 2021, 150, 0, ""},
		{"over advice", rvll100 + ", pbr: {cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.1}", 2021, 50, 0, ""},
		{"under as a running mean", "rvll: {binding: true, cv: 0, percentile: 30, fu: 0.5, average_years: 2}", 2021, 150, 0, ""},
		{"over as a running mean", "rvll: {binding: true, cv: 0, percentile: 30, fu: 0.5, average_years: 2}", 2021, 250, 0,
			"Recorded take was over RVLL in 2021, at 130%."},
		{"over in a region", "pbr: {cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5, " +
			"regional: {binding: true, regions: [{name: north, share: 0.5, fisheries: [nets]}]}}", 2021, 60, 0,
			"Recorded take was over PBR by region, north in 2021, at 120%."},
	} {
		in := result(t, c.rules, exactly(10), exactly(10))
		in.Population.PastAccounts = []*scutev1.TakeAccount{account(c.year-1, exactly(10)), account(c.year, exactly(c.take))}
		if c.adultsThen > 0 {
			in.Population.AbundanceHistory = []*scutev1.YearCount{{Year: int32(c.year), Count: c.adultsThen}}
		}
		v := judge(in)
		if c.warning == "" {
			assert.Equal(t, within, v.GetLevel(), c.name)
			continue
		}
		assert.Equal(t, monitor, v.GetLevel(), c.name)
		require.Len(t, v.GetWarnings(), 1, c.name)
		assert.Equal(t, c.warning, v.GetWarnings()[0].GetText(), c.name)
	}
	in := result(t, pbr100, exactly(10))
	in.Population.PastAccounts = []*scutev1.TakeAccount{account(2021, exactly(300)), account(2022, exactly(110))}
	assert.Equal(t, "Recorded take was over PBR in 2021 and 2022, at up to 300%.", judge(in).GetWarnings()[0].GetText())
}

func TestARuleUsesTheLargerCV(t *testing.T) {
	for _, rules := range []string{
		"pbr: {cv: 0.2, percentile: 20, rmax: 0.04, recovery_factor: 0.5, regional: {regions: [{name: all, share: 1, fisheries: [nets]}]}}",
		"rvll: {cv: 0.2, percentile: 30, fu: 0.5}",
		"recruitment: {cv: 0.2, percentile: 20, neophyte_share: 0.2, max_reduction: 0.5}",
	} {
		in := result(t, rules, exactly(10))
		own := judge(in).GetRulings()
		in.Population.Abundance.Cv = new(0.1)
		assert.Equal(t, own[0].GetLimit().GetValue(), judge(in).GetRulings()[0].GetLimit().GetValue(), rules)
		in.Population.Abundance.Cv = new(0.5)
		for i, raised := range judge(in).GetRulings() {
			assert.Less(t, raised.GetLimit().GetValue(), own[i].GetLimit().GetValue(), rules)
			assert.True(t, figure.Notes(raised.GetNotes()).Has("cv_raised"), rules)
		}
	}
	in := result(t, pbr100, exactly(10))
	in.Population.Abundance.Cv = new(0.5)
	assert.InDelta(t, 100*math.Exp(-0.841621*math.Sqrt(math.Log(1.25))), judge(in).GetRulings()[0].GetLimit().GetValue(), 1e-4)
}

func TestNoLimitExceedsTheStock(t *testing.T) {
	const recovering = "pbr: {cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5, " +
		"recovery: {binding: true, required_growth: 0.0001, growth: 0.1}}"
	v := judge(result(t, recovering, exactly(10)))
	assert.Equal(t, insufficient, v.GetLevel())
	assert.InDelta(t, 10_000, v.GetRulings()[0].GetLimit().GetValue(), 0)
	assert.Equal(t, exceeded, judge(result(t, recovering, exactly(20_000))).GetLevel())

	for byFormula, want := range map[float64]float64{math.Inf(1): 10_000, 10_001: 10_000, 9_999: 9_999} {
		r := newDraft(result(t, pbr100), "risk", true)
		r.Limit = exactly(byFormula)
		assert.InDelta(t, want, r.limitOf(2024, &figure.Notes{}).limit.GetValue(), 0)
	}
	for _, byFormula := range []float64{math.Inf(1), math.NaN(), 1e15} {
		r := newDraft(nil, "trend", true)
		r.Limit = exactly(byFormula)
		assert.Nil(t, r.limitOf(2024, &figure.Notes{}).limit, "with no abundance, %v", byFormula)
	}
}

func TestTheTrendRuleNeedsMostOfItsYears(t *testing.T) {
	for first, hasLimit := range map[int32]bool{2018: true, 2017: false} {
		in := result(t, "trend: {binding: true, target_slope: 0}", exactly(10))
		history := &scutev1.FisheryHistory{Years: []*scutev1.YearTake{{Year: 1990, AdultFemaleEquivalents: exactly(0), Idle: true}}}
		for _, year := range []int32{first, 2022, 2023} {
			history.Years = append(history.Years, &scutev1.YearTake{Year: year, AdultFemaleEquivalents: exactly(50)})
		}
		in.Population.History = []*scutev1.FisheryHistory{history}
		assert.Equal(t, hasLimit, judge(in).GetRulings()[0].GetLimit() != nil, "3 of the years from %d", first)
	}
}

func TestAlternativesShowFuAtBothEnds(t *testing.T) {
	all := judge(result(t, rvll100, exactly(150))).GetRulings()[0].GetAlternatives()
	require.Len(t, all, 2)
	assert.Equal(t, []string{"fu 1", "fu 0.1"}, []string{all[0].GetSetting(), all[1].GetSetting()})
	assert.InDeltaSlice(t, []float64{0.75, 7.5}, []float64{all[0].GetShare(), all[1].GetShare()}, 1e-9)
}

func TestAnAllocationIsJudgedByItsInterval(t *testing.T) {
	for upper, want := range map[float64]scutev1.Level{8: within, 18: monitor, 21: insufficient} {
		take := exactly(5)
		take.Interval95 = &scutev1.Interval{Lower: 1, Upper: upper}
		v := judge(result(t, pbr100+", allocation: {shares: [{fishery: nets, share: 0.1}]}", take))
		assert.Equal(t, within, v.GetLevel())
		assert.Equal(t, want, v.GetRulings()[0].GetFisheries()[0].GetLevel(), upper)
	}
}

func TestAFisherysOwnLimit(t *testing.T) {
	tally := func(q *scutev1.Quantity) *scutev1.Tally {
		return &scutev1.Tally{Point: q.GetValue(), LowerBound: q.GetLowerBound(), Distribution: q.GetDistribution()}
	}
	for _, c := range []struct {
		limit  string
		used   *scutev1.Quantity
		level  scutev1.Level
		near   bool
		reason string
	}{
		{"amount: 16", exactly(11), within, false, "Take in 2024 is 68.8% of the limit, and the chance that it is over is 0%."},
		{"amount: 16", exactly(16), monitor, true, "is near the limit"},
		{"amount: 16, hard_cap: true", exactly(16), exceeded, false, "has reached the hard cap"},
		{"amount: 16", atLeast(12), insufficient, true, "at least 75.0%"},
		{"amount: 100", exponential(33, 33), within, false, "4.8%"},
		{"amount: 100", exponential(34, 34), monitor, false, "5.3%"},
		{"amount: 100", exponential(0, 55), insufficient, false, "too thin"},
		{"amount: 0, hard_cap: true", exactly(0), within, false, "0 where the limit allows none"},
		{"amount: 0, hard_cap: true", exactly(1), exceeded, false, "over the limit"},
	} {
		limit := recordtest.Message(t, &scutev1.Limit{}, "{"+c.limit+"}")
		s := judgeLimit(&scutev1.LimitUse{Limit: limit, Used: tally(c.used), StartDate: "2024-01-01", EndDate: "2024-12-31"})
		assert.Equal(t, c.level, s.GetLevel(), c.reason)
		assert.Equal(t, c.near, s.GetNearLimit(), c.reason)
		assert.Contains(t, s.GetReason(), c.reason)
	}
	assert.Equal(t, insufficient, judgeLimit(&scutev1.LimitUse{Limit: &scutev1.Limit{}}).GetLevel())
}

func TestAStandInIsNotStatedAsFact(t *testing.T) {
	notes := []*scutev1.Note{{Code: "stand_in"}}
	in := result(t, pbr100, exactly(149))
	in.Population.Accounts[0].Notes = notes
	assert.Equal(t, "Recorded take in 2024, with days not yet reported counted at the last known rate, is over the limit: it is 149% of PBR.",
		judge(in).GetReason())

	use := &scutev1.LimitUse{Limit: &scutev1.Limit{Amount: new(20.0), HardCap: true}, Used: &scutev1.Tally{Point: 30}, Notes: notes}
	assert.Contains(t, judgeLimit(use).GetReason(), "counted at the last known rate, has reached the hard cap")
}
