package gateway

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	"github.com/scute-project/scute/internal/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const listedRevisions = 1000

// locate finds the records and the instant of a moment. A nil moment is now.
func (s *Server) locate(ctx context.Context, field string, m *scutev1.Moment) (position.Position, time.Time, error) {
	at, err := s.reach(ctx, field+".position", m.GetPosition())
	switch {
	case err != nil:
		return nil, time.Time{}, err
	case m.GetPosition() != "":
		return at, s.ledger.TimeOf(at), nil
	case m.GetTime() == nil:
		return s.ledger.Position(), s.now(), nil
	}
	c, then := check.New(), m.GetTime().AsTime()
	if !m.GetTime().IsValid() || then.After(s.now().Add(clockSkew)) {
		c.Failf(field+".time", "%s is in the future", then.Format(time.RFC3339))
	}
	return s.ledger.PositionAt(then), then, c.Err()
}

// replay has the services compute the status of a moment again.
func (s *Server) replay(ctx context.Context, only, field string, m *scutev1.Moment) (*scutev1.Status, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	at, then, err := s.locate(ctx, field, m)
	if err != nil {
		return nil, err
	}
	return s.compute(ctx, only, at, then, nil)
}

// compute has the services work out a status, with a proposal that may be nil, and stores nothing.
func (s *Server) compute(ctx context.Context, only string, at position.Position, then time.Time, proposal *scutev1.Proposal) (*scutev1.Status, error) {
	fisheries := s.ledger.Fisheries(at)
	var stocks []*scutev1.StockStatus
	for _, stock := range s.ledger.Stocks(at) {
		// A fishery's level needs all of its stocks.
		if only != "" && stock.GetId() != only && !slices.ContainsFunc(fisheries, func(f *scutev1.Fishery) bool {
			return records.ShareOf(f, only) != nil && records.ShareOf(f, stock.GetId()) != nil
		}) {
			continue
		}
		request := s.requestAt(stock.GetId(), at, then)
		request.Proposal = proposal
		all, err := s.runSteps(ctx, request)
		if err != nil {
			return nil, err
		}
		stocks = append(stocks, join(stock, all))
	}
	status := s.overview(only, at, stocks)
	status.Position = at.Token()
	return status, nil
}

// runSteps passes a request through the services in turn. A verdict can do without pva.
func (s *Server) runSteps(ctx context.Context, request *scutev1.Result) (stockResults, error) {
	all, input := stockResults{}, request
	for _, step := range results.Models {
		input.Tune = request.GetTune()
		output, err := s.store.Replay(ctx, step, input)
		if step == results.Pva && errors.Is(err, results.ErrDown) {
			output = &scutev1.Result{Failure: "it is down"}
		} else if err != nil {
			return nil, transport(err)
		}
		if all[step] = output; step != results.Pva || output.GetFailure() == "" {
			input = output
		}
	}
	return all, nil
}

// CompareStatus implements the RPC.
func (s *Server) CompareStatus(ctx context.Context, req *scutev1.CompareStatusRequest) (*scutev1.CompareStatusResponse, error) {
	if c := check.New(); !c.Present("from", req.GetFrom().GetAt() != nil) {
		return nil, c.Err()
	}
	before, err := s.replay(ctx, req.GetStock(), "from", req.GetFrom())
	if err != nil {
		return nil, err
	}
	after, err := s.replay(ctx, req.GetStock(), "to", req.GetTo())
	if err != nil {
		return nil, err
	}
	from, to := position.Of(before.GetPosition()), position.Of(after.GetPosition())
	if c := check.New(); !to.Covers(from) {
		c.Failf("to", "%s does not include from, %s; give the earlier one first", to.Token(), from.Token())
		return nil, c.Err()
	}
	if len(before.GetStocks()) == 0 {
		if err := defined("stock", req.GetStock(), s.ledger.Stocks(to)); err != nil {
			return nil, err
		}
	}
	revisions, total := s.ledger.Between(ledger.Filter{Stock: req.GetStock()}, from, to, listedRevisions)
	return &scutev1.CompareStatusResponse{
		FromPosition: from.Token(), ToPosition: to.Token(), Changes: changes(before, after), Revisions: revisions, TotalRevisions: uint32(total),
	}, nil
}
