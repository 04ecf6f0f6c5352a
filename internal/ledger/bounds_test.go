package ledger

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const created = "[OUTCOME_CREATED]"

func TestTheAbsurdIsRefusedUntilItsBoundIsRaised(t *testing.T) {
	const (
		nets = "fishery: nets, species: loggerhead, "
		old  = "fishery: old, species: loggerhead, "
		year = "start_date: 2024-01-01, end_date: 2024-12-31, "
	)
	for _, c := range []struct{ setting, record string }{
		{"take-count 4000000000", "take: {" + nets + "date: 2024-01-01, count: 4000000000}"},
		{"take-total 6000000", "take: {" + nets + "date: 2023-01-01, end_date: 2024-12-31, count: 6000000}"},
		{"take-count 2500000", "take: {" + nets + "date: 2024-05-01, end_date: 2024-05-02, count: 5000000}"},
		{"earliest-observed 1899", "take: {" + nets + "date: 1899-12-30}"},
		{"earliest-observed 1900", "take: {" + nets + "date: 1900-01-01}"},
		{"earliest-observed 1905", "take: {" + nets + "date: 1905-07-16, end_date: 1905-07-17}"},
		{"earliest-observed 1905",
			"effort: {fishery: nets, start_date: 1905-07-16, end_date: 1905-12-31, fleet: 1, observed: 1}"},
		{"earliest-year 1900", "take: {" + nets + "date: 1900-01-01, end_date: 1900-12-31}"},
		{"years-outside 90", "take: {" + old + "date: 1900-06-01}"},
		{"years-outside 24", "take: {" + old + "time: '2024-06-01T00:00:00Z'}"},
		{"estimate 4000000000", "estimate: {" + nets + "year: 2024, amount: 4e9, unit: deaths}"},
		{"years-outside 40", "estimate: {" + old + "year: 1950, amount: 4, unit: deaths}"},
		{"years-outside 20", "no_take: {" + old + "start_date: 1995-01-01, end_date: 2020-01-01}"},
		{"effort 1000000000000", "effort: {fishery: nets, " + year + "fleet: 1e12, observed: 0}"},
		{"observed-trips 2000000", "effort: {fishery: nets, " + year + "fleet: 9, observed: 1, observed_trips: 2000000}"},
		{"years-ahead 99", "effort: {fishery: nets, start_date: 2024-01-01, end_date: 2124-01-01, fleet: 1, observed: 1}"},
		{"nest-count 4000000000", "nest_count: {stock: turtles, year: 2024, count: 4e9, survey: index}"},
		{"earliest-year 1824", "nest_count: {stock: turtles, year: 1824, count: 4, survey: index}"},
		{"limit 4000000000", "limit: {fisheries: [nets], species: loggerhead, amount: 4e9, unit: deaths}"},
		{"effort 1000000000000", "fishery: {id: new, stocks: [turtles], expansion: {expected_yearly_effort: 1e12}}"},
		{"estimate 4000000000", "stock: {id: new, species: green, pva: {threshold: 9, new_take: 4e9}}"},
		{"population 4000000000", "stock: {id: new, species: green, pva: {threshold: 4e9}}"},
		{"revision-step 4000000000", "revision: 4000000000, " + turtle},
	} {
		record, setting := c.record, c.setting
		k := newDesk(t)
		k.send("ann", "fishery: {id: old, stocks: [turtles], first_year: 1990, last_year: 2000}")
		assert.Contains(t, k.send("boat", record), `"scute bounds set `+setting+` --reason TEXT"`)
		var name, value string
		_, _ = fmt.Sscan(setting, &name, &value)
		k.amend("kind: bound, bound: {name: " + name + ", value: " + value + "}")
		assert.EqualValues(t, 1, k.lastFormat())
		assert.Contains(t, k.peer().send("boat", "source: west, "+record), "scute bounds set", "a peer has its own")
		assert.Equal(t, created, k.send("boat", record), record)
	}
}

func TestRealFiguresPassTheBounds(t *testing.T) {
	k := newDesk(t)
	k.send("ann", "fishery: {id: harvest, stocks: [turtles], first_year: 1850}")
	for _, record := range []string{
		"take: {fishery: harvest, species: loggerhead, date: 1845-01-01, end_date: 1845-12-31, count: 1000000}",
		"take: {fishery: nets, species: loggerhead, date: 1920-02-01, end_date: 1920-02-28, count: 280000}",
		"nest_count: {stock: turtles, year: 2018, count: 4000000, survey: all-beach}",
		"effort: {fishery: nets, start_date: 2025-01-01, end_date: 2026-06-30, fleet: 1028743725, observed: 21499982}",
	} {
		assert.Equal(t, created, k.send("ann", record))
	}
}

func TestARevisionMayBeAClockButNotUseUpTheNumbers(t *testing.T) {
	k := newDesk(t)
	for _, number := range []uint32{7, 20250601, uint32(noon.Unix()), 2025060112, 2506011200} {
		assert.Equal(t, created, k.send("boat", take(fmt.Sprint("r", number), number, 1)), number)
	}
	for _, number := range []uint32{1<<31 - 1, 3000000000, records.LastRevision - 1, records.LastRevision} {
		assert.Contains(t, k.send("boat", take("r7", number, 2)), "record 0, revision: ", number)
		assert.Contains(t, k.send("boat", fmt.Sprint(recordA, ", void: true, revision: ", number)), "record 0, revision: ")
	}
	k.storeUnchecked(take("high", records.LastRevision-2, 1))
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("high", records.LastRevision-1, 2)))
	assert.Contains(t, k.send("boat", take("high", records.LastRevision, 3)), "the last there is")
	assert.Equal(t, "[OUTCOME_VOIDED]", k.send("boat", "source: boats, id: high, void: true, revision: 4294967295"))
}

func TestNoBoundTouchesWhatIsStored(t *testing.T) {
	k := newDesk(t)
	absurd := take("a", 1, 4_000_000_000)
	k.storeUnchecked(absurd)
	assert.Equal(t, "[OUTCOME_DUPLICATE]", k.send("boat", absurd))
	k.undo(k.amend("kind: void", recordA))
	assert.EqualValues(t, 4_000_000_000, k.counts()["a"])
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat",
		recordA+", revision: 4, take: {fishery: nets, date: 2025-03-02, species: loggerhead, count: 4000000000}"))
	assert.Contains(t, answer(k.write(k.amendBatch("kind: overrule", take("a", 0, 3_000_000_000)))), "take-count")
}

func TestOnlyAnAdminLoadsBeyondTheBounds(t *testing.T) {
	k := newDesk(t)
	load := Batch{
		Records: recordtest.Records(t, take("a", 0, 50_000)),
		Replace: &scutev1.Replacement{Source: "boats", BeyondBounds: "as published"},
	}
	assert.True(t, k.write(load).refused.Forbidden)
	load.Admin = true
	k.must(load)
	assert.EqualValues(t, 1, k.lastFormat())
	assert.Equal(t, "as published", k.History(records.Key{Source: "boats", ID: "a"})[0].GetAmendment().GetReason())
}
