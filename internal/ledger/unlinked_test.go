package ledger

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func unlinkedIDs(d records.Dossier) (ids []string) {
	for _, file := range d.Unlinked {
		ids = append(ids, file.Fishery.GetId())
	}
	return ids
}

func TestTakeThatNoStockAccountsForBearsOnTheStocksOfItsSpecies(t *testing.T) {
	const (
		nets     = "id: nets, revision: %d, fishery: {id: nets, %s}"
		estimate = "id: e, revision: %d, estimate: {fishery: lines, species: %s, year: 2024, amount: %d, unit: deaths}"
	)
	s := NewState()
	appendEntry(t, s, "east", stock, "id: greens, stock: {id: greens, species: green}", "id: south, stock: {id: south, species: loggerhead}",
		fmt.Sprintf(nets, 1, "stocks: [greens]"), "id: lines, fishery: {id: lines, stocks: [greens]}")
	for _, step := range []struct {
		record   string
		touched  bool
		unlinked []string
	}{
		{"id: g, take: {fishery: nets, date: 2025-03-01, species: green}", false, nil},
		{fmt.Sprintf(estimate, 1, "loggerhead", 0), false, nil},
		{"id: a, " + turtle, true, []string{"nets"}},
		{"id: b, " + turtle, true, []string{"nets"}},
		{"id: h, take: {fishery: nets, date: 2025-03-01, species: green}", false, []string{"nets"}},
		{"id: b, revision: 2, void: true", true, []string{"nets"}},
		{fmt.Sprintf(nets, 2, "stocks: [greens, south]"), true, nil},
		{"id: c, " + turtle, false, nil},
		{"id: south, revision: 2, stock: {id: south, species: hawksbill}", true, []string{"nets"}},
		{"id: south, revision: 3, stock: {id: south, species: loggerhead}", true, nil},
		{fmt.Sprintf(estimate, 2, "unidentified", 5), false, nil},
		{"id: lines, revision: 2, fishery: {id: lines, unidentified: [{species: loggerhead, share: 1}]}", true, []string{"lines"}},
		{fmt.Sprintf(estimate, 3, "unidentified", 6), true, []string{"lines"}},
		{fmt.Sprintf(nets, 3, "stocks: [greens]"), true, []string{"lines", "nets"}},
	} {
		appendEntry(t, s, "east", step.record)
		assert.Equal(t, step.touched, s.Need("turtles", nil, noon).Position.Covers(s.Position()), step.record)
		assert.Equal(t, step.unlinked, unlinkedIDs(s.Dossier("turtles", nil)), step.record)
	}
}

// strayLoggerheads counts the takes and estimates that may be of loggerheads, if a fishery links to no stock of them.
func strayLoggerheads(s *State, fishery *scutev1.Fishery, at position.Position) (n int) {
	const loggerhead = scutev1.Species_SPECIES_LOGGERHEAD
	for _, stock := range s.Stocks(at) {
		if stock.GetSpecies() == loggerhead && records.ShareOf(fishery, stock.GetId()) != nil {
			return 0
		}
	}
	for _, kind := range []scutev1.RecordKind{kindTake, kindEstimate} {
		for r := range s.view(at).within(scope{kind: kind, owner: fishery.GetId()}) {
			stated := records.Species(r) == unidentified && len(fishery.GetUnidentified()) > 0
			if (stated || records.Species(r) == loggerhead) && (kind == kindTake || r.GetEstimate().GetAmount() > 0) {
				n++
			}
		}
	}
	return n
}

func TestNoUnlinkedFisheryIsMissedAtAnyPosition(t *testing.T) {
	found := 0
	for seed := range uint64(30) {
		rng, s := rand.New(rand.NewPCG(seed, 2)), NewState()
		appendEntry(t, s, "east", stock)
		strays := func(at position.Position) map[string]int {
			counts, listed := map[string]int{}, unlinkedIDs(s.Dossier("turtles", at))
			for _, fishery := range s.Fisheries(at) {
				n := strayLoggerheads(s, fishery, at)
				if n > 0 {
					counts[fishery.GetId()] = n
					require.Contains(t, listed, fishery.GetId(), "seed %d", seed)
				}
			}
			found += len(counts)
			return counts
		}
		for revision := range 40 {
			text := pick(rng, randomReport(rng), randomReport(rng), randomReport(rng),
				fmt.Sprintf("stock: {id: south, species: %s}", pick(rng, "loggerhead", "green")),
				fmt.Sprintf("fishery: {id: %s, stocks: [%s], unidentified: [%s]}",
					pick(rng, "nets", "lines"), pick(rng, "", "south"), pick(rng, "", "{species: loggerhead, share: 1}")))
			region := pick(rng, []string{"east", "west"}[:1+seed%2]...)
			before := strays(nil)
			appendEntry(t, s, region, fmt.Sprintf("source: %s, id: r%d, revision: %d, %s", region, rng.IntN(15), revision+1, text))
			if !maps.Equal(before, strays(nil)) {
				touched, _ := s.TouchedSince(Mark{Entries: s.links.length - 1})
				require.True(t, slices.Contains(touched, "turtles"), "seed %d: %s", seed, text)
			}
			past := s.Position()
			for _, chain := range s.chains.ids.values {
				past[chain] = 1 + rng.Uint64N(past[chain])
			}
			strays(past)
		}
	}
	assert.Greater(t, found, 300)
}
