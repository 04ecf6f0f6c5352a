package bycatch_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// A world is a way for a simulated fleet to take turtles.
type world struct {
	name string
	// A trip that meets turtles takes one more with this chance, again and again.
	another float64
	// Each stratum's coverage and rate, relative to the others'.
	coverage, rate []float64
}

// season simulates a fleet. It returns what observers saw, and the truth.
func (w world) season(rng *rand.Rand, coverage, expectedSeen float64) (strata []bycatch.Stratum, dispersion, truth float64) {
	const trips = 50000
	var exposure float64
	for h := range w.rate {
		exposure += w.rate[h] * w.coverage[h] * coverage
	}
	var observed []bycatch.Trips
	for h := range w.rate {
		c := w.coverage[h] * coverage
		clusters := expectedSeen / exposure * w.rate[h] * (1 - w.another)
		s := bycatch.Stratum{Observed: units.Effort(c * trips), Unobserved: units.Effort((1 - c) * trips)}
		seen := bycatch.Trips{Observed: int(s.Observed)}
		for range int(distuv.Poisson{Lambda: clusters * c, Src: rng}.Rand()) {
			size := 1.0
			for rng.Float64() < w.another {
				size++
			}
			seen.Takes = append(seen.Takes, size)
			s.Takes.Add(size, 1)
		}
		unseen := distuv.Poisson{Lambda: clusters * (1 - c), Src: rng}.Rand()
		if unseen > 0 && w.another > 0 { // a sum of geometric counts is a gamma mixture of Poissons
			extra := distuv.Gamma{Alpha: unseen, Beta: (1 - w.another) / w.another, Src: rng}.Rand()
			unseen += distuv.Poisson{Lambda: extra, Src: rng}.Rand()
		}
		truth += s.Takes.Sum + unseen
		strata, observed = append(strata, s), append(observed, seen)
	}
	return strata, bycatch.Dispersion(observed), truth
}

// Run with -v for the table in docs/take.md.
func TestIntervalsHoldTheTruth(t *testing.T) {
	const seasons = 2000
	worlds := []world{
		{"single", 0, []float64{1}, []float64{1}},
		{"clustered", 1.0 / 3, []float64{1}, []float64{1}}, // dispersion 2
		{"stratified", 0, []float64{0.5, 1, 1.5}, []float64{3, 1, 2}},
	}
	for _, w := range worlds {
		for _, expected := range []float64{1, 10, 100} {
			for _, coverage := range []float64{0.02, 0.05, 0.2} {
				rng := rand.New(rand.NewPCG(uint64(expected), uint64(100*coverage)))
				var held, width [2]float64
				var truths float64
				for range seasons {
					strata, dispersion, truth := w.season(rng, coverage, expected)
					truths += truth
					for _, method := range []bycatch.Method{bycatch.Bayes, bycatch.Ratio} {
						lower, upper := bycatch.Model{Method: method, Dispersion: dispersion}.Total(strata).Interval()
						width[method] += upper - lower
						if lower <= truth && truth <= upper {
							held[method] += 100.0 / seasons
						}
					}
				}
				t.Logf("%-10s %3.0f seen, %2.0f%%: Bayes %.1f%% width %.2f; ratio %.1f%% width %.2f",
					w.name, expected, 100*coverage, held[0], width[0]/truths, held[1], width[1]/truths)
				assert.GreaterOrEqual(t, held[bycatch.Bayes], 92.0)
				if expected >= 10 {
					assert.LessOrEqual(t, held[bycatch.Bayes], 98.0)
				}
			}
		}
	}
}
