package bus

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ErrReplaced means that NATS no longer has a stream that this service opened, or has another of its name.
var ErrReplaced = errors.New("NATS has lost streams that this service opened, as if it was restarted on an empty " +
	"folder; give NATS its data back, or restore a backup, then restart every service")

// watch is what a service keeps in mind about NATS. A command has none, since it may replace streams itself.
type watch struct {
	writes failedWrites
	health health

	mu sync.Mutex
	// created has the creation time of each stream that was opened, which tells it from another of its name.
	created map[string]time.Time
	// replaced has the streams that, when last asked for, were gone or new.
	replaced map[string]bool
	// confirmed is the connection on which all of them were last found.
	confirmed connection
}

// connection numbers the connections that a bus makes. Each may be to a server with other data.
type connection uint64

func (b Bus) connection() connection { return connection(b.Conn().Stats().Reconnects) }

func newWatch() *watch { return &watch{created: map[string]time.Time{}, replaced: map[string]bool{}} }

func (w *watch) remember(stream *jetstream.StreamInfo) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.created[stream.Config.Name] = stream.Created
}

// recognise notes whether a stream is the one that was opened. The time is zero if there is no such stream.
func (w *watch) recognise(name string, created time.Time) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	first, opened := w.created[name]
	if opened && !first.Equal(created) {
		w.replaced[name] = true
		return ErrReplaced
	}
	delete(w.replaced, name)
	return nil
}

// Stream opens a stream that exists. For a service it is [ErrReplaced] if that is not the one first opened.
func (b Bus) Stream(ctx context.Context, name string) (jetstream.Stream, error) {
	stream, err := b.JetStream.Stream(ctx, name)
	if b.watch == nil {
		return stream, err
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) && b.watch.recognise(name, time.Time{}) != nil {
		return nil, ErrReplaced
	}
	if err != nil {
		return nil, err
	}
	if err := b.watch.recognise(name, stream.CachedInfo().Created); err != nil {
		return nil, err
	}
	return watchedStream{Stream: stream, bus: b}, nil
}

// DeleteStream deletes a stream, which this service then does not miss.
func (b Bus) DeleteStream(ctx context.Context, name string) error {
	if b.watch != nil {
		b.watch.mu.Lock()
		delete(b.watch.created, name)
		b.watch.mu.Unlock()
	}
	return b.JetStream.DeleteStream(ctx, name)
}

// Replaced returns [ErrReplaced] if a stream is known to be gone or new. It asks NATS nothing.
func (b Bus) Replaced() error {
	if b.watch == nil {
		return nil
	}
	b.watch.mu.Lock()
	defer b.watch.mu.Unlock()
	if len(b.watch.replaced) > 0 {
		return ErrReplaced
	}
	return nil
}

// confirmed reports whether the streams were found on the present connection, and none has been missed since.
func (b Bus) confirmed() bool {
	connected, present := b.Conn().IsConnected(), b.connection()
	b.watch.mu.Lock()
	defer b.watch.mu.Unlock()
	return connected && b.watch.confirmed == present && len(b.watch.replaced) == 0
}

// confirm makes sure that the server at the other end has the streams that were opened.
func (b Bus) confirm(ctx context.Context) error {
	if b.confirmed() {
		return nil
	}
	_, err := b.findStreams(ctx)
	return err
}

// findStreams asks NATS for each stream that was opened.
func (b Bus) findStreams(ctx context.Context) ([]*jetstream.StreamInfo, error) {
	asked := b.connection()
	b.watch.mu.Lock()
	names := slices.Sorted(maps.Keys(b.watch.created))
	b.watch.mu.Unlock()
	var found []*jetstream.StreamInfo
	for _, name := range names {
		stream, err := b.Stream(ctx, name)
		if err != nil {
			return nil, err
		}
		found = append(found, stream.CachedInfo())
	}
	b.watch.mu.Lock()
	defer b.watch.mu.Unlock()
	b.watch.confirmed = asked
	return found, nil
}

// ifConfirmed makes a request only of the streams that were opened.
// They are confirmed afterwards too, since nats.go holds a request back until it has connected again.
func ifConfirmed[T any](ctx context.Context, b Bus, request func() (T, error)) (T, error) {
	var none T
	if err := b.confirm(ctx); err != nil {
		return none, err
	}
	answer, err := request()
	if ctx.Err() != nil && err != nil {
		return none, err
	}
	if err := b.confirm(ctx); err != nil {
		return none, err
	}
	return answer, err
}

// watchedStream is a handle that does not take another stream of the same name for its own.
type watchedStream struct {
	jetstream.Stream
	bus Bus
}

func (s watchedStream) GetLastMsgForSubject(ctx context.Context, subject string) (*jetstream.RawStreamMsg, error) {
	return ifConfirmed(ctx, s.bus, func() (*jetstream.RawStreamMsg, error) {
		return s.Stream.GetLastMsgForSubject(ctx, subject)
	})
}

func (s watchedStream) OrderedConsumer(
	ctx context.Context, config jetstream.OrderedConsumerConfig,
) (jetstream.Consumer, error) {
	return ifConfirmed(ctx, s.bus, func() (jetstream.Consumer, error) { return s.Stream.OrderedConsumer(ctx, config) })
}

func (s watchedStream) CreateOrUpdateConsumer(
	ctx context.Context, config jetstream.ConsumerConfig,
) (jetstream.Consumer, error) {
	return ifConfirmed(ctx, s.bus, func() (jetstream.Consumer, error) {
		return s.Stream.CreateOrUpdateConsumer(ctx, config)
	})
}
