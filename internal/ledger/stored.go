package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/scute-project/scute/internal/platform/bus"
)

const (
	// checkStoredEvery is how often a service looks whether its stream still has what it has read.
	checkStoredEvery = 2 * time.Second
	// leaderLag is the longest that a stream's new leader may tell of too few messages, while it applies its log.
	leaderLag = 20 * time.Second
)

// KeepCheckingStored notices, until ctx ends, that entries which were read are no longer stored, as when NATS is
// given an older copy of its data. Memory may then have the only copy, so that must be said before anyone restarts.
func (l *Ledger) KeepCheckingStored(ctx context.Context) error {
	var shortSince time.Time
	for bus.Pause(ctx, checkStoredEvery) {
		err := l.checkStored(ctx)
		short, isShort := errors.AsType[*shortStream](err)
		switch {
		case !isShort:
			shortSince = time.Time{}
		case shortSince.IsZero():
			shortSince = time.Now()
		case time.Since(shortSince) > leaderLag:
			l.SetDamage(short.damage())
		}
	}
	return nil
}

func (l *Ledger) checkStored(ctx context.Context) error {
	// NATS goes on writing to a file that has been deleted.
	if l.bus.Embedded && !bus.HasFiles(l.bus.Data, streamName) {
		l.SetDamage(damagedf("its files are gone from the data folder"))
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, checkStoredEvery)
	defer cancel()
	_, err := l.storedEnd(ctx)
	return err
}

// shortStream is a replicated stream whose leader tells of fewer messages than were read.
type shortStream struct{ holds, read uint64 }

func (s *shortStream) Error() string {
	return "the ledger's leader has not caught up with what was read; try again"
}

func (s *shortStream) damage() error {
	return damagedf("the stream %s holds %d of its %d messages", streamName, s.holds, s.read)
}

// storedEnd returns the last sequence of the region's stream, if that has all that was read.
func (l *Ledger) storedEnd(ctx context.Context) (uint64, error) {
	f := l.own
	read := f.lastRead()
	state, err := l.bus.State(ctx, f.name)
	if err != nil {
		return 0, err
	}
	last := max(f.base, state.LastSeq)
	short := &shortStream{holds: state.Msgs, read: max(last, read) - f.base}
	switch {
	case f.replicated && last < read:
		return 0, short
	case f.replicated: // what the leader's copy lacks is read from another
	case last < read || state.Msgs != last-f.base:
		l.SetDamage(short.damage())
		return 0, short.damage()
	}
	return last, nil
}
