package diffusion

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/scute-project/scute/pkg/units"
)

// edge follows one end of a band of risk through time: the lower end forward (sign 1), or
// the upper end backward (sign −1). Risk only grows with time, so a replicate's last value
// bounds its next, and most are ruled out without being computed again.
type edge struct {
	falls []passage
	sign  float64
	// last is the time of the previous step.
	last units.Years
	// floors has a lower bound on sign × risk for each replicate.
	floors []float64
	// outer are the replicates that were beyond the edge or on it, from the outermost.
	outer []ranked
}

type ranked struct {
	value     float64
	replicate int
}

func newEdge(falls []passage, rank int, sign float64) *edge {
	e := &edge{falls: falls, sign: sign, last: units.Years(math.Inf(int(sign))), floors: make([]float64, len(falls))}
	for i := range rank + 1 {
		e.outer = append(e.outer, ranked{replicate: i})
	}
	return e
}

func (e *edge) at(t units.Years) float64 {
	if e.sign*float64(t-e.last) < 0 {
		for i := range e.floors {
			e.floors[i] = math.Inf(-1)
		}
	}
	e.last = t
	for n, r := range e.outer {
		e.place(n, r.replicate, e.sign*e.falls[r.replicate].by(t))
	}
	n := len(e.outer) - 1
	for i, floor := range e.floors {
		if floor >= e.outer[n].value {
			continue
		}
		e.floors[i] = e.sign * e.falls[i].by(t)
		if inner := e.outer[n]; e.floors[i] < inner.value {
			e.place(n, i, e.floors[i])
			e.floors[inner.replicate] = inner.value
		}
	}
	return e.sign * e.outer[n].value
}

// place puts a replicate in order among the first n of outer, over the one at n. Its floor marks it as taken.
func (e *edge) place(n, replicate int, value float64) {
	insert(e.outer[:n+1], ranked{value, replicate})
	e.floors[replicate] = math.Inf(1)
}

// byDistance lists passages from the nearest to the furthest, in units of σ. It is nil if any has no such distance.
func byDistance(all []passage) []int {
	order := make([]int, len(all))
	for i, p := range all {
		if order[i] = i; p.sigma == 0 || math.IsInf(p.distance, 0) {
			return nil
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(all[a].distance/all[a].sigma, all[b].distance/all[b].sigma) })
	return order
}

// findExtremes returns the passages that can be on or beyond each end of a band, at any time. One that is
// both nearer and drifts away slower than another, in units of σ, is always the riskier of the two.
func (e *Ensemble) findExtremes() (safest, riskiest []passage) {
	if e.nearest == nil {
		for i := range e.models {
			safest = append(safest, e.fall(i))
		}
		return safest, safest
	}
	unbeaten := func(order iter.Seq2[int, int], sign float64) []passage {
		kept := make([]passage, 0, len(e.models)/4)
		least := slices.Repeat([]float64{math.Inf(1)}, outside(len(e.models))+1)
		for _, i := range order {
			if p := e.fall(i); admit(least, sign*p.drift/p.sigma) {
				kept = append(kept, p)
			}
		}
		return kept
	}
	return unbeaten(slices.Backward(e.nearest), -1), unbeaten(slices.All(e.nearest), 1)
}
