package results

import (
	"context"
	"encoding/binary"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/bus"
)

// private is what a store has if no other process can read it.
type private struct {
	// publishing lets one result at a time be on its way to a subject, so that the one stored there is always known.
	publishing sync.Map
	references atomic.Uint64
}

// reference stands in the stream for a result that its readers can have without decoding.
// It is unique, and its first byte makes it no message, so that nothing else reads it as one.
func (p *private) reference() []byte {
	return binary.AppendUvarint([]byte{0}, p.references.Add(1))
}

func (p *private) lock(subject string) (unlock func()) {
	found, _ := p.publishing.LoadOrStore(subject, &sync.Mutex{})
	mu := found.(*sync.Mutex)
	mu.Lock()
	return mu.Unlock
}

// OpenPrivate is [Open] for a process that no other can read from, before any of its services has started.
//
// Its results are kept in memory. On disk they would be synced one at a time, four
// for each stock that a take touches, and that would limit the rate of takes.
// Nor are the models' results encoded: the stream orders and delivers references to them.
func OpenPrivate(ctx context.Context, b bus.Bus) (Store, error) {
	s, err := open(ctx, b, jetstream.MemoryStorage)
	if err != nil {
		return Store{}, err
	}
	s.private = &private{}
	if s.Stream.CachedInfo().Config.Storage != jetstream.MemoryStorage {
		s.Stream, err = s.moveToMemory(ctx)
	}
	if err != nil {
		return Store{}, fmt.Errorf("keeping the JetStream stream %s in memory: %w", streamName, err)
	}
	return s, nil
}

// Private reports whether only this process reads and writes the results. If so, none is left from an earlier start.
func (s Store) Private() bool { return s.private != nil }

// moveToMemory replaces a stream that was on disk, once what it bore witness to is stored apart.
func (s Store) moveToMemory(ctx context.Context) (jetstream.Stream, error) {
	witnessed, err := s.Witnessed(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.storeWitness(ctx, witnessed); err != nil {
		return nil, err
	}
	if err := s.Bus.DeleteStream(ctx, streamName); err != nil {
		return nil, err
	}
	return s.Bus.Ensure(ctx, streamConfig(jetstream.MemoryStorage))
}
