package controlrule

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// changedSince has a take in 2023, whose counts gave so many adult females, and none in 2024, whose counts give 10,000.
func changedSince(t *testing.T, rules string, take *scutev1.Quantity, adults float64) *scutev1.Result {
	t.Helper()
	in := result(t, rules, take, exactly(0))
	in.Population.Accounts[1].Running = true
	in.Population.AbundanceHistory = []*scutev1.YearCount{{Year: 2023, Count: adults}, {Year: 2024, Count: 10_000}}
	return in
}

func TestTheLastCompleteYearIsHeldAgainstTheLowerLimit(t *testing.T) {
	for adults, want := range map[float64]float64{5_000: 50, 10_000: 100, 20_000: 100} {
		r := judge(changedSince(t, pbr100, exactly(60), adults)).GetRulings()[0]
		assert.InDelta(t, want, r.GetJudgements()[0].GetLimit().GetValue(), 1e-9, adults)
		assert.InDelta(t, 100, r.GetJudgements()[1].GetLimit().GetValue(), 1e-9, "the year so far has today's")
		assert.Equal(t, want < 60, r.GetLevel() == exceeded, adults)
		assert.Equal(t, want < 100, figure.Notes(r.GetNotes()).Has("earlier_limit"), adults)
	}
}

// unreliableBefore has a limit of 50 from poor counts in 2023, and 100 today.
func unreliableBefore(t *testing.T, rules string, take *scutev1.Quantity) *scutev1.Result {
	t.Helper()
	in := changedSince(t, rules, take, 5_000)
	in.Population.NestingHistory = []*scutev1.NestingYear{{Year: 2023, Unreliable: true}}
	return in
}

func TestAnUnreliableAbundanceNeitherShowsNorClearsAnExceedance(t *testing.T) {
	for name, c := range map[string]struct {
		rules string
		take  *scutev1.Quantity
		level scutev1.Level
	}{
		"over":                    {pbr100, exactly(60), insufficient},
		"near":                    {pbr100, exactly(40), insufficient},
		"8% likely to be over":    {pbr100, exponential(20, 20), insufficient},
		"over by its upper bound": {pbr100 + ", judge_by_upper_bound: true", exponential(15, 15), insufficient},
		"well under":              {pbr100, exponential(15, 15), within},
	} {
		assert.Equal(t, c.level, judge(unreliableBefore(t, c.rules, c.take)).GetLevel(), name)
	}
}

func TestBreakEvensFollowAnUnreliableLimit(t *testing.T) {
	// The gap comes when take is 75% of 100 × the recovery factor.
	for take, level := range map[float64]scutev1.Level{30: insufficient, 45: within} {
		breakEvens := judge(unreliableBefore(t, pbr100, exactly(take))).GetRulings()[0].GetBreakEvens()
		i := slices.IndexFunc(breakEvens, func(b *scutev1.BreakEven) bool { return b.GetInput() == recoveryFactor })
		require.GreaterOrEqual(t, i, 0)
		assert.InDelta(t, take/75, breakEvens[i].GetBreakEven(), 1e-9)
		assert.Equal(t, level, breakEvens[i].GetLevel())
	}
}

func TestALaterSeasonChangesNothingInARulingOnTheYearBefore(t *testing.T) {
	const rules = "rvll: {binding: true, cv: 0, percentile: 30, fu: 0.5}, allocation: {shares: [{fishery: nets, share: 0.5}]}, " +
		"pbr: {binding: true, cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5, by_stage: {}, undiscounted: {}, " +
		"recovery: {required_growth: 0.02, growth: 0.01}, regional: {regions: [{name: north, share: 0.5, fisheries: [nets]}]}}, " +
		"recruitment: {cv: 0, percentile: 20, neophyte_share: 0.2, max_reduction: 0.5}, " +
		"stage_balance: {cv: 0, percentile: 20}, replacement: {cv: 0, percentile: 20}"
	life := recordtest.Message(t, &scutev1.Stock{}, "{life_history: slow}").GetLifeHistory()
	for _, take := range []*scutev1.Quantity{exactly(5_000), exactly(60), exponential(20, 20)} {
		after := changedSince(t, rules, take, 5_000)
		after.Definition.LifeHistory = life
		after.Population.Model = lifespec.Summary(check.New(), life)
		after.Population.Abundance.Cv = new(0.3)
		after.Population.NestingHistory = []*scutev1.NestingYear{{Year: 2023, AbundanceCv: new(0.1)}}
		before := proto.CloneOf(after)
		before.Population.Abundance.AdultFemales.Value = 5_000
		before.Population.Abundance.Cv = new(0.1)

		rulings := judge(after).GetRulings()
		require.Greater(t, len(rulings), 9)
		for i, want := range judge(before).GetRulings() {
			got := rulings[i]
			name := figure.Ruling(got)
			require.NotNil(t, got.GetJudgements()[0].GetLimit(), name)
			assert.True(t, proto.Equal(want.GetJudgements()[0], got.GetJudgements()[0]), name)
			if got.GetDeciding().GetRunning() {
				continue
			}
			for j, input := range want.GetExplanation().GetInputs() {
				assert.True(t, proto.Equal(input, got.GetExplanation().GetInputs()[j]), "%s: %s", name, input.GetName())
			}
			for _, r := range []*scutev1.Ruling{want, got} {
				r.Judgements = nil
				r.Notes = nil
				r.Explanation = nil
			}
			assert.True(t, proto.Equal(want, got), "%s: %v, not %v", name, got, want)
		}
	}
}

