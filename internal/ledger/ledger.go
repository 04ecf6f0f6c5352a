package ledger

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
)

// Every region's stream has one name, so that one permission lets peers copy it and nothing else. Its subject ends in the region.
const (
	streamName    = "LEDGER"
	subjectPrefix = "scute.ledger."
)

// ErrForeign marks a position that this ledger will never reach.
var ErrForeign = errors.New("is not a position of this ledger")

// Ledger is a [State] that follows its region's stream, and the copies of its peers'.
type Ledger struct {
	*State
	// Changed is raised after each entry.
	Changed bus.Signal

	bus     bus.Bus
	own     *feed
	written atomic.Pointer[outgoing]
	// damage is why nothing more may be acknowledged.
	damage atomic.Pointer[error]

	peersMu sync.Mutex
	peers   map[string]*peer
}

// feed is a stream that is being read.
type feed struct {
	jetstream.Stream
	name string
	// base is the sequence before the stream's first. It is far above 0 in a restored ledger.
	base uint64

	// mu is held while a message is applied, and read is the last that was.
	mu   sync.Mutex
	read atomic.Uint64
}

func newFeed(stream jetstream.Stream) *feed {
	c := stream.CachedInfo().Config
	base := max(1, c.FirstSeq) - 1
	f := &feed{Stream: stream, name: c.Name, base: base}
	f.read.Store(base)
	return f
}

func (f *feed) lastRead() uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.read.Load()
}

func ownConfig(region string) jetstream.StreamConfig {
	return jetstream.StreamConfig{Name: streamName, Subjects: []string{subjectPrefix + region}, DenyDelete: true, DenyPurge: true}
}

// StoredRegion returns the region whose ledger a NATS server holds, or "".
func StoredRegion(ctx context.Context, b bus.Bus) (region string, err error) {
	stream, err := b.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	return regionOf(stream), nil
}

func regionOf(stream jetstream.Stream) string {
	return strings.TrimPrefix(strings.Join(stream.CachedInfo().Config.Subjects, ","), subjectPrefix)
}

// Open finds the region's stream, or creates it. Nothing is read until [Ledger.Follow] runs.
func Open(ctx context.Context, b bus.Bus) (*Ledger, error) {
	stream, err := b.Ensure(ctx, ownConfig(b.Region))
	if err != nil {
		return nil, err
	}
	if stored := regionOf(stream); stored != b.Region {
		return nil, fmt.Errorf("this data belongs to the region %q, not %q; pass that as --region", stored, b.Region)
	}
	if err := cmp.Or(keepsEverything(stream), restoredWhole(stream)); err != nil {
		return nil, err
	}
	l := &Ledger{State: NewState(), bus: b, own: newFeed(stream), peers: map[string]*peer{}}
	return l, l.findPeers(ctx)
}

func keepsEverything(stream jetstream.Stream) error {
	c := stream.CachedInfo().Config
	if c.Storage != jetstream.FileStorage || c.Retention != jetstream.LimitsPolicy || c.PersistMode == jetstream.AsyncPersistMode ||
		c.MaxAge > 0 || c.MaxMsgs > 0 || c.MaxMsgsPerSubject > 0 || c.MaxBytes > 0 && c.Discard == jetstream.DiscardOld {
		return fmt.Errorf("the stream %s could lose entries; it must be stored in files, synced, with no limit on age or size", c.Name)
	}
	return nil
}

// Follow reads entries until ctx ends, or one of this region's cannot be trusted.
// A fault in a peer's only stops the reading of that peer.
func (l *Ledger) Follow(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return l.follow(ctx, l.own, func(sealed) (bool, error) { return true, nil }) })
	group.Go(func() error { return l.followPeers(ctx, group) })
	return group.Wait()
}

// follow applies the entries of a stream that pass a test. One is decoded while the one before it is applied.
func (l *Ledger) follow(ctx context.Context, f *feed, wanted func(sealed) (bool, error)) error {
	type opened struct {
		sealed
		sequence uint64
		err      error
	}
	queue := make(chan opened, 4)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(queue)
		return bus.Follow(ctx, f, func(m bus.Message) error {
			if m.Sequence <= f.read.Load() {
				return nil
			}
			e, err := l.unseal(m.Sequence-f.base, m.Data)
			if e.trace = m.Trace; err == nil {
				var ok bool
				if ok, err = wanted(e); !ok {
					e = sealed{}
				}
			}
			select {
			case queue <- opened{e, m.Sequence, err}:
			case <-ctx.Done():
			}
			return nil
		})
	})
	group.Go(func() error {
		for o := range queue {
			if err := l.feed(f, o.sequence, o.sealed, o.err); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// outgoing is an entry on its way to the stream.
type outgoing struct {
	sealed
	data []byte
}

// unseal spares decoding the entry that this process has just written.
func (l *Ledger) unseal(sequence uint64, data []byte) (sealed, error) {
	if own := l.written.Load(); own != nil && bytes.Equal(own.data, data) {
		return own.sealed, nil
	}
	return unseal(sequence, data)
}

// Load reads what the streams hold now, for a caller that does not go on to follow them.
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
		return damagedf("message %d of the stream %s is missing", read+1-f.base, f.name)
	}
	if err == nil && e.Entry != nil {
		err = l.apply(e)
	}
	if err == nil {
		f.read.Store(sequence)
		l.Changed.Raise()
	}
	return err
}

// Sync waits until everything that this region holds now has been read.
func (l *Ledger) Sync(ctx context.Context) error {
	return cmp.Or(l.syncOwn(ctx), l.syncPeers(ctx))
}

func (l *Ledger) syncOwn(ctx context.Context) error {
	f := l.own
	read := f.lastRead()
	state, err := l.bus.State(ctx, f.name)
	last := max(f.base, state.LastSeq)
	switch {
	case err != nil:
		return err
	case state.Msgs != last-f.base:
		return cmp.Or(verifyStream(ctx, l.bus, f.name, func(uint64, []byte) error { return nil }), damagedf("the stream %s holds %d of its %d messages", f.name, state.Msgs, last-f.base))
	case last < read && l.bus.Replicas > 1: // a new leader answers before it has applied its log
		return fmt.Errorf("the stream %s is at message %d, and %d were read", f.name, last-f.base, read-f.base)
	case last < read:
		return damagedf("the stream %s holds %d of its %d messages", f.name, state.Msgs, read-f.base)
	}
	return l.Changed.Await(ctx, func() bool { return f.lastRead() >= last })
}

// Reach waits until a position has been read.
func (l *Ledger) Reach(ctx context.Context, p position.Position) error {
	if l.Position().Covers(p) {
		return nil
	}
	if err := cmp.Or(l.syncOwn(ctx), l.findPeers(ctx)); err != nil {
		return err
	}
	here, peers := l.Position(), l.knownPeers()
	for chain, sequence := range p {
		if here[chain] < sequence && peers[chain.Region] == nil {
			return fmt.Errorf("%.80q %w", p.Token(), ErrForeign)
		}
	}
	if err := l.Changed.Await(ctx, func() bool { return l.Position().Covers(p) }); err != nil {
		return fmt.Errorf("another region's entries in %.80q have not arrived: %w", p.Token(), err)
	}
	return nil
}

// Witness is [Chains.Witness] for this region, once the ledger has caught up.
func (l *Ledger) Witness(ctx context.Context, p position.Position) error {
	if err := l.syncOwn(ctx); err != nil {
		return err
	}
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.chains.Witness(l.bus.Region, p)
}
