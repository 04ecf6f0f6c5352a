package simulation

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

type dice struct{ *rand.Rand }

func (d dice) pick(options ...string) string { return options[d.IntN(len(options))] }

// turtle is any record of take on some day of a year up to October.
func (d dice) turtle(year int, more string) string {
	return fmt.Sprintf("take: {fishery: f, date: %d-%02d-15, area: %s, species: %s, %s %s %s %s}", year, 1+d.IntN(10), d.pick("north", "south"),
		d.pick("loggerhead", "loggerhead", "unidentified", "green"), d.pick("", "", "ccl_cm: 50,", "ccl_cm: 85,", "ccl_cm: 100,"),
		d.pick("", "", "sex: male,", "sex: female,"), d.pick("", "trip: a,"), more)
}

// thinStudy is a stock and fishery with any of the ways to state them, and few turtles.
func (d dice) thinStudy() []string {
	texts := []string{
		strings.Replace(stockText, "unmeasured_ages: rising,", d.pick("unmeasured_ages: rising,", "unmeasured_ages: adult,", ""), 1),
		fmt.Sprintf("fishery: {id: f, first_year: 2024, stocks: [%s], %s %s expansion: {%s}}",
			d.pick("s", "{stock: s, mature_share: 0.9, juvenile_value: 0.3}"),
			d.pick("lethal_share: 0.7,", "lethal_share: 0.1, lethal_share_cv: 0.5,", "mortality: [{condition: alive, mortality: 0.01}],"),
			d.pick("", "unidentified: [{species: loggerhead, share: 1}],"), d.pick("", "dispersion: 1", "pool_years: 3")),
	}
	if d.IntN(3) == 0 {
		texts = append(texts, fmt.Sprintf("estimate: {fishery: f, species: loggerhead, year: 2024, amount: 900, unit: %s, %s}",
			d.pick("captures", "deaths"), d.pick("", "cv: 0.1")))
	}
	last := d.pick("12-31", "12-31", "10-10")
	for _, area := range []string{"north", "south"} {
		texts = append(texts, fmt.Sprintf("effort: {fishery: f, start_date: 2024-01-01, end_date: 2024-%s, area: %s, fleet: 100, observed: %s}",
			last, area, d.pick("2", "20", "100")))
	}
	for range d.IntN(5) {
		year := 2024 - 9*count(d.IntN(4) == 0)
		texts = append(texts, d.turtle(year, d.pick("", "condition: dead,", "condition: alive,")+" count: "+d.pick("1", "1", "3", "30", "300")))
	}
	return texts
}

// awaitedStudy has an estimate for 2023, and for 2024 only the turtles seen, since its report is not yet due.
func (d dice) awaitedStudy() []string {
	texts := []string{
		stockText,
		fmt.Sprintf("fishery: {id: f, first_year: 2023, stocks: [s], %s expansion: {reporting_interval_days: 365}}",
			d.pick("lethal_share: 0.7,", "lethal_share: 0.05,", "mortality: [{condition: alive, mortality: 0.01}],", "")),
		fmt.Sprintf("estimate: {fishery: f, species: loggerhead, year: 2023, amount: %s, unit: %s, cv: 0.1}",
			d.pick("3", "10", "400"), d.pick("captures", "deaths")),
	}
	if d.IntN(3) == 0 {
		texts = append(texts, "effort: {fishery: f, start_date: 2023-01-01, end_date: 2023-12-31, fleet: 100, observed: "+d.pick("5", "50", "100")+"}")
	}
	for _, year := range []int{2023, 2024} {
		for range 1 + d.IntN(3) {
			many := d.pick("1", "1", "3", map[int]string{2023: "40", 2024: "300"}[year])
			texts = append(texts, d.turtle(year, d.pick("", "condition: dead,", "condition: alive,")+" count: "+many))
		}
	}
	return texts
}

func TestOneMoreDeadTurtleNeverClearsAnExceededStock(t *testing.T) {
	trials, tried := 800, 0
	if *full {
		trials = 20_000
	}
	j := &judge{t: t}
	for seed := range trials {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 1))}
		texts, yearAdded := d.thinStudy(), 2024-9*count(d.IntN(4) == 0)
		if seed%2 == 1 {
			texts, yearAdded = d.awaitedStudy(), 2023+count(d.IntN(4) == 0)
		}
		all := recordtest.Records(t, texts...)
		_, pop := j.verdict(all, "2024-12-30", 1)
		take := takeOf(pop, 2024).GetValue()
		if take < 0.1 {
			continue
		}
		// The stock is only just over, and so as easy to clear as it can be.
		limit := take / 1.001
		before, _ := j.verdict(all, "2024-12-30", limit)
		require.Equal(t, scutev1.Level_LEVEL_EXCEEDED, before.GetLevel(), "seed %d", seed)
		one := d.turtle(yearAdded, "condition: dead")
		after, _ := j.verdict(append(all, recordtest.Records(t, one)...), "2024-12-30", limit)
		assert.False(t, cleared(after), "seed %d: %s\nwith %s\n%s", seed, strings.Join(texts, "\n"), one, after.GetReason())
		tried++
	}
	require.Greater(t, tried, trials/2)
}

func TestAnOverdueReportRulesOutAnAllClear(t *testing.T) {
	const roomyLimit = 1e6
	j := &judge{t: t}
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		lag, interval := random.IntN(100), []int{0, 31, 92}[random.IntN(3)]
		today := civil.Year(2024).First + civil.Date(random.IntN(365))
		texts := []string{stockText, fmt.Sprintf(
			"fishery: {id: f, stocks: [s], lethal_share: 1, first_year: 2022, expansion: {reporting_lag_days: %d, reporting_interval_days: %d}}", lag, interval)}
		var ends []civil.Date
		for day := civil.Year(2022).First; day <= today; {
			last := min(today, day+civil.Date(random.IntN(60)))
			for _, area := range []string{"north", "south"} {
				texts = append(texts, fmt.Sprintf("effort: {fishery: f, start_date: %s, end_date: %s, area: %s, fleet: 100, observed: 20}", day, last, area))
				ends = append(ends, last)
			}
			day = last + 1
		}
		all := recordtest.Records(t, texts...)
		whole, _ := j.verdict(all, today.String(), roomyLimit)
		require.True(t, cleared(whole), "seed %d: %s", seed, whole.GetReason())

		// One area, or both, stop reporting after some report.
		lastReported := ends[len(ends)-1-random.IntN(min(len(ends), 24))]
		stops := []string{"north", "south", ""}[random.IntN(3)]
		all = slices.DeleteFunc(all, func(r *scutev1.Record) bool {
			return r.GetEffort().GetEndDate() > lastReported.String() && (stops == "" || r.GetEffort().GetArea() == stops)
		})
		silent, _ := j.verdict(all, today.String(), roomyLimit)
		overdue := int(today-lastReported) > lag+interval
		require.Equal(t, !overdue, cleared(silent), "seed %d: %s", seed, silent.GetReason())
	}
}
