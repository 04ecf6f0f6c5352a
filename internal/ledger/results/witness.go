package results

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
)

const witnessStream, witnessSubject = "WITNESS", "scute.witness"

// Streams names those in which this package keeps what can be computed again.
var Streams = []string{streamName, witnessStream}

// witnessEvery is how often the witness is brought up to date. No write or result waits for it.
const witnessEvery = 100 * time.Millisecond

// witnessPatience keeps a full disk from holding up a stop.
const witnessPatience = 2 * time.Second

// KeepWitness stores where the ledger ends, until ctx ends, and once more then. A ledger cannot show
// that its own last entries are gone, and results may be in memory, or wait for a burst of writes to end.
// The ledger must first have been checked against [Store.Witnessed].
//
// A failure is only logged, since a full disk must not keep the status from those who read it.
func (s Store) KeepWitness(ctx context.Context, ledgerEnd func() position.Position) {
	var recorded position.Position
	var failing bool
	reconnects := s.Bus.Conn().Stats().Reconnects
	for running := true; running; {
		running = bus.Pause(ctx, witnessEvery)
		end := ledgerEnd()
		// A server that is back on an older copy of its data has an older witness too.
		now := s.Bus.Conn().Stats().Reconnects
		if now != reconnects {
			reconnects, recorded = now, nil
		}
		if recorded.Covers(end) {
			continue
		}
		storing, cancel := context.WithTimeout(context.WithoutCancel(ctx), witnessPatience)
		err := s.storeWitness(storing, end)
		cancel()
		if err == nil {
			recorded = end
		} else if !failing {
			s.Bus.Log.Warn("could not store the witness to the ledger's last entries", "error", err)
		}
		failing = err != nil
	}
}

func (s Store) storeWitness(ctx context.Context, p position.Position) error {
	_, err := s.Bus.Publish(ctx, witnessSubject, []byte(p.Token()))
	return err
}

func recordedWitness(ctx context.Context, b bus.Bus) (position.Position, error) {
	stream, err := b.Ensure(ctx, jetstream.StreamConfig{Name: witnessStream, Subjects: []string{witnessSubject}, MaxMsgsPerSubject: 1})
	if err != nil {
		return nil, err
	}
	m, err := bus.Last(ctx, stream, witnessSubject)
	if err != nil {
		return nil, fmt.Errorf("reading the JetStream stream %s: %w", witnessStream, err)
	}
	return position.Of(string(m.Data)), nil
}

// Witnessed is [Store.StoredWitness], and what a running service has read.
func (s Store) Witnessed(ctx context.Context) (position.Position, error) {
	stored, err := s.StoredWitness(ctx)
	inMemory, _ := Vouched(ctx, s.Bus) // none may be running
	return furthest(stored, inMemory), err
}

// StoredWitness returns the furthest entries that the witness has, or that any result was asked of.
func (s Store) StoredWitness(ctx context.Context) (position.Position, error) {
	witnessed, err := recordedWitness(ctx, s.Bus)
	if err != nil {
		return nil, err
	}
	stocks, err := s.Stocks(ctx, Gateway)
	for _, stock := range stocks {
		request, err := s.Last(ctx, Gateway, stock)
		if err != nil {
			return nil, err
		}
		witnessed = furthest(witnessed, Position(request))
	}
	return witnessed, err
}

// Each service that has read a ledger answers on vouchSubject with how far. That outlasts the loss of all
// that NATS stores, or its return to an older copy, which nothing stored could show.
const vouchSubject = "scute.has-ledger"

// Vouch answers [Vouched] until ctx ends.
func Vouch(ctx context.Context, b bus.Bus, ledgerEnd func() position.Position) error {
	subscription, err := b.Conn().Subscribe(vouchSubject, func(m *nats.Msg) {
		_ = m.Respond([]byte(ledgerEnd().Token()))
	})
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	return nil
}

// Vouched returns how far a running service has read the ledger. The error is [nats.ErrNoResponders] if none runs.
func Vouched(ctx context.Context, b bus.Bus) (position.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	reply, err := b.Conn().RequestWithContext(ctx, vouchSubject, nil)
	if err != nil {
		return nil, err
	}
	return position.Of(string(reply.Data)), nil
}

func furthest(p, q position.Position) position.Position {
	both := p.Clone()
	for chain, sequence := range q {
		both[chain] = max(both[chain], sequence)
	}
	return both
}
