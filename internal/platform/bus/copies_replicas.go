package bus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// placementTries makes it unlikely, (4/5)^80 = 2e-8, that one of five servers that are up is never drawn.
	placementTries = 80
	// replicaPatience is how long a server may send nothing before it is asked why.
	replicaPatience = 2 * time.Second
	// catchUpPatience is how long a server that is behind is waited for.
	catchUpPatience = 30 * time.Second
)

// openReplicas puts a reader on each server that holds a stream. A consumer with one replica reads the copy of
// the server that it is on. NATS draws that server at random, so consumers are made until each has one.
func (c *Copies) openReplicas(ctx context.Context, b Bus, stream jetstream.Stream) error {
	cluster := stream.CachedInfo().Cluster
	if cluster == nil || cluster.Leader == "" {
		return fmt.Errorf("the stream %s has no leader just now; try again", stream.CachedInfo().Config.Name)
	}
	servers := []string{cluster.Leader}
	for _, replica := range cluster.Replicas {
		if replica.Offline {
			c.Unreached = append(c.Unreached, replica.Name)
		} else {
			servers = append(servers, replica.Name)
		}
	}
	readers := map[string]*replicaReader{}
	var lastErr error
	// A draw of a server that has only just stopped gets no answer.
	for tries, failures := 0, 0; len(readers) < len(servers) && tries < placementTries && failures < 4; tries++ {
		r, err := placeReader(ctx, b, stream, c.next)
		switch {
		case err != nil:
			lastErr = err
			failures++
		case readers[r.server] != nil || !slices.Contains(servers, r.server):
			r.close()
		default:
			readers[r.server] = r
		}
	}
	for _, server := range servers {
		if readers[server] == nil {
			c.Unreached = append(c.Unreached, server)
			continue
		}
		c.Servers = append(c.Servers, server)
		c.readers = append(c.readers, readers[server])
	}
	if len(c.readers) == 0 {
		return fmt.Errorf("no copy of the stream %s can be read just now: %w", stream.CachedInfo().Config.Name, lastErr)
	}
	return nil
}

// replicaReader reads one server's copy.
type replicaReader struct {
	bus      Bus
	stream   string
	server   string
	consumer jetstream.Consumer
	// messages is nil until the first is asked for.
	messages jetstream.MessagesContext
	// ahead is the last message received. It is beyond the one asked for if the copy lacks that.
	ahead Message
	// received counts the messages, so that one which is lost on its way is not taken for damage.
	received uint64
	// ended is true once the server has sent all that it has.
	ended bool
}

func placeReader(ctx context.Context, b Bus, stream jetstream.Stream, from uint64) (*replicaReader, error) {
	ctx, cancel := context.WithTimeout(ctx, replicaPatience)
	defer cancel()
	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       from,
		AckPolicy:         jetstream.AckNonePolicy,
		Replicas:          1,
		MemoryStorage:     true,
		InactiveThreshold: 5 * time.Minute,
	})
	if err != nil {
		return nil, err
	}
	r := &replicaReader{bus: b, stream: stream.CachedInfo().Config.Name, consumer: consumer}
	cluster := consumer.CachedInfo().Cluster
	if cluster != nil {
		r.server = cluster.Leader
	}
	return r, nil
}

func (r *replicaReader) at(ctx context.Context, sequence uint64) (Message, bool, error) {
	for !r.ended && r.ahead.Sequence < sequence {
		if err := r.advance(ctx); err != nil {
			return Message{}, false, fmt.Errorf(
				"reading the stream %s from the NATS server %s: %w",
				r.stream,
				r.server,
				err,
			)
		}
	}
	return r.ahead, r.ahead.Sequence == sequence, nil
}

// advance gets the next message, or finds that the copy has no more.
func (r *replicaReader) advance(ctx context.Context) (err error) {
	if r.messages == nil {
		// Most entries are small, so a count would cost a round trip for every few. This has room for the largest.
		inFlight := int(r.bus.Conn().MaxPayload()) + 1<<20
		r.messages, err = r.consumer.Messages(
			jetstream.PullMaxBytes(inFlight),
			jetstream.WithMessagesErrOnMissingHeartbeat(false),
		)
		if err != nil {
			return err
		}
	}
	// The end is believed only if the server was idle both before and after a wait.
	wasIdle := false
	for began := time.Now(); time.Since(began) < catchUpPatience; {
		err := r.receive(ctx)
		if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			return err
		}
		idle, err := r.idle(ctx)
		if err != nil {
			return err
		}
		if idle && wasIdle {
			r.ended = true
			return nil
		}
		wasIdle = idle
	}
	return errors.New("it is still catching up; try again")
}

func (r *replicaReader) receive(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, replicaPatience)
	defer cancel()
	msg, err := r.messages.Next(jetstream.NextContext(ctx))
	if err != nil {
		return err
	}
	meta, err := msg.Metadata()
	if err != nil {
		return err
	}
	r.received++
	if meta.Sequence.Consumer != r.received {
		return errors.New("a message was lost on its way; try again")
	}
	r.ahead = newMessage(msg.Subject(), meta.Sequence.Stream, msg.Data(), msg.Headers())
	return nil
}

// idle reports whether the server is up to date, has been asked for more, and has nothing on its way.
func (r *replicaReader) idle(ctx context.Context) (bool, error) {
	info, err := r.consumer.Info(ctx)
	if err != nil {
		return false, err
	}
	stream, err := r.bus.Stream(ctx, r.stream)
	if err != nil {
		return false, err
	}
	cluster := stream.CachedInfo().Cluster
	isCurrent := func(p *jetstream.PeerInfo) bool { return p.Name == r.server && p.Current }
	current := cluster != nil && (cluster.Leader == r.server || slices.ContainsFunc(cluster.Replicas, isCurrent))
	return current && info.NumWaiting > 0 && info.Delivered.Consumer == r.received, nil
}

func (r *replicaReader) close() {
	if r.messages != nil {
		r.messages.Stop()
	}
	ctx, cancel := context.WithTimeout(context.Background(), replicaPatience)
	defer cancel()
	_ = r.bus.DeleteConsumer(ctx, r.stream, r.consumer.CachedInfo().Name) // if this fails, it expires
}
