package gateway

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/version"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// clockSkew is how far another gateway's clock may run ahead of this one's.
	clockSkew          = 10 * time.Minute
	concurrentRequests = 16
	// While burstRecords arrive in each burstStep, results wait for up to longestBurst, unless a read needs them.
	burstRecords, burstStep, longestBurst = 100, 100 * time.Millisecond, overdue / 2
	// That wait is longestBurst more for every revisionsPerBurst in the ledger.
	revisionsPerBurst = 2_000_000
	// longestHold bounds the wait for a stock's last request to be answered, before the next is made.
	longestHold = overdue / 2
)

// keepRequesting compares what was last asked for with what the ledger and the
// date need, so a request that a crash lost is simply made again.
func (s *Server) keepRequesting(ctx context.Context) error {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	// Between ticks, only the stocks with new entries are looked at.
	var handled ledger.Mark
	var held []string
	for {
		written, answered := s.ledger.Changed.Next(), s.changed.Next()
		touched, mark := s.ledger.TouchedSince(handled)
		if held = s.requestAll(ctx, slices.Compact(slices.Sorted(slices.Values(append(touched, held...))))); held == nil {
			answered = nil
		}
		select {
		case <-written:
			handled = mark
		case <-answered:
			handled = mark
		case <-tick.C:
			handled = ledger.Mark{}
		case <-ctx.Done():
			return nil
		}
		s.outwaitBurst(ctx, mark)
	}
}

// requestAll returns the stocks that it held back.
func (s *Server) requestAll(ctx context.Context, stocks []string) (held []string) {
	var free []string
	for _, stock := range stocks {
		if s.inHand(stock) {
			held = append(held, stock)
		} else {
			free = append(free, stock)
		}
	}
	var group errgroup.Group
	group.SetLimit(concurrentRequests)
	for _, stock := range s.ledger.StocksNamed(free, nil) {
		group.Go(func() error { return s.request(ctx, stock.GetId()) })
	}
	if err := group.Wait(); err != nil && ctx.Err() == nil {
		s.store.Bus.Log.Warn("will ask again for results", "error", err)
	}
	return held
}

// inHand reports whether a service that is up has yet to answer a stock's last request. A new
// request would take its place at the back of the queue, and so the busiest stock would never reach the front.
func (s *Server) inHand(stock string) bool {
	now := s.now()
	s.mu.RLock()
	defer s.mu.RUnlock()
	all := s.latest[stock]
	return s.health[results.PopModel].up && now.Sub(s.asked[stock]) < longestHold && slices.ContainsFunc(results.Models, func(step results.Step) bool {
		return s.health[step].up && all[step].GetRequest() < all[results.Gateway].GetRequest()
	})
}

// outwaitBurst leaves the machine to a bulk load, whose results would be out of date as soon as they came.
func (s *Server) outwaitBurst(ctx context.Context, since ledger.Mark) {
	// The work of reading every fishery again grows with the ledger, and so must the wait, or that work would never stop.
	longest := longestBurst * time.Duration(1+since.Revisions/revisionsPerBurst)
	for began := time.Now(); time.Since(began) < longest && s.readers.Load() == 0; {
		_, mark := s.ledger.TouchedSince(since)
		if mark.Revisions-since.Revisions < burstRecords || !bus.Pause(ctx, burstStep) {
			return
		}
		since = mark
	}
}

func (s *Server) request(ctx context.Context, stock string) error {
	now := s.now()
	need := s.ledger.Need(stock, nil, now)
	lacking := func(old *scutev1.Result) bool { return !meets(old, need, now) }
	if !lacking(s.resultsOf(stock)[results.Gateway]) {
		return nil
	}
	return s.store.PublishIf(bus.InTrace(ctx, need.Trace), results.Gateway, s.requestAt(stock, s.ledger.Position(), now), lacking)
}

func (s *Server) requestAt(stock string, at position.Position, now time.Time) *scutev1.Result {
	need := s.ledger.Need(stock, at, now)
	stamp := &scutev1.Stamp{Position: at.Token(), AsOf: need.AsOf.String(), Version: version.String()}
	if !need.DayStart.IsZero() {
		stamp.DayStart = timestamppb.New(need.DayStart)
	}
	return &scutev1.Result{Stock: stock, Stamp: stamp}
}

// meets reports whether a result is of the needed records and day.
func meets(r *scutev1.Result, need ledger.Need, now time.Time) bool {
	if r == nil || !results.Position(r).Covers(need.Position) {
		return false
	}
	var start time.Time
	if r.GetStamp().GetDayStart() != nil {
		start = r.GetStamp().GetDayStart().AsTime()
	}
	// Two gateways must not undo each other's work around midnight.
	justAhead := start.After(now) && start.Before(now.Add(clockSkew))
	return justAhead || start.Equal(need.DayStart) && r.GetStamp().GetAsOf() == need.AsOf.String()
}
