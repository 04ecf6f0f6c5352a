// Package gateway is the service that writes the ledger, asks for the stocks
// that a change touches to be computed, and joins the results into a status.
package gateway

import (
	"context"
	"errors"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Server is the gateway. It answers once [Server.Start] has returned.
type Server struct {
	scutev1.UnimplementedGatewayServiceServer
	ledger      *ledger.Ledger
	writer      *ledger.Writer
	store       results.Store
	webhooks    Webhooks
	now         func() time.Time
	tokens      access.Tokens
	revocations knownRevocations
	assessments jetstream.Stream
	regions     atomic.Pointer[[]*scutev1.RegionHealth]
	// readers counts the calls that wait for results.
	readers atomic.Int64
	metrics

	// changed is raised when a result or a service's health changes.
	changed bus.Signal
	// stockChanged has a signal for each stock, which another stock's result does not raise.
	stockChanged sync.Map

	mu     sync.RWMutex
	latest map[string]stockResults
	// asked is when each stock's last request was seen.
	asked map[string]time.Time
	// read is how far the results stream has been read.
	read   uint64
	health map[results.Step]health
}

// stockResults has each step's result for one stock.
type stockResults map[results.Step]*scutev1.Result

// New returns a gateway on a ledger that its caller keeps following.
func New(l *ledger.Ledger, store results.Store, webhooks Webhooks, now func() time.Time) *Server {
	return &Server{
		ledger: l, writer: ledger.NewWriter(l, now), store: store, webhooks: webhooks, now: now,
		latest: map[string]stockResults{}, asked: map[string]time.Time{}, health: map[results.Step]health{},
	}
}

// Start sets the gateway's work going in a group, and returns once it has caught up.
func (s *Server) Start(ctx context.Context, group *errgroup.Group) error {
	b := s.store.Bus
	var errs [3]error
	s.tokens, errs[0] = access.OpenTokens(ctx, b, s.now)
	s.assessments, errs[1] = b.Ensure(ctx, bus.Assessments)
	errs[2] = s.startMetrics(b.Meter)
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	group.Go(func() error { return bus.Follow(ctx, s.store.Stream, s.remember) })
	last, err := s.store.LastSequence(ctx)
	if err != nil {
		return err
	}
	if err := s.awaitRead(ctx, last); err != nil {
		return err
	}
	guardBeside := s.guardBeside(ctx)
	s.checkHealth(ctx)
	work, err := s.startAlerts(ctx)
	if err != nil {
		return err
	}
	watchChecks, err := s.watchChecks(ctx)
	if err != nil {
		return err
	}
	for _, run := range append(work, watchChecks, guardBeside, s.writer.Run, s.keepRequesting, s.keepCheckingHealth) {
		group.Go(func() error { return run(ctx) })
	}
	if s.store.Bus.Embedded {
		s.awaitResults(ctx)
	}
	return ctx.Err()
}

// resultsStall is how long a start waits for a stored result that does not come.
const resultsStall = 5 * time.Second

// awaitRead waits until the stored results have been read up to a sequence. NATS never sends one that is damaged,
// so it gives up when none comes. The status then says what is behind, until that is computed again.
func (s *Server) awaitRead(ctx context.Context, last uint64) error {
	for {
		changed := s.changed.Next()
		if s.hasRead(last) {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(resultsStall):
			s.store.Bus.Log.Warn("a stored result cannot be read, and will be computed again")
			return nil
		}
	}
}

// awaitResults waits for the services that are up to bring every stock up to date, since a start may find no results.
// It gives up on a stock that takes longer than a read may, and the status then says what is behind.
func (s *Server) awaitResults(ctx context.Context) {
	s.readers.Add(1)
	defer s.readers.Add(-1)
	for _, stock := range s.ledger.Stocks(nil) {
		id := stock.GetId()
		need := s.ledger.Need(id, nil, s.now())
		wait, cancel := context.WithTimeout(ctx, defaultWait)
		err := s.changedFor(id).Await(wait, func() bool { return s.lagging(id, need, false) == nil })
		cancel()
		if err != nil {
			return
		}
	}
}

func (s *Server) remember(m bus.Message) error {
	step, r := s.store.Read(m)
	defer s.changed.Raise()
	defer s.changedFor(r.GetStock()).Raise()
	if old := s.resultsOf(r.GetStock())[step]; step == results.ControlRule && old != nil && !results.Position(old).Covers(results.Position(r)) {
		if since := s.ledger.BehindSince(r.GetStock(), results.Position(old)); !since.IsZero() {
			s.delay.Record(bus.InTrace(context.Background(), m.Trace), s.now().Sub(since).Seconds())
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.read = m.Sequence; r != nil {
		// A new map, since readers keep the old one without the lock.
		next := stockResults{}
		maps.Copy(next, s.latest[r.GetStock()])
		next[step], s.latest[r.GetStock()] = r, next
		if step == results.Gateway {
			s.asked[r.GetStock()] = s.now()
		}
	}
	return nil
}

func (s *Server) changedFor(stock string) *bus.Signal {
	signal, _ := s.stockChanged.LoadOrStore(stock, &bus.Signal{})
	return signal.(*bus.Signal)
}

func (s *Server) hasRead(sequence uint64) bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.read >= sequence
}

func (s *Server) resultsOf(stock string) stockResults {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.latest[stock]
}

// transport gives an error its gRPC code.
func transport(err error) error {
	if _, coded := status.FromError(err); coded {
		return err
	}
	switch {
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return status.FromContextError(err).Err()
	case errors.Is(err, ledger.ErrForeign):
		return status.Errorf(codes.FailedPrecondition, "position: %v", err)
	case errors.Is(err, ledger.ErrDamaged):
		return status.Error(codes.DataLoss, err.Error())
	}
	return status.Error(codes.Unavailable, err.Error())
}
