package ledger

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/platform/bus"
)

// stallPatience is how long a stream may send nothing, though it has more, before each copy is asked for that.
const stallPatience = 3 * time.Second

// feed is a stream that is being read.
type feed struct {
	jetstream.Stream
	name string
	// base is the sequence before the stream's first. It is far above 0 in a restored ledger.
	base uint64
	// replicated is true if several servers hold the stream.
	replicated bool
	wanted     wanted

	// mu is held while a message is applied, and read is the last that was.
	mu   sync.Mutex
	read atomic.Uint64
	// bridging is held while the other copies are read.
	bridging sync.Mutex
}

// wanted says whether an entry is to be applied or passed over. An error stops the reading.
type wanted func(bus.Message, sealed) (bool, error)

func newFeed(stream jetstream.Stream, wanted wanted) *feed {
	config := stream.CachedInfo().Config
	f := &feed{
		Stream:     stream,
		name:       config.Name,
		base:       bus.FirstSequence(stream) - 1,
		replicated: config.Replicas > 1,
		wanted:     wanted,
	}
	f.read.Store(f.base)
	return f
}

func (f *feed) lastRead() uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.read.Load()
}

// opened is a message as an entry, which is empty if it is to be passed over, or else why it could not be opened.
type opened struct {
	sealed
	sequence uint64
	err      error
}

func (l *Ledger) open(f *feed, m bus.Message) opened {
	e, err := l.unseal(m.Sequence-f.base, m.Data)
	if err != nil {
		return opened{sequence: m.Sequence, err: err}
	}
	e.trace = m.Trace
	isWanted, err := f.wanted(m, e)
	if !isWanted {
		e = sealed{}
	}
	return opened{e, m.Sequence, err}
}

// follow applies the entries of a stream. One is decoded while the one before it is applied.
func (l *Ledger) follow(ctx context.Context, f *feed) error {
	queue := make(chan opened, 4)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(queue)
		return bus.Follow(ctx, f, func(m bus.Message) error {
			if m.Sequence <= f.read.Load() {
				return nil
			}
			select {
			case queue <- l.open(f, m):
			case <-ctx.Done():
			}
			return nil
		})
	})
	group.Go(func() error {
		for o := range queue {
			err := l.feed(f, o.sequence, o.sealed, o.err)
			if f.replicated && errors.Is(err, ErrDamaged) {
				err = l.bridgePatiently(ctx, f)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// feed applies a message once, whether the writer or the follower has it first. An empty entry
// is passed over. err is why the message could not be opened, which a gap before it outranks.
func (l *Ledger) feed(f *feed, sequence uint64, e sealed, err error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	read := f.read.Load()
	if sequence <= read {
		return nil
	}
	if sequence != read+1 {
		return f.missing(read + 1)
	}
	if err == nil && e.Entry != nil {
		err = l.apply(e)
	}
	if err != nil {
		return err
	}
	f.read.Store(sequence)
	l.Changed.Raise()
	return nil
}

func (f *feed) missing(sequence uint64) error {
	return damagedf("message %d of the stream %s is missing", sequence-f.base, f.name)
}

// await waits until a stream has been read up to a sequence, or there is a reason to give up.
func (l *Ledger) await(ctx context.Context, f *feed, last uint64, giveUp func() bool) error {
	done := func() bool { return f.lastRead() >= last || giveUp() }
	if l.bus.Embedded { // its files were checked before it opened them
		return l.Changed.Await(ctx, done)
	}
	for !done() {
		before := f.lastRead()
		wait, cancel := context.WithTimeout(ctx, stallPatience)
		stalled := l.Changed.Await(wait, done) != nil && f.lastRead() == before
		cancel()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		// A copy whose last message is damaged shows no gap. It only falls silent.
		if stalled {
			if err := l.bridge(ctx, f); errors.Is(err, ErrDamaged) {
				return err
			}
		}
	}
	return nil
}

// bridgePatiently is [Ledger.bridge] until it works, or the damage proves to be on every server.
func (l *Ledger) bridgePatiently(ctx context.Context, f *feed) error {
	for {
		err := l.bridge(ctx, f)
		if !errors.Is(err, errCopiesUnread) {
			return err
		}
		l.bus.Log.WarnContext(ctx, "will try the other copies of a stream again", "stream", f.name, "error", err)
		if !bus.Pause(ctx, time.Second) {
			return nil
		}
	}
}

var errCopiesUnread = errors.New("its copies cannot all be read")

// bridge reads the rest of a stream from all of its copies, since the one that is being followed may be damaged.
func (l *Ledger) bridge(ctx context.Context, f *feed) error {
	f.bridging.Lock()
	defer f.bridging.Unlock()
	stream, err := l.bus.Stream(ctx, f.name)
	if err != nil {
		return errors.Join(errCopiesUnread, err)
	}
	copies, err := l.bus.OpenCopies(ctx, stream, f.lastRead()+1)
	if err != nil {
		return errors.Join(errCopiesUnread, err)
	}
	defer copies.Close()
	var refused error
	warned := false
	err = copies.Each(ctx, func(r bus.Reading) error {
		switch {
		case !r.Found && len(copies.Unreached) > 0:
			return errors.New("a message is missing, and a server that may have it does not answer")
		case !r.Found:
			refused = f.missing(r.Sequence)
			return refused
		case len(r.Lacking) > 0 && !warned:
			warned = true
			l.bus.Log.ErrorContext(
				ctx,
				`a NATS server's copy of a stream is damaged, and another is read; run "scute verify"`,
				"stream",
				f.name,
				"servers",
				r.Lacking,
			)
		}
		o := l.open(f, r.Message)
		refused = l.feed(f, o.sequence, o.sealed, o.err)
		return refused
	})
	if err != nil && refused == nil {
		return errors.Join(errCopiesUnread, err)
	}
	return refused
}
