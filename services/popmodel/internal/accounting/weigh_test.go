package accounting

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/domain/figure"
)

// The figures are those of the last release, which complete data must keep.
func TestCompleteDataKeepsItsResults(t *testing.T) {
	a := assess(t, endOf2024, sized,
		`fishery: {id: nets, gear: trawl, stocks: [{stock: s, share: 0.9}], mortality: [{gear: trawl, mortality: 0.48}, {gear: gillnet, mortality: 0.73},
			{gear: trawl, injury_class: minor, mortality: 0.1}]}`,
		yearOfEffort(2024, 4800, 250, "area: north"), yearOfEffort(2024, 900, 300, "area: south"),
		take("2024-04-30", "area: north, condition: dead, ccl_cm: 95"), take("2024-06-11", "area: north, condition: injured, ccl_cm: 72"),
		take("2024-06-12", "area: south, condition: alive, ccl_cm: 84, gear: gillnet, count: 2"), take("2024-10-03", "area: south, condition: dead, ccl_cm: 50"),
		take("2024-10-04", "area: north, condition: injured, injury_class: minor, ccl_cm: 99"))
	c := a.recorded(2024)
	got := []float64{c.GetCaptures().GetValue(), c.GetDeaths().GetValue(), c.GetStockDeaths().GetValue(), c.GetAdultEquivalents().GetValue(), a.females().GetValue()}
	assert.InDeltaSlice(t, []float64{66.600000, 37.716000, 33.944400, 21.116024, 12.669615}, got, 1e-6)
	assert.Empty(t, a.gaps())
}

func TestStatedProportionsGiveThePapersFigure(t *testing.T) {
	// The dredge fishery of Merrick & Haas 2008.
	a := assess(t, endOf2024, "stock: {id: s, species: loggerhead, take: {female_share: 0.67}}",
		"fishery: {id: nets, lethal_share: 0.773, stocks: [{stock: s, share: 0.93, mature_share: 0.167, juvenile_value: 0.32}]}",
		published(2024, 464.5, "unit: captures"))
	assert.InDelta(t, 97.00, a.females().GetValue(), 0.005)
	assert.Nil(t, a.females().GetInterval95(), "nothing was stated with a CV")
}

// leaning is the mean of n turtles of one value, with a stated mean that is worth 5 turtles and fades.
func leaning(stated, n, value float64) float64 {
	worth := 25 / (5 + n)
	return (worth*stated + n*value) / (worth + n)
}

func TestASmallSampleLeansOnThePatternAndALargeOneOverrulesIt(t *testing.T) {
	for _, measured := range []float64{1, 4, 40} {
		a := assess(t, endOf2024, sized, nets, published(2024, 300, "unit: deaths"), take("2024-06-01", fmt.Sprint("condition: dead, ccl_cm: 100, count: ", measured)))
		assert.InDelta(t, 0.6*(measured+(300-measured)*leaning(patternValue, measured, 1)), a.females().GetValue(), 1e-3)
	}
	unmeasured := []string{sized, nets, yearOfEffort(2024, 5000, 250, ""), take("2024-06-01", "condition: dead, count: 30")}
	assert.InDelta(t, 131.55, assess(t, endOf2024, unmeasured...).females().GetValue(), 0.005)
	oneSmall := assess(t, endOf2024, append(unmeasured, take("2024-06-01", "condition: dead, ccl_cm: 50"))...).females()
	assert.InDelta(t, 20*0.6*(smallValue+30*leaning(patternValue, 1, smallValue)), oneSmall.GetValue(), 0.01)
	assert.Greater(t, upper(oneSmall), 20*0.6*30.0, "the others may all be adults")
}

