package results

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/bus"
)

// Durability says whether a result is synced to disk before it is passed on.
type Durability jetstream.PersistModeType

const (
	// Synced is for a NATS server that other processes read. They outlive its crash, and
	// would skip new results if those took the sequence numbers of lost ones.
	Synced = Durability(jetstream.DefaultPersistMode)
	// Unsynced is for a server whose readers all end with it. A stream syncs one message at a time, four for
	// each stock that a take touches, which would limit the rate of takes. What a crash loses is computed again.
	Unsynced = Durability(jetstream.AsyncPersistMode)
)

func streamConfig(d Durability) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Name:              streamName,
		Subjects:          []string{prefix + "*.*"},
		MaxMsgsPerSubject: 1,
		PersistMode:       jetstream.PersistModeType(d),
	}
}

// OpenAs is [Open] for the process that embeds the NATS server, before any service has started.
func OpenAs(ctx context.Context, b bus.Bus, wanted Durability) (Store, error) {
	s, err := open(ctx, b, wanted)
	if err != nil || Durability(s.Stream.CachedInfo().Config.PersistMode) == wanted {
		return s, err
	}
	s, err = s.remake(ctx, wanted)
	if err != nil {
		return Store{}, fmt.Errorf("preparing the JetStream stream %s: %w", streamName, err)
	}
	return s, nil
}

// remake replaces the stream, since NATS cannot change how one is synced. It keeps the gateway's
// requests, which bear witness to the ledger's last entries. Services answer those again as they start.
func (s Store) remake(ctx context.Context, d Durability) (Store, error) {
	stocks, err := s.Stocks(ctx, Gateway)
	if err != nil {
		return Store{}, err
	}
	requests := make([]bus.Message, len(stocks))
	for i, stock := range stocks {
		requests[i], err = bus.Last(ctx, s.Stream, Gateway.Subject(stock))
		if err != nil {
			return Store{}, err
		}
	}
	// Once begun, it is finished even if the start is abandoned.
	ctx = context.WithoutCancel(ctx)
	if err := s.Bus.DeleteStream(ctx, streamName); err != nil {
		return Store{}, err
	}
	remade, err := open(ctx, s.Bus, d)
	if err != nil {
		return Store{}, err
	}
	for _, m := range requests {
		if _, err := s.Bus.Publish(ctx, m.Subject, m.Data); err != nil {
			return Store{}, err
		}
	}
	return remade, nil
}
