package suite_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func take(date, more string) string {
	return fmt.Sprintf("take: {fishery: nets, species: loggerhead, date: %s, %s}", date, more)
}

func effort(more string) string {
	return fmt.Sprintf("effort: {fishery: nets, start_date: 2024-01-01, end_date: 2024-12-31, %s}", more)
}

func estimate2024(amount float64, more string) string {
	return fmt.Sprintf("estimate: {fishery: nets, species: loggerhead, year: 2024, amount: %v, %s}", amount, more)
}

func TestOneFigureForEachFisheryAndYear(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nests, nets)
	assert.Nil(t, s.recorded(2024).GetCaptures(), "unknown is not zero")
	assert.Equal(t, "insufficient data", figure.Word(s.GetLevel()))

	s = w.put(take("2024-05-01", ""))
	assert.Equal(t, "≥ 1 captures a year", figure.Amount(s.recorded(2024).GetCaptures()))
	assert.Equal(t, "insufficient data", figure.Word(s.GetLevel()))

	// Julian & Beeson 1998: one loggerhead in 698 of 5,577 days.
	s = w.put(effort("fleet: 5577, observed: 698"))
	assert.Equal(t, "7.99", figure.Value(s.recorded(2024).GetCaptures()))
	assert.Equal(t, "1 to 65", figure.Range(s.recorded(2024).GetCaptures()), "the upper end allows for clusters")
	assert.Equal(t, "within limits", figure.Word(s.GetLevel()))
	standIn := s.account(2025, scutev1.Basis_BASIS_RECORDED).GetFisheries()[0]
	assert.Equal(t, []scutev1.Origin{scutev1.Origin_ORIGIN_STAND_IN}, standIn.GetOrigins())
	assert.InDelta(t, 5577.0/698*152/366, standIn.GetChain().GetCaptures().GetValue(), 0.002, "152 days at the rate of 2024")

	s = w.put("id: published, " + estimate2024(160, "unit: captures"))
	assert.Equal(t, "160", figure.Value(s.recorded(2024).GetCaptures()), "an estimate supersedes, and is never added")
	assert.Equal(t, "monitor", figure.Word(s.GetLevel()))

	s = w.put("id: published, revision: 2, void: true")
	assert.Equal(t, "7.99", figure.Value(s.recorded(2024).GetCaptures()))

	s = w.put(take("2025-02-01", "count: 26"))
	assert.InDelta(t, 0.5*26*5577/698, s.GetRulings()[0].GetDeciding().GetTake().GetValue(), 1e-9, "they are raised at the last known coverage")
	assert.Equal(t, "exceeded", figure.Word(s.GetLevel()))
}

func TestStrata(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nests, nets, effort("area: north, fleet: 100, observed: 100"), take("2024-05-01", "area: North, count: 3"))
	assert.Equal(t, "3 to 3", figure.Range(s.recorded(2024).GetCaptures()), "full coverage has no sampling error")

	s = w.put(effort("area: east, fleet: 1000, observed: 200"))
	assert.Equal(t, "3", figure.Value(s.recorded(2024).GetCaptures()))
	assert.Greater(t, s.recorded(2024).GetCaptures().GetInterval95().GetUpper(), 10.0, "no take seen still leaves an upper bound")

	s = w.put(take("2024-05-01", "area: east, count: 2"), effort("area: south, fleet: 600, observed: 0"))
	assert.Equal(t, "≥ 13", figure.Value(s.recorded(2024).GetCaptures()))
	assert.Contains(t, noteCodes(s.GetNotes()), "no_coverage")
	assert.Equal(t, "insufficient data", figure.Word(s.GetLevel()))

	s = w.put("id: fishery, revision: 2, fishery: {id: nets, stocks: [turtles], lethal_share: 1, expansion: {pool_unobserved: true, reporting_interval_days: 365}}")
	assert.Equal(t, "23", figure.Value(s.recorded(2024).GetCaptures()), "600 more at the pooled 5 in 300")
	assert.Equal(t, "within limits", figure.Word(s.GetLevel()))

	s = w.put(take("2024-05-01", "area: west"))
	assert.Equal(t, "≥ 24", figure.Value(s.recorded(2024).GetCaptures()))
	assert.Contains(t, noteCodes(s.GetNotes()), "no_stratum")
}

