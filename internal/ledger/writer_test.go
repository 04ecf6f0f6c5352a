package ledger

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func words(outcomes []scutev1.Outcome) string {
	var all []string
	for _, o := range outcomes {
		all = append(all, figure.Token(o))
	}
	return strings.Join(all, " ")
}

func TestARecordsLife(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, fishery)
	const measured = "take: {fishery: nets, date: 2025-03-01, species: loggerhead, ccl_cm: 70}"
	for _, step := range []struct {
		record, outcome string
		takes           int
	}{
		{"id: a, " + turtle, "created", 1},
		{"id: a, revision: 1, take: {fishery: nets, date: 2025-03-01, species: loggerhead, count: 1}", "duplicate", 1},
		{"id: a, revision: 3, " + measured, "corrected", 1},
		{"id: a, revision: 2, void: true", "superseded", 1},
		{"id: a, revision: 4, void: true", "voided", 0},
		{"id: a, " + turtle, "duplicate", 0},
		{"id: a, revision: 5, " + turtle, "created", 1},
		{"source: other, id: a, " + turtle, "created", 2},
	} {
		before := k.Position()
		assert.Equal(t, step.outcome, words(k.put(step.record)), step.record)
		assert.Len(t, k.takes(), step.takes, step.record)
		assert.Equal(t, step.outcome == "duplicate", before.Covers(k.Position()), "only a duplicate writes nothing")
	}
	history := k.History(records.Key{Source: "test", ID: "a"})
	require.Len(t, history, 5)
	assert.InDelta(t, 70, history[2].GetRecord().GetTake().GetCclCm(), 0)

	_, err := k.try("id: a, " + measured)
	refused, _ := errors.AsType[*Refused](err)
	require.ErrorContains(t, err, "take.ccl_cm: 70, but revision 1")
	require.ErrorContains(t, err, "send revision 6")
	assert.True(t, refused.Conflict)
}

func TestADuplicateIsHarmlessAfterARestart(t *testing.T) {
	dir := t.TempDir()
	for _, want := range []string{"created created created", "duplicate duplicate duplicate"} {
		b, stop := connect(t, dir)
		k := open(t, b)
		assert.Equal(t, want, words(k.put(stock, fishery, "id: a, "+turtle)))
		assert.Len(t, k.takes(), 1)
		require.NoError(t, k.stop())
		stop()
	}
}

func TestARefusedBatchStoresNothing(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, fishery, "id: effort, effort: {fishery: nets, start_date: 2025-01-01, end_date: 2025-03-31, fleet: 10, observed: 1}",
		"estimate: {fishery: nets, species: loggerhead, year: 2024, amount: 1, unit: deaths}")
	before := k.Position()
	for bad, want := range map[string]string{
		"nest_count: {stock: turtles, year: 2020, count: -3, survey: index}":                                                    "nest_count.count: -3 is negative",
		"nest_count: {stock: turtles, year: 2026, count: 3, survey: index}":                                                     "nest_count.year: 2026 is in the future",
		"nest_count: {stock: turtle, year: 2020, count: 3, survey: index}":                                                      `nest_count.stock: unknown stock "turtle"`,
		"take: {fishery: net, date: 2025-03-01, species: loggerhead}":                                                           `take.fishery: unknown fishery "net"; define it first, in a study or as a record, or use one of nets`,
		"take: {fishery: nets, date: 2025-06-02, species: loggerhead}":                                                          "take.date: 2025-06-02 is in the future",
		"take: {fishery: nets, time: 2025-06-01T13:00:00Z, species: loggerhead}":                                                "take.time: 2025-06-01T13:00:00Z is in the future",
		"take: {fishery: nets, date: 2025-02-30, species: loggerhead}":                                                          `take.date: "2025-02-30" is not a date`,
		"take: {fishery: nets, date: 2025-03-01, species: loggerhead, ccl_cm: 792}":                                             "take.ccl_cm: 792",
		"effort: {fishery: nets, start_date: 2025-04-01, end_date: 2025-04-30, fleet: 5, observed: 6}":                          "effort.observed: 6",
		"effort: {fishery: nets, start_date: 2025-03-01, end_date: 2025-04-30, area: north, fleet: 5, observed: 1}":             `overlaps "effort" from "test"`,
		"estimate: {fishery: nets, species: loggerhead, start_date: 2024-06-01, end_date: 2025-05-31, amount: 1, unit: deaths}": "overlaps the estimate for 2024",
		"limit: {fisheries: [nets], species: green, amount: 1, unit: deaths}":                                                   "green has no stock among those of nets",
		"id: stock, revision: 2, void: true":                                                                                    `this change to "turtles" would break "fishery"`,
		"id: good, take: {fishery: nets, date: 2025-03-02, species: loggerhead}":                                                "give each record its own id",
	} {
		receipt, err := k.try("id: good, "+turtle, bad)
		require.ErrorContains(t, err, want)
		assert.Equal(t, "not-stored refused", words(receipt.Outcomes))
		assert.Equal(t, before, k.Position())
	}
}

