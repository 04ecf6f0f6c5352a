package strategy

import (
	"context"
	"fmt"
	"math"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/mse"
)

// Outcome runs the case. The only error is that of a context that ended.
func (r Run) Outcome(ctx context.Context, workers int) (*scutev1.StrategyOutcome, error) {
	r.plan.Workers = workers
	o, err := r.model.Run(ctx, r.rule, r.plan)
	return r.message(o), err
}

// Explained is Outcome with the path over the years, and the method.
func (r Run) Explained(ctx context.Context, workers int) (*scutev1.StrategyOutcome, error) {
	r.plan.Path = true
	o, err := r.Outcome(ctx, workers)
	o.Explanation = r.explanation()
	return o, err
}

func spread(r mse.Range) *scutev1.OutcomeRange {
	return &scutev1.OutcomeRange{Median: r.Median, Lower: r.Lower, Upper: r.Upper}
}

func (r Run) message(o mse.Outcome) *scutev1.StrategyOutcome {
	m := &scutev1.StrategyOutcome{
		Name: r.Spec.GetName(), Rule: string(r.rule.Kind), Percentile: r.rule.Percentile, Fu: r.rule.Fu, Years: uint32(r.plan.Years), Replicates: uint32(r.plan.Replicates),
		AboveTarget: o.AboveTarget.Value, AdultsHeld: o.AdultsHeld.Value, Extinct: o.Extinct.Value,
		StandardErrors: &scutev1.ShareErrors{AboveTarget: o.AboveTarget.Error, AdultsHeld: o.AdultsHeld.Error, Extinct: o.Extinct.Error},
		Population:     spread(o.Population), Adults: spread(o.Adults), PopulationWithoutTake: o.WithoutTake,
		TakeAllowed: figure.Yearly(o.Allowed), MissedCalls: o.MissedCalls, FalseAlarms: o.FalseAlarms, NoLimit: o.NoLimit,
	}
	if recovery := o.Recovery; recovery != nil {
		m.Recovery = &scutev1.StrategyRecovery{YearsWithoutTake: uint32(recovery.YearsWithoutTake), RecoveredInTime: recovery.InTime.Value}
		if m.StandardErrors.RecoveredInTime = recovery.InTime.Error; !math.IsInf(recovery.Delay95, 1) {
			m.Recovery.Delay95 = new(recovery.Delay95)
		}
	}
	for _, year := range o.Path {
		m.Path = append(m.Path, spread(year))
	}
	return m
}

func (r Run) explanation() *scutev1.Explanation {
	w := r.world
	return &scutev1.Explanation{
		Formula: "n′ = (A_d − U)·n, floored at 0, with A_d = A_m − (N/K)^θ·(A_m − A_K); U takes each year's limit, with error",
		Inputs: []*scutev1.Input{
			figure.Input("λ at maximum growth", w.Believed.Matrix().Lambda(), ""), figure.Input("K", r.model.Capacity(), "females"), figure.Input("target", r.model.Target(), "females"),
			figure.Input("θ", w.Theta, ""), figure.Input("true CV of adult females", w.SurveyCV, ""), figure.Input("CV of take", w.TakeCV, ""), figure.Input("seed", float64(r.plan.Seed), ""),
		},
		Assumptions: []string{
			"Fisheries take the whole limit each year. A population is extinct if it ever has under 25 adult females.",
			"The target is the maximum net productivity level, and the sustainable take is the one that would hold the population there.",
			fmt.Sprintf("A missed call is a year in which the limit would allow %[1]v times the sustainable take. A false alarm is one in which it would refuse that take divided by %[1]v.", r.plan.Margin),
		},
		Source: "Curtis & Moore 2013; the two errors are from Heppell 2005",
	}
}
