package results

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
)

const witnessStream, witnessSubject = "WITNESS", "scute.witness"

// witness keeps on disk the furthest position that results in memory were asked of.
// A ledger cannot show that its own last entries are gone, and those results end with the process.
type witness struct {
	bus bus.Bus
	// recorded is what is on disk. Only one goroutine at a time stores it.
	recorded position.Position

	mu    sync.Mutex
	asked position.Position
}

// witnessEvery is how often the witness is brought up to date. No result waits for the disk.
const witnessEvery = 100 * time.Millisecond

func openWitness(ctx context.Context, b bus.Bus) (*witness, error) {
	recorded, err := recordedWitness(ctx, b)
	return &witness{bus: b, recorded: recorded, asked: recorded}, err
}

func (w *witness) note(p position.Position) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.asked = furthest(w.asked, p)
}

// store returns once all that was noted is on disk.
func (w *witness) store(ctx context.Context) error {
	w.mu.Lock()
	asked := w.asked
	w.mu.Unlock()
	if w.recorded.Covers(asked) {
		return nil
	}
	if _, err := w.bus.Publish(ctx, witnessSubject, []byte(asked.Token())); err != nil {
		return err
	}
	w.recorded = asked
	return nil
}

// KeepWitness stores a private store's witness until ctx ends, and once more then.
// A failure is only logged, since a full disk must not keep the status from those who read it.
func (s Store) KeepWitness(ctx context.Context) {
	var failing bool
	for running := s.Private(); running; {
		running = bus.Pause(ctx, witnessEvery)
		err := s.private.witness.store(context.WithoutCancel(ctx))
		if err != nil && !failing {
			s.Bus.Log.Warn("could not store the witness to the ledger's last entries", "error", err)
		}
		failing = err != nil
	}
}

// recordedWitness is empty if results were never kept in memory, which only an embedded server does.
func recordedWitness(ctx context.Context, b bus.Bus) (position.Position, error) {
	if !b.Embedded {
		return position.Position{}, nil
	}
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

// Witnessed returns the furthest entries that any result was asked of.
func (s Store) Witnessed(ctx context.Context) (position.Position, error) {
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

func furthest(p, q position.Position) position.Position {
	both := p.Clone()
	for chain, sequence := range q {
		both[chain] = max(both[chain], sequence)
	}
	return both
}
