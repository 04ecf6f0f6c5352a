package simulation

import (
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

// complications each change a plain fishery in one way, and the last in several.
var complications = []struct {
	name   string
	change func(*fishery)
}{
	{"none", func(*fishery) {}},
	{"2% coverage", func(f *fishery) { f.coverage = 0.02 }},
	{"30% coverage", func(f *fishery) { f.coverage = 0.3 }},
	{"uneven coverage", func(f *fishery) { f.unevenCoverage = true }},
	{"half released", func(f *fishery) { f.released = 0.5 }},
	{"30% unidentified", func(f *fishery) { f.unidentified = 0.3 }},
	{"clusters", func(f *fishery) { f.another = 0.4 }},
	{"clusters of one size", func(f *fishery) { f.another, f.oneSizeInATrip = 0.4, true }},
	{"threes of one size", func(f *fishery) { f.inThrees, f.oneSizeInATrip = true, true }},
	{"last quarter late", func(f *fishery) { f.reporting = late }},
	{"its effort late", func(f *fishery) { f.reporting = effortLate }},
	{"yearly reports", func(f *fishery) { f.reporting = yearly }},
	{"an area missing", func(f *fishery) { f.reporting = areaMissing }},
	{"several", func(f *fishery) { f.released, f.unidentified, f.another, f.reporting = 0.5, 0.3, 0.4, late }},
}

// plainFisheries are observed at 5%. The quick run has those that are hardest to judge, and the two that must be
// cleared.
func plainFisheries() (all []fishery) {
	if !*full {
		return []fishery{
			{coverage: 0.05, seen: 5, measured: 0.1, sizes: allAdults},
			{coverage: 0.05, seen: 20, measured: 1, sizes: statedPattern},
			{coverage: 0.05, seen: 50, measured: 1, sizes: mostlySmall},
		}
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

// mustBeCleared reports whether the fishery has 20 measured turtles of the stated pattern, or 50 of mostly small ones.
func (f fishery) mustBeCleared() bool {
	enough := f.sizes.name == statedPattern.name && f.seen >= 20 || f.seen >= 50
	asSeen := (f.reporting == onTime || f.reporting == late && f.another == 0) && !f.oneSizeInATrip && !f.unevenCoverage
	return enough && f.measured == 1 && asSeen
}

func TestAnAllClearIsEarned(t *testing.T) {
	seasons := 100
	if *full {
		seasons = 1000
	}
	for i, complication := range complications {
		t.Run(complication.name, func(t *testing.T) {
			t.Parallel()
			var all outcomes
			for k, f := range plainFisheries() {
				complication.change(&f)
				o := f.run(t, uint64(100*i+k), seasons)
				f.check(t, complication.name, o)
				all.seasons += o.seasons
				all.clearedOver += o.clearedOver
			}
			assert.LessOrEqual(t, float64(all.clearedOver), 0.05*float64(all.seasons), "together they need no allowance for Monte Carlo error")
		})
	}
}

func (f fishery) check(t *testing.T, complication string, o outcomes) {
	name := fmt.Sprintf("%s | %s | %v seen | %v measured", complication, f.sizes.name, f.seen, f.measured)
	percent := func(n int) float64 { return 100 * float64(n) / float64(o.seasons) }
	t.Logf("%s | over and cleared %.1f | at a quarter and cleared %.1f | truth above %.1f | below %.1f",
		name, percent(o.clearedOver), percent(o.clearedUnder), percent(o.truthAbove), percent(o.truthBelow))

	assert.LessOrEqual(t, o.clearedOver, atMost(0.05, o.seasons), name)
	assert.LessOrEqual(t, o.truthAbove+o.truthBelow, atMost(0.05, o.seasons), name)
	if f.mustBeCleared() {
		assert.LessOrEqual(t, o.seasons-o.clearedUnder, atMost(0.1, o.seasons), name)
	}
	if f.reporting == areaMissing {
		assert.Zero(t, o.clearedOver+o.clearedUnder, name)
	}
}
