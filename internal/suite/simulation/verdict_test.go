package simulation

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/files/recordtest"
)

var full = flag.Bool("full", false, "run every setting, with 1,000 seasons each, for the table in docs/take.md")

// The aims: how often a stock over its limit may be cleared, and how often one at a quarter of it should be.
const (
	mostClearedOver   = 0.05
	leastClearedUnder = 0.9
)

// complication changes a plain fishery.
type complication struct {
	name   string
	change func(*fishery)
	// shortOfAim is how often 50 mostly small turtles clear a stock, where that is known to be under the aim.
	// docs/take.md gives the reasons.
	shortOfAim float64
}

var complications = []complication{
	{name: "none", change: func(*fishery) {}},
	{name: "2% coverage", change: func(f *fishery) { f.coverage = 0.02 }},
	{name: "30% coverage", change: func(f *fishery) { f.coverage = 0.3 }},
	{name: "uneven coverage", change: func(f *fishery) { f.unevenCoverage = true }, shortOfAim: 0.8},
	{name: "half released", change: func(f *fishery) { f.released = 0.5 }},
	{name: "30% unidentified", change: func(f *fishery) { f.unidentified = 0.3 }},
	{name: "clusters", change: func(f *fishery) { f.another = 0.4 }},
	{name: "clusters of one size", change: func(f *fishery) { f.another, f.oneSizeInATrip = 0.4, true }, shortOfAim: 0.8},
	{name: "threes of one size", change: func(f *fishery) { f.inThrees, f.oneSizeInATrip = true, true }, shortOfAim: 0.65},
	{name: "last quarter late", change: func(f *fishery) { f.reporting = late }},
	{name: "its effort late", change: func(f *fishery) { f.reporting = effortLate }},
	{name: "yearly reports", change: func(f *fishery) { f.reporting = yearly }, shortOfAim: 0.85},
	{name: "an area missing", change: func(f *fishery) { f.reporting = areaMissing }},
	{name: "several", change: func(f *fishery) { f.released, f.unidentified, f.another, f.reporting = 0.5, 0.3, 0.4, late }},
	{name: "adults where coverage is thin", change: func(f *fishery) { f.unevenCoverage, f.largerInSouth = true, true }, shortOfAim: 0.65},
}

// plainFisheries are observed at 5%. The quick run has the one that is hardest to judge.
func plainFisheries() (all []fishery) {
	if !*full {
		return []fishery{{coverage: 0.05, seen: 5, measured: 0.1, sizes: allAdults}}
	}
	for _, sizes := range []sizeMix{statedPattern, mostlySmall, allAdults} {
		for _, seen := range []float64{2, 5, 20, 50} {
			for _, measured := range []float64{1, 0.1} {
				all = append(all, fishery{coverage: 0.05, seen: seen, measured: measured, sizes: sizes})
			}
		}
		all = append(all, fishery{coverage: 0.05, seen: 50, sizes: sizes})
	}
	return all
}

// setting is a fishery, and how often it must be cleared at a quarter of its limit.
type setting struct {
	fishery
	mustClear float64
}

// settings are the plain fisheries with the complication, and then the two that have enough turtles measured.
func (c complication) settings() (all []setting) {
	for _, f := range plainFisheries() {
		c.change(&f)
		all = append(all, setting{fishery: f})
	}
	f := fishery{coverage: 0.05}
	c.change(&f)
	return append(all,
		setting{f.withMeasured(20, statedPattern), leastClearedUnder},
		setting{f.withMeasured(50, mostlySmall), cmp.Or(c.shortOfAim, leastClearedUnder)})
}

// outcomes counts seasons.
type outcomes struct {
	seasons int
	// clearedOver were cleared with the true take 1% over the limit, and clearedUnder with the expected take at a
	// quarter of it.
	clearedOver, clearedUnder int
	// truthAbove and truthBelow lay outside the 95% interval.
	truthAbove, truthBelow int
}

func (f fishery) run(t *testing.T, seed uint64, seasons int) (o outcomes) {
	random, j := rand.New(rand.NewPCG(seed, 0)), &judge{t: t}
	definitions := recordtest.Records(t, stockText, f.definition())
	for o.seasons < seasons {
		s := f.simulate(random)
		if s.truth == 0 {
			continue // it is over no limit
		}
		o.seasons++
		all := slices.Concat(definitions, s.records)
		over, pop := j.verdict(all, f.asOf().String(), s.truth/1.01)
		under, _ := j.verdict(all, f.asOf().String(), 4*f.expectedTake())
		take := takeOf(pop, 2024)
		o.clearedOver += count(cleared(over))
		o.clearedUnder += count(cleared(under))
		// A lower bound, or an unknown figure, claims no upper end.
		o.truthAbove += count(take != nil && !take.GetLowerBound() && s.truth > take.GetInterval95().GetUpper())
		o.truthBelow += count(s.truth < take.GetInterval95().GetLower())
	}
	return o
}

func count(happened bool) int {
	if happened {
		return 1
	}
	return 0
}

// atMost is the count that a rate passes by Monte Carlo error less than once in 1,000 runs.
func atMost(rate float64, seasons int) (n int) {
	for binomial := (distuv.Binomial{N: float64(seasons), P: rate}); binomial.CDF(float64(n)) < 0.999; {
		n++
	}
	return n
}

func TestAnAllClearIsEarned(t *testing.T) {
	seasons := 100
	if *full {
		seasons = 1000
	}
	for i, c := range complications {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var all outcomes
			for k, s := range c.settings() {
				o := s.run(t, uint64(100*i+k), seasons)
				s.check(t, c.name, o)
				all.seasons += o.seasons
				all.clearedOver += o.clearedOver
			}
			assert.LessOrEqual(t, float64(all.clearedOver), mostClearedOver*float64(all.seasons), "together they need no allowance for Monte Carlo error")
		})
	}
}

func (s setting) check(t *testing.T, complication string, o outcomes) {
	name := fmt.Sprintf("%s | %s | %.0f seen | %v measured", complication, s.sizes.name, s.seen, s.measured)
	percent := func(n int) float64 { return 100 * float64(n) / float64(o.seasons) }
	t.Logf("%s | over and cleared %.1f | at a quarter and cleared %.1f | truth above %.1f | below %.1f",
		name, percent(o.clearedOver), percent(o.clearedUnder), percent(o.truthAbove), percent(o.truthBelow))

	assert.LessOrEqual(t, o.clearedOver, atMost(mostClearedOver, o.seasons), name)
	assert.LessOrEqual(t, o.truthAbove+o.truthBelow, atMost(0.05, o.seasons), name)
	switch {
	case s.reporting == areaMissing:
		assert.Zero(t, o.clearedOver+o.clearedUnder, name)
	case s.mustClear > 0:
		assert.LessOrEqual(t, o.seasons-o.clearedUnder, atMost(1-s.mustClear, o.seasons), name)
	}
}
