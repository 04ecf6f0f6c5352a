package mse

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/lifehistory"
)

// stock is one simulated population, with the sums that each year needs.
type stock struct {
	n, next, rates []float64
	// size counts towards capacity. exposed is the value that a bycatch rate of 1 would take.
	size, adults, exposed float64
}

func (m *Model) newStock() *stock {
	s := &stock{n: m.Start(), next: make([]float64, len(m.start)), rates: make([]float64, len(m.rates))}
	m.sum(s)
	return s
}

func (m *Model) sum(s *stock) {
	s.size, s.adults, s.exposed = floats.Dot(s.n, m.counted), floats.Dot(s.n, m.mature), floats.Dot(s.n, m.exposure)
}

// step advances a year at a bycatch rate. With no source, rates do not vary.
func (m *Model) step(s *stock, bycatch float64, source rand.Source) {
	crowding := s.size / m.capacity
	if m.world.Theta != 1 {
		crowding = math.Pow(crowding, m.world.Theta)
	}
	for k, drop := range m.drops {
		s.rates[k] = m.rates[k].Value - crowding*drop
	}
	if source != nil {
		m.vary(s.rates, source)
	}
	if m.ages != nil {
		m.stepAges(s, bycatch)
		return
	}
	clear(s.next)
	for _, f := range m.flows {
		s.next[f.to] += s.n[f.from] * (f.weight*s.rates[f.rate] - bycatch*f.loss)
	}
	for i, x := range s.next {
		s.n[i] = floor(x)
	}
	m.sum(s)
}

// stepAges is the step for a model by age, in place and in one pass.
func (m *Model) stepAges(s *stock, bycatch float64) {
	last, stages := len(s.n)-1, len(m.ages)
	adults, caught := s.n[last], m.world.Bycatch
	entering, first := adults*s.rates[stages+1], 0
	var size, exposed float64
	for k, years := range m.ages {
		n, survival := s.n[first:first+years], s.rates[k]
		u, exposure := caught[first:][:len(n)], m.exposure[first:][:len(n)]
		for i, leaving := range n {
			entering = floor(entering)
			n[i], size, exposed = entering, size+entering, exposed+entering*exposure[i]
			entering = leaving * (survival - bycatch*u[i])
		}
		first += years
	}
	adults = floor(entering + adults*(s.rates[stages]-bycatch*caught[last]))
	s.n[last], s.adults, s.size, s.exposed = adults, adults, size+adults, exposed+adults*m.exposure[last]
}

// floor is max(0, x) without its handling of NaN, which would double the cost of a step.
func floor(x float64) float64 {
	if x < 0 {
		return 0
	}
	return x
}

func (m *Model) vary(rates []float64, source rand.Source) {
	v := m.world.Variation
	for k, mean := range rates {
		cv, top := v.SurvivalCV, 1.0
		if m.rates[k].Kind == lifehistory.Fertility {
			cv, top = v.FertilityCV, v.MaxFertility
		}
		if cv > 0 && mean > 0 {
			share := mean / top
			total := (1-share)/(share*cv*cv) - 1
			rates[k] = top * distuv.Beta{Alpha: share * total, Beta: (1 - share) * total, Src: source}.Rand()
		}
	}
}
