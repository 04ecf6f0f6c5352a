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
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
)

// Every region's stream has one name, so that one permission lets peers copy it and nothing else. Its subject ends in the region.
const (
	streamName    = bus.LedgerStream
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
	// restored is what a restore put at the start of the region's stream.
	restored restoreMark

	peersMu sync.Mutex
	peers   map[string]*peer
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
	config := ownConfig(b.Region)
	first, err := isFirstStart(ctx, b)
	if err != nil {
		return nil, err
	}
	if first {
		config.FirstSeq = beyondEarlierStreams(time.Now())
	}
	stream, err := b.Ensure(ctx, config)
	if err != nil {
		return nil, err
	}
	if stored := regionOf(stream); stored != b.Region {
		return nil, fmt.Errorf("this data belongs to the region %q, not %q; pass that as --region", stored, b.Region)
	}
	restored, err := markOf(ctx, stream)
	if err := cmp.Or(err, keepsEverything(stream), restored.ended(stream)); err != nil {
		return nil, err
	}
	l := &Ledger{State: NewState(), bus: b, restored: restored, peers: map[string]*peer{}}
	l.own = newFeed(stream, l.wantedOwn)
	return l, l.findPeers(ctx)
}

// isFirstStart reports whether a NATS server that peers could reach has never held a region.
// Only then is it safe to choose a first sequence: NATS purges what it finds on disk before that,
// as it would the messages of a stream whose description is damaged.
func isFirstStart(ctx context.Context, b bus.Bus) (bool, error) {
	if b.Embedded {
		return false, nil
	}
	_, err := b.Stream(ctx, bus.Alerts.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return true, nil
	}
	return false, err
}

// wantedOwn takes every entry of the region's stream, but for those of a restore that began after it was opened.
func (l *Ledger) wantedOwn(m bus.Message, _ sealed) (bool, error) {
	if m.Restore != "" && m.Restore != l.restored.String() {
		return false, errors.New("a restore is filling this ledger; start Scute again when it has ended")
	}
	return true, nil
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
	group.Go(func() error { return l.follow(ctx, l.own) })
	group.Go(func() error { return l.followPeers(ctx, group) })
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

// Sync waits until everything that this region holds now has been read.
func (l *Ledger) Sync(ctx context.Context) error {
	return cmp.Or(l.syncOwn(ctx), l.syncPeers(ctx))
}

func (l *Ledger) syncOwn(ctx context.Context) error {
	last, err := l.storedEnd(ctx)
	if err != nil {
		return err
	}
	return l.await(ctx, l.own, last, func() bool { return false })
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
	witness := func() error {
		l.mu.RLock()
		defer l.mu.RUnlock()
		return l.chains.Witness(l.bus.Region, p)
	}
	if l.own.replicated {
		ctx, cancel := context.WithTimeout(ctx, leaderLag)
		defer cancel()
		_ = l.Changed.Await(ctx, func() bool { return witness() == nil }) // the cause is given below
	}
	return witness()
}
