package controlrule

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/estimate"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// fleet is a stock whose every input can be set.
type fleet struct {
	rule string
	// captures are those of 2022, which is looked back on, and of 2023 and 2024, at the usual coverage.
	captures [3]float64
	// spread is the mean of the doubt over the best estimate.
	spread, expanded float64
	values           map[string]float64
}

func usualValues(rule string) map[string]float64 {
	return map[string]float64{
		maxGrowth:        map[string]float64{"rvll": 1.02, "pbr": 0.04}[rule],
		nestsPerFemale:   4,
		remigrationYears: 2,
		uncertainty:      0.5,
		recoveryFactor:   0.5,
		mortality:        0.5,
		sizes:            0.4,
		coverage:         0.1,
	}
}

func (f fleet) result(t testing.TB) *scutev1.Result {
	v := f.values
	rules := fmt.Sprintf("rvll: {binding: true, cv: 0, percentile: 30, fu: %v}", v[uncertainty])
	if f.rule == "pbr" {
		rules = fmt.Sprintf("pbr: {binding: true, cv: 0, percentile: 20, rmax: %v, recovery_factor: %v}", v[maxGrowth], v[recoveryFactor])
	}
	in := result(t, rules)
	pop := in.GetPopulation()
	pop.Model.Lambda = v[maxGrowth]
	pop.Abundance.AdultFemales.Value = 20_000 / v[nestsPerFemale] * v[remigrationYears]
	for i, usual := range f.captures {
		captures := usual * (1 - f.expanded + f.expanded*0.1/v[coverage])
		deaths := captures * v[mortality]
		females := deaths * v[sizes] * 0.5
		a := account(2022+i, exponential(females, f.spread*females))
		a.Total.Captures, a.Total.Deaths, a.Total.StockDeaths = exactly(captures), exactly(deaths), exactly(deaths)
		a.Total.AdultEquivalents = exactly(2 * females)
		a.ExpandedShare, a.Coverage = f.expanded, new(v[coverage])
		pop.Accounts = append(pop.Accounts, a)
	}
	pop.PastAccounts, pop.Accounts = pop.GetAccounts()[:1], pop.GetAccounts()[1:]
	return in
}

func listed(r *scutev1.Ruling) (all []string) {
	for _, b := range r.GetBreakEvens() {
		all = append(all, fmt.Sprintf("%s %.4g", b.GetInput(), b.GetBreakEven()))
	}
	return all
}

func TestBreakEvensOfAnExceededLimit(t *testing.T) {
	// Take is 1,250 × 0.5 × 0.4 × 0.5 = 125, so each input must move by a factor of 1.25. Coverage moves half of the take.
	f := fleet{rule: "rvll", captures: [3]float64{0, 0, 1250}, expanded: 0.5, values: usualValues("rvll")}
	assert.Equal(t,
		[]string{"max_growth 1.025", "fu 0.625", "nests_per_female 3.2", "remigration_years 2.5", "mortality 0.4", "sizes 0.32", "coverage 0.1667"},
		listed(judge(f.result(t)).GetRulings()[0]))
}

func TestBreakEvensLeaveOutWhatCannotBeOrDoesNotBear(t *testing.T) {
	// Take is 25, and would have to treble: mortality to 1.5, reproductive value to 1.2, and remigration to 0.67 years.
	f := fleet{rule: "pbr", captures: [3]float64{0, 0, 250}, values: usualValues("pbr")}
	assert.Equal(t, []string{"max_growth 0.01333", "recovery_factor 0.1667", "nests_per_female 12"}, listed(judge(f.result(t)).GetRulings()[0]))

	f.captures[2] = 1250
	in := f.result(t)
	in.Population.Accounts[1].Total.Captures = atLeast(625)
	in.Population.Abundance.Explanation.Inputs = []*scutev1.Input{{Name: "remigration interval"}}
	assert.Equal(t, []string{"max_growth 0.05", "recovery_factor 0.625", "remigration_years 2.5", "sizes 0.32"},
		listed(judge(in).GetRulings()[0]), "take is stated in deaths, and the counts are of females")
}