func TestAFallInTheCVClearsNothing(t *testing.T) {
	in := changedSince(t, pbr100, exactly(80), 10_000)
	in.Population.NestingHistory = []*scutev1.NestingYear{{Year: 2023, AbundanceCv: new(0.5)}}
	r := judge(in).GetRulings()[0]
	assert.Equal(t, exceeded, r.GetLevel())
	assert.InDelta(t, 100*math.Exp(-0.841621*math.Sqrt(math.Log(1.25))), r.GetLimit().GetValue(), 1e-4)
}

func TestALaterSeasonClearsNoRuleOnTheTrend(t *testing.T) {
	for rules, want := range map[string]float64{
		"risk: {binding: true, tolerance: {percent: 5}}": 50,
		// The baseline is not cut: 10 + 90/2.
		"risk: {binding: true, above_baseline: true, tolerance: {percent: 5}}": 55,
		// Half the stock, at half the growth.
		"pbr: {cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5, recovery: {binding: true, required_growth: 0.02}}": 25,
	} {
		in := changedSince(t, rules, exactly(60), 5_000)
		in.Population.NestingHistory = []*scutev1.NestingYear{{Year: 2023, Mu: new(math.Log(1.01))}}
		in.Risk = &scutev1.RiskAssessment{
			Trend:        &scutev1.Trend{Mu: math.Log(1.02), LastYear: 2024},
			BaselineTake: exactly(10),
			Allowance: &scutev1.Allowance{
				Yearly:      &scutev1.Removal{Females: exactly(90)},
				YearlyTotal: &scutev1.Removal{Females: exactly(100)},
				Explanation: &scutev1.Explanation{},
			},
		}
		r := judge(in).GetRulings()[0]
		assert.Equal(t, exceeded, r.GetLevel(), rules)
		assert.InDelta(t, want, r.GetLimit().GetValue(), 1e-9, rules)
		assert.InDelta(t, 100, r.GetJudgements()[1].GetLimit().GetValue(), 1e-9, rules)
	}
}

func TestALaterSeasonClearsNoYearLookedBackOn(t *testing.T) {
	in := changedSince(t, pbr100, exactly(10), 5_000)
	in.Population.PastAccounts = []*scutev1.TakeAccount{account(2021, exactly(60))}
	require.Len(t, judge(in).GetWarnings(), 1, "the counts begin after it")
	assert.Equal(t, "Recorded take was over PBR in 2021, at 120%.", judge(in).GetWarnings()[0].GetText())
	in.Population.NestingHistory = []*scutev1.NestingYear{{Year: 2023, Unreliable: true}}
	assert.Len(t, judge(in).GetWarnings(), 1, "and are poor")

	in.Population.AbundanceHistory = []*scutev1.YearCount{{Year: 2021, Count: 10_000}}
	in.Population.PastAccounts = []*scutev1.TakeAccount{account(2021, exactly(80))}
	assert.Empty(t, judge(in).GetWarnings())
	in.Population.NestingHistory = []*scutev1.NestingYear{{Year: 2021, AbundanceCv: new(0.5)}}
	assert.Len(t, judge(in).GetWarnings(), 1, "its CV was larger")
}
