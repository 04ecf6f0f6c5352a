package accounting

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const noTakeIn2024 = "no_take: {fishery: nets, start_date: 2024-01-01, end_date: 2024-12-31}"

func TestEachDayHasItsBestSource(t *testing.T) {
	seen := take("2024-05-01", "count: 2")
	for name, c := range map[string]struct {
		records  []string
		captures string
		gaps     []string
	}{
		"nothing":          {nil, "unknown", []string{"unreported"}},
		"turtles alone":    {[]string{seen}, "≥ 2", []string{"observed_only"}},
		"a no-take report": {[]string{seen, noTakeIn2024}, "2", nil},
		"effort":           {[]string{seen, noTakeIn2024, yearOfEffort(2024, 5577, 698, "")}, "15.98", nil},
		"an estimate":      {[]string{seen, yearOfEffort(2024, 5577, 698, ""), published(2024, 9, "unit: captures")}, "9", nil},
		"too low a one":    {[]string{seen, published(2024, 1, "unit: captures")}, "≥ 2", []string{"estimate_refuted"}},
		"one far under the expansion": {
			[]string{take("2024-05-01", "count: 2"), take("2024-05-02", ""), take("2024-05-03", ""), take("2024-05-04", "count: 2"), take("2024-05-05", "count: 2"),
				take("2024-05-06", "count: 2"), yearOfEffort(2024, 1000, 10, ""), published(2024, 20, "unit: captures")}, "≥ 20", []string{"estimate_refuted"},
		},
		"one of deaths":     {[]string{published(2024, 7, "unit: deaths")}, "≥ 7", nil},
		"no coverage":       {[]string{yearOfEffort(2024, 100, 0, "")}, "unknown", []string{"no_coverage"}},
		"no stratum":        {[]string{take("2024-05-01", "area: west"), yearOfEffort(2024, 100, 10, "area: east")}, "≥ 1", []string{"no_stratum"}},
		"a long stratum":    {[]string{seen, take("2023-05-01", ""), effort("2023-01-01", "2024-12-31", 741, 10, "")}, "111.80", nil},
		"half an estimate":  {[]string{seen, noTakeIn2024, "estimate: {fishery: nets, species: loggerhead, start_date: 2023-12-22, end_date: 2024-01-10, amount: 8, unit: captures}"}, "6", nil},
		"report on unnamed": {[]string{"no_take: {fishery: nets, species: unidentified, start_date: 2024-01-01, end_date: 2024-12-31}"}, "unknown", []string{"unreported"}},
	} {
		a := assess(t, endOf2024, append([]string{adults, nets}, c.records...)...)
		assert.Equal(t, c.captures, figure.Value(a.recorded(2024).GetCaptures()), name)
		assert.Equal(t, c.gaps, a.gaps(), name)
	}
}

func TestTheUnseenTakeIsNegativeBinomial(t *testing.T) {
	// With none seen in a fifth of the effort, the upper end is that of one turtle seen: P(more than x) = 0.8^(x + 1).
	none := assess(t, endOf2024, adults, nets, yearOfEffort(2024, 100, 20, "")).recorded(2024).GetCaptures()
	assert.Equal(t, math.Ceil(math.Log(0.025)/math.Log(0.8))-1, upper(none))

	// At low coverage it tends to the exact Poisson interval.
	ten := assess(t, endOf2024, adults, nets, yearOfEffort(2024, 1e5, 100, ""), take("2024-05-01", "count: 10")).recorded(2024).GetCaptures()
	assert.InEpsilon(t, 1000*distuv.ChiSquared{K: 20}.Quantile(0.025)/2, lower(ten), 0.002)
	assert.InEpsilon(t, 1000*distuv.ChiSquared{K: 22}.Quantile(0.975)/2, upper(ten), 0.002)

	all := assess(t, endOf2024, adults, nets, yearOfEffort(2024, 100, 100, ""), take("2024-05-01", "count: 3"))
	assert.Equal(t, "3 to 3", figure.Range(all.recorded(2024).GetCaptures()), "full coverage has no sampling error")
}

