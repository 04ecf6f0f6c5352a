// Package salvage gets back what is intact of a damaged region, fills its holes from backups, and records the rest.
//
//	files or a server --> Remains --> a pool of entries, with the backups' --> chains with marks --> a new backup
//
// A restore of that backup is the salvaged region. The entries are the very ones that were stored, so their
// positions, the assessments made from them and the peers' copies of them all still hold.
package salvage

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// unknownEpoch holds the mark for lost entries of which nothing tells the chain.
const unknownEpoch = "unknown"

// Options are what a salvage has beside the remains.
type Options struct {
	// Backups fill the holes. They may be the region's own, or its peers'.
	Backups *backup.Set
	// LostPeers will never send their entries again.
	LostPeers []string
	Now       time.Time
}

// Salvaged is all that could be got back.
type Salvaged struct {
	Region   string
	Streams  []*scutev1.SalvagedStream
	Warnings []string

	now     time.Time
	beside  []message
	entries [][]byte
}

// Salvage puts a region together again.
func (r *Remains) Salvage(o Options) (*Salvaged, error) {
	var backups []*backup.File
	s := &Salvaged{Region: r.region, now: o.Now}
	if o.Backups != nil {
		backups = o.Backups.Files
		s.Region = cmp.Or(s.Region, o.Backups.Region())
	}
	if s.Region == "" {
		return nil, errors.New("nothing is left of the ledger, not even its region; name a backup")
	}
	for _, peer := range o.LostPeers {
		_, linked := r.streams[bus.PeerStreamPrefix+peer]
		if !linked {
			return nil, fmt.Errorf("--lost-peer: %q is not a peer of the region %s", peer, s.Region)
		}
	}
	record := &scutev1.Salvage{}
	if err := s.salvageLedger(r, backups, o.LostPeers, record); err != nil {
		return nil, err
	}
	own := slices.DeleteFunc(slices.Clone(backups), func(f *backup.File) bool { return f.Region() != s.Region })
	if err := s.salvageBeside(r, own, record); err != nil {
		return nil, err
	}
	if len(record.GetLostEnds())+len(record.GetLostMessages()) == 0 {
		return s, nil
	}
	last, err := ledger.NewEpoch(&scutev1.Entry{Salvage: record}, s.Region, o.Now)
	s.entries = append(s.entries, last)
	return s, err
}

func (s *Salvaged) salvageLedger(
	r *Remains,
	backups []*backup.File,
	lostPeers []string,
	record *scutev1.Salvage,
) error {
	pool, counts := &ledger.Pool{}, &scutev1.SalvagedStream{Stream: bus.LedgerStream}
	witnessed := false
	for _, p := range r.witnessed {
		pool.Expect(p)
		witnessed = witnessed || len(s.ownPart(p)) > 0
	}
	_, hasLedger := r.streams[bus.LedgerStream]
	unplaced := !hasLedger
	for _, name := range slices.Sorted(maps.Keys(r.streams)) {
		peer, isPeer := strings.CutPrefix(name, bus.PeerStreamPrefix)
		if !isPeer && name != bus.LedgerStream {
			continue
		}
		if !isPeer {
			peer = ""
		}
		g, err := gather(pool, peer, r.streams[name])
		if err != nil {
			return fmt.Errorf("the stream %s: %w", name, err)
		}
		counts.Intact += g.intact
		unplaced = unplaced || g.unplaced && !isPeer
		for _, seen := range g.seen {
			pool.Expect(s.ownPart(seen))
		}
	}
	if unplaced && !witnessed {
		pool.Expect(position.Position{{Region: s.Region, Epoch: unknownEpoch}: 1})
	}
	known := pool.Reach()
	delete(known, position.Chain{Region: s.Region, Epoch: unknownEpoch})
	for _, f := range backups {
		filled, err := s.fill(pool, f, known)
		if err != nil {
			return err
		}
		counts.Filled += filled
	}
	sendsAgain := func(region string) bool {
		_, linked := r.streams[bus.PeerStreamPrefix+region]
		return linked && !slices.Contains(lostPeers, region)
	}
	chained, err := pool.Chained(sendsAgain)
	if err != nil {
		return err
	}
	s.entries, record.LostEnds, counts.Lost = chained.Entries, chained.LostEnds, chained.Marked
	counts.Filled -= min(counts.Filled, uint64(len(chained.Warnings)))
	s.Warnings = append(s.Warnings, chained.Warnings...)
	for _, end := range chained.LostEnds {
		s.warnf(
			"Entries %d to %d of the region %s are left to be copied from it again. "+
				"If it is gone for good, salvage with --lost-peer %s.",
			end.GetFirst(),
			end.GetLast(),
			end.GetRegion(),
			end.GetRegion(),
		)
	}
	s.Streams = append(s.Streams, counts)
	return nil
}

