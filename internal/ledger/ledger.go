package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/bus"
	"github.com/scute-project/scute/internal/position"
)

// ErrForeign marks a position that this ledger will never reach.
var ErrForeign = errors.New("is not a position of this ledger")

// Ledger is a [State] that follows its stream.
type Ledger struct {
	*State
	// Changed is raised after each entry.
	Changed bus.Signal

	bus           bus.Bus
	stream        jetstream.Stream
	name, subject string

	feeding sync.Mutex
	// read is the last message applied, by its sequence in the stream.
	read uint64
}

// Open finds the region's stream, or creates it. Nothing is read until [Ledger.Follow] runs.
func Open(ctx context.Context, b bus.Bus) (*Ledger, error) {
	l := &Ledger{State: NewState(), bus: b, name: "LEDGER_" + b.Region, subject: "scute.ledger." + b.Region}
	// Under a mistyped region the data would seem to be gone.
	names := b.StreamNames(ctx, jetstream.WithStreamListSubject("scute.ledger.*"))
	for name := range names.Name() {
		if name != l.name {
			return nil, fmt.Errorf("this data belongs to the region %q, not %q; pass that as --region", strings.TrimPrefix(name, "LEDGER_"), b.Region)
		}
	}
	var err error
	l.stream, err = b.Ensure(ctx, jetstream.StreamConfig{Name: l.name, Subjects: []string{l.subject}, DenyDelete: true, DenyPurge: true})
	if err != nil {
		return nil, err
	}
	c := l.stream.CachedInfo().Config
	if c.Storage != jetstream.FileStorage || c.Retention != jetstream.LimitsPolicy || c.PersistMode == jetstream.AsyncPersistMode ||
		c.MaxAge > 0 || c.MaxMsgs > 0 || c.MaxMsgsPerSubject > 0 || c.MaxBytes > 0 && c.Discard == jetstream.DiscardOld {
		return nil, fmt.Errorf("the stream %s could lose entries; it must be stored in files, synced, with no limit on age or size", l.name)
	}
	return l, nil
}

// Follow reads entries until ctx ends, or one cannot be trusted.
func (l *Ledger) Follow(ctx context.Context) error {
	return bus.Follow(ctx, l.stream, func(m bus.Message) error {
		return l.feed(m.Sequence, func() (sealed, error) { return unseal(m.Sequence, m.Data) })
	})
}

// Load reads what the stream holds now, for a caller that does not go on to follow it.
func (l *Ledger) Load(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	followed := make(chan error, 1)
	go func() {
		defer cancel()
		followed <- l.Follow(ctx)
	}()
	err := l.Sync(ctx)
	cancel()
	return cmp.Or(<-followed, err)
}

// feed applies a message once, whether the writer or the follower has it first.
func (l *Ledger) feed(sequence uint64, open func() (sealed, error)) error {
	l.feeding.Lock()
	defer l.feeding.Unlock()
	if sequence <= l.read {
		return nil
	}
	if sequence != l.read+1 {
		return damagedf("message %d of the stream %s is missing", l.read+1, l.name)
	}
	e, err := open()
	if err == nil {
		err = l.apply(e)
	}
	if err == nil {
		l.read = sequence
		l.Changed.Raise()
	}
	return err
}

func (l *Ledger) lastRead() uint64 {
	l.feeding.Lock()
	defer l.feeding.Unlock()
	return l.read
}

// Sync waits until everything that the stream holds now has been read.
func (l *Ledger) Sync(ctx context.Context) error {
	read := l.lastRead()
	state, err := l.bus.State(ctx, l.name)
	switch {
	case err != nil:
		return err
	case state.Msgs != state.LastSeq || state.LastSeq < read:
		return damagedf("the stream %s holds %d of its %d messages", l.name, state.Msgs, max(read, state.LastSeq))
	}
	return l.Changed.Await(ctx, func() bool { return l.lastRead() >= state.LastSeq })
}

// Reach waits until a position has been read.
func (l *Ledger) Reach(ctx context.Context, p position.Position) error {
	if l.Position().Covers(p) {
		return nil
	}
	if err := l.Sync(ctx); err != nil {
		return err
	}
	if !l.Position().Covers(p) {
		return fmt.Errorf("%.80q %w", p.Token(), ErrForeign)
	}
	return nil
}

// Witness tests the ledger against a position that was once in it. A chain
// cannot show that its own last entries are gone.
func (l *Ledger) Witness(ctx context.Context, p position.Position) error {
	err := l.Reach(ctx, p)
	if errors.Is(err, ErrForeign) {
		return damagedf("it ends at %s, but results were computed from %s", l.Position().Token(), p.Token())
	}
	return err
}