func TestAnEstimateOfTheSpeciesLeavesUnidentifiedTurtlesCounted(t *testing.T) {
	base := []string{
		adults, netsWith("lethal_share: 1, unidentified: [{species: loggerhead, share: 1}]"),
		published(2024, 10, "unit: deaths"), takeOf("unidentified", "2024-06-01", "count: 30"),
	}
	deaths := func(more ...string) string {
		return figure.Value(assess(t, endOf2024, slices.Concat(base, more)...).recorded(2024).GetDeaths())
	}
	assert.Equal(t, "≥ 40", deaths())
	assert.Equal(t, "310", deaths(yearOfEffort(2024, 100, 10, "")))
	assert.Equal(t, "60", deaths(yearOfEffort(2024, 100, 10, ""), "estimate: {fishery: nets, species: unidentified, year: 2024, amount: 50, unit: deaths}"))
}

func TestPoolingYears(t *testing.T) {
	// 4 takes in 13 years of 100 sets observed out of 400.
	history := []string{
		adults, netsWith("lethal_share: 1, expansion: {dispersion: 1, pool_years: 13}"), limit("amount: 0, unit: captures"),
		take("2013-05-01", "count: 2"), take("2016-05-01", ""), take("2020-05-01", ""),
	}
	for year := 2012; year <= 2024; year++ {
		history = append(history, yearOfEffort(year, 400, 100, ""))
	}
	a := assess(t, endOf2024, history...)
	assert.InDelta(t, 4.5/1300*300, a.captures(), 1e-12)
	used := a.use().GetUsed()
	chance := estimate.FromMessage(used.GetPoint(), used.GetDistribution()).ChanceAbove(0)
	assert.InDelta(t, 1-math.Pow(1300.0/1600, 4.5), chance, 1e-9)

	bad := assess(t, endOf2024, append(history, take("2024-05-01", "count: 12"))...)
	assert.InDelta(t, 48, bad.captures(), 1e-9, "quiet years do not dilute a bad one")

	heavier := []string{sized, netsWith("lethal_share: 1, expansion: {pool_years: 5}"), take("2024-06-01", "ccl_cm: 100, count: 10")}
	for year := 2020; year <= 2024; year++ {
		heavier = append(heavier, yearOfEffort(year, 1000, 50, ""))
		if year < 2024 {
			heavier = append(heavier, take(fmt.Sprint(year, "-06-01"), "ccl_cm: 50, count: 10"))
		}
	}
	assert.InDelta(t, 120, assess(t, endOf2024, heavier...).females().GetValue(), 1e-9, "nor do their small turtles dilute its adults")
}

func TestDaysNotYetDueStandInAtTheLastKnownRate(t *testing.T) {
	history := []string{adults, nets, yearOfEffort(2023, 1000, 100, ""), take("2023-06-01", "count: 73")}
	relativeUpper := 0.0
	for days, date := range []string{"2024-01-10", "2024-01-20", "2024-01-30"} {
		a := assess(t, liveOn(date), history...)
		assert.InDelta(t, 2*10*(days+1), a.captures(), 1e-9)
		assert.Empty(t, a.gaps())
		assert.Equal(t, []scutev1.Origin{scutev1.Origin_ORIGIN_STAND_IN}, a.Accounts[2].GetFisheries()[0].GetOrigins())
	}
	yearly := []string{adults, netsWith("lethal_share: 1, expansion: {reporting_interval_days: 365}"), published(2023, 1e6, "unit: deaths, cv: 0.01")}
	for _, date := range []string{"2024-02-01", "2024-07-01", "2024-12-20"} {
		a := assess(t, liveOn(date), yearly...)
		assert.Empty(t, a.gaps(), date)
		assert.Greater(t, upper(a.females())/a.females().GetValue(), relativeUpper+0.2, "the doubt grows with the days")
		relativeUpper = upper(a.females()) / a.females().GetValue()
	}
}