func TestWithNoneMeasuredTheIntervalSpansTheSizes(t *testing.T) {
	q := assess(t, endOf2024, sized, nets, published(2024, 1000, "unit: deaths")).females()
	assert.InDeltaSlice(t, []float64{600 * smallValue, 600 * patternValue, 600}, []float64{lower(q), q.GetValue(), upper(q)}, 0.05)

	studied := sized[:len(sized)-2] + ", pattern_turtles: 400}}"
	q = assess(t, endOf2024, studied, nets, published(2024, 1000, "unit: deaths")).females()
	assert.InEpsilon(t, 600*patternValue, upper(q), 0.12, "a pattern that rests on a sample narrows it")
}

func TestThisYearsSizesOverruleManyOlderOnes(t *testing.T) {
	old := []string{sized, nets, published(2024, 300, "unit: deaths"), take("2023-06-01", "ccl_cm: 50, count: 5000")}
	assert.InDelta(t, 180*leaning(patternValue, 20/math.Cbrt(2), smallValue), assess(t, endOf2024, old...).females().GetValue(), 0.02)
	assert.Greater(t, assess(t, endOf2024, append(old, take("2024-06-01", "ccl_cm: 100, count: 40"))...).females().GetValue(), 0.85*180)
}

func TestItIsTheSizesOfTheDeadThatCount(t *testing.T) {
	q := assess(t, endOf2024, sized, netsWith("mortality: [{condition: alive, mortality: 0}]"), published(2024, 300, "unit: deaths"),
		take("2024-06-01", "ccl_cm: 50, condition: alive, count: 200"), take("2024-06-01", "ccl_cm: 100, condition: dead, count: 40")).females()
	assert.InDelta(t, 0.6*(40+260*leaning(patternValue, 40, 1)), q.GetValue(), 1e-3)
}

func TestFates(t *testing.T) {
	const byCondition = "mortality: [{condition: alive, mortality: 0.05}]"
	estimate := published(2024, 1000, "unit: captures")

	oneAlive := assess(t, endOf2024, adults, netsWith(byCondition), estimate, take("2010-05-01", "condition: alive")).recorded(2024).GetDeaths()
	assert.InDelta(t, 50, oneAlive.GetValue(), 1e-9)
	assert.Greater(t, upper(oneAlive), 900.0, "one turtle does not set the fate of a thousand")

	allDead := assess(t, endOf2024, adults, netsWith("lethal_share: 0.1"), estimate, take("2024-05-01", "condition: dead, count: 40"))
	assert.InDelta(t, 40+960*leaning(0.1, 40, 1), allDead.recorded(2024).GetDeaths().GetValue(), 1e-9)

	unstated := assess(t, endOf2024, adults, "fishery: {id: nets, stocks: [s]}", estimate,
		take("2024-05-01", "condition: dead"), take("2024-05-01", "condition: alive"))
	assert.Equal(t, "≥ 1", figure.Value(unstated.recorded(2024).GetDeaths()))
	assert.Equal(t, []string{"no_mortality"}, unstated.gaps())
}

func TestAnEstimateOfDeathsNeedsNoMortality(t *testing.T) {
	a := assess(t, endOf2024, adults, "fishery: {id: nets, stocks: [s]}", published(2024, 100, "unit: deaths"),
		take("2024-05-01", "condition: dead"), take("2024-05-01", "condition: alive"), take("2024-05-01", "count: 5"))
	assert.Equal(t, "100", figure.Value(a.recorded(2024).GetDeaths()))
	assert.Empty(t, a.gaps())

	tooLow := assess(t, endOf2024, adults, nets, published(2024, 10, "unit: deaths"), take("2024-05-01", "count: 300"))
	assert.InDelta(t, 300, tooLow.recorded(2024).GetDeaths().GetValue(), 1e-9, "it is never under the turtles seen")
}

