package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/trace"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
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
	// Report is that of an amendment. It has a handle only if something was stored.
	Report *scutev1.AmendmentReport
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
	span     trace.SpanContext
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
	job := &write{Batch: b.prepared(w.now()), span: trace.SpanContextFromContext(ctx), done: make(chan struct{})}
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
	if job.report != nil {
		job.report.Handle = job.amendment.GetHandle()
		job.report.Position = job.position.Token()
	}
	return Receipt{Position: job.position, Outcomes: job.outcomes, Report: job.report}, nil
}

// Run writes until ctx ends. While the ledger is known to be damaged, it refuses every batch.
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
		err := w.ledger.unlessDamaged(func() error { return w.traced(ctx, group) })
		at := w.ledger.Position()
		for _, job := range group {
			job.position, job.err = at, err
			close(job.done)
		}
	}
}

// gather adds the waiting batches that can share one sync with the first: takes
// with ids of their own, which cannot bear on each other's admission.
func (w *Writer) gather(first *write) (group []*write, next *write) {
	keys := map[records.Key]bool{}
	joins := func(job *write) bool {
		special := job.Replace != nil || job.Grant != nil || job.Settlement != nil || job.Amend != nil
		if special || len(keys)+len(job.Records) > groupRecords {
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

// traced commits a group in the trace of its first sampled write, with links to the others.
func (w *Writer) traced(ctx context.Context, group []*write) error {
	var links []trace.Link
	for _, job := range group {
		if job.span.IsSampled() {
			links = append(links, trace.Link{SpanContext: job.span})
		}
	}
	if links == nil {
		return w.commit(ctx, group)
	}
	ctx, span := w.ledger.bus.Tracer.Start(trace.ContextWithSpanContext(ctx, links[0].SpanContext), "ledger append", trace.WithLinks(links[1:]...), trace.WithSpanKind(trace.SpanKindProducer))
	defer span.End()
	return w.commit(ctx, group)
}

func (w *Writer) commit(ctx context.Context, group []*write) error {
	var parts transfer
	l := w.ledger
	for peersRead := len(l.knownPeers()) == 0; ; {
		read := l.own.lastRead()
		var admitted payload
		for _, job := range group {
			job.admission = l.admit(job.Batch, l.bus.Region, w.now())
			admitted.add(job.admission, job.Author)
		}
		if !peersRead && slices.ContainsFunc(group, func(job *write) bool { return job.refused != nil }) {
			if err := l.syncPeersBeforeRefusing(ctx); err != nil {
				return err
			}
			peersRead = true
			continue
		}
		var err error
		if first := group[0]; first.Grant != nil && first.refused == nil {
			err = w.publish(ctx, read, &scutev1.Entry{Grant: first.Grant, Authors: admitted.authors})
		} else if first.Settlement != nil {
			err = w.publish(ctx, read, &scutev1.Entry{Settlement: first.Settlement, Authors: admitted.authors})
		} else if len(admitted.records) > 0 {
			err = w.append(ctx, read, admitted, &parts)
		} else if first.standsAlone && first.refused == nil {
			err = w.publish(ctx, read, &scutev1.Entry{Amendment: first.amendment, Authors: admitted.authors})
		} else if err = l.syncOwn(ctx); err == nil && l.own.lastRead() != read {
			// With nothing to append, nothing else shows that the decision was up to date.
			err = errStale
		}
		if !errors.Is(err, errStale) {
			return err
		}
	}
}

// syncPeersBeforeRefusing reads the peers' entries that are already here.
// Senders do not retry a refusal, so none may be for want of one.
func (l *Ledger) syncPeersBeforeRefusing(ctx context.Context) error {
	if err := l.syncPeers(ctx); err != nil {
		return fmt.Errorf("the copies of other regions' ledgers cannot be read (%s). It is safe to send again", err.Error())
	}
	return nil
}

// transfer is the parts of a transaction that are in the stream.
type transfer struct {
	id   string
	sent payload
}

// append stores records that were admitted when the stream ended at read. If
// they need several entries, other gateways may write in between, but then the
// commit waits for a new admission, which keeps the parts if it agrees with them.
func (w *Writer) append(ctx context.Context, read uint64, admitted payload, t *transfer) error {
	if w.ledger.held(w.ledger.bus.Region, t.id) != len(t.sent.records) || !admitted.continues(t.sent) {
		*t = transfer{}
	}
	overtaken := false
	for {
		first := len(t.sent.records)
		end := admitted.fitting(first)
		last := end == len(admitted.records)
		if last && overtaken {
			return errStale
		}
		if !last && t.id == "" {
			t.id = rand.Text()
		}
		entry := admitted.entry(first, end)
		entry.Transaction = t.id
		entry.Commit = last && t.id != ""
		err := w.publish(ctx, read, entry)
		switch {
		case errors.Is(err, errStale):
			overtaken, read = true, w.ledger.own.lastRead()
		case err != nil || last:
			return err
		default:
			t.sent = payload{records: admitted.records[:end], terms: admitted.terms}
			read++
		}
	}
}

// publish chains an entry to the stream's message at read.
func (w *Writer) publish(ctx context.Context, read uint64, e *scutev1.Entry) error {
	l := w.ledger
	l.mu.RLock()
	l.chains.chainOn(e, l.bus.Region, w.now())
	l.mu.RUnlock()
	entry, data, err := seal(e)
	if err != nil {
		return err
	}
	l.written.Store(&outgoing{entry, data})
	msg := bus.Traced(ctx, subjectPrefix+l.bus.Region, data)
	ack, err := l.bus.PublishMsg(ctx, msg, jetstream.WithExpectLastSequence(read))
	if bus.Lost(err) {
		if err := l.syncOwn(ctx); err != nil {
			return err
		}
		return errStale
	}
	if err != nil {
		// The cause is not wrapped, since NATS's timeout is not the caller's deadline.
		return errors.New("JetStream did not confirm the write (" + err.Error() + "); its disk may be full, or it has no leader. It is safe to send again")
	}
	entry.trace = bus.TraceOf(msg.Header)
	return l.feed(l.own, ack.Sequence, entry, nil)
}
