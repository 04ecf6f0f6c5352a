package suite_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func limit(more string) string {
	return fmt.Sprintf("limit: {fisheries: [nets], species: loggerhead, unit: captures, %s}", more)
}

// use words a limit's status as "period: used, level".
func use(l *scutev1.LimitStatus) string {
	if l == nil {
		return "none"
	}
	return fmt.Sprintf("%s: %s, %s", figure.LimitPeriod(l), figure.Value(l.GetUsed()), figure.Word(l.GetLevel()))
}

func TestLimitsAsTheyAreWritten(t *testing.T) {
	t.Parallel()
	// Every turtle was seen: 4 in 2022, 3 in 2023, 2 and 1 on either side of 1 September 2024, and 2 in 2025.
	seen := []string{
		turtles, "fishery: {id: nets, stocks: [turtles], lethal_share: 0.5}", "no_take: {fishery: nets, start_date: 2020-01-01, end_date: 2025-06-01}",
		take("2022-12-31", "count: 4, trip: a"), take("2023-01-01", "count: 3, trip: b"), take("2024-08-31", "count: 2, trip: c"),
		take("2024-09-01", "trip: c"), take("2025-01-01", "trip: d"), take("2025-02-01", "trip: e"),
	}
	for text, want := range map[string][2]string{
		"amount: 3":                    {"2025: 2, within limits", "2024: 3, monitor"},
		"amount: 3, hard_cap: true":    {"2025: 2, within limits", "2024: 3, exceeded"},
		"amount: 0":                    {"2025: 2, exceeded", "2024: 3, exceeded"},
		"amount: 2, year_start: 09-01": {"2024-09-01 to 2025-08-31: 3, exceeded", "2023-09-01 to 2024-08-31: 2, monitor"},
		"amount: 6, window: block, years: 2, block_start_year: 2020":     {"2024-01-01 to 2025-12-31: 5, monitor", "2022-01-01 to 2023-12-31: 7, exceeded"},
		"amount: 9, window: block, years: 3, effective_from: 2023-01-01": {"2023-01-01 to 2025-12-31: 8, monitor", "none"},
		"amount: 9, window: rolling-sum, years: 3":                       {"2023-01-01 to 2025-12-31: 8, monitor", "2022-01-01 to 2024-12-31: 10, exceeded"},
		"amount: 4, window: rolling-mean, years: 2":                      {"2024-01-01 to 2025-12-31: 2.50, within limits", "2023-01-01 to 2024-12-31: 3, monitor"},
		"amount: 2, window: per-trip, counted: observed":                 {"2025: 1, within limits", "2024: 3, exceeded"},
		"amount: 9, effective_from: 2025-01-15":                          {"2025-01-15 to 2025-12-31: 1, within limits", "none"},
		"amount: 9, effective_to: 2024-08-31":                            {"none", "2024-01-01 to 2024-08-31: 2, within limits"},
		"amount: 9, effective_from: 2025-07-01":                          {"none", "none"},
	} {
		t.Run(text, func(t *testing.T) {
			t.Parallel()
			s := begin(t, "2025-06-01").put(append([]string{limit(text)}, seen...)...)
			assert.Equal(t, want, [2]string{use(s.limit(true)), use(s.limit(false))})
		})
	}
}

func TestObservedOrEstimatedCapturesOrDeaths(t *testing.T) {
	t.Parallel()
	s := begin(t, "2025-06-01").put(turtles, "fishery: {id: nets, stocks: [turtles], mortality: [{mortality: 0.25}]}",
		effort("fleet: 100, observed: 10"), take("2024-05-01", "condition: dead"), take("2024-05-01", "condition: alive, count: 2"),
		limit("amount: 100"), limit("amount: 100, counted: observed"),
		"limit: {fisheries: [nets], species: loggerhead, amount: 100, unit: deaths}",
		"limit: {fisheries: [nets], species: loggerhead, amount: 100, unit: deaths, counted: observed}")
	used := map[string]string{}
	for _, l := range s.GetLimits() {
		if !l.GetCurrent() {
			used[figure.Limit(l.GetLimit())] = figure.Value(l.GetUsed()) + ", leaving " + figure.Value(l.GetLeft())
		}
	}
	assert.Equal(t, map[string]string{
		"100 captures a year": "30, leaving 70", "100 observed captures a year": "3, leaving 97",
		"100 deaths a year": "15, leaving 85", "100 observed deaths a year": "1.50, leaving 98.50",
	}, used)
}

