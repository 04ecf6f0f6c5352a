package bus

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Follow passes each message of a stream to handle, in order from the first,
// until handle fails or ctx ends. It waits for NATS as long as that takes.
func Follow(ctx context.Context, stream jetstream.Stream, handle func(Message) error) error {
	reading, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	// nats.go heeds no context while it replaces a consumer, so that is done apart, and not waited for.
	messages := make(chan Message)
	f := follower{stream: stream, out: messages}
	go func() { stop(f.run(reading)) }()
	for {
		select {
		case <-reading.Done():
			return ended(ctx, context.Cause(reading))
		case m := <-messages:
			// A message may still come once ctx has ended.
			// A handler that has dropped one would take the next for a gap.
			if ctx.Err() != nil {
				return nil
			}
			if err := handle(m); err != nil {
				return err
			}
		}
	}
}

// follower reads a stream through one consumer after another, since each is lost with its server.
type follower struct {
	stream jetstream.Stream
	out    chan<- Message
	// last is the sequence of the last message passed on.
	last uint64
	// begun is true once there has been a consumer, which shows that no setting is at fault.
	begun bool
}

// errNewConsumer ends the reading of a consumer that nats.go made, which may be of another stream of the same name.
var errNewConsumer = errors.New("the consumer was replaced")

func (f *follower) run(ctx context.Context) error {
	for {
		err := f.read(ctx)
		if errors.Is(err, errNewConsumer) {
			continue
		}
		hopeless := closed(err) || !f.begun && !Transient(err)
		if hopeless || !Pause(ctx, RetryPause) {
			return err
		}
	}
}

// read passes on what one consumer delivers, and returns why it ended.
func (f *follower) read(ctx context.Context) error {
	// By default nats.go tries for ever to replace a consumer, even once the stream is gone.
	config := jetstream.OrderedConsumerConfig{InactiveThreshold: time.Minute, MaxResetAttempts: 1}
	if f.last > 0 {
		config.DeliverPolicy = jetstream.DeliverByStartSequencePolicy
		config.OptStartSeq = f.last + 1
	}
	consumer, err := f.stream.OrderedConsumer(ctx, config)
	if err != nil {
		return err
	}
	f.begun = true
	name := consumer.CachedInfo().Name
	messages, err := consumer.Messages(
		jetstream.PullMaxMessages(64), jetstream.PullExpiry(10*time.Second), jetstream.PullHeartbeat(2*time.Second))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		meta, err := msg.Metadata()
		if err != nil {
			return err
		}
		if meta.Consumer != name {
			return errNewConsumer
		}
		select {
		case f.out <- newMessage(msg.Subject(), meta.Sequence.Stream, msg.Data(), msg.Headers()):
			f.last = meta.Sequence.Stream
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
