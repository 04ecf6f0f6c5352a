package results

import (
	"context"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
)

const witnessStream, witnessSubject = "WITNESS", "scute.witness"

// witness keeps on disk the furthest position that results in memory were asked of.
// A ledger cannot show that its own last entries are gone, and those results end with the process.
type witness struct {
	bus bus.Bus

	mu       sync.Mutex
	recorded position.Position
}

func openWitness(ctx context.Context, b bus.Bus) (*witness, error) {
	recorded, err := recordedWitness(ctx, b)
	return &witness{bus: b, recorded: recorded}, err
}

// record returns once a position is on disk, or a further one.
func (w *witness) record(ctx context.Context, p position.Position) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.recorded.Covers(p) {
		return nil
	}
	further := furthest(w.recorded, p)
	if _, err := w.bus.Publish(ctx, witnessSubject, []byte(further.Token())); err != nil {
		return err
	}
	w.recorded = further
	return nil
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
