package accounting

import (
	"math"

	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// rung is a level of evidence that a programme might reach. 0 leaves either part as it is.
type rung struct {
	coverage float64
	measured uint32
}

// ladder has coverage alone, then turtles measured alone, then both.
var ladder = []rung{
	{0.01, 0}, {0.02, 0}, {0.05, 0}, {0.1, 0}, {0.15, 0}, {0.2, 0}, {0.3, 0}, {0.5, 0}, {0.75, 0}, {1, 0},
	{0, 5}, {0, 10}, {0, 20}, {0, 50}, {0, 100}, {0, 200},
	{0.05, 10}, {0.1, 20}, {0.2, 50}, {0.5, 100}, {1, 200},
}

// betterEvidence gives a year's total on each rung that would narrow it. It gives none if
// the total is so well known that doubt could not set a level which its best estimate did not.
func (a *assessment) betterEvidence(year int, rows []*fisheryYear) (all []*scutev1.BetterEvidence) {
	m := a.measures.females
	total := totalOf(rows, m)
	now := total.withNextTurtle().in[high]
	// Three deviations lie beyond any usual monitor_chance.
	if farEnd := now.mean + 3*math.Sqrt(now.variance); total.unknown() || farEnd*outlook.MonitorShare(a.stock) <= total.best {
		return nil
	}
	for i, step := range ladder {
		var better takeFigure
		for _, y := range rows {
			better.takeSum = better.plus(y.onLadder()[i])
		}
		if better.withNextTurtle().in[high] == now {
			continue
		}
		q := &scutev1.Quantity{Value: total.best, Unit: m.unit, PerYear: true, Distribution: better.estimate().Message()}
		all = append(all, &scutev1.BetterEvidence{Year: int32(year), Coverage: step.coverage, Measured: step.measured, AdultFemaleEquivalents: q})
	}
	return all
}

// onLadder is the fishery's adult female equivalents on each rung.
func (y *fisheryYear) onLadder() []takeSum {
	if y.ladder != nil {
		return y.ladder
	}
	for _, step := range ladder {
		better := y.variant()
		larger := largerSample{turtles: float64(step.measured)}
		if step.coverage > 0 {
			better.deaths = y.deaths.withCoverage(step.coverage)
		}
		if y.deaths.observed > 0 { // more observers would see more turtles
			larger.multiple = step.coverage / float64(y.deaths.observed/y.deaths.fleet)
		}
		better.weights = y.weights.supposing(larger)
		y.ladder = append(y.ladder, better.figure(y.measures.females).takeSum)
	}
	return y.ladder
}