func TestTakeOfASpeciesWithNoStockIsNotLostInSilence(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, nets, estimate2024(10, "unit: deaths"), "take: {fishery: nets, species: green, date: 2024-05-05}")
	assert.Contains(t, noteCodes(w.status().GetNotes()), "no_stock")
}

func TestTakeInAFisheryThatListsNoStockOfItsSpecies(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nests, nets, estimate2024(10, "unit: deaths"), "stock: {id: greens, species: green}", "fishery: {id: trawl, stocks: [greens]}")
	require.Equal(t, "within limits", figure.Word(s.GetLevel()))
	s = w.put("id: stray, take: {fishery: trawl, species: loggerhead, date: 2024-05-05}")
	assert.Contains(t, noteCodes(s.GetNotes()), "unaccounted_take")
	assert.Equal(t, "insufficient data", figure.Word(s.GetLevel()))
	assert.Equal(t, "within limits", figure.Word(w.put("id: stray, revision: 2, void: true").GetLevel()))
}

func TestCumulativeTakeAndItsUpperBound(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nests, nets, "fishery: {id: ships, stocks: [turtles], last_year: 2024}", estimate2024(90, "unit: deaths, cv: 0.5"),
		"estimate: {fishery: ships, species: loggerhead, year: 2024, amount: 30, unit: deaths, cv: 0.5}")
	r := s.GetRulings()[0]
	assert.InDelta(t, 0.6, r.GetDeciding().GetShare(), 1e-12)
	// The gamma distribution with mean 60 and variance 22.5² + 7.5².
	assert.Equal(t, "22.91 to 114.64", figure.Range(r.GetDeciding().GetTake()))
	assert.Equal(t, "monitor", figure.Word(s.GetLevel()), "it is over 100 with a chance of 6%")
	assert.Equal(t, []scutev1.Band{scutev1.Band_BAND_OVER_25_PERCENT, scutev1.Band_BAND_10_TO_25_PERCENT}, []scutev1.Band{r.GetFisheries()[0].GetBand(), r.GetFisheries()[1].GetBand()})

	s = w.put("revision: 2, " + turtles[:len(turtles)-2] + ", judge_by_upper_bound: true}}")
	assert.Equal(t, "exceeded", figure.Word(s.GetLevel()))
}

func TestTheTwoBases(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nests, nets, estimate2024(10, "unit: deaths"), "limit: {fisheries: [nets], species: loggerhead, amount: 900, unit: deaths, window: rolling-sum, years: 3}")
	assert.Equal(t, "10", figure.Value(s.recorded(2024).GetDeaths()))
	assert.Equal(t, "300", figure.Value(s.account(2024, scutev1.Basis_BASIS_AUTHORIZED).GetTotal().GetDeaths()))
	assert.Equal(t, "within limits", figure.Word(s.GetLevel()))
	s = w.put("revision: 2, " + turtles[:len(turtles)-2] + ", basis: authorized}}")
	assert.Equal(t, "exceeded", figure.Word(s.GetLevel()))
}

func TestStaleNestsAndTheWeakestStock(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, "stock: {id: greens, species: green}", "fishery: {id: nets, stocks: [turtles, greens], last_year: 2020}")
	require.Equal(t, "within limits", figure.Word(w.turtles().GetLevel()))
	f := w.status().GetFisheries()[0]
	assert.Equal(t, "greens: insufficient data", f.GetWeakestStock()+": "+figure.Word(f.GetLevel()))

	w.setClock("2030-06-01")
	s := w.turtles()
	assert.Equal(t, "2030-06-01", s.GetAsOf())
	assert.Contains(t, noteCodes(s.GetNotes()), "stale_nests")
	assert.Equal(t, "insufficient data", figure.Word(s.GetLevel()))
}

func TestEffortSoFarThatIsNeverRevisedGoesOverdue(t *testing.T) {
	t.Parallel()
	w := begin(t, "2024-02-01")
	s := w.put(turtles, nests, "fishery: {id: nets, stocks: [turtles], lethal_share: 1, first_year: 2024}", "id: sofar, "+effort("fleet: 100, observed: 50"))
	require.Equal(t, "within limits", figure.Word(s.GetLevel()))
	w.setClock("2024-08-01")
	assert.Contains(t, noteCodes(w.turtles().GetNotes()), "unreported")
	assert.Equal(t, "within limits", figure.Word(w.put("id: sofar, revision: 2, "+effort("fleet: 700, observed: 350")).GetLevel()))
}
