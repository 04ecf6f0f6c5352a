// Package pva is the service that turns nest counts and take into a trend and
// a risk of quasi-extinction.
package pva

import (
	"context"

	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// Server answers the stateless calls.
type Server struct {
	scutev1.UnimplementedPvaServiceServer
}

// AssessRisk implements the RPC.
func (Server) AssessRisk(ctx context.Context, req *scutev1.AssessRiskRequest) (*scutev1.AssessRiskResponse, error) {
	c := check.New()
	if checkRequest(c, req); c.Err() != nil {
		return nil, c.Err()
	}
	settings := withDefaults(req.GetSettings(), dennis)
	f := stated(req.GetMu(), req.GetSigma2(), settings.GetBootstrap())
	if len(req.GetBeaches()) > 0 {
		var err error
		if f, err = fit(req.GetBeaches(), settings); err != nil {
			c.Failf("beaches", "no trend: %v", err)
			return nil, c.Err()
		}
	}
	var notes figure.Notes
	abundance := requestAbundance(c, req, &notes)
	if abundance == nil {
		return nil, c.Err()
	}
	take := requestTakes(c, req, abundance.GetAdultFemales().GetValue())
	if c.Err() != nil {
		return nil, c.Err()
	}
	a := analysis{
		index: req.GetBeaches(), settings: settings, nesting: req.GetNesting(),
		adults: units.AdultFemales(abundance.GetAdultFemales().GetValue()), cv: nesting.CV(abundance.GetCv()),
		takes: func(*scutev1.Trend) takes { return take }, tolerance: req.GetTolerance(), surface: req.GetSurface(),
	}
	r, err := a.assess(ctx, a.prepare(f))
	if err != nil {
		return nil, status.FromContextError(err).Err()
	}
	notes.Add(r.GetNotes()...)
	r.AbundanceExplanation, r.Notes = abundance.GetExplanation(), notes
	return &scutev1.AssessRiskResponse{Assessment: r}, nil
}
