package bus

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// ackPatience is how long a write with no deadline waits for its ack, as in nats.go.
	ackPatience = 5 * time.Second
	// refusalLife is how long a refusal for want of room counts, unless a later write to its subject is stored.
	refusalLife = 30 * time.Second
	// forever is a deadline, since nats.go sets its own if there is none.
	forever = 100 * 365 * 24 * time.Hour
)

// Publish is [Bus.PublishMsg] with no header.
func (b Bus) Publish(
	ctx context.Context, subject string, data []byte, options ...jetstream.PublishOpt,
) (*jetstream.PubAck, error) {
	return b.PublishMsg(ctx, &nats.Msg{Subject: subject, Data: data}, options...)
}

// PublishMsg stores a message.
// A service does so only in the streams that it opened, and counts a failure in [Bus.Check].
func (b Bus) PublishMsg(
	ctx context.Context, msg *nats.Msg, options ...jetstream.PublishOpt,
) (*jetstream.PubAck, error) {
	if b.watch == nil {
		return b.JetStream.PublishMsg(ctx, msg, options...)
	}
	_, bounded := ctx.Deadline()
	if !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, ackPatience)
		defer cancel()
	}
	return ifConfirmed(ctx, b, func() (*jetstream.PubAck, error) { return b.send(ctx, msg, options) })
}

// write is a message on its way to a stream.
type write struct {
	subject string
	sent    time.Time
	on      connection
	// answered is closed once ack or err is set.
	answered chan struct{}
	ack      *jetstream.PubAck
	err      error
	// forget ends the wait for an answer.
	forget context.CancelFunc
}

// send goes on waiting for the answer when its caller no longer does.
// Only that tells a slow disk from a stream that has stopped.
func (b Bus) send(ctx context.Context, msg *nats.Msg, options []jetstream.PublishOpt) (*jetstream.PubAck, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	waiting, forget := context.WithTimeout(context.Background(), forever)
	w := &write{
		subject:  msg.Subject,
		sent:     time.Now(),
		on:       b.connection(),
		answered: make(chan struct{}),
		forget:   forget,
	}
	go func() {
		defer close(w.answered)
		defer forget()
		w.ack, w.err = b.JetStream.PublishMsg(waiting, msg, options...)
	}()
	select {
	case <-w.answered:
		b.watch.writes.noteAnswered(w)
		return w.ack, w.err
	case <-ctx.Done():
	}
	if b.clustered() {
		// An election drops writes too. A cluster shows a failed disk otherwise: that server stops leading.
		forget()
	} else {
		b.watch.writes.noteFailed(w)
	}
	return nil, ctx.Err()
}

// failedWrites has, for each subject, the first write that was refused for want of room or has had no answer.
//
// A stream whose disk fails a write answers neither that one nor any later, until its server is restarted.
// It still answers every other request, and other streams may still store.
type failedWrites struct {
	mu        sync.Mutex
	bySubject map[string]*write
}

func (f *failedWrites) noteAnswered(w *write) {
	if outOfRoom(w.err) {
		f.noteFailed(w)
	}
	if w.err == nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.drop(w.subject)
	}
}

func (f *failedWrites) noteFailed(w *write) {
	f.mu.Lock()
	defer f.mu.Unlock()
	first := f.bySubject[w.subject]
	if first != nil && first.on == w.on && !first.isAnswered() {
		w.forget()
		return
	}
	f.drop(w.subject)
	if f.bySubject == nil {
		f.bySubject = map[string]*write{}
	}
	f.bySubject[w.subject] = w
}

func (f *failedWrites) drop(subject string) {
	w := f.bySubject[subject]
	if w != nil {
		w.forget()
		delete(f.bySubject, subject)
	}
}

func (w *write) isAnswered() bool {
	select {
	case <-w.answered:
		return true
	default:
		return false
	}
}

// check returns a failure that still stands on a connection, or nil.
func (f *failedWrites) check(present connection, now time.Time) (failure error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for subject, w := range f.bySubject {
		age := now.Sub(w.sent)
		switch {
		case w.on != present:
			f.drop(subject)
		case !w.isAnswered():
			if age >= ackPatience {
				failure = fmt.Errorf("a write to %s has had no answer", subject)
			}
		case outOfRoom(w.err) && age < refusalLife:
			failure = fmt.Errorf("a write to %s was refused: %w", subject, w.err)
		default:
			f.drop(subject)
		}
	}
	return failure
}