func TestTurtlesSeenOnDaysNotReportedAreRaised(t *testing.T) {
	fresh := take("2024-01-05", "count: 35, area: south, season: winter")
	unknown := []string{"observed_only"}
	for name, c := range map[string]struct {
		records  []string
		captures float64
		gaps     []string
	}{
		"at the coverage of their own place":                 {[]string{yearOfEffort(2023, 1000, 500, "area: north"), yearOfEffort(2023, 1000, 50, "area: south")}, 700, nil},
		"at the fishery's, in a new place, as a lower bound": {[]string{yearOfEffort(2023, 1000, 100, "area: north")}, 350, unknown},
		"at that of the last year fished":                    {[]string{yearOfEffort(2022, 1000, 50, ""), yearOfEffort(2023, 0, 0, "")}, 700, nil},
		"at the latest, if it fell":                          {[]string{effort("2023-01-01", "2023-06-30", 500, 500, ""), effort("2023-07-01", "2023-12-31", 500, 50, "")}, 350, nil},
		"and at its own season's": {
			[]string{effort("2023-01-01", "2023-03-31", 500, 25, "season: winter"), effort("2023-04-01", "2023-12-31", 500, 400, "season: summer")}, 700, nil,
		},
		"by a newer estimate":              {[]string{yearOfEffort(2022, 9, 9, ""), published(2023, 50, "unit: captures"), take("2023-05-01", "count: 2")}, 875, nil},
		"not by a report that had none":    {[]string{"no_take: {fishery: nets, start_date: 2023-01-01, end_date: 2023-12-31}"}, 35, unknown},
		"as the last estimate raised them": {[]string{published(2023, 40, "unit: captures"), take("2023-05-01", "count: 2")}, 700, nil},
		"or else they are a lower bound":   {[]string{published(2023, 40, "unit: captures")}, 35, unknown},
	} {
		a := assess(t, liveOn("2024-01-10"), append([]string{adults, nets, fresh}, c.records...)...)
		assert.InDelta(t, c.captures, a.captures(), 1e-9, name)
		assert.Equal(t, c.gaps, a.gaps(), name)
	}
}

func TestLateEffortSupposesNoSecondUnseenTurtle(t *testing.T) {
	const raisedBy = 10
	withEffortTo := func(last string) float64 {
		a := assess(t, liveOn("2024-07-02"), adults, nets, effort("2024-01-01", last, 100*raisedBy, 100, ""), take("2024-07-01", "count: 3"))
		return upper(a.recorded(2024).GetCaptures())
	}
	assert.InDelta(t, withEffortTo("2024-07-02"), withEffortTo("2024-06-30"), raisedBy/2)
}

func TestABusySeasonThatIsNotReportedWidensTheUpperEnd(t *testing.T) {
	history := []string{
		adults, nets, effort("2023-01-01", "2023-02-28", 900, 900, ""), effort("2023-03-01", "2023-12-31", 100, 100, ""), take("2023-02-01", "count: 365"),
	}
	captures := assess(t, liveOn("2024-02-28"), history...).recorded(2024).GetCaptures()
	assert.InDelta(t, 59, captures.GetValue(), 1e-9)
	assert.Greater(t, upper(captures), 365.0)
}

