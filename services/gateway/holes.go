package gateway

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/access"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// ListHoles implements the RPC.
func (a Admin) ListHoles(ctx context.Context, _ *scutev1.ListHolesRequest) (*scutev1.ListHolesResponse, error) {
	l := a.gateway.ledger
	if err := l.Sync(ctx); err != nil {
		return nil, transport(err)
	}
	return &scutev1.ListHolesResponse{Holes: l.Holes(nil), LostMessages: l.LostMessages()}, nil
}

// SettleHole implements the RPC.
func (a Admin) SettleHole(ctx context.Context, req *scutev1.SettleHoleRequest) (*scutev1.SettleHoleResponse, error) {
	s, c := a.gateway, check.New()
	c.Present("id", req.GetId() != "")
	if c.Present("reason", strings.TrimSpace(req.GetReason()) != "") {
		c.Text("reason", req.GetReason(), records.MaxProse)
	}
	if err := cmp.Or(c.Err(), transport(s.ledger.Sync(ctx))); err != nil {
		return nil, err
	}
	hole, err := s.findHole(req.GetId())
	if err != nil {
		return nil, err
	}
	if hole.GetSettlement() == nil {
		settlement := &scutev1.Settlement{Entries: hole.GetEntries(), Reason: req.GetReason()}
		_, err = s.writer.Write(ctx, ledger.Batch{Settlement: settlement, Author: access.From(ctx).Name})
		if err != nil {
			return nil, transport(err)
		}
		hole, err = s.findHole(req.GetId())
	}
	return &scutev1.SettleHoleResponse{Position: s.ledger.Position().Token(), Hole: hole}, err
}

func (s *Server) findHole(id string) (*scutev1.Hole, error) {
	var known []string
	for _, hole := range s.ledger.Holes(nil) {
		if hole.GetId() == id {
			return hole, nil
		}
		known = append(known, hole.GetId())
	}
	return nil, status.Errorf(
		codes.NotFound,
		"unknown hole %.80q; the ledger has %s",
		id,
		cmp.Or(figure.List(known), "none"),
	)
}

// openHoles has a gap for each hole in the ledger that is not settled at a position.
func (s *Server) openHoles(at position.Position) (notes figure.Notes) {
	for _, hole := range s.ledger.Holes(at) {
		if hole.GetSettlement() == nil {
			notes.Gapf(outlook.HoleCode, "The ledger has the hole %s, which is not settled. It held %s. "+
				`Have that time's records sent again, and its voids, overrulings and redactions made again. `+
				`Then an admin runs "scute holes settle".`,
				hole.GetId(), figure.Hole(hole))
		}
	}
	return notes
}

// allowForHoles keeps the loss of a take from being told as good news.
func (a *alerter) allowForHoles(alert *scutev1.Alert) {
	holes := a.openHoles(position.Of(alert.GetStamp().GetPosition()))
	if len(holes) > 0 && alert.GetLevel() < scutev1.Level_LEVEL_INSUFFICIENT_DATA {
		alert.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
		alert.Reason = holes[0].GetText()
	}
}
