package gateway

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/metric"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
)

// watchChecks returns the loop that acts on each verify, whichever process made it, and measures the backups' age.
func (s *Server) watchChecks(ctx context.Context) (func(context.Context) error, error) {
	checks, meter := &backup.Checks{}, s.store.Bus.Meter
	run, err := checks.Watch(ctx, s.store.Bus, s.ledger)
	if err != nil {
		return nil, err
	}
	var errs []error
	gauge := func(name, unit, description string) metric.Int64ObservableGauge {
		g, err := meter.Int64ObservableGauge(name, metric.WithUnit(unit), metric.WithDescription(description))
		errs = append(errs, err)
		return g
	}
	backedUp := gauge("scute.last_backup.timestamp", "s", "When the last backup was made, or 0")
	verified := gauge("scute.last_verify.timestamp", "s", "When the last verify ended, or 0")
	damaged := gauge("scute.damage.found", "", "1 if the last verify found damage, or the ledger takes no writes")
	holes := gauge("scute.ledger.holes", "", "Holes in the ledger that are not settled")
	_, err = meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		o.ObserveInt64(backedUp, checks.Backup.Load().GetTime().GetSeconds())
		o.ObserveInt64(verified, checks.Verify.Load().GetTime().GetSeconds())
		o.ObserveInt64(holes, int64(len(s.openHoles(nil))))
		found := int64(0)
		if len(checks.Verify.Load().GetDamage()) > 0 || s.ledger.Damage() != nil {
			found = 1
		}
		o.ObserveInt64(damaged, found)
		return nil
	}, backedUp, verified, damaged, holes)
	return run, errors.Join(append(errs, err)...)
}

// besideEvery is how often the streams beside the ledger are looked at.
const besideEvery = time.Second

// guardBeside notices that a stream beside the ledger has lost messages, and stores a lost revocation again.
// It does so once before it returns, since the start may be the first sight of the damage.
// A failure is only logged, since a full disk must not keep the status from those who read it.
func (s *Server) guardBeside(ctx context.Context) (run func(context.Context) error) {
	b := s.store.Bus
	var seen []streamExtent
	failing := false
	look := func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, 2*besideEvery)
		defer cancel()
		extents, err := s.besideExtents(ctx)
		if err == nil && !slices.Equal(extents, seen) {
			_, err = backup.NoteLengths(ctx, b)
			err = errors.Join(err, s.mendRevocations(ctx))
		}
		if err == nil {
			seen = extents
		} else if !failing && !errors.Is(err, context.Canceled) {
			b.Log.Warn("will look again at the tokens, assessments and alerts", "error", err)
		}
		failing = err != nil
	}
	look(ctx)
	return func(ctx context.Context) error {
		for bus.Pause(ctx, besideEvery) {
			look(ctx)
		}
		look(context.WithoutCancel(ctx))
		return nil
	}
}

// streamExtent changes whenever a stream gains or loses a message, or is answered for by another server.
type streamExtent struct {
	last, messages uint64
	leader         string
	connection     uint64
}

func (s *Server) besideExtents(ctx context.Context) (extents []streamExtent, err error) {
	b := s.store.Bus
	for _, config := range backup.Beside {
		stream, err := b.Ensure(ctx, config)
		if err != nil {
			return nil, err
		}
		info := stream.CachedInfo()
		extent := streamExtent{last: info.State.LastSeq, messages: info.State.Msgs}
		extent.connection = b.Conn().Stats().Reconnects
		if info.Cluster != nil {
			extent.leader = info.Cluster.Leader
		}
		extents = append(extents, extent)
	}
	return extents, nil
}

// knownRevocations has each that this gateway has seen, by the token's name.
type knownRevocations struct {
	mu     sync.Mutex
	byName map[string][]byte
}

func (s *Server) mendRevocations(ctx context.Context) error {
	known := &s.revocations
	known.mu.Lock()
	defer known.mu.Unlock()
	if known.byName == nil {
		known.byName = map[string][]byte{}
	}
	return s.tokens.MendRevocations(ctx, known.byName)
}