// ownPart keeps a position's chains of this region. A peer may have read entries of a third that never came here.
func (s *Salvaged) ownPart(p position.Position) position.Position {
	own := p.Clone()
	maps.DeleteFunc(own, func(chain position.Chain, _ uint64) bool { return chain.Region != s.Region })
	return own
}

// fill adds a backup's entries to the pool, and counts those that it lacked.
// The backup must have a chain that is known, or another ledger's records would be counted with this one's.
func (s *Salvaged) fill(pool *ledger.Pool, f *backup.File, known position.Position) (filled uint64, err error) {
	all, err := f.AddTo(pool)
	if err != nil {
		return 0, err
	}
	related := len(known) == 0 || len(all) == 0
	for _, added := range all {
		related = related || known[added.Chain] > 0
		pool.Expect(s.ownPart(added.Seen))
		if added.New {
			filled++
		}
	}
	if !related {
		return 0, fmt.Errorf("%s is a backup of another ledger: it has no chain in common with this one", f.Name)
	}
	return filled, nil
}

func (s *Salvaged) salvageBeside(r *Remains, backups []*backup.File, record *scutev1.Salvage) error {
	for _, config := range backup.Beside {
		merged, counts, err := mergeBeside(config, r.withCutOffEnd(config.Name), backups)
		if err != nil {
			return err
		}
		if config.Name == bus.Tokens.Name {
			merged, err = s.guardTokens(r, merged, counts)
		}
		if err != nil {
			return err
		}
		s.beside = append(s.beside, merged...)
		s.Streams = append(s.Streams, counts)
		if counts.GetLost() > 0 {
			record.LostMessages = append(
				record.LostMessages,
				&scutev1.LostMessages{Stream: config.Name, Count: counts.GetLost()},
			)
		}
	}
	return nil
}

// guardTokens keeps a lost revocation from letting a token in again, or says that it may.
func (s *Salvaged) guardTokens(r *Remains, merged []message, counts *scutev1.SalvagedStream) ([]message, error) {
	merged, copied := withRevocations(merged, r.revocations)
	merged, guessed, err := revokeAgain(r.streams[bus.Tokens.Name], merged, s.now)
	revoked := slices.Concat(copied, guessed)
	if len(revoked) > 0 {
		s.warnf("The revocation of %s was damaged, and has been made again.", figure.List(revoked))
	}
	if counts.GetLost() > uint64(len(revoked)) {
		s.warnf(
			"A token's creation or revocation is lost. " +
				"Look through the tokens, and revoke again any that should not work.",
		)
	}
	return merged, err
}

func (s *Salvaged) warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// Write is a [backup.Source].
func (s *Salvaged) Write(w io.Writer) error {
	writer, err := backup.NewWriter(w, s.Region, s.now)
	if err != nil {
		return err
	}
	for _, m := range s.beside {
		if err := writer.Put(m.subject, []byte(m.data)); err != nil {
			return err
		}
	}
	for _, data := range s.entries {
		if err := writer.Put(backup.EntrySubject, data); err != nil {
			return err
		}
	}
	return writer.Finish(s.Warnings)
}