func TestASharedLimit(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nets, "fishery: {id: lines, stocks: [turtles], lethal_share: 1}", estimate2024(6, "unit: captures"),
		"limit: {fisheries: [nets, lines], species: loggerhead, amount: 10, unit: captures}")
	assert.Equal(t, "2024: ≥ 6, insufficient data", use(s.limit(false)))
	assert.InDelta(t, 10, s.account(2024, scutev1.Basis_BASIS_AUTHORIZED).GetTotal().GetCaptures().GetValue(), 1e-12, "it is authorized once, not once for each")
	s = w.put("estimate: {fishery: lines, species: loggerhead, year: 2024, amount: 5, unit: captures}")
	assert.Equal(t, "2024: 11, exceeded", use(s.limit(false)))
}

func TestTheChancesOfExceeding(t *testing.T) {
	t.Parallel()
	l := begin(t, "2025-05-31").put(turtles, "fishery: {id: nets, stocks: [turtles], expansion: {dispersion: 1, expected_yearly_effort: 300}}",
		"effort: {fishery: nets, start_date: 2025-01-01, end_date: 2025-05-31, fleet: 100, observed: 50}", take("2025-03-01", "count: 2"), limit("amount: 3")).limit(true)
	// The unseen are negative binomial with size 2.5, and p of 1/2 so far and 1/6 by the end. The limit holds if there are 0 or 1.
	assert.InDelta(t, 4, l.GetUsed().GetValue(), 1e-12)
	assert.InDelta(t, 1-0.1767767*(1+2.5/2), l.GetProbabilityExceeded(), 1e-6)
	assert.InDelta(t, 12, l.GetForecast().GetValue(), 1e-12)
	assert.InDelta(t, 1-0.0113402*(1+2.5*5/6), l.GetProbabilityExceededByEnd(), 1e-6)
}

// reportedTo says that the turtles on record are all that were seen, up to a day.
func reportedTo(date string) string {
	return "no_take: {fishery: nets, start_date: 2024-01-01, end_date: " + date + "}"
}

func TestYearEndsFollowTheFisherysTimeZone(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-01-01T09:00:00Z")
	s := w.put(turtles, "fishery: {id: nets, stocks: [turtles], time_zone: Pacific/Honolulu}", limit("amount: 2, counted: observed, hard_cap: true"),
		reportedTo("2024-12-31"), take("2024-06-01", ""), "take: {fishery: nets, species: loggerhead, time: 2025-01-01T08:30:00Z}")
	assert.Equal(t, "2024: 2, exceeded", use(s.limit(true)), "in Honolulu it is still 2024")

	w.setClock("2025-01-01T10:00:00Z")
	s = w.put("take: {fishery: nets, species: loggerhead, time: 2025-01-01T10:00:00Z}")
	assert.Equal(t, "2025: 1, within limits", use(s.limit(true)))
	assert.Equal(t, "2024: 2, exceeded", use(s.limit(false)))
}

func TestAFisheryEastOfUTCStartsItsYearFirst(t *testing.T) {
	t.Parallel()
	s := begin(t, "2024-12-31T15:00:00Z").put(turtles, "fishery: {id: nets, stocks: [turtles], time_zone: Pacific/Guam}", limit("amount: 0, counted: observed"), take("2025-01-01", ""))
	assert.Equal(t, "2025-01-01", s.GetAsOf())
	assert.Equal(t, "2025: 1, exceeded", use(s.limit(true)))
}

func TestALateReportTipsAClosedPeriod(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	s := w.put(turtles, nets, reportedTo("2025-05-31"), limit("amount: 4, counted: observed"), take("2024-06-01", "count: 2"), take("2025-01-01", ""))
	assert.Equal(t, "2024: 2, within limits", use(s.limit(false)))
	s = w.put(take("2024-12-31", "count: 3"))
	assert.Equal(t, "2024: 5, exceeded", use(s.limit(false)))
	assert.Equal(t, "2025: 1, within limits", use(s.limit(true)))
}

func TestALimitChangedMidPeriod(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-04-30")
	s := w.put(turtles, nets, reportedTo("2025-04-30"), take("2024-06-01", "count: 20"), take("2025-02-01", "count: 20"),
		limit("amount: 34, counted: observed, effective_from: 2012-11-05"), limit("amount: 17, counted: observed, effective_from: 2025-05-01"))
	assert.Equal(t, "2025: 20, within limits", use(s.limit(true)))
	w.setClock("2025-05-01")
	s = w.turtles()
	assert.Equal(t, "2025: 20, exceeded", use(s.limit(true)))
	assert.Contains(t, noteCodes(s.limit(true).GetNotes()), "limit_changed")
	assert.Equal(t, "2024: 20, within limits", use(s.limit(false)), "the year before keeps its own limit")
}
