package strategy

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/mse"
)

// goalsOf fills in the defaults of checked goals.
func goalsOf(stated *scutev1.Goals) (mse.Goals, *scutev1.Goals) {
	g, paper := proto.CloneOf(cmp.Or(stated, &scutev1.Goals{})), mse.PaperGoals()
	g.AboveTarget, g.AdultsHeld, g.Extinct = cmp.Or(g.AboveTarget, &paper.AboveTarget), cmp.Or(g.AdultsHeld, &paper.AdultsHeld), cmp.Or(g.Extinct, &paper.Extinct)
	return mse.Goals{AboveTarget: g.GetAboveTarget(), AdultsHeld: g.GetAdultsHeld(), Extinct: g.GetExtinct(), Recovery: g.RecoveryDelay != nil}, g
}

// Tune searches a case's percentile and fu, or adds its faults to c. The only error is that of a context that ended.
func Tune(ctx context.Context, c check.Checker, stated *scutev1.StrategyCase, statedGoals *scutev1.Goals, workers int) (*scutev1.Tuning, error) {
	spec := proto.CloneOf(stated)
	goals, used := goalsOf(statedGoals)
	spec.Percentile, spec.RecoveryDelay = cmp.Or(spec.Percentile, new(50.0)), cmp.Or(used.RecoveryDelay, spec.RecoveryDelay)
	if spec.StartShare != nil {
		c.Failf("start_share", "given, but tuning starts from the target, and from 5%% of capacity for recovery")
	}
	run, ok := Prepare(c, spec)
	if !ok || len(c.Faults()) > 0 {
		return nil, nil
	}
	run.plan.Workers = workers
	tuner, err := mse.NewTuner(run.world, run.rule, run.plan, goals)
	if lifespec.Blame(c, err); err != nil || !(run.Work()*Work(3*mse.Steps*tuner.Years()/run.plan.Years)).Check(c, CallWork) {
		return nil, nil //nolint:nilerr // the fault is in c
	}
	describe := func(s *mse.Setting) *scutev1.TunedSettings {
		if s == nil {
			return nil
		}
		r := run
		r.rule.Percentile, r.rule.Fu = s.Percentile, s.Fu
		tuned := &scutev1.TunedSettings{Percentile: s.Percentile, Fu: s.Fu, Outcome: r.message(s.Outcome), Missed: s.Missed(goals, 0)}
		if tuned.Outcome.Explanation = r.explanation(); s.Recovery != nil {
			r.plan.Years = tuner.Years() - r.plan.Years
			tuned.Recovery = r.message(*s.Recovery)
		}
		return tuned
	}
	tuning := &scutev1.Tuning{Goals: used}
	for errs, into := range map[float64]**scutev1.TunedSettings{0: &tuning.Best, 2: &tuning.Cautious, -2: &tuning.Generous} {
		best, err := tuner.Best(ctx, errs)
		if err != nil {
			return nil, err
		}
		*into = describe(best)
	}
	notes := (*figure.Notes)(&tuning.Notes)
	if tuning.GetBest() == nil {
		notes.Addf("no_settings", "No percentile and fu meet the goals.")
	}
	if stated.Percentile == nil || stated.Fu == nil {
		return tuning, nil
	}
	current, err := tuner.Try(ctx, stated.GetPercentile(), stated.GetFu())
	if tuning.Current = describe(&current); tuning.GetCurrent().GetMissed() != nil {
		notes.Addf("goals_missed", "In simulation, percentile %v with fu %v misses its goals: %s.", current.Percentile, current.Fu, strings.Join(current.Missed(goals, 0), "; "))
	}
	return tuning, err
}
