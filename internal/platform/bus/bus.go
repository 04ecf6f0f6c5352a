// Package bus is what the services share of NATS: the connection, and the two
// ways in which they read a stream.
package bus

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"
)

// Bus is a connection to one region's JetStream.
type Bus struct {
	jetstream.JetStream
	Region string
	// Replicas is the number of copies to keep of a stream that is created.
	Replicas int
	// Embedded is true if the NATS server runs in this process.
	Embedded bool
	// Data is the folder of a server that is embedded.
	Data   string
	Log    *slog.Logger
	Tracer trace.Tracer
	Meter  metric.Meter

	// watch is nil unless the bus is a service's.
	watch *watch
}

// Ensure opens a stream, and creates it if it is new, on disk unless its config says otherwise. It never changes one.
func (b Bus) Ensure(ctx context.Context, config jetstream.StreamConfig) (stream jetstream.Stream, err error) {
	config.Replicas = b.Replicas
	err = b.throughElections(ctx, func(ctx context.Context) (err error) {
		stream, err = b.Stream(ctx, config.Name)
		if !errors.Is(err, jetstream.ErrStreamNotFound) {
			return err
		}
		_, err = b.CreateStream(ctx, config)
		if err == nil || errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
			stream, err = b.Stream(ctx, config.Name)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("opening the JetStream stream %s: %w", config.Name, err)
	}
	b.watch.remember(stream.CachedInfo())
	return stream, nil
}

// throughElections tries a request again for half a minute, since a cluster with no leader drops or refuses it.
func (b Bus) throughElections(ctx context.Context, request func(context.Context) error) error {
	if !b.clustered() {
		return request(ctx)
	}
	deadline := time.Now().Add(commandPatience)
	for {
		try, cancel := context.WithTimeout(ctx, 2*time.Second)
		err := request(try)
		cancel()
		if !Transient(err) || time.Now().After(deadline) || !Pause(ctx, RetryPause) {
			return err
		}
	}
}

func (b Bus) clustered() bool { return b.Conn().ConnectedClusterName() != "" }

// State asks the stream's leader how much it holds.
func (b Bus) State(ctx context.Context, name string) (jetstream.StreamState, error) {
	// Stream.Info writes to its handle, so one that is shared would race.
	stream, err := b.Stream(ctx, name)
	if err != nil {
		return jetstream.StreamState{}, err
	}
	return stream.CachedInfo().State, nil
}

// Subjects lists the subjects of a stream that have a message and match a filter, in order.
func (b Bus) Subjects(ctx context.Context, name, filter string) ([]string, error) {
	stream, err := b.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(filter))
	if err != nil {
		return nil, err
	}
	return slices.Sorted(maps.Keys(info.State.Subjects)), nil
}

// ended drops an error that only says that the work was told to stop.
func ended(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

// Lost reports whether a conditional publish lost to another writer.
func Lost(err error) bool {
	const wrongLastSequenceConstant = 10164 // from a cluster, while the other write is in flight
	var api *jetstream.APIError
	return errors.As(err, &api) && (api.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || api.ErrorCode == wrongLastSequenceConstant)
}

// Last returns the latest message on a subject. If there is none, its Sequence is 0.
func Last(ctx context.Context, stream jetstream.Stream, subject string) (Message, error) {
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		return Message{Subject: subject}, nil
	case err != nil:
		return Message{}, err
	}
	return newMessage(subject, msg.Sequence, msg.Data, msg.Header), nil
}

// Update publishes what next makes of a subject's latest message, unless that
// is nil. If another writer gets in between, it asks again.
func (b Bus) Update(
	ctx context.Context, stream jetstream.Stream, subject string, next func(last Message) ([]byte, error),
) error {
	var refusal error
	var supposed uint64
	for {
		last, err := Last(ctx, stream, subject)
		if err != nil {
			return err
		}
		data, err := next(last)
		if data == nil || err != nil {
			return err
		}
		supposed = NextSupposed(supposed, refusal, last)
		unchanged := jetstream.WithExpectLastSequencePerSubject(supposed)
		_, refusal = b.PublishMsg(ctx, Traced(ctx, subject, data), unchanged)
		if !Lost(refusal) {
			return refusal
		}
	}
}

// NextSupposed is the sequence to suppose for a subject's last message, once a write that supposed another has been
// refused and the subject has been read again. If that brought nothing new, the last message is damaged: NATS counts
// it but cannot give it. Its sequence is then taken from the refusal, or the subject could never be written again.
func NextSupposed(supposed uint64, refusal error, read Message) uint64 {
	api, refused := errors.AsType[*jetstream.APIError](refusal)
	if !refused || read.Sequence > supposed {
		return read.Sequence
	}
	stated, err := strconv.ParseUint(strings.TrimPrefix(api.Description, "wrong last sequence: "), 10, 64)
	if err != nil {
		return read.Sequence
	}
	return max(read.Sequence, stated)
}

// Pause waits for d, and reports whether ctx is still alive.
func Pause(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return false
	case <-timer.C:
		return true
	}
}
