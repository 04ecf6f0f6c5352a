package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/bus"
	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// entryBytes keeps an entry under the 1 MB that NATS allows by default.
	entryBytes = 900 << 10
	// groupRecords bounds the records of concurrent writers that share an entry.
	groupRecords = 2000
)

// errStale means that another gateway wrote first, so a decision must be made again.
var errStale = errors.New("the ledger has moved on")

// Receipt is the answer to a batch.
type Receipt struct {
	// Position includes the batch. It is nil if the batch was refused.
	Position position.Position
	// Outcomes has one for each record, then one for each void that a replacement added.
	Outcomes []scutev1.Outcome
}

// Writer appends to a ledger. Several, in other processes, may write to the same one.
type Writer struct {
	ledger  *Ledger
	now     func() time.Time
	queue   chan *write
	stopped chan struct{}
}

type write struct {
	Batch
	admission
	position position.Position
	err      error
	done     chan struct{}
}

// NewWriter returns a writer, which works while [Writer.Run] does.
func NewWriter(l *Ledger, now func() time.Time) *Writer {
	return &Writer{l, now, make(chan *write), make(chan struct{})}
}

// Write returns once a batch is synced to disk. If the error is [Refused],
// nothing is stored. After any other, all or none of it is, and it is safe to send again.
func (w *Writer) Write(ctx context.Context, b Batch) (Receipt, error) {
	job := &write{Batch: b, done: make(chan struct{})}
	select {
	case w.queue <- job:
	case <-w.stopped:
		return Receipt{}, errors.New("the gateway is stopping")
	case <-ctx.Done():
		return Receipt{}, ctx.Err()
	}
	select {
	case <-job.done:
	case <-ctx.Done():
		return Receipt{}, ctx.Err()
	}
	switch {
	case job.err != nil:
		return Receipt{}, job.err
	case job.refused != nil:
		return Receipt{Outcomes: job.outcomes}, job.refused
	}
	return Receipt{job.position, job.outcomes}, nil
}

// Run writes until ctx ends, or the ledger proves to be damaged.
func (w *Writer) Run(ctx context.Context) error {
	defer close(w.stopped)
	var next *write
	for {
		if next == nil {
			select {
			case next = <-w.queue:
			case <-ctx.Done():
				return nil
			}
		}
		var group []*write
		group, next = w.gather(next)
		err := w.commit(ctx, group)
		at := w.ledger.Position()
		for _, job := range group {
			job.position, job.err = at, err
			close(job.done)
		}
		if errors.Is(err, ErrDamaged) {
			return err
		}
	}
}

// gather adds the waiting batches that can share one sync with the first: takes
// with ids of their own, which cannot bear on each other's admission.
func (w *Writer) gather(first *write) (group []*write, next *write) {
	keys := map[records.Key]bool{}
	joins := func(job *write) bool {
		if job.Replace != nil || len(keys)+len(job.Records) > groupRecords {
			return false
		}
		for _, r := range job.Records {
			key := records.KeyOf(r)
			if keys[key] || r.GetTake() == nil || r.GetRevision() > 1 {
				return false
			}
			keys[key] = true
		}
		return true
	}
	if group = []*write{first}; !joins(first) {
		return group, nil
	}
	for {
		select {
		case job := <-w.queue:
			if !joins(job) {
				return group, job
			}
			group = append(group, job)
		default:
			return group, nil
		}
	}
}

func (w *Writer) commit(ctx context.Context, group []*write) error {
	var parts transfer
	for {
		read := w.ledger.lastRead()
		var fresh []*scutev1.Record
		for _, job := range group {
			job.admission = w.ledger.admit(job.Batch, w.now())
			fresh = append(fresh, job.fresh...)
		}
		var err error
		if len(fresh) > 0 {
			err = w.append(ctx, read, fresh, &parts)
		} else if err = w.ledger.Sync(ctx); err == nil && w.ledger.lastRead() != read {
			// With nothing to append, nothing else shows that the decision was up to date.
			err = errStale
		}
		if !errors.Is(err, errStale) {
			return err
		}
	}
}

// transfer is the parts of a transaction that are in the stream.
type transfer struct {
	id   string
	sent []*scutev1.Record
}

// append stores records that were admitted when the stream ended at read. If
// they need several entries, other gateways may write in between, but then the
// commit waits for a new admission, which keeps the parts if it agrees with them.
func (w *Writer) append(ctx context.Context, read uint64, fresh []*scutev1.Record, t *transfer) error {
	same := func(a, b *scutev1.Record) bool { return a == b || proto.Equal(a, b) }
	if n := len(t.sent); n >= len(fresh) || w.ledger.held(t.id) != n || !slices.EqualFunc(t.sent, fresh[:n], same) {
		*t = transfer{}
	}
	overtaken := false
	for {
		rest := fresh[len(t.sent):]
		n := 1
		for size := proto.Size(rest[0]); n < len(rest); n++ {
			if size += proto.Size(rest[n]) + 4; size > entryBytes {
				break
			}
		}
		last := n == len(rest)
		if last && overtaken {
			return errStale
		}
		if !last && t.id == "" {
			t.id = rand.Text()
		}
		err := w.publish(ctx, read, &scutev1.Entry{Records: rest[:n], Transaction: t.id, Commit: last && t.id != ""})
		switch {
		case errors.Is(err, errStale):
			overtaken, read = true, w.ledger.lastRead()
		case err != nil || last:
			return err
		default:
			t.sent, read = fresh[:len(t.sent)+n], read+1
		}
	}
}

// publish chains an entry to the stream's message at read.
func (w *Writer) publish(ctx context.Context, read uint64, e *scutev1.Entry) error {
	l := w.ledger
	l.chainOn(e, l.bus.Region, w.now())
	entry, data, err := seal(e)
	if err != nil {
		return err
	}
	ack, err := l.bus.PublishMsg(ctx, &nats.Msg{Subject: l.subject, Data: data}, jetstream.WithExpectLastSequence(read))
	if bus.Lost(err) {
		if err := l.Sync(ctx); err != nil {
			return err
		}
		return errStale
	}
	if err != nil {
		return fmt.Errorf("JetStream did not confirm the write: %w", err)
	}
	return l.feed(ack.Sequence, func() (sealed, error) { return entry, nil })
}

// chainOn makes e the next entry of a region. The first starts an epoch.
func (s *State) chainOn(e *scutev1.Entry, region string, now time.Time) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	last := s.latest[region]
	if last == nil {
		last = &link{chain: position.Chain{Region: region, Epoch: strings.ToLower(rand.Text()[:8])}}
	}
	if now.Before(last.time) {
		now = last.time
	}
	e.Region, e.Epoch, e.Sequence, e.PreviousHash, e.Time = region, last.chain.Epoch, last.sequence+1, s.hashes[last.chain], timestamppb.New(now)
}

// held counts the records of a transaction that has not been committed or dropped.
func (s *State) held(id string) int {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if t := s.open[id]; t != nil {
		return len(t.records)
	}
	return 0
}
