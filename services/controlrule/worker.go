package controlrule

import (
	"context"

	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Worker judges each of popmodel's results, with pva's where a rule needs it.
func Worker() results.Worker {
	return results.Worker{
		Step:    results.ControlRule,
		Inputs:  []results.Step{results.PopModel, results.Pva},
		Ignores: unneededRisk,
		Choose:  choose,
		Compute: func(ctx context.Context, in, out *scutev1.Result) (err error) {
			out.Verdict, out.Partial = judge(in), outlook.NeedsRisk(in.GetDefinition()) && in.GetRisk() == nil
			if in.GetTune() {
				out.Verdict.Tuning, err = Server{}.tuneStock(ctx, in)
			}
			return err
		},
	}
}

// unneededRisk reports whether no rule waits for a result of pva's, which passes the definition on if one does.
// A failure has no definition either way.
func unneededRisk(r *scutev1.Result) bool { return r.GetDefinition() == nil && r.GetFailure() == "" }

// choose waits for pva only while it is up: an exceeded limit must show even when pva is not.
func choose(ctx context.Context, store results.Store, population *scutev1.Result) (*scutev1.Result, error) {
	if !outlook.NeedsRisk(population.GetDefinition()) {
		return population, nil
	}
	risk, err := store.Last(ctx, results.Pva, population.GetStock())
	caughtUp := risk.GetRequest() >= population.GetRequest()
	if risk.GetFailure() != "" {
		risk = nil
	}
	switch {
	case err != nil:
		return nil, err
	case caughtUp && risk != nil:
		return risk, nil
	case !caughtUp && store.Ping(ctx, results.Pva) == nil:
		return risk, bus.ErrLater
	}
	return population, nil
}