func TestWhatIsOverdue(t *testing.T) {
	north, south := yearOfEffort(2023, 100, 10, "area: north"), yearOfEffort(2023, 100, 10, "area: south")
	northSoFar := effort("2024-01-01", "2024-10-31", 100, 10, "area: north")
	southern := []string{"unreported_stratum"}
	for name, c := range map[string]struct {
		day     Day
		records []string
		gaps    []string
	}{
		"90 days are not":             {liveOn("2024-03-30"), []string{north}, nil},
		"91 are":                      {liveOn("2024-03-31"), []string{north}, []string{"unreported"}},
		"a hole is":                   {liveOn("2024-11-01"), []string{north, effort("2024-02-01", "2024-10-31", 9, 9, "area: north")}, []string{"unreported"}},
		"a complete year awaits none": {endOf2024, []string{north, northSoFar}, []string{"unreported"}},
		"a silent area":               {liveOn("2024-11-01"), []string{north, south, northSoFar}, southern},
		"an area that is not yet due": {liveOn("2024-11-01"), []string{north, south, northSoFar, effort("2024-01-01", "2024-09-30", 9, 9, "area: south")}, nil},
		"an area that says it is idle": {
			liveOn("2024-11-01"), []string{north, south, northSoFar, effort("2024-01-01", "2024-10-31", 0, 0, "area: south")}, nil,
		},
		"an area that was idle last year": {liveOn("2024-11-01"), []string{north, yearOfEffort(2023, 0, 0, "area: south"), northSoFar}, nil},
		"an area silent for years":        {liveOn("2024-11-01"), []string{north, yearOfEffort(2019, 9, 9, "area: south"), northSoFar}, southern},
		"a new area that stops":           {liveOn("2024-11-01"), []string{north, northSoFar, effort("2024-01-01", "2024-01-31", 9, 9, "area: south")}, southern},
		"a summer area, in winter": {
			liveOn("2024-11-01"),
			[]string{north, northSoFar, effort("2023-05-01", "2023-06-30", 9, 9, "area: south"), effort("2024-05-01", "2024-06-30", 9, 9, "area: south")}, nil,
		},
		"a season that goes by weeks": {
			liveOn("2024-11-01"),
			[]string{north, northSoFar, effort("2023-05-01", "2023-06-25", 9, 9, "area: south"), effort("2024-04-29", "2024-06-23", 9, 9, "area: south")}, nil,
		},
		"effort that names no area": {liveOn("2024-11-01"), []string{north, south, effort("2024-01-01", "2024-10-31", 90, 9, "")}, nil},
		"and is too little for all": {endOf2024, []string{north, south, yearOfEffort(2024, 90, 9, "")}, []string{"effort_relabelled"}},
		"but as much as in a season": {
			endOf2024, []string{effort("2023-06-01", "2023-08-31", 900, 9, "area: north"), yearOfEffort(2024, 900, 9, "")}, nil,
		},
		"though areas are named again": {
			fixedOn("2025-01-31"), []string{north, yearOfEffort(2024, 9, 9, ""), effort("2025-01-01", "2025-01-31", 9, 9, "area: north")}, []string{"effort_relabelled"},
		},
		"a silent gear": {
			liveOn("2024-11-01"), []string{yearOfEffort(2023, 9, 9, "gear: a"), yearOfEffort(2023, 9, 9, "gear: b"), effort("2024-01-01", "2024-10-31", 9, 9, "gear: a")}, southern,
		},
		"a season given under its year": {
			endOf2024, []string{yearOfEffort(2023, 9, 9, "season: wet"), yearOfEffort(2023, 9, 9, "season: dry"), yearOfEffort(2024, 9, 9, "season: wet")}, southern,
		},
		"one new season for a whole year":   {endOf2024, []string{yearOfEffort(2023, 900, 9, ""), yearOfEffort(2024, 9, 9, "season: wet")}, []string{"effort_relabelled"}},
		"seasons named after their years":   {endOf2024, []string{yearOfEffort(2023, 9, 9, "season: y23"), yearOfEffort(2024, 9, 9, "season: y24")}, nil},
		"areas that replace unnamed effort": {liveOn("2024-11-01"), []string{yearOfEffort(2023, 130, 10, ""), northSoFar}, nil},
		"and that have little of it":        {liveOn("2024-11-01"), []string{yearOfEffort(2023, 5000, 10, ""), northSoFar}, []string{"effort_relabelled", "incomplete_stand_in"}},
		"an estimate speaks for all":        {endOf2024, []string{north, south, northSoFar, published(2024, 5, "unit: captures")}, nil},
	} {
		assert.Equal(t, c.gaps, assess(t, c.day, append([]string{adults, nets}, c.records...)...).gaps(), name)
	}
}