func TestNoRefusalRestsOnAPeersUnreadEntries(t *testing.T) {
	b := newBus(t)
	_, err := b.Ensure(t.Context(), jetstream.StreamConfig{Name: peerPrefix + "west"})
	require.NoError(t, err)
	definitions := &scutev1.Entry{Records: recordtest.Records(t, stock, fishery)}
	NewState().chains.chainOn(definitions, "west", noon)
	_, data, err := seal(definitions)
	require.NoError(t, err)
	_, err = b.Publish(t.Context(), peerPrefix+"west", data)
	require.NoError(t, err)

	l, err := Open(t.Context(), b)
	require.NoError(t, err)
	// The writer asks the time as it admits a batch, so the follower starts only after it has once refused this one.
	admitted := make(chan struct{})
	admitting := sync.OnceFunc(func() { close(admitted) })
	writer := NewWriter(l, func() time.Time { admitting(); return noon })
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { _ = writer.Run(t.Context()) })
	running.Go(func() { <-admitted; _ = l.Follow(t.Context()) })
	receipt, err := writer.Write(t.Context(), Batch{Records: recordtest.Records(t, "source: boats, id: a, "+turtle)})
	require.NoError(t, err)
	assert.Equal(t, "created", words(receipt.Outcomes))
}

// manyTakes needs several entries.
func manyTakes(t *testing.T, prefix string) []*scutev1.Record {
	pattern := recordtest.Records(t, turtle)[0]
	pattern.GetTake().Trip, pattern.GetTake().Vessel = strings.Repeat("t", 190), strings.Repeat("v", 190)
	all := make([]*scutev1.Record, 5000)
	for i := range all {
		all[i] = proto.CloneOf(pattern)
		all[i].Id = fmt.Sprint(prefix, i)
	}
	return all
}

func TestALargeWriteCountsOnlyFromItsCommit(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, fishery)
	receipt, err := k.writer.Write(t.Context(), Batch{Records: manyTakes(t, "a")})
	require.NoError(t, err)
	assert.Len(t, k.takes(), 5000)
	for chain, sequence := range receipt.Position {
		require.Greater(t, sequence, uint64(3))
		receipt.Position[chain]--
	}
	assert.Empty(t, k.Dossier("turtles", receipt.Position).Fishery("nets").Read().Turtles)
}

func TestAnAbandonedWriteIsDropped(t *testing.T) {
	s := NewState()
	merge(t, s, "east", noon, &scutev1.Entry{Transaction: "x", Records: recordtest.Records(t, stock)})
	merge(t, s, "east", noon.Add(time.Minute), &scutev1.Entry{})
	assert.Equal(t, 1, s.held("east", "x"))
	merge(t, s, "east", noon.Add(2*time.Hour), &scutev1.Entry{})
	assert.Zero(t, s.held("east", "x"))
	assert.Empty(t, s.Stocks(nil))
}

func TestTwoGatewaysStoreEachRecordOnce(t *testing.T) {
	b := newBus(t)
	first := open(t, b)
	first.put(stock, fishery)
	books := []book{first, open(t, b)}
	var created atomic.Int64
	var writers sync.WaitGroup
	write := func(k book, batch []*scutev1.Record) {
		receipt, err := k.writer.Write(t.Context(), Batch{Records: batch})
		assert.NoError(t, err)
		created.Add(int64(strings.Count(words(receipt.Outcomes), "created")))
	}
	for _, k := range books {
		writers.Go(func() { write(k, manyTakes(t, "large")) })
		for range 4 {
			writers.Go(func() {
				for i := range 25 {
					write(k, recordtest.Records(t, fmt.Sprintf("id: t%d, %s", i, turtle)))
				}
			})
		}
	}
	writers.Wait()
	assert.EqualValues(t, 5025, created.Load())
	replay := open(t, b)
	require.Len(t, replay.takes(), 5025)
	for _, r := range replay.takes() {
		require.Len(t, replay.revisionsOf(replay.history(records.KeyOf(r))), 1)
	}
}

func TestAReplacementCorrectsAndVoids(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, fishery)
	replace := func(texts ...string) string {
		receipt, err := k.writer.Write(t.Context(), Batch{Records: recordtest.Records(t, texts...), Replace: &scutev1.Replacement{Source: "test", IdPrefix: "t"}})
		require.NoError(t, err)
		return words(receipt.Outcomes)
	}
	assert.Equal(t, "created created created", replace("id: t1, "+turtle, "id: t2, "+turtle, "id: t3, "+turtle))
	assert.Equal(t, "duplicate corrected voided", replace("id: t1, "+turtle, "id: t2, take: {fishery: nets, date: 2025-03-02, species: loggerhead}"))
	assert.Equal(t, "created voided voided", replace("id: t3, "+turtle))
	assert.Len(t, k.takes(), 1)
}