func TestALowerMortalityIsNotPromisedToRemoveDoubt(t *testing.T) {
	// Take is 50, and the 95th percentile is 40 × ln 20 = 119.8. That must fall by 19.8, and so must the take.
	f := fleet{rule: "pbr", captures: [3]float64{0, 0, 500}, spread: 0.8, values: usualValues("pbr")}
	in := f.result(t)
	assert.Contains(t, listed(judge(in).GetRulings()[0]), fmt.Sprintf("mortality %.4g", 0.5*(50-(40*math.Log(20)-100))/50))

	in.Population.Accounts[1].Fisheries[0].DeathsStated = true
	assert.NotContains(t, fmt.Sprint(listed(judge(in).GetRulings()[0])), "mortality")
}

func TestSupposedHeavyTurtlesFollowCoverageAndNotSizes(t *testing.T) {
	// Take is 10, with a 95th percentile of 10 × ln 20 = 30, or 60 with the heavy turtles.
	breakEven := func(input string, observed float64) []float64 {
		f := fleet{rule: "pbr", captures: [3]float64{0, 0, 400}, spread: 1, expanded: 1, values: usualValues("pbr")}
		f.values[sizes] = 0.1
		in := f.result(t)
		year := in.Population.Accounts[1]
		year.Coverage = &observed
		take := estimate.Of(year.GetTotal().GetAdultFemaleEquivalents())
		take.High = estimate.Moments{Mean: 20, Variance: 400}
		year.Total.AdultFemaleEquivalents.Interval95 = take.Interval95()
		year.Total.AdultFemaleEquivalents.Distribution = take.Message()
		var values []float64
		for _, b := range judge(in).GetRulings()[0].GetBreakEvens() {
			if b.GetInput() == input {
				values = append(values, b.GetBreakEven())
			}
		}
		return values
	}
	bound := 20 * math.Log(20)
	ofSeen := (10*math.Log(40) - 10) / (20*math.Log(40) - 10)
	scale := func(follows float64) float64 { return 1 + (100-bound)/(10+follows*(bound-10)) }
	assert.InDeltaSlice(t, []float64{0.1 * scale(ofSeen)}, breakEven(sizes, 0.1), 1e-6)
	assert.InDeltaSlice(t, []float64{0.75 / scale(2*ofSeen+4*(1-ofSeen))}, breakEven(coverage, 0.75), 1e-6)
	assert.Empty(t, breakEven(coverage, 1))
}

func TestSettingAnInputBeyondItsBreakEvenChangesTheLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tried := map[string]int{}
	for i := range 120 {
		rule := []string{"rvll", "pbr"}[i%2]
		f := fleet{rule: rule, spread: float64(i%3) * random.Float64(), expanded: random.Float64(), values: usualValues(rule)}
		for year := range f.captures {
			f.captures[year] = 100 * math.Exp(2.6*random.Float64())
		}
		levelAt := func(input string, value float64) scutev1.Level {
			other := f
			other.values = maps.Clone(f.values)
			other.values[input] = value
			return judge(other.result(t)).GetLevel()
		}
		v := judge(f.result(t))
		for _, b := range v.GetRulings()[0].GetBreakEvens() {
			step := b.GetBreakEven() - b.GetValue()
			if keepsItsDoubt := b.GetInput() == mortality || b.GetInput() == sizes; keepsItsDoubt && step < 0 && f.spread > 0 {
				require.LessOrEqual(t, levelAt(b.GetInput(), b.GetValue()+1.001*step), b.GetLevel(), "here the doubt falls too: %v in %+v", b, f)
				continue
			}
			if b.GetInput() == coverage && step < 0 && f.spread > 0 {
				require.Equal(t, v.GetLevel(), levelAt(b.GetInput(), b.GetValue()+0.999*step), "here the doubt grows only in proportion: %v in %+v", b, f)
				continue
			}
			require.Equal(t, b.GetLevel(), levelAt(b.GetInput(), b.GetValue()+1.001*step), "beyond %v in %+v", b, f)
			require.Equal(t, v.GetLevel(), levelAt(b.GetInput(), b.GetValue()+0.999*step), "short of %v in %+v", b, f)
			require.Equal(t, v.GetLevel(), levelAt(b.GetInput(), b.GetValue()+0.5*step), "halfway to %v in %+v", b, f)
			tried[b.GetInput()]++
		}
	}
	assert.Len(t, tried, 8)
}

func BenchmarkJudge(b *testing.B) {
	f := fleet{rule: "rvll", captures: [3]float64{300, 400, 500}, spread: 1, expanded: 0.5, values: usualValues("rvll")}
	in := f.result(b)
	for b.Loop() {
		judge(in)
	}
}