func TestASilentAreaStandsInAtItsOwnRate(t *testing.T) {
	a := assess(t, liveOn("2024-01-10"), adults, nets, yearOfEffort(2023, 100, 100, "area: north"), yearOfEffort(2023, 1000, 100, "area: south"),
		take("2023-06-01", "area: north, count: 500"), take("2023-06-01", "area: south, count: 73"), effort("2024-01-01", "2024-01-10", 5, 5, "area: north"))
	assert.InDelta(t, 20, a.captures(), 1e-9)
}

func TestManySilentAreasMakeOneNote(t *testing.T) {
	texts := []string{adults, nets, yearOfEffort(2024, 9, 9, "area: home")}
	for i := range 300 {
		texts = append(texts, yearOfEffort(2023, 9, 9, fmt.Sprint("area: cell", i)))
	}
	assert.Equal(t, []string{"unreported_stratum"}, assess(t, endOf2024, texts...).gaps())
}

func TestBorrowedRatesHoldOnDaysNotReported(t *testing.T) {
	a := assess(t, liveOn("2024-01-10"), adults, netsWith("lethal_share: 1, expansion: {pool_unobserved: true}"),
		yearOfEffort(2023, 500, 500, "area: north"), yearOfEffort(2023, 5000, 0, "area: south"), take("2024-01-05", "area: north, count: 40"))
	assert.InDelta(t, 440, a.captures(), 1e-9)
}

func TestReportingPartOfAYearNeverLosesTheStandIn(t *testing.T) {
	history := []string{adults, nets, yearOfEffort(2023, 100, 100, "area: north"), yearOfEffort(2023, 1, 1, "area: south"), take("2023-06-01", "area: north, count: 365")}
	for name, c := range map[string]struct {
		day    Day
		more   []string
		within float64
	}{
		"silence":              {liveOn("2024-12-31"), nil, 1e-9},
		"its last day":         {liveOn("2024-12-31"), []string{effort("2024-12-31", "2024-12-31", 1, 1, "area: north")}, 1.001},
		"a small area":         {liveOn("2024-12-31"), []string{yearOfEffort(2024, 1, 1, "area: south")}, 1e-9},
		"the turn of the year": {liveOn("2025-01-01"), nil, 1e-9},
	} {
		a := assess(t, c.day, slices.Concat(history, c.more)...)
		assert.InDelta(t, 366, a.captures(), c.within, name)
		assert.NotEmpty(t, a.gaps(), name)
	}
	renamed := assess(t, liveOn("2024-12-31"), append(history, yearOfEffort(2024, 100, 100, "area: n"), take("2024-06-01", "area: n, count: 300"))...)
	assert.Equal(t, "≥ 300", figure.Value(renamed.recorded(2024).GetCaptures()), "an area that may have a new name is not counted twice")
}

func TestAFixedDayLeavesOutLaterTurtles(t *testing.T) {
	a := assess(t, fixedOn("2024-06-30"), adults, nets, yearOfEffort(2024, 1000, 200, ""), take("2024-03-01", "count: 32"), take("2024-09-01", "count: 80"))
	assert.InDelta(t, 160, a.captures(), 1e-9)
}

func TestAnEstimateOfZeroIsAsSureAsItsCoverage(t *testing.T) {
	a := assess(t, endOf2024, adults, nets, yearOfEffort(2024, 1e5, 10, ""), published(2024, 0, "unit: captures, cv: 0.5"))
	assert.InEpsilon(t, -1e4*math.Log(0.025), upper(a.recorded(2024).GetCaptures()), 0.001)
}

