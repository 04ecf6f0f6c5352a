package mse

import (
	"math"

	"github.com/scute-project/scute/pkg/internal/order"
	"github.com/scute-project/scute/pkg/units"
)

// Share is a share of the replicates, with its Monte Carlo standard error.
type Share struct{ Value, Error float64 }

// Range is the median and the central 90% of the replicates.
type Range struct{ Lower, Median, Upper float64 }

// Outcome is how a rule did.
type Outcome struct {
	// AboveTarget and AdultsHeld are at the end. Extinct is in any year.
	AboveTarget, AdultsHeld, Extinct Share
	// Population is at the end, over the target. Adults is over the adults at the start.
	Population, Adults Range
	// WithoutTake is Population with no take and no yearly variation.
	WithoutTake float64
	// Allowed is the mean limit, as the take that it allows. No year counts above the number of females.
	Allowed units.YearlyRemoval
	// MissedCalls and FalseAlarms are Heppell's (2005) errors of types I and II,
	// as shares of all years. The sustainable take is the one at the bycatch rate
	// that holds the true population at its target. NoLimit is a share of years too.
	MissedCalls, FalseAlarms, NoLimit float64
	// Recovery is nil unless the start is below the target, and reaches it with no take.
	Recovery *Recovery
	// Path is Population in each year from 0, in the first 1,000 replicates.
	Path []Range
}

// Recovery compares the time to reach the target with that under no take.
type Recovery struct {
	YearsWithoutTake int
	InTime           Share
	// Delay95 is the share by which 95% of recoveries are late, at most. It is +Inf if over 5% never recover.
	Delay95 float64
}

func rangeOf(x []float64, unit float64) Range {
	return Range{order.Quantile(x, 0.05) / unit, order.Quantile(x, 0.5) / unit, order.Quantile(x, 0.95) / unit}
}

func (t *trial) share(count int32) Share {
	n := float64(len(t.results))
	p := float64(count) / n
	return Share{p, math.Sqrt(p * (1 - p) / n)}
}

func (t *trial) outcome() (o Outcome) {
	first := t.newStocks()
	sizes, adults := make([]float64, len(t.results)), make([]float64, len(t.results))
	recoveries := make([]int32, t.plan.Years+1)
	var above, held, extinct int32
	var allowed, missed, alarms, noLimit float64
	for i, r := range t.results {
		sizes[i], adults[i] = r.size, r.adults
		above, held, extinct = above+count(r.size >= t.target), held+count(r.adults >= first.adults[0]), extinct+r.extinct
		allowed, missed, alarms, noLimit = allowed+r.allowed, missed+float64(r.missed), alarms+float64(r.alarms), noLimit+float64(r.noLimit)
		recoveries[r.recovered]++
	}
	years := float64(len(t.results) * t.plan.Years)
	o.AboveTarget, o.AdultsHeld, o.Extinct = t.share(above), t.share(held), t.share(extinct)
	o.Population, o.Adults = rangeOf(sizes, t.target), rangeOf(adults, first.adults[0])
	o.Allowed, o.MissedCalls, o.FalseAlarms, o.NoLimit = units.YearlyRemoval(allowed/years), missed/years, alarms/years, noLimit/years
	if t.path != nil {
		o.Path = []Range{rangeOf([]float64{first.size[0]}, t.target)}
		for _, sizes := range t.path {
			o.Path = append(o.Path, rangeOf(sizes, t.target))
		}
	}
	var unfished int
	if o.WithoutTake, unfished = t.Unfished(t.plan.Years); unfished > 0 {
		o.Recovery = t.recovery(unfished, recoveries)
	}
	return o
}

// Unfished runs the model with no take and no variation. It gives the end as a
// share of the target, and the year of recovery to it, or 0 if there is none to tell.
func (m *Model) Unfished(years int) (end float64, recovered int) {
	s := m.newStocks()
	below := s.size[0] < m.target*(1-1e-9)
	for year := 1; year <= years; year++ {
		if m.step(s, &lanes{}, nil); below && recovered == 0 && s.size[0] >= m.target {
			recovered = year
		}
	}
	return s.size[0] / m.target, recovered
}

// recovery takes the number of replicates that recovered in each year.
func (t *trial) recovery(unfished int, recoveries []int32) *Recovery {
	r := &Recovery{YearsWithoutTake: unfished, Delay95: math.Inf(1)}
	var sum int32
	for year := 1; year < len(recoveries); year++ {
		sum += recoveries[year]
		delay := float64(year-unfished) / float64(unfished)
		if delay <= t.plan.Delay {
			r.InTime = t.share(sum)
		}
		if t.share(sum).Value >= 0.95 {
			r.Delay95 = min(r.Delay95, delay)
		}
	}
	return r
}
