package results

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/bus"
)

// OpenPrivate is [Open] for a process that no other can read from, before any of its services has started.
//
// Its results are kept in memory. On disk they would be synced one at a time, four
// for each stock that a take touches, and that would limit the rate of takes.
func OpenPrivate(ctx context.Context, b bus.Bus) (Store, error) {
	s, err := open(ctx, b, jetstream.MemoryStorage)
	if err != nil {
		return Store{}, err
	}
	s.witness, err = openWitness(ctx, b)
	if err == nil && s.Stream.CachedInfo().Config.Storage != jetstream.MemoryStorage {
		s.Stream, err = s.moveToMemory(ctx)
	}
	if err != nil {
		return Store{}, fmt.Errorf("keeping the JetStream stream %s in memory: %w", streamName, err)
	}
	return s, nil
}

// Private reports whether only this process reads and writes the results. If so, none is left from an earlier start.
func (s Store) Private() bool { return s.witness != nil }

// moveToMemory replaces a stream that was on disk, once what it bore witness to is stored apart.
func (s Store) moveToMemory(ctx context.Context) (jetstream.Stream, error) {
	witnessed, err := s.Witnessed(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.witness.record(ctx, witnessed); err != nil {
		return nil, err
	}
	if err := s.Bus.DeleteStream(ctx, streamName); err != nil {
		return nil, err
	}
	return s.Bus.Ensure(ctx, streamConfig(jetstream.MemoryStorage))
}
