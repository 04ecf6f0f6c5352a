package bus

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"
)

// ackWait is how long a killed replica holds a message back from the others.
const ackWait = 3 * time.Second

// ErrLater asks for a message again, without a complaint in the log.
var ErrLater = errors.New("not yet")

// Queue is a durable consumer that the replicas of a service share.
type Queue struct {
	Name     string
	Subjects []string
	// Workers is how many messages this process works on at once. 0 is one.
	Workers int
	// InOrder holds each message back until the one before it is done, or has left the stream.
	InOrder bool
	// OnlyNew skips the messages from before the queue was first made.
	OnlyNew bool
	// LongestWait caps the pause before a retry, which doubles from a quarter of a second.
	LongestWait time.Duration
}

// Join creates the queue if it is new, and returns a function that works
// through it until its context ends. A message is retried until handle succeeds.
func (b Bus) Join(ctx context.Context, stream jetstream.Stream, q Queue, handle func(context.Context, Message) error) (work func(context.Context) error, err error) {
	config := jetstream.ConsumerConfig{Durable: q.Name, FilterSubjects: q.Subjects, AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait}
	if q.InOrder {
		config.MaxAckPending = 1
	}
	if q.OnlyNew {
		config.DeliverPolicy = jetstream.DeliverNewPolicy
	}
	open := func(ctx context.Context) (consumer jetstream.Consumer, err error) {
		err = b.throughElections(ctx, func(ctx context.Context) (err error) {
			consumer, err = stream.CreateOrUpdateConsumer(ctx, config)
			return err
		})
		// NATS writes a consumer again even if it is unchanged. A full disk must not keep a service from starting.
		if outOfRoom(err) {
			existing, missing := stream.Consumer(ctx, q.Name)
			if missing == nil {
				return existing, nil
			}
		}
		return consumer, err
	}
	first, err := open(ctx)
	if err == nil {
		err = b.measureLag(stream.CachedInfo().Config.Name, q.Name)
	}
	if err != nil {
		return nil, err
	}
	// A consumer that was deleted is made again.
	one := func(ctx context.Context) error {
		err := b.consume(ctx, first, q, handle)
		for !closed(err) && Pause(ctx, time.Second) {
			var consumer jetstream.Consumer
			consumer, err = open(ctx)
			if err == nil {
				err = b.consume(ctx, consumer, q, handle)
			}
		}
		if closed(err) {
			err = whyClosed(b.Conn())
		}
		return ended(ctx, err)
	}
	return func(ctx context.Context) error {
		group, ctx := errgroup.WithContext(ctx)
		for range max(1, q.Workers) {
			group.Go(func() error { return one(ctx) })
		}
		return group.Wait()
	}, nil
}

// consume handles a consumer's messages, and returns why there are no more.
func (b Bus) consume(
	ctx context.Context, consumer jetstream.Consumer, q Queue, handle func(context.Context, Message) error,
) error {
	// One at a time, so that what waits can still be coalesced or go to another replica.
	messages, err := consumer.Messages(
		jetstream.PullMaxMessages(1),
		jetstream.PullExpiry(4*time.Second),
		jetstream.WithMessagesErrOnMissingHeartbeat(false))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		b.deliver(ctx, q, msg, handle)
	}
}

func (b Bus) measureLag(stream, queue string) error {
	lag, err := b.Meter.Int64ObservableGauge("scute.consumer.lag", metric.WithDescription("Messages that wait for a queue's workers"))
	if err != nil {
		return err
	}
	_, err = b.Meter.RegisterCallback(func(ctx context.Context, o metric.Observer) error {
		if !b.Conn().IsConnected() {
			return nil
		}
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		// If NATS does not answer, the figure is left out.
		if consumer, err := b.Consumer(ctx, stream, queue); err == nil {
			info := consumer.CachedInfo()
			o.ObserveInt64(lag, int64(info.NumPending)+int64(info.NumAckPending), metric.WithAttributes(attribute.String("queue", queue)))
		}
		return nil
	}, lag)
	return err
}

// deliver ignores a lost ack: the message comes again, and handlers allow for that.
func (b Bus) deliver(ctx context.Context, q Queue, msg jetstream.Msg, handle func(context.Context, Message) error) {
	meta, err := msg.Metadata()
	if err != nil {
		return
	}
	busy, done := context.WithCancel(ctx)
	// Most work is over long before this, and then starts no goroutine.
	slow := time.AfterFunc(ackWait/3, func() {
		for working := busy.Err() == nil; working; working = Pause(busy, ackWait/3) {
			_ = msg.InProgress()
		}
	})
	m := newMessage(msg.Subject(), meta.Sequence.Stream, msg.Data(), msg.Headers())
	ctx = InTrace(ctx, m.Trace)
	err = handle(ctx, m)
	slow.Stop()
	done()
	if err == nil {
		_ = msg.Ack()
		return
	}
	if ctx.Err() == nil && !errors.Is(err, ErrLater) {
		b.Log.WarnContext(ctx, "will retry", "queue", q.Name, "subject", msg.Subject(), "attempt", meta.NumDelivered, "error", err)
	}
	_ = msg.NakWithDelay(min(q.LongestWait, time.Second/8<<min(meta.NumDelivered, 20)))
}
