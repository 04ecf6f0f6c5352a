package popmodel

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// PlanCoverage implements the RPC.
func (Server) PlanCoverage(_ context.Context, req *scutev1.PlanCoverageRequest) (*scutev1.PlanCoverageResponse, error) {
	c := check.New()
	_ = c.Present("fleet_effort", req.GetFleetEffort() != 0) && c.Between("fleet_effort", req.GetFleetEffort(), 2, check.Largest)
	_ = c.Present("dispersion", req.GetDispersion() != 0) && c.Between("dispersion", req.GetDispersion(), 1, records.MaxDispersion)
	if _, stated := req.GetGoal().(*scutev1.PlanCoverageRequest_Coverage); req.Rate != nil || !stated {
		_ = c.Positive("rate", req.GetRate(), 1e6) && c.Between("rate", req.GetRate(), 1/check.Largest, 1e6)
	}
	fleet := bycatch.Fleet{Effort: units.Effort(req.GetFleetEffort()), Rate: req.GetRate(), Dispersion: req.GetDispersion()}
	var coverage float64
	switch goal := req.GetGoal().(type) {
	case *scutev1.PlanCoverageRequest_TargetCv:
		c.Positive("target_cv", goal.TargetCv, records.MaxCV)
		coverage = fleet.CoverageForCV(goal.TargetCv)
	case *scutev1.PlanCoverageRequest_TargetDetection:
		c.Positive("target_detection", goal.TargetDetection, 1)
		coverage = fleet.CoverageForDetection(goal.TargetDetection)
	case *scutev1.PlanCoverageRequest_Coverage:
		if coverage = goal.Coverage; c.Positive("coverage", coverage, 1) && len(c.Faults()) == 0 && coverage*req.GetFleetEffort() < 1 {
			c.Failf("coverage", "%v is less than one unit of the fleet's effort", coverage)
		}
	default:
		c.Failf("target_cv", "missing; give a target CV, a target chance of detection or a coverage")
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	res := &scutev1.PlanCoverageResponse{
		Coverage: coverage, ObservedEffort: coverage * req.GetFleetEffort(),
		UpperBoundIfNoneSeen: &scutev1.Quantity{Value: float64(fleet.BoundIfNoneSeen(coverage)), Unit: scutev1.Unit_UNIT_CAPTURES},
		Explanation: &scutev1.Explanation{
			Formula: "CV = √(D·r·(N − n)/((N − 1)·n))/r; detection = (1 − p₀(n))/(1 − p₀(N)), with p₀(n) = D^(−r·n/(D − 1)); " +
				"bound = ln 20 · (D − 1)/ln D · N/n · √((N − n)/(N − 1))",
			Inputs:      []*scutev1.Input{figure.Input("N, fleet effort", req.GetFleetEffort(), ""), figure.Input("D, dispersion", req.GetDispersion(), "")},
			Assumptions: []string{"Observed effort is a random sample, and takes in each unit of it are independent negative binomial counts."},
			Source:      "As in the R package ObsCovgTools",
		},
	}
	if req.Rate != nil {
		res.Cv, res.Detection = proto.Float64(fleet.CV(coverage)), proto.Float64(fleet.Detection(coverage))
		res.Explanation.Inputs = append(res.Explanation.Inputs, figure.Input("r, rate", req.GetRate(), "takes per unit of effort"))
	}
	return res, nil
}
