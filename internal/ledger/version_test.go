package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// appendEntry adds one entry to a region's chain, with no admission.
func appendEntry(t *testing.T, s *State, region string, texts ...string) {
	all := recordtest.Records(t, texts...)
	for _, r := range all {
		records.Normalize(r)
		r.Revision = max(1, r.GetRevision())
	}
	merge(t, s, region, noon, &scutev1.Entry{Records: all})
}

func pick(rng *rand.Rand, choices ...string) string { return choices[rng.IntN(len(choices))] }

// randomReport is mostly a take of one of two fisheries, and else a void or another kind of report.
func randomReport(rng *rand.Rand) string {
	fishery, species := pick(rng, "nets", "lines"), pick(rng, "loggerhead", "green", "unidentified")
	switch rng.IntN(24) {
	case 0:
		return fmt.Sprintf("estimate: {fishery: %s, species: %s, year: 2024, amount: %d, unit: deaths}", fishery, species, rng.IntN(2))
	case 1:
		return fmt.Sprintf("effort: {fishery: %s, start_date: 2024-01-01, end_date: 2024-02-01, fleet: 9, observed: 1}", fishery)
	case 2, 3, 4, 5:
		return "void: true"
	}
	return fmt.Sprintf("take: {fishery: %s, date: 2025-03-01, species: %s, area: a%d}", fishery, species, rng.IntN(9))
}

// tally adds turtles to a multiset, or with a sign of -1 takes them out.
func tally(counts map[records.Turtle]int, turtles []records.Turtle, sign int) map[records.Turtle]int {
	for _, turtle := range turtles {
		counts[turtle] += sign
	}
	maps.DeleteFunc(counts, func(_ records.Turtle, n int) bool { return n == 0 })
	return counts
}

func TestAnEarlierFileAndItsChangeGiveTheLaterFile(t *testing.T) {
	told := 0
	for seed := range uint64(40) {
		rng, s := rand.New(rand.NewPCG(seed, 1)), NewState()
		appendEntry(t, s, "east", stock, fishery, "id: lines, fishery: {id: lines, stocks: [turtles]}")
		regions := []string{"east", "west"}[:1+seed%2]
		var positions []position.Position
		for range 30 {
			region := pick(rng, regions...)
			var texts []string
			for range 1 + rng.IntN(3) {
				// Revisions come in any order, and some share a number.
				key := fmt.Sprintf("source: %s, id: r%d, revision: %d, ", region, rng.IntN(25), 1+rng.IntN(20))
				texts = append(texts, key+randomReport(rng))
			}
			appendEntry(t, s, region, texts...)
			at := s.Position()
			for chain := range at {
				if chain.Region == "west" && seed%4 == 1 {
					at[chain]-- // as a process that reads in another order would ask
				}
			}
			positions = append(positions, at)
		}
		for i, at := range positions {
			earlier := s.Dossier("turtles", positions[max(0, i-rng.IntN(5))]).Fishery("nets")
			later := s.Dossier("turtles", at).Fishery("nets")
			change, ok := later.TakesSince(earlier.Version)
			if !ok {
				continue
			}
			told += len(change.Added) + len(change.Removed)
			before, after := earlier.Read(), later.Read()
			got := tally(map[records.Turtle]int{}, slices.Concat(before.Turtles, change.Added), +1)
			require.Equal(t, tally(map[records.Turtle]int{}, after.Turtles, +1), tally(got, change.Removed, -1), "seed %d", seed)
			require.Equal(t, after.Labels, change.Labels)
			require.Equal(t, fmt.Sprint(before.Effort, before.Estimates, before.Notes), fmt.Sprint(after.Effort, after.Estimates, after.Notes))
		}
	}
	assert.Greater(t, told, 300, "enough changes were told")
}

func TestOnlyAChangeOfTakesIsTold(t *testing.T) {
	const effort = "start_date: 2024-01-01, end_date: 2024-02-01, fleet: 9, observed: 1}"
	elsewhere := make([]string, 2*alwaysScanned)
	for i := range elsewhere {
		elsewhere[i] = fmt.Sprintf("id: t%d, take: {fishery: lines, date: 2025-03-01, species: green}", i)
	}
	for name, c := range map[string]struct {
		region         string
		records        []string
		added, removed int
		untold         bool
	}{
		"new":              {records: []string{"id: b, " + turtle}, added: 1},
		"corrected":        {records: []string{"id: a, revision: 2, " + turtle}, added: 1, removed: 1},
		"void":             {records: []string{"id: a, revision: 2, void: true"}, removed: 1},
		"moved":            {records: []string{"id: a, revision: 2, take: {fishery: lines, date: 2025-03-01, species: green}"}, removed: 1},
		"another's effort": {records: []string{"id: b, " + turtle, "id: c, effort: {fishery: lines, " + effort}, added: 1},
		"another region":   {region: "west", records: []string{"source: west, id: b, " + turtle}, added: 1},
		"effort":           {records: []string{"id: b, " + turtle, "id: c, effort: {fishery: nets, " + effort}, untold: true},
		"limit":            {records: []string{"id: b, " + turtle, "id: c, limit: {fisheries: [nets], species: green}"}, untold: true},
		"definition":       {records: []string{"id: b, " + turtle, "revision: 2, " + fishery}, untold: true},
		"fork":             {records: []string{"id: a, " + turtle}, untold: true},
		"contest":          {region: "west", records: []string{"id: b, " + turtle}, untold: true},
		"large":            {records: append(elsewhere, "id: b, "+turtle), untold: true},
	} {
		s := NewState()
		appendEntry(t, s, "east", stock, fishery, "id: a, "+turtle)
		earlier := s.Dossier("turtles", nil).Fishery("nets")
		appendEntry(t, s, cmp.Or(c.region, "east"), c.records...)
		later := s.Dossier("turtles", nil).Fishery("nets")

		change, ok := later.TakesSince(earlier.Version)
		assert.Equal(t, !c.untold, ok, name)
		assert.Len(t, change.Added, c.added, name)
		assert.Len(t, change.Removed, c.removed, name)
		_, ok = earlier.TakesSince(later.Version)
		assert.False(t, ok, "%s, backwards", name)
		_, ok = later.TakesSince(0)
		assert.False(t, ok, "%s, from no version", name)
	}
}
