package pva

import (
	"context"

	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/ledger/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Worker assesses each of popmodel's results. If a rule needs the risk, it passes that
// result on, so that controlrule never pairs a risk with take from another ledger position.
func Worker() results.Worker {
	var assessor Assessor
	return results.Worker{
		Step: results.Pva, Inputs: []results.Step{results.PopModel},
		Compute: func(ctx context.Context, in, out *scutev1.Result) (err error) {
			if outlook.NeedsRisk(in.GetDefinition()) {
				out.Definition, out.Population, out.LimitUses = in.GetDefinition(), in.GetPopulation(), in.GetLimitUses()
				out.BetterEvidence = in.GetBetterEvidence()
			}
			out.Risk, err = assessor.Assess(ctx, in.GetDefinition(), in.GetPopulation())
			return err
		},
	}
}
