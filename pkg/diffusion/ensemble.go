package diffusion

import (
	"math"
	"slices"
	"sync"

	"github.com/scute-project/scute/pkg/units"
)

// Ensemble is the replicates of a bootstrap: at least one model, each with its
// own draw of the parameters. It never changes, and is safe for concurrent use.
type Ensemble struct {
	// models and their falls leave out relief, so that a change of take copies nothing.
	models []Model
	falls  []passage
	relief units.YearlyRemoval
	// nearest is the order of [byDistance], which take has no bearing on.
	nearest []int
	// extremes is [Ensemble.findExtremes], which is done once.
	extremes func() (safest, riskiest []passage)
}

// NewEnsemble keeps the models, which must not be changed afterwards.
func NewEnsemble(models []Model) *Ensemble {
	e := &Ensemble{models: models, falls: make([]passage, len(models))}
	for i, m := range models {
		e.falls[i] = m.fall()
	}
	e.nearest = byDistance(e.falls)
	e.extremes = sync.OnceValues(e.findExtremes)
	return e
}

// Band is the range of the central 95% of replicates.
type Band[T ~float64] struct{ Lower, Upper T }

// Sample is one figure from each replicate of an [Ensemble], in its order.
type Sample []float64

// WithTake applies [Model.WithTake] to each replicate. The order stays, so
// that results under two takes are paired.
func (e *Ensemble) WithTake(baseline, take units.YearlyRemoval) *Ensemble {
	changed := *e
	changed.relief += baseline - take
	changed.extremes = sync.OnceValues(changed.findExtremes)
	return &changed
}

func (e *Ensemble) model(i int) Model { return e.models[i].WithTake(e.relief, 0) }

func (e *Ensemble) fall(i int) passage {
	p := e.falls[i]
	p.drift = e.model(i).Mu
	return p
}

// Sample takes a figure from each replicate.
func (e *Ensemble) Sample(figure func(Model) float64) Sample {
	s := make(Sample, len(e.models))
	for i := range s {
		s[i] = figure(e.model(i))
	}
	return s
}

// Risks is each replicate's risk within t years.
func (e *Ensemble) Risks(t units.Years) Sample { return e.RisksAt([]units.Years{t})[0] }

// RisksAt is [Ensemble.Risks] at each of several times.
func (e *Ensemble) RisksAt(times []units.Years) []Sample { return e.RisksInto(nil, times) }

// RisksInto is [Ensemble.RisksAt], but reuses the memory of some samples.
func (e *Ensemble) RisksInto(samples []Sample, times []units.Years) []Sample {
	samples = slices.Grow(samples[:0], len(times))[:len(times)]
	for j, old := range samples {
		samples[j] = slices.Grow(old[:0], len(e.models))[:len(e.models)]
	}
	for i := range e.models {
		fall := e.fall(i)
		for j, t := range times {
			samples[j][i] = fall.by(t)
		}
	}
	return samples
}

// RiskBands is the band of the risk curve at each of several times.
func (e *Ensemble) RiskBands(times []units.Years) []Band[float64] {
	bands, rank := make([]Band[float64], len(times)), outside(len(e.models))
	safest, riskiest := e.extremes()
	lower, upper := newEdge(safest, rank, 1), newEdge(riskiest, rank, -1)
	for j, t := range times {
		bands[j].Lower = lower.at(t)
	}
	for j, t := range slices.Backward(times) {
		bands[j].Upper = upper.at(t)
	}
	return bands
}

// MedianTimeBand is the band of [Model.MedianTime]. Either end may be +Inf.
func (e *Ensemble) MedianTimeBand() Band[units.Years] {
	rank := outside(len(e.models))
	safest, riskiest := e.extremes()
	return Band[units.Years]{
		Lower: rankedMedianTime(riskiest, passage.by, rank),
		Upper: rankedMedianTime(safest, passage.by, len(safest)-1-rank),
	}
}

// MedianRecoveryTimeBand is the band of [Model.MedianRecoveryTime]. Either end may be +Inf.
func (e *Ensemble) MedianRecoveryTimeBand(target units.AdultFemales) Band[units.Years] {
	all := make([]chance, len(e.models))
	for i := range all {
		all[i] = e.model(i).rise(target)
	}
	rank := outside(len(all))
	return Band[units.Years]{
		Lower: rankedMedianTime(all, chance.within, rank),
		Upper: rankedMedianTime(all, chance.within, len(all)-1-rank),
	}
}

// CriticalSusceptibility is the index from which Snover & Heppell (2009) hold a population to be at risk.
const CriticalSusceptibility = 0.4

// Susceptibility is Snover & Heppell's (2009) index: the share of replicates
// whose risk of a decline, given as a share of Start, is at least 0.9 within t years.
func (e *Ensemble) Susceptibility(decline float64, t units.Years) float64 {
	return e.Sample(func(m Model) float64 {
		m.Start, m.Threshold = 1, units.AdultFemales(1-decline)
		return m.Risk(t)
	}).ShareAbove(math.Nextafter(0.9, 0))
}

// outside is how many of n values lie beyond each end of their band.
func outside(n int) int { return max(0, (n+1)/40-1) }

// Band is the range from the 2.5th to the 97.5th percentile: of 1,000 values,
// the 25th smallest and the 25th largest.
func (s Sample) Band() Band[float64] {
	return Band[float64]{s.extreme(1), -s.extreme(-1)}
}

// extreme returns the lower end of the band of sign × s. It keeps only the
// smallest few values in order, which is several times faster than a sort.
func (s Sample) extreme(sign float64) float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, outside(len(s))+1)
	for _, x := range s {
		admit(least, sign*x)
	}
	return least[len(least)-1]
}

// admit puts x in order among the smallest values so far, and reports whether it is one of them.
func admit(least []float64, x float64) bool {
	n := len(least) - 1
	if !(x < least[n]) {
		return false
	}
	for ; n > 0 && least[n-1] > x; n-- {
		least[n] = least[n-1]
	}
	least[n] = x
	return true
}

// Mean is the mean over replicates. That of a risk is the risk with the
// uncertainty of the parameters counted in.
func (s Sample) Mean() float64 {
	var sum float64
	for _, x := range s {
		sum += x
	}
	return sum / float64(len(s))
}

// ShareAbove is the share of replicates above a level.
func (s Sample) ShareAbove(level float64) float64 {
	var n float64
	for _, x := range s {
		if x > level {
			n++
		}
	}
	return n / float64(len(s))
}

// Minus is the difference, replicate by replicate, from a sample of the same ensemble.
func (s Sample) Minus(other Sample) Sample {
	d := make(Sample, len(s))
	for i := range s {
		d[i] = s[i] - other[i]
	}
	return d
}
