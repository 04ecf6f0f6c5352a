// Package pva is the service that turns nest counts and take into a trend and
// a risk of quasi-extinction.
package pva

import (
	"context"

	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/trend"
	"github.com/scute-project/scute/pkg/units"
)

// Server answers the stateless calls.
type Server struct {
	scutev1.UnimplementedPvaServiceServer
}

// AssessRisk implements the RPC.
func (Server) AssessRisk(_ context.Context, req *scutev1.AssessRiskRequest) (*scutev1.AssessRiskResponse, error) {
	c := check.New()
	c.Positive("adult_females", req.GetAdultFemales(), check.Largest)
	c.Optional("add_back", req.AddBack, 0, req.GetAdultFemales())
	records.CheckPva(c.In("settings"), req.GetSettings())
	if len(req.GetBeaches()) == 0 {
		c.Required("mu", req.Mu, -10, 10)
		c.Required("sigma2", req.Sigma2, 0, 100)
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	var notes figure.Notes
	t := &scutev1.Trend{Mu: req.GetMu(), Sigma2: req.GetSigma2(), Lambda: trend.Fit{Mu: req.GetMu(), Sigma2: req.GetSigma2()}.Lambda()}
	if len(req.GetBeaches()) > 0 {
		var err error
		if t, err = fit(req.GetBeaches(), req.GetSettings(), &notes); err != nil {
			c.Failf("beaches", "%v", err)
			return nil, c.Err()
		}
	}
	a := newAnalysis(t, units.AdultFemales(req.GetAdultFemales()), req.GetSettings())
	a.scenario("as fitted", a.model, nil)
	if req.AddBack != nil {
		a.scenario("take added back", a.model.WithTake(units.YearlyRemoval(req.GetAddBack()), 0), nil)
	}
	a.result.Notes = notes
	return &scutev1.AssessRiskResponse{Assessment: a.result}, nil
}
