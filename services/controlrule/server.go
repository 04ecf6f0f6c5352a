// Package controlrule is the service that sets each stock's limits, and judges
// all fisheries' take against them.
package controlrule

import (
	"context"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// Server answers the calls. Its zero value answers all but those on sweeps.
type Server struct {
	scutev1.UnimplementedControlRuleServiceServer
	// Workers is the number of goroutines for a simulation. If it is 0, there is one for each core.
	Workers int
	sweeps  *sweeps
}

// EvaluatePbr implements the RPC.
func (Server) EvaluatePbr(_ context.Context, req *scutev1.EvaluatePbrRequest) (*scutev1.EvaluatePbrResponse, error) {
	c := check.New()
	c.Positive("adult_females", req.GetAdultFemales(), check.Largest)
	if c.Present("rule", req.GetRule() != nil) {
		records.CheckPbr(c.In("rule"), req.GetRule())
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	settings := req.GetRule()
	limit, why := pbr(precision(nil, settings), settings.GetRmax(), settings, units.AdultFemales(req.GetAdultFemales()))
	return &scutev1.EvaluatePbrResponse{Limit: limit, Explanation: why}, nil
}

// EvaluateRvll implements the RPC.
func (Server) EvaluateRvll(_ context.Context, req *scutev1.EvaluateRvllRequest) (*scutev1.EvaluateRvllResponse, error) {
	c := check.New()
	c.Positive("adult_females", req.GetAdultFemales(), check.Largest)
	if c.Present("rule", req.GetRule() != nil) {
		records.CheckRvll(c.In("rule"), req.GetRule())
	}
	model := lifespec.Summary(c.In("life_history"), req.GetLifeHistory())
	if model != nil {
		records.CheckMaximumGrowth(c, req.GetLifeHistory(), model)
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	formula := rvllFormula(precision(nil, req.GetRule()), req.GetRule(), model)
	limit, why := rvll(formula, units.AdultFemales(req.GetAdultFemales()))
	if limit.GetValue() > req.GetAdultFemales() {
		limit.Value = req.GetAdultFemales()
		why.Assumptions = append(why.Assumptions, "The formula allows more than the whole stock, so the limit is cut to its adult females.")
	}
	return &scutev1.EvaluateRvllResponse{Limit: limit, Explanation: why}, nil
}
