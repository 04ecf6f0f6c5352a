package suite_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/prototext"

	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// randomReport is any kind of report. Those of one slot have one natural key, so they never overlap those of another.
func randomReport(rng *rand.Rand, slot int) string {
	pick := func(options ...string) string { return options[rng.IntN(len(options))] }
	fishery, month := pick("nets", "lines"), fmt.Sprintf("%d-%02d", 2024+slot%17/12, 1+slot%17%12)
	switch rng.IntN(10) {
	case 0, 1:
		return fmt.Sprintf("effort: {fishery: %s, start_date: %s-01, end_date: %[2]s-28, fleet: %d, observed: %d}", fishery, month, 50+rng.IntN(50), rng.IntN(20))
	case 2:
		return fmt.Sprintf("nest_count: {stock: turtles, year: %d, count: %d, survey: index}", 2015+slot%10, 900+rng.IntN(200))
	case 3:
		return fmt.Sprintf("limit: {fisheries: [%s], species: loggerhead, amount: %d, unit: %s}", fishery, rng.IntN(90), pick("captures", "deaths"))
	case 4:
		return fmt.Sprintf("estimate: {fishery: lines, species: loggerhead, year: %d, amount: %d, unit: captures, cv: 0.3}", 2022+slot%3, rng.IntN(90))
	}
	return fmt.Sprintf("take: {fishery: %s, date: %s-%02d, species: %s, condition: %s, ccl_cm: %d, trip: t%d}", fishery, month, 1+rng.IntN(28),
		pick("loggerhead", "loggerhead", "green", "unidentified"), pick("alive", "dead"), 40+rng.IntN(70), rng.IntN(5))
}

// findings is a status without what tells one ledger from another.
func findings(s *scutev1.Status) string {
	s.Position = ""
	for _, stock := range s.GetStocks() {
		stock.Parts = nil
	}
	return prototext.Format(s)
}

func TestTheStatusDependsOnlyOnTheRecordsThatCount(t *testing.T) {
	t.Parallel()
	definitions := []string{
		`id: stock, stock: {id: turtles, species: loggerhead, life_history: slow, nesting: {nests_per_female: 4, remigration_years: 2},
			take: {female_share: 0.6, unmeasured_ages: rising, length_stages: [{max_ccl_cm: 60, last_age: 13}, {max_ccl_cm: 100, last_age: 30}]},
			pva: {threshold: 250, estimator: dennis, bootstrap: {replicates: 100}}, rules: {rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}}}`,
		"id: nests, " + nests, nets, "id: lines, fishery: {id: lines, stocks: [turtles], mortality: [{mortality: 0.3}]}",
	}
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var everything, final []string
		for slot := range 80 {
			var last string
			for revision := range 1 + rng.IntN(3) {
				if last = randomReport(rng, slot); revision > 0 && rng.IntN(3) == 0 {
					last = "void: true"
				}
				for range 1 + rng.IntN(2) {
					everything = append(everything, fmt.Sprintf("source: s%d, id: r%d, revision: %d, %s", slot%3, slot, revision+1, last))
				}
			}
			if last != "void: true" {
				final = append(final, fmt.Sprintf("source: s%d, id: r%d, %s", slot%3, slot, last))
			}
		}
		clean := begin(t, "2025-06-01")
		require.Positive(t, clean.put(slices.Concat(definitions, final)...).recorded(2024).GetDeaths().GetValue())
		want := findings(clean.status())
		for range 2 {
			messy := begin(t, "2025-06-01")
			messy.put(definitions...)
			rng.Shuffle(len(everything), func(i, j int) { everything[i], everything[j] = everything[j], everything[i] })
			for batch := range slices.Chunk(everything, 5+rng.IntN(40)) {
				messy.store(recordtest.Records(t, batch...))
			}
			require.Equal(t, want, findings(messy.status()), "seed %d", seed)
		}
	}
}