func TestUnidentifiedTurtles(t *testing.T) {
	base := []string{adults, noTakeIn2024, takeOf("unidentified", "2024-06-01", "count: 100")}
	stated := netsWith("lethal_share: 1, unidentified: [{species: loggerhead, share: 0.3}, {species: green, share: 0.7}]")
	greens := func(n int) string { return takeOf("green", "2024-06-01", fmt.Sprint("count: ", n)) }
	for name, c := range map[string]struct {
		records []string
		want    float64
	}{
		"count in full":                  {[]string{nets}, 100},
		"one green takes few away":       {[]string{nets, greens(1)}, 100 * leaning(1, 1, 0)},
		"many greens take most":          {[]string{nets, greens(95)}, 100 * leaning(1, 95, 0)},
		"a stated share":                 {[]string{stated}, 30},
		"which greens do not lower":      {[]string{stated, greens(95)}, 30},
		"and which loggerheads do raise": {[]string{stated, take("2024-06-01", "count: 95")}, 95 + 100*leaning(0.3, 95, 1)},
	} {
		assert.InDelta(t, c.want, assess(t, endOf2024, slices.Concat(base, c.records)...).captures(), 1e-9, name)
	}
}

func TestSexedTurtlesMoveTheSexRatio(t *testing.T) {
	q := assess(t, endOf2024, adults, nets, published(2024, 1000, "unit: deaths"), take("2024-06-01", "condition: dead, sex: female, count: 180")).females()
	assert.InDelta(t, 180+820*(180+2*0.5)/182, q.GetValue(), 1e-9)
	q = assess(t, endOf2024, adults, nets, published(2024, 1000, "unit: deaths"), take("2024-06-01", "condition: dead, sex: male, count: 180")).females()
	assert.InDelta(t, 820*0.5, q.GetValue(), 1e-9, "males do not make the others male")
}

func TestStatedCVsMultiply(t *testing.T) {
	relativeVariance := func(stock, fishery, cv string, more ...string) float64 {
		q := assess(t, endOf2024, append([]string{stock, fishery, published(2024, 1000, "unit: captures"+cv)}, more...)...).females()
		m := q.GetDistribution().GetHigh()
		assert.InDelta(t, q.GetValue(), m.GetMean(), 1e-9)
		return m.GetVariance() / m.GetMean() / m.GetMean()
	}
	doubtfulSex := "stock: {id: s, species: loggerhead, take: {female_share: 0.5, female_share_cv: 0.1, unmeasured_ages: adult}}"
	doubtful := "fishery: {id: nets, lethal_share: 0.4, lethal_share_cv: 0.3, stocks: [{stock: s, share: 0.5, share_cv: 0.15}]}"
	assert.InDelta(t, 1.04*1.01*1.09*1.0225-1, relativeVariance(doubtfulSex, doubtful, ", cv: 0.2"), 1e-9)
	assert.InDelta(t, 0.25, relativeVariance(adults, netsWith("mortality: [{mortality: 0.2, cv: 0.5}]"), ""), 1e-9)

	lines := []string{"fishery: {id: lines, stocks: [s]}", "estimate: {fishery: lines, species: loggerhead, year: 2024, amount: 1000, unit: deaths}"}
	assert.InDelta(t, 0.01, relativeVariance(doubtfulSex, nets, "", lines...), 1e-9, "two fisheries share the doubt about one sex ratio")
}

func TestPublishedEstimatesAreIndependent(t *testing.T) {
	q := assess(t, endOf2024, adults, nets, "fishery: {id: ships, stocks: [s]}", published(2024, 90, "unit: deaths, cv: 0.5"),
		"estimate: {fishery: ships, species: loggerhead, year: 2024, amount: 30, unit: deaths, cv: 0.5}").females()
	variance := 22.5*22.5 + 7.5*7.5
	gamma := distuv.Gamma{Alpha: 60 * 60 / variance, Beta: 60 / variance}
	assert.InDeltaSlice(t, []float64{gamma.Quantile(0.025), gamma.Quantile(0.975)}, []float64{lower(q), upper(q)}, 1e-6)
}

