package gateway

import (
	"context"
	"slices"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// defaultWait is the deadline of a read that has none.
	defaultWait = 30 * time.Second
	// courtesyWait is how long a read without a token waits for work in progress.
	courtesyWait = 2 * time.Second
	// watchPause coalesces the changes that a watcher is sent.
	watchPause = 50 * time.Millisecond
)

// bounded ends a little before the caller's deadline, so that the caller hears why.
func bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	wait := defaultWait
	if deadline, ok := ctx.Deadline(); ok {
		wait = time.Until(deadline) - min(time.Until(deadline)/10, 200*time.Millisecond)
	}
	return context.WithTimeout(ctx, wait)
}

// GetStatus implements the RPC.
func (s *Server) GetStatus(ctx context.Context, req *scutev1.GetStatusRequest) (*scutev1.GetStatusResponse, error) {
	if req.GetKnownAt() != nil {
		past, err := s.replay(ctx, req.GetStock(), "known_at", req.GetKnownAt())
		if err != nil {
			return nil, err
		}
		return &scutev1.GetStatusResponse{Status: past}, defined("stock", req.GetStock(), s.ledger.Stocks(position.Of(past.GetPosition())))
	}
	if err := s.settle(ctx, req.GetStock(), req.GetPosition()); err != nil {
		return nil, err
	}
	return &scutev1.GetStatusResponse{Status: s.live(req.GetStock())}, nil
}

// WatchStatus implements the RPC.
func (s *Server) WatchStatus(req *scutev1.WatchStatusRequest, stream scutev1.GatewayService_WatchStatusServer) error {
	ctx := stream.Context()
	if err := s.settle(ctx, req.GetStock(), req.GetPosition()); err != nil {
		return err
	}
	tick := time.NewTicker(time.Second) // a part can become overdue with no event
	defer tick.Stop()
	var sent *scutev1.Status
	for {
		if err := s.store.Bus.Replaced(); err != nil {
			return transport(err)
		}
		written, computed := s.ledger.Changed.Next(), s.changed.Next()
		now := s.live(req.GetStock())
		// A write to another stock moves the position and nothing else.
		content := &scutev1.Status{Stocks: now.GetStocks(), Fisheries: now.GetFisheries(), Services: now.GetServices(), Notes: now.GetNotes(), Regions: s.regionsNow()}
		if !proto.Equal(content, sent) {
			if err := stream.Send(&scutev1.WatchStatusResponse{Status: now}); err != nil {
				return err
			}
			sent = content
		}
		select {
		case <-written:
		case <-computed:
		case <-tick.C:
		case <-ctx.Done():
		}
		if !bus.Pause(ctx, watchPause) {
			return transport(context.Cause(ctx))
		}
	}
}

// settle waits until the results include what the ledger holds. With a token
// that is a promise, and failing it is an error; without one it is a courtesy.
func (s *Server) settle(ctx context.Context, stock, token string) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	s.readers.Add(1)
	defer s.readers.Add(-1)
	promised := token != ""
	if !promised {
		ctx, cancel = context.WithTimeout(ctx, courtesyWait)
		defer cancel()
	}
	if _, err := s.reach(ctx, "position", token); err != nil && (promised || status.Code(err) == codes.DataLoss) {
		return err
	}
	// What is in memory is no status of a ledger that is gone, and that others may have begun anew.
	if err := s.store.Bus.Replaced(); err != nil {
		return transport(err)
	}
	stocks := s.ledger.StocksNamed([]string{stock}, nil)
	if stocks == nil {
		stocks = s.ledger.Stocks(nil)
	}
	if err := defined("stock", stock, stocks); err != nil {
		return err
	}
	for _, definition := range only(stock, stocks) {
		id, began := definition.GetId(), s.now()
		need := s.ledger.Need(id, nil, began)
		var lagging []string
		err := s.changedFor(id).Await(ctx, func() bool {
			lagging = s.lagging(id, need, promised)
			return lagging == nil
		})
		if err != nil && promised {
			return status.Errorf(status.Code(transport(err)), "the write is stored, but the status of %s does not include it yet: waiting for %s", id, figure.List(lagging))
		}
	}
	return nil
}

// lagging names the services that a read still waits for. The level does not
// wait for a pva that is down, and a courtesy waits for nothing that is.
func (s *Server) lagging(stock string, need ledger.Need, promised bool) (names []string) {
	all, healths, now := s.resultsOf(stock), s.healthNow(), s.now()
	// Only a new day, or a new definition, can have a result meet the present need and not the earlier one.
	present := sync.OnceValue(func() ledger.Need { return s.ledger.Need(stock, nil, now) })
	for _, step := range results.Models {
		switch up := healths[step].up; {
		case all.meet(step, need, now):
		case results.Position(all[step]).Covers(need.Position) && all.meet(step, present(), now):
		case up:
			names = append(names, string(step))
		case step == results.Pva:
		case promised:
			names = append(names, string(step)+" (which is down)")
		default:
			return nil
		}
	}
	return names
}

// meet reports whether a step's result is what is needed. A verdict that did
// without pva is not, once pva has answered.
func (all stockResults) meet(step results.Step, need ledger.Need, now time.Time) bool {
	r, risk := all[step], all[results.Pva]
	return meets(r, need, now) && (!r.GetPartial() || risk.GetRequest() < r.GetRequest() || risk.GetFailure() != "")
}

// only keeps the stock with an id, or all if that is empty.
func only(id string, stocks []*scutev1.Stock) []*scutev1.Stock {
	return slices.DeleteFunc(slices.Clone(stocks), func(s *scutev1.Stock) bool { return id != "" && s.GetId() != id })
}
