package mse

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/matrix"
)

// Model is a [World] made ready to run. It never changes, and is safe for concurrent use.
type Model struct {
	world World
	view  view

	// rates are the true ones at maximum growth, and drops what each loses at capacity.
	rates []lifehistory.Rate
	drops []float64
	flows []flow
	// ages has the length of each juvenile stage, if the quick step applies.
	ages []int
	// counted marks the classes that count towards capacity, and mature the adults.
	counted, mature []float64
	// exposure is each class's relative bycatch rate times its believed value.
	exposure []float64

	capacity, target float64
	start            []float64
	// steady is the bycatch rate that holds the start, and sustainable the one that holds the target.
	steady, sustainable float64
}

// flow adds weight × a rate, less loss × the bycatch rate, to one entry of the matrix.
type flow struct {
	to, from, rate int
	weight, loss   float64
}

// New solves for the rates at capacity, the target and the start.
func New(w World) (*Model, error) {
	if err := w.check(); err != nil {
		return nil, err
	}
	m := &Model{world: w, mature: w.Believed.Mature()}
	var err error
	if m.view, err = newView(w.Believed); err != nil {
		return nil, field.In("life_history", err)
	}
	m.exposure = floats.MulTo(make([]float64, len(w.Bycatch)), w.Bycatch, m.view.value)
	truth := w.Believed
	if w.GrowthBias != 1 {
		if truth, err = ScaledTo(truth, w.BiasedRate, 1+(m.view.lambda-1)/w.GrowthBias); err != nil {
			return nil, field.In("growth_bias", err)
		}
	}
	m.link(truth)
	if err := cmp.Or(m.checkVariation(), m.crowd(truth)); err != nil {
		return nil, err
	}
	return m, m.settle(truth)
}

// link splits each class's bycatch among the classes that its survivors enter.
func (m *Model) link(truth lifehistory.Model) {
	m.rates = truth.Rates()
	leaving := make([]float64, len(m.mature))
	for _, f := range truth.Flows() {
		if m.rates[f.Rate].Kind == lifehistory.Survival {
			leaving[f.From] += f.Weight * m.rates[f.Rate].Value
		}
	}
	for _, f := range truth.Flows() {
		next := flow{to: f.To, from: f.From, rate: f.Rate, weight: f.Weight}
		if r := m.rates[f.Rate]; r.Kind == lifehistory.Survival && r.Value*f.Weight > 0 {
			next.loss = m.world.Bycatch[f.From] * f.Weight * r.Value / leaving[f.From]
		}
		m.flows = append(m.flows, next)
	}
	if ages, ok := truth.Ages(); ok && len(m.world.DensityFree) == 0 {
		for _, stage := range ages.Juveniles {
			m.ages = append(m.ages, stage.Years)
		}
	}
}

func (m *Model) checkVariation() error {
	v := m.world.Variation
	for _, r := range m.rates {
		cv, top, name := v.SurvivalCV, 1.0, "variation.survival_cv"
		if r.Kind == lifehistory.Fertility {
			cv, top, name = v.FertilityCV, v.MaxFertility, "variation.max_fertility"
		}
		if cv > 0 && r.Value > 0 && !(top > r.Value*(1+cv*cv) && top <= 1e9) {
			return field.Errorf(name, "%s, at %.4g, cannot have a CV of %v between 0 and %v", r.Name(), r.Value, cv, top)
		}
	}
	return nil
}

// crowd finds how far the density-dependent rates fall at capacity.
func (m *Model) crowd(truth lifehistory.Model) error {
	m.counted = slices.Repeat([]float64{1}, len(m.mature))
	full := make([]float64, len(m.rates))
	for k, r := range m.rates {
		full[k] = r.Value
	}
	for i, stage := range m.world.DensityFree {
		classes, err := truth.FindClasses(stage)
		if err != nil {
			return field.At("density_free", i, err)
		}
		for _, class := range classes {
			m.counted[class] = 0
		}
	}
	for _, f := range m.flows {
		if m.counted[f.from] == 0 && m.rates[f.rate].Kind == lifehistory.Survival {
			full[f.rate] = 0
		}
	}
	m.drops = full
	lost := bisect(0, 1, func(share float64) bool { return m.matrix(share, 0).Reaches(1) })
	if floats.Scale(lost, m.drops); lost > 1-1e-9 || floats.Sum(m.counted) == 0 {
		return field.Errorf("density_free", "too little is left for density to act on")
	}
	return nil
}