func TestEachTurtlesOwnSexIsInDoubt(t *testing.T) {
	q := assess(t, endOf2024, adults, nets, noTakeIn2024, take("2024-06-01", "count: 100")).females()
	assert.InDelta(t, 100*0.5*0.5, q.GetDistribution().GetHigh().GetVariance(), 1e-9, "a binomial count")
	assert.Equal(t, 100.0, q.GetDistribution().GetMost())
}

func TestAdultNesterEquivalents(t *testing.T) {
	// Martin et al. 2020's North Pacific loggerhead.
	a := assess(t, endOf2024, `stock: {id: s, species: loggerhead, nesting: {remigration_years: 3.3}, take: {female_share: 0.65,
		nester_model: {linf_scl_cm: 80.447385, k: 0.1396317, l0_scl_cm: 4.7363329, maturity_years: 26.495, juvenile_survival: 0.8}}}`,
		nets, take("2024-05-01", "condition: dead, scl_cm: 60"))
	assert.InDelta(t, 0.004318, a.recorded(2024).GetAdultNesterEquivalents().GetValue(), 5e-7)
}

func TestOldTurtlesCountForLittle(t *testing.T) {
	// However many, the small turtles of nine years before count as 20, halved three times.
	q := assess(t, endOf2024, sized, nets, published(2024, 1000, "unit: deaths"), take("2015-06-01", "ccl_cm: 50, count: 2000")).females()
	assert.InDelta(t, 600*leaning(patternValue, 2.5, smallValue), q.GetValue(), 0.02)
}

func TestAWideCVDoesNotLetOneTurtleSetTheMix(t *testing.T) {
	a := assess(t, endOf2024, adults, netsWith("lethal_share: 0.7, lethal_share_cv: 0.7, mortality: [{condition: alive, mortality: 0}]"),
		published(2024, 1001, "unit: captures"), take("2024-06-01", "condition: alive"))
	assert.InDelta(t, 1000*leaning(0.7, 1, 0), a.recorded(2024).GetDeaths().GetValue(), 1e-9)
}

func TestUnidentifiedTurtlesAreEvidenceOnSizesAndFates(t *testing.T) {
	q := assess(t, endOf2024, sized, netsWith("lethal_share: 0.1, unidentified: [{species: loggerhead, share: 1}]"), noTakeIn2024,
		"estimate: {fishery: nets, species: unidentified, year: 2024, amount: 300, unit: captures}",
		takeOf("unidentified", "2024-06-01", "ccl_cm: 100, condition: dead, count: 40")).females()
	assert.InDelta(t, 0.6*(40+260*leaning(0.1, 40, 1)*leaning(patternValue, 40, 1)), q.GetValue(), 1e-3)
}

func TestTheYearSoFarOnlyMakesUpWhatCompleteYearsLack(t *testing.T) {
	lastYear := func(more ...string) float64 {
		return assess(t, liveOn("2025-03-01"), append([]string{sized, nets, published(2024, 1000, "unit: deaths")}, more...)...).females().GetValue()
	}
	adultsNow, smallBefore := take("2025-02-01", "ccl_cm: 100, count: 40"), take("2023-06-01", "ccl_cm: 50, count: 40")
	assert.InDelta(t, 600*leaning(patternValue, 20/math.Cbrt(2), 1), lastYear(adultsNow), 1e-3)
	smallEarlier := take("2022-06-01", "ccl_cm: 50, count: 40")
	assert.Equal(t, lastYear(smallEarlier, smallBefore), lastYear(smallEarlier, smallBefore, adultsNow))
}

func TestTurtlesThatNobodyNamedDoNotSetTheSpeciesSizes(t *testing.T) {
	q := assess(t, endOf2024, sized, nets, noTakeIn2024, published(2024, 600, "unit: deaths"), takeOf("unidentified", "2024-06-01", "ccl_cm: 30, count: 30")).females()
	assert.InDelta(t, 0.6*(600*patternValue+30*smallValue), q.GetValue(), 0.01)
}
