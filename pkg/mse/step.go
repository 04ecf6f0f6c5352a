package mse

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/lifehistory"
)

// width is the number of replicates that step together.
const width = 32

// lanes has one figure for each of them.
type lanes [width]float64

// stocks is some simulated populations, with the sums that each year needs.
type stocks struct {
	// n and next are by class. rates are this year's vital rates, and most those at maximum growth.
	n, next, rates, most []lanes
	totals
	adults lanes
}

// totals are sums over classes. size counts towards capacity, and exposed is the value that a bycatch rate of 1 would take.
type totals struct{ size, exposed lanes }

func (m *Model) newStocks() *stocks {
	s := &stocks{n: make([]lanes, len(m.start)), next: make([]lanes, len(m.start)), rates: make([]lanes, len(m.rates)), most: make([]lanes, len(m.rates))}
	for i, females := range m.start {
		floats.AddConst(females, s.n[i][:])
	}
	for k, r := range m.rates {
		floats.AddConst(r.Value, s.most[k][:])
	}
	m.sum(s)
	return s
}

func (m *Model) sum(s *stocks) {
	s.size, s.adults, s.exposed = s.weigh(m.counted), s.weigh(m.mature), s.weigh(m.exposure)
}

func (s *stocks) weigh(weights []float64) (sum lanes) {
	for i, weight := range weights {
		if weight != 0 {
			floats.AddScaled(sum[:], weight, s.n[i][:])
		}
	}
	return sum
}

// step advances a year at some bycatch rates. With no sources, vital rates do not vary.
func (m *Model) step(s *stocks, bycatch *lanes, sources *[width]rand.PCG) {
	crowding, scale := s.size[:], 1/m.capacity
	if m.world.Theta != 1 {
		for l, size := range crowding {
			s.next[0][l] = math.Pow(size*scale, m.world.Theta)
		}
		crowding, scale = s.next[0][:], 1
	}
	for k, drop := range m.drops {
		floats.AddScaledTo(s.rates[k][:], s.most[k][:], -drop*scale, crowding)
	}
	if sources != nil {
		m.vary(s.rates, sources)
	}
	if m.ages != nil {
		m.stepAges(s, bycatch)
		return
	}
	clear(s.next)
	for _, f := range m.flows {
		to, from, rates := &s.next[f.to], &s.n[f.from], &s.rates[f.rate]
		for l := range to {
			to[l] += from[l] * (f.weight*rates[l] - bycatch[l]*f.loss)
		}
	}
	for i := range s.n {
		for l, females := range &s.next[i] {
			s.n[i][l] = floor(females)
		}
	}
	m.sum(s)
}

// stepAges is the step for a model by age, in place and in one pass.
func (m *Model) stepAges(s *stocks, bycatch *lanes) {
	last, stages, caught := len(s.n)-1, len(m.ages), m.world.Bycatch
	survival, fertility := &s.rates[stages], &s.rates[stages+1]
	var entering lanes
	for l := range entering {
		entering[l] = s.adults[l] * fertility[l]
	}
	s.totals = totals{}
	first := 0
	for k, years := range m.ages {
		advance(s.n[first:first+years], caught[first:], m.exposure[first:], &s.rates[k], bycatch, &entering, &s.totals)
		first += years
	}
	u, exposure := caught[last], m.exposure[last]
	for l := range entering {
		adults := floor(entering[l] + s.adults[l]*(survival[l]-bycatch[l]*u))
		s.adults[l], s.size[l], s.exposed[l] = adults, s.size[l]+adults, s.exposed[l]+adults*exposure
	}
	s.n[last] = s.adults
}

// advancePlain moves each age of a stage up by one and adds the ages to the
// totals. entering brings those that enter the stage, and returns those that leave it.
func advancePlain(n []lanes, caught, exposure []float64, survival, bycatch, entering *lanes, t *totals) {
	for l := range width {
		next, size, exposed := entering[l], t.size[l], t.exposed[l]
		for i := range n {
			entered := floor(next)
			n[i][l], next = entered, n[i][l]*(survival[l]-bycatch[l]*caught[i])
			size, exposed = size+entered, exposed+entered*exposure[i]
		}
		entering[l], t.size[l], t.exposed[l] = next, size, exposed
	}
}

// floor is max(0, x) without its slow handling of NaN.
func floor(x float64) float64 {
	if x < 0 {
		return 0
	}
	return x
}

func (m *Model) vary(rates []lanes, sources *[width]rand.PCG) {
	v := m.world.Variation
	for k := range rates {
		cv, top := v.SurvivalCV, 1.0
		if m.rates[k].Kind == lifehistory.Fertility {
			cv, top = v.FertilityCV, v.MaxFertility
		}
		for l, mean := range rates[k] {
			if cv > 0 && mean > 0 {
				share := mean / top
				total := (1-share)/(share*cv*cv) - 1
				rates[k][l] = top * distuv.Beta{Alpha: share * total, Beta: (1 - share) * total, Src: &sources[l]}.Rand()
			}
		}
	}
}
