package gateway

import (
	"context"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// ListBounds implements the RPC.
func (s *Server) ListBounds(ctx context.Context, _ *scutev1.ListBoundsRequest) (*scutev1.ListBoundsResponse, error) {
	if err := s.ledger.Sync(ctx); err != nil {
		return nil, transport(err)
	}
	return &scutev1.ListBoundsResponse{Bounds: s.ledger.Bounds()}, nil
}

// SetBound implements the RPC.
func (s *Server) SetBound(ctx context.Context, req *scutev1.SetBoundRequest) (*scutev1.SetBoundResponse, error) {
	setting := &scutev1.Amendment{
		Kind:   scutev1.AmendmentKind_AMENDMENT_KIND_BOUND,
		Reason: req.GetReason(),
		Bound:  req.GetBound(),
	}
	report, err := s.amend(ctx, ledger.Amend{Amendment: setting}, false)
	if err != nil {
		return nil, err
	}
	bound, _ := records.BoundNamed(req.GetBound().GetName())
	return &scutev1.SetBoundResponse{Bound: s.ledger.Bounds()[bound], Position: report.GetPosition()}, nil
}
