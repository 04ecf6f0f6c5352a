package bus

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// How long each fault must last before it counts. Every service meets the same one at the same time,
// and none may leave its load balancer for a change of server or of leader.
const (
	reconnectGrace = 5 * time.Second
	electionGrace  = 20 * time.Second
	// briefGrace covers a server that is stopping, which closes its streams before its connections.
	briefGrace = 2 * time.Second
)

const (
	// probeEvery is how often the streams are looked for and a write is tried, while all is well.
	probeEvery = 5 * time.Second
	// probeBytes is a disk block, so that each probe needs a new one.
	probeBytes = 4096
	// leastFreeBytes is room for the largest entry of the ledger.
	leastFreeBytes = 1 << 20
)

// probeStream keeps only the last probe. With MaxBytes so low, NATS gives it small files, and soon deletes each.
var probeStream = jetstream.StreamConfig{
	Name:     "HEALTH",
	Subjects: []string{"scute.health"},
	MaxMsgs:  1,
	MaxBytes: 16 * probeBytes,
}

const (
	adviceUnreachable = "NATS cannot be reached; see that it runs, and this service's log for the cause"
	adviceNoAnswer    = "JetStream does not answer or store: it has no leader, or its disks are full; " +
		"see the logs of the NATS servers"
	adviceFull = "JetStream cannot store: its disk is full or failing; " +
		"make room, and restart NATS if this goes on. " +
		`If it has room, run "scute verify"`
	adviceFullEmbedded = "the disk of --data is full or failing; make room, and restart Scute if this goes on"
)

// health is what [Bus.Check] has found so far.
type health struct {
	mu     sync.Mutex
	probed time.Time
	// failing is when the present run of faults began. It is zero while all is well.
	failing time.Time
	// counted is true once that run has outlasted a grace.
	counted bool
}

// finding is a fault, or nil, and how long it is borne.
type finding struct {
	fault error
	grace time.Duration
}

// judge returns a finding's fault if faults have lasted for its grace.
func (h *health) judge(f finding, now time.Time) error {
	if f.fault == nil {
		h.failing = time.Time{}
		h.counted = false
		return nil
	}
	if h.failing.IsZero() {
		h.failing = now
	}
	h.counted = h.counted || now.Sub(h.failing) >= f.grace
	if !h.counted {
		return nil
	}
	return f.fault
}

// Check returns why a service cannot work with NATS, or nil. Call it about once a second.
func (b Bus) Check(ctx context.Context) error {
	h := &b.watch.health
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.judge(b.examine(ctx), time.Now())
}

func (b Bus) examine(ctx context.Context) finding {
	if !b.Conn().IsConnected() {
		return finding{&Fault{Advice: adviceUnreachable}, reconnectGrace}
	}
	if err := b.watch.writes.check(b.connection(), time.Now()); err != nil {
		return finding{b.full(err), 0}
	}
	h := &b.watch.health
	if h.failing.IsZero() && b.confirmed() && time.Since(h.probed) < probeEvery {
		return finding{}
	}
	h.probed = time.Now()
	err := b.checkStreams(ctx)
	if err == nil {
		err = b.probe(ctx)
	}
	switch {
	case err == nil:
		return finding{}
	case errors.Is(err, ErrReplaced):
		return finding{ErrReplaced, briefGrace}
	case errors.Is(err, errDiskFull), outOfRoom(err):
		return finding{b.full(err), 0}
	}
	return finding{b.Explain(err), electionGrace}
}

// Explain gives the advice for an error that is [Transient].
func (b Bus) Explain(err error) error {
	switch {
	case errors.Is(err, ErrReplaced):
		return ErrReplaced
	case !b.Conn().IsConnected():
		return &Fault{Advice: adviceUnreachable, Cause: err}
	case outOfRoom(err), b.Embedded:
		return b.full(err)
	}
	return &Fault{Advice: adviceNoAnswer, Cause: err}
}

func (b Bus) full(cause error) error {
	if b.Embedded {
		return &Fault{Advice: adviceFullEmbedded, Cause: cause}
	}
	return &Fault{Advice: adviceFull, Cause: cause}
}

// checkStreams tests that each stream that was opened is still there, and has a leader.
func (b Bus) checkStreams(ctx context.Context) error {
	streams, err := b.findStreams(ctx)
	for _, stream := range streams {
		if stream.Config.Replicas > 1 && stream.Cluster != nil && stream.Cluster.Leader == "" {
			return fmt.Errorf("the stream %s has no leader", stream.Config.Name)
		}
	}
	return err
}

var errDiskFull = errors.New("less than 1 MiB is free")

// probe tests that JetStream can store. It goes round the watch, since the probe's stream holds nothing to miss.
func (b Bus) probe(ctx context.Context) error {
	if b.Embedded {
		space, err := diskSpace(b.Data)
		if err == nil && space.Limit > 0 && space.Limit-space.Used < leastFreeBytes {
			return errDiskFull
		}
		return nil
	}
	stream, err := b.JetStream.Stream(ctx, probeStream.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		config := probeStream
		config.Replicas = b.Replicas
		stream, err = b.CreateStream(ctx, config)
	}
	if err != nil {
		return err
	}
	if !b.clustered() {
		// A message that does not fit would stop the stream until NATS is restarted. A change to a consumer is written
		// to a new file, and fails with no such harm. So that goes first, and the message finds JetStream's own limits.
		changed := jetstream.ConsumerConfig{Durable: "probe", Description: rand.Text()}
		if _, err := stream.CreateOrUpdateConsumer(ctx, changed); err != nil {
			return err
		}
	}
	_, err = b.JetStream.Publish(ctx, probeStream.Subjects[0], make([]byte, probeBytes))
	return err
}