func TestAClosedSeasonStandsInAsClosed(t *testing.T) {
	seasons := []string{adults, nets, effort("2023-01-01", "2023-05-31", 0, 0, ""), effort("2023-06-01", "2023-08-31", 9, 9, ""),
		effort("2023-09-01", "2024-05-31", 0, 0, ""), take("2023-07-01", "count: 92")}
	autumn := assess(t, liveOn("2024-11-20"), append(seasons, effort("2024-06-01", "2024-08-31", 9, 9, ""), take("2024-07-01", "count: 125"))...)
	assert.Equal(t, 125.0, autumn.captures())
	assert.Greater(t, upper(autumn.recorded(2024).GetCaptures()), 125.0, "it may have stayed open")
	assert.Empty(t, autumn.gaps())
	assert.InDelta(t, 30, assess(t, liveOn("2024-06-30"), seasons...).captures(), 1e-9, "the last season took one a day")
}

func TestAFisheryThatWasClosedMayHaveOpened(t *testing.T) {
	captures := func(lastFished int) *scutev1.Quantity {
		return assess(t, liveOn("2024-12-30"), adults, netsWith("expansion: {reporting_interval_days: 365}"),
			yearOfEffort(lastFished, 9, 9, ""), take(fmt.Sprint(lastFished, "-06-01"), "count: 100"),
			effort(fmt.Sprint(lastFished+1, "-01-01"), "2023-12-31", 0, 0, ""), published(2023, 0, "unit: captures")).recorded(2024).GetCaptures()
	}
	assert.Zero(t, captures(2022).GetValue())
	assert.Greater(t, upper(captures(2022)), 100.0)
	assert.Zero(t, upper(captures(2015)), "it has long been closed")
}

func TestTurtlesSeenWhereNoEffortWasObservedAreAGap(t *testing.T) {
	for _, borrowing := range []string{"pool_unobserved: true", "pool_years: 3"} {
		records := []string{
			adults, netsWith("lethal_share: 1, expansion: {" + borrowing + "}"),
			yearOfEffort(2023, 100, 50, "area: south"), yearOfEffort(2024, 100, 50, "area: north"), yearOfEffort(2024, 100, 0, "area: south"),
		}
		assert.Empty(t, assess(t, endOf2024, records...).gaps(), borrowing)
		seen := take("2024-06-01", "area: south, count: 60")
		assert.Equal(t, []string{"no_coverage"}, assess(t, endOf2024, append(records, seen)...).gaps(), borrowing)
	}
}

func TestEstimatesThatTheObserversRefute(t *testing.T) {
	refuted, covered := []string{"estimate_refuted"}, yearOfEffort(2024, 1000, 100, "")
	var injured []string
	for day := range 25 {
		injured = append(slices.Clone(injured), take(fmt.Sprintf("2024-06-%02d", day+1), "condition: injured"))
	}
	fiveYears := "estimate: {fishery: nets, species: loggerhead, start_date: 2020-01-01, end_date: 2024-12-31, amount: 250, unit: deaths}"
	for name, c := range map[string]struct{ records, gaps []string }{
		"one that agrees":           {append(slices.Clone(injured), covered, published(2024, 200, "unit: deaths")), nil},
		"by turtles that die later": {append(slices.Clone(injured), covered, published(2024, 70, "unit: deaths, cv: 0.3")), refuted},
		"in the year that has them": {append(slices.Clone(injured), covered, fiveYears), refuted},
		"0, with no observer":       {[]string{yearOfEffort(2024, 1000, 0, ""), published(2024, 0, "unit: deaths")}, []string{"no_coverage"}},
	} {
		assert.Equal(t, c.gaps, assess(t, endOf2024, append([]string{adults, nets}, c.records...)...).gaps(), name)
	}
}

func TestAPooledRateNeedsRecentObservers(t *testing.T) {
	gaps := func(observedIn int) []string {
		return assess(t, endOf2024, adults, netsWith("lethal_share: 1, expansion: {pool_years: 10}"),
			yearOfEffort(observedIn, 100, 50, ""), yearOfEffort(2024, 100, 0, "")).gaps()
	}
	assert.Empty(t, gaps(2022))
	assert.Equal(t, []string{"no_coverage"}, gaps(2020))
}
