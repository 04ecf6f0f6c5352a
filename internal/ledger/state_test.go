package ledger

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// stateOf merges records, in their order, from two regions that may both write them all.
func stateOf(t *testing.T, all []*scutev1.Record) *State {
	s := NewState()
	for _, subject := range []string{"source: test", "source: a", "source: b", "stock: turtles", "fishery: nets"} {
		merge(t, s, "east", noon, &scutev1.Entry{Grant: recordtest.Message(t, &scutev1.Grant{}, "{regions: [west], "+subject+"}")})
	}
	for i, r := range all {
		records.Normalize(r)
		r.Revision = max(1, r.GetRevision())
		merge(t, s, []string{"east", "west"}[i%2], noon, &scutev1.Entry{Records: all[i : i+1]})
	}
	return s
}

// describe writes out all that a dossier holds.
func describe(d records.Dossier) string {
	text := fmt.Sprint(d.Stock, d.Nests, d.Limits, d.Notes)
	for _, f := range d.Fisheries {
		r := f.Read()
		for _, t := range r.Turtles {
			labels := r.Labels[t.Labels]
			t.Labels = 0
			text += fmt.Sprint(t, labels)
		}
		text += fmt.Sprint(f.Fishery, r.Effort, r.Estimates, r.NoTakes, r.Notes)
	}
	return text
}

func TestRivalsAndForksSettleTheSameInAnyOrder(t *testing.T) {
	all := recordtest.Records(t, stock, fishery,
		"source: a, nest_count: {stock: turtles, year: 2020, count: 120, survey: index}",
		"source: b, nest_count: {stock: turtles, year: 2020, count: 100, survey: index}",
		"source: a, estimate: {fishery: nets, species: loggerhead, year: 2024, amount: 5, unit: deaths}",
		"source: b, estimate: {fishery: nets, species: loggerhead, year: 2024, amount: 9, unit: deaths}",
		"source: a, limit: {fisheries: [nets], species: loggerhead, amount: 30, unit: deaths}",
		"source: b, limit: {fisheries: [nets], species: loggerhead, amount: 20, unit: deaths}",
		"id: fork, take: {fishery: nets, date: 2025-03-01, species: loggerhead, ccl_cm: 60}",
		"id: fork, take: {fishery: nets, date: 2025-03-01, species: loggerhead, ccl_cm: 61}",
		"id: twice, "+turtle, "id: twice, "+turtle)
	d := stateOf(t, all).Dossier("turtles", nil)
	require.Len(t, d.Nests, 1)
	assert.InDelta(t, 100, d.Nests[0].GetCount(), 0, "the figure that is safer for the turtles wins")
	assert.InDelta(t, 9, d.Fisheries[0].Read().Estimates[0].GetAmount(), 0)
	assert.InDelta(t, 20, d.Limits[0].GetAmount(), 0)
	assert.Len(t, d.Fisheries[0].Read().Turtles, 2)
	notes := slices.Concat(d.Fisheries[0].Read().Notes, d.Notes)
	assert.Len(t, notes, 4)
	assert.True(t, notes.Has("conflict") && notes.Has("disagreement"))

	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rng.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		require.Equal(t, describe(d), describe(stateOf(t, all).Dossier("turtles", nil)))
	}
}

func TestAChangeTouchesOnlyItsStocks(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, "stock: {id: greens, species: green}", "fishery: {id: nets, stocks: [turtles, greens]}")
	touches := func(text string) (stocks []string) {
		k.put(text)
		for _, id := range []string{"greens", "turtles"} {
			if k.Need(id, nil, noon).Position.Covers(k.Position()) {
				stocks = append(stocks, id)
			}
		}
		return stocks
	}
	assert.Equal(t, []string{"turtles"}, touches("id: a, "+turtle))
	assert.Equal(t, []string{"greens"}, touches("nest_count: {stock: greens, year: 2020, count: 1, survey: index}"))
	assert.Equal(t, []string{"greens", "turtles"}, touches("id: a, revision: 2, take: {fishery: nets, date: 2025-03-01, species: green}"))
	assert.Equal(t, []string{"greens"}, touches("id: a, revision: 3, void: true"))
	assert.Equal(t, []string{"greens", "turtles"}, touches("take: {fishery: nets, date: 2025-03-01, species: unidentified}"))
	assert.Equal(t, []string{"greens", "turtles"}, touches(turtle), "the mix of species now divides an unidentified turtle")
}
