package ledger

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/platform/bus"
)

const (
	// peerPrefix starts the name of this region's copy of another's stream.
	peerPrefix = bus.PeerStreamPrefix
	// peerSilence is how long a peer, whose server sends a heartbeat each second, may be quiet.
	peerSilence = 5 * time.Second
)

// peer is the copy of another region's stream.
type peer struct {
	*feed
	// fault is why it is no longer read.
	fault atomic.Pointer[error]
}

// Connect has NATS keep a copy of another region's stream, from the JetStream domain of that name.
// It is a source, since a mirror skips messages once its origin has been restored.
func Connect(ctx context.Context, b bus.Bus, region string) error {
	stream, err := b.Ensure(ctx, jetstream.StreamConfig{
		Name: peerPrefix + region, Sources: []*jetstream.StreamSource{{Name: streamName, Domain: region}}, DenyDelete: true, DenyPurge: true,
	})
	if err != nil {
		return err
	}
	return keepsEverything(stream)
}

func peerNames(ctx context.Context, b bus.Bus) (regions []string, err error) {
	names := b.StreamNames(ctx)
	for name := range names.Name() {
		if region, ok := strings.CutPrefix(name, peerPrefix); ok {
			regions = append(regions, region)
		}
	}
	return regions, names.Err()
}

// findPeers goes by the copies that exist, not by a setting, so that every service reads the same ones.
func (l *Ledger) findPeers(ctx context.Context) error {
	regions, err := peerNames(ctx, l.bus)
	for _, region := range regions {
		if l.knownPeers()[region] != nil {
			continue
		}
		stream, err := l.bus.Stream(ctx, peerPrefix+region)
		if err != nil {
			return err
		}
		l.peersMu.Lock()
		if l.peers[region] == nil {
			l.peers[region] = &peer{feed: newFeed(stream, wantedOf(region))}
		}
		l.peersMu.Unlock()
	}
	return err
}

func (l *Ledger) knownPeers() map[string]*peer {
	l.peersMu.Lock()
	defer l.peersMu.Unlock()
	return maps.Clone(l.peers)
}

func (l *Ledger) followPeers(ctx context.Context, group *errgroup.Group) error {
	// A restored ledger may have an entry that a peer has marked as lost. The first one read holds, so it goes first.
	err := l.Changed.Await(ctx, func() bool { return l.own.lastRead() >= l.own.base+l.restored.messages })
	if err != nil {
		return nil //nolint:nilerr // it was told to stop
	}
	for following := map[string]bool{}; ; {
		for region, p := range l.knownPeers() {
			if !following[region] {
				following[region] = true
				group.Go(func() error { return l.followPeer(ctx, region, p) })
			}
		}
		if !bus.Pause(ctx, 2*time.Second) {
			return nil
		}
		_ = l.findPeers(ctx) // it is tried again
	}
}

// wantedOf takes a peer's own entries, if this build can count them.
func wantedOf(region string) wanted {
	return func(_ bus.Message, e sealed) (bool, error) {
		// A restored stream has other regions' entries too, but a region speaks only for itself.
		if e.GetRegion() != region {
			return false, nil
		}
		c := check.New()
		c.ID("epoch", e.GetEpoch())
		for _, r := range e.GetRecords() {
			records.Check(c, r)
		}
		if faults := c.Faults(); len(faults) > 0 {
			return false, fmt.Errorf("its entry %d fails this build's check of %s; it may run a newer Scute", e.GetSequence(), faults[0].Field)
		}
		return true, nil
	}
}

func (l *Ledger) followPeer(ctx context.Context, region string, p *peer) error {
	err := l.follow(ctx, p.feed)
	if err != nil {
		l.stopReading(ctx, region, p, err)
	}
	return nil
}

func (l *Ledger) stopReading(ctx context.Context, region string, p *peer, cause error) {
	l.bus.Log.ErrorContext(ctx, "stopped reading a region", "region", region, "error", cause)
	p.fault.Store(&cause)
	l.Changed.Raise()
}

func (l *Ledger) syncPeers(ctx context.Context) error {
	for region, p := range l.knownPeers() {
		state, err := l.bus.State(ctx, p.name)
		if err == nil {
			err = l.await(ctx, p.feed, state.LastSeq, func() bool { return p.fault.Load() != nil })
		}
		if errors.Is(err, ErrDamaged) {
			l.stopReading(ctx, region, p, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Contact is how a peer stands.
type Contact struct {
	// Cause says why entries may be missing. It is empty if the peer is current.
	Cause string
	// Quiet is how long it has not been heard from, or 0 if that is unknown.
	Quiet time.Duration
}

// Contacts asks NATS how each peer stands.
func (l *Ledger) Contacts(ctx context.Context) map[string]Contact {
	const backlog = 100
	all := map[string]Contact{}
	for region, p := range l.knownPeers() {
		var source jetstream.StreamSourceInfo
		stream, err := l.bus.Stream(ctx, p.name)
		if err == nil && len(stream.CachedInfo().Sources) > 0 {
			source = *stream.CachedInfo().Sources[0]
		}
		c := Contact{Quiet: max(0, source.Active)}
		switch fault := p.fault.Load(); {
		case fault != nil:
			c = Contact{Cause: "its entries cannot be read: " + (*fault).Error()}
		case err != nil:
			c.Cause = "this region's NATS does not answer"
		case source.Active <= 0 || source.Active > peerSilence:
			c.Cause = "it is cut off"
		case source.Lag > backlog || stream.CachedInfo().State.LastSeq > p.lastRead()+backlog:
			c.Cause = "its entries are still arriving"
		}
		all[region] = c
	}
	return all
}
