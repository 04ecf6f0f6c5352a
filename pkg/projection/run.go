package projection

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/lifehistory"
)

// ceiling is far above any population and far below overflow.
const ceiling = 1e100

// runner holds one worker's buffers.
type runner struct {
	*plan
	measures [][]float64
	outcomes []Outcome
	// now is each scenario's population.
	now                              [][]float64
	next, ofRun, ofYear, ofPerturbed []float64
}

func newRunner(p *plan, measures [][]float64, outcomes []Outcome) *runner {
	rates := func() []float64 { return make([]float64, len(p.rates)) }
	r := &runner{p, measures, outcomes, nil, make([]float64, len(p.start)), rates(), rates(), rates()}
	for range p.scenarios {
		r.now = append(r.now, make([]float64, len(p.start)))
	}
	return r
}

// run does one run of every scenario, and reports whether they all stayed below the ceiling.
func (r *runner) run(run int) bool {
	// The odd constant spreads neighbouring runs over the generator's states.
	rng := rand.New(rand.NewPCG(r.Seed, uint64(run+1)*0x9e3779b97f4a7c15))
	draw := func(rates, means []float64, noises []noise) {
		copy(rates, means)
		for _, n := range noises {
			n.apply(rates, rng)
		}
	}
	draw(r.ofRun, r.rates, r.uncertainty)
	for i, n := range r.now {
		copy(n, r.start)
		r.record(i, 0, run)
	}
	for year := 1; year <= r.Years; year++ {
		draw(r.ofYear, r.ofRun, r.variation)
		for i := range r.scenarios {
			s := &r.scenarios[i]
			r.step(r.next, r.now[i], r.perturbed(s.perturbations, year))
			r.outcomes[i].Shortfall[year][run] = s.removal.take(r.next, r.restored, year)
			r.now[i], r.next = r.next, r.now[i]
			if !(floats.Sum(r.now[i]) < ceiling) {
				return false
			}
			r.record(i, year, run)
		}
	}
	return true
}

func (r *runner) record(scenario, year, run int) {
	for k, weights := range r.measures {
		r.outcomes[scenario].Measures[k][year][run] = floats.Dot(weights, r.now[scenario])
	}
}

func (r *runner) perturbed(perturbations []perturbation, year int) []float64 {
	rates := r.ofPerturbed
	copy(rates, r.ofYear)
	for _, p := range perturbations {
		if !p.During.has(year) {
			continue
		}
		for _, k := range p.rates {
			if rates[k] *= p.Factor; r.isSurvival[k] {
				rates[k] = min(rates[k], 1)
			}
		}
	}
	return rates
}

// step writes A·n into next.
func (p *plan) step(next, n, rates []float64) {
	clear(next)
	addFlows(next, n, rates, p.births)
	if p.crowding > 0 {
		floats.Scale(1/(1+p.crowding*floats.Sum(next)), next)
	}
	addFlows(next, n, rates, p.survivals)
}

// addFlows visits only the entries above 0: 360 of the spatial loggerhead's 11,025.
func addFlows(next, n, rates []float64, flows []lifehistory.Flow) {
	for i := range flows {
		f := &flows[i]
		next[f.To] += f.Weight * rates[f.Rate] * n[f.From]
	}
}