// matrix is A_d − U at a crowding, (N/K)^θ, and a bycatch rate.
func (m *Model) matrix(crowding, bycatch float64) matrix.Matrix {
	n := len(m.mature)
	rows := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for _, f := range m.flows {
		rows[f.to][f.from] += max(0, f.weight*(m.rates[f.rate].Value-crowding*m.drops[f.rate])-bycatch*f.loss)
	}
	a, _ := matrix.New(rows) // its entries are within those of a checked model
	return a
}

// peak is the share of capacity at which the most reproductive value is produced.
func (m *Model) peak() float64 {
	theta := m.world.Theta
	if len(m.world.DensityFree) == 0 {
		return math.Pow(1+theta, -1/theta) // λ is then linear in the crowding
	}
	production := func(share float64) float64 {
		e, err := m.matrix(math.Pow(share, theta), 0).Dominant()
		if err != nil {
			return 0
		}
		return (e.Lambda - 1) * share * floats.Dot(e.Stable, m.view.value) / floats.Dot(e.Stable, m.counted)
	}
	const step = 1e-5
	return bisect(step, 1-step, func(share float64) bool { return production(share+step) > production(share) })
}

// steadyState gives the bycatch rate that holds a share of capacity, and the age distribution there.
func (m *Model) steadyState(share float64) (rate float64, stable []float64, err error) {
	crowding, most := math.Pow(share, m.world.Theta), 0.0
	for _, u := range m.world.Bycatch {
		if u > 0 {
			most = max(most, 1/u)
		}
	}
	if m.matrix(crowding, most).Reaches(1) {
		return 0, nil, field.Errorf("bycatch_rates", "bycatch of these classes alone cannot stop the population from growing")
	}
	rate = bisect(0, most, func(rate float64) bool { return m.matrix(crowding, rate).Reaches(1) })
	stable, err = m.matrix(crowding, rate).Stable()
	return rate, stable, field.In("life_history", err)
}

func (m *Model) settle(truth lifehistory.Model) (err error) {
	w, peak := m.world, m.peak()
	if m.sustainable, m.start, err = m.steadyState(peak); err != nil {
		return err
	}
	if m.capacity = float64(w.Capacity); w.AdultFemales > 0 {
		m.capacity = float64(w.AdultFemales) * floats.Dot(m.start, m.counted) / floats.Dot(m.start, m.mature) / peak
	}
	if m.target, m.steady = peak*m.capacity, m.sustainable; w.StartShare > 0 {
		m.steady, m.start, err = m.steadyState(w.StartShare)
	}
	if err == nil && w.Unstable.Years > 0 {
		m.start, err = m.disturbed(truth)
	}
	if err == nil {
		floats.Scale(cmp.Or(w.StartShare, peak)*m.capacity/floats.Dot(m.start, m.counted), m.start)
	}
	return err
}

func (m *Model) disturbed(life lifehistory.Model) ([]float64, error) {
	n, err := life.Matrix().Stable()
	if err != nil {
		return nil, field.In("life_history", err)
	}
	for i, f := range m.world.Unstable.Factors {
		if err = field.Between("factor", f.Value, 0.001, 100); err == nil {
			life, err = life.Scaled(f.Rate, f.Value)
		}
		if err != nil {
			return nil, field.At("unstable_start.rates", i, err)
		}
	}
	best, rows := n, life.Matrix().Rows()
	for range m.world.Unstable.Years {
		next := make([]float64, len(n))
		for i, row := range rows {
			next[i] = floats.Dot(row, n)
		}
		floats.Scale(1/floats.Sum(next), next)
		if n = next; floats.Dot(n, m.mature) > floats.Dot(best, m.mature) {
			best = n
		}
	}
	return best, nil
}

// Start returns the females in each class at the start.
func (m *Model) Start() []float64 { return slices.Clone(m.start) }

// Target is the maximum net productivity level: the females that count towards
// capacity when the most reproductive value is produced.
func (m *Model) Target() float64 { return m.target }

// Capacity is K, in the same females.
func (m *Model) Capacity() float64 { return m.capacity }
