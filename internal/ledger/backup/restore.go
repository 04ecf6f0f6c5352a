package backup

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Set is some backups that have been checked whole, and agree with each other.
type Set struct {
	Files []*File
	// merged has the entries of several files. Those of one are not held in memory.
	merged   [][]byte
	count    uint64
	digest   string
	warnings []string
}

// Open checks backups before anything is restored. Later ones add the entries that earlier ones lack.
func Open(files ...*File) (*Set, error) {
	s, chains := &Set{Files: files}, &ledger.Chains{}
	for _, f := range files {
		warn := func(warning string) { s.warnings = append(s.warnings, f.Name+", when it was made: "+warning) }
		for _, err := range f.entries(chains, warn) {
			if err != nil {
				return nil, err
			}
		}
	}
	if len(files) > 1 {
		if err := s.merge(); err != nil {
			return nil, err
		}
	}
	sum := sha256.New()
	for data, err := range s.entries() {
		if err != nil {
			return nil, err
		}
		s.count++
		sum.Write(data)
	}
	s.digest = fmt.Sprintf("%x", sum.Sum(nil))
	return s, nil
}

// merge joins the files' entries, so that one which a file has takes the place of another's mark that it is lost.
func (s *Set) merge() error {
	var pool ledger.Pool
	for _, f := range s.Files {
		if _, err := f.AddTo(&pool); err != nil {
			return err
		}
	}
	chained, err := pool.Chained(func(string) bool { return false })
	s.merged = chained.Entries
	s.warnings = append(s.warnings, chained.Warnings...)
	return err
}

// AddTo puts a backup's entries into a pool, and returns their places.
func (f *File) AddTo(pool *ledger.Pool) (all []ledger.Pooled, err error) {
	for data, err := range f.entries(&ledger.Chains{}, func(string) {}) {
		if err != nil {
			return nil, err
		}
		added, err := pool.Add(data, "")
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		all = append(all, added)
	}
	return all, nil
}

func (s *Set) entries() iter.Seq2[[]byte, error] {
	if len(s.Files) == 1 {
		return s.Files[0].entries(&ledger.Chains{}, func(string) {})
	}
	return func(yield func([]byte, error) bool) {
		for _, data := range s.merged {
			if !yield(data, nil) {
				return
			}
		}
	}
}

// Region is that of the first backup.
func (s *Set) Region() string { return s.Files[0].Region() }

// Restore fills a NATS server that has no ledger, or an empty one, and verifies it. If it is interrupted, it can
// be run again. Tokens, assessments and alerts come from the first backup that the region itself made.
func (s *Set) Restore(ctx context.Context, b bus.Bus, now time.Time) (*scutev1.RecoveryReport, error) {
	restoration, err := ledger.BeginRestore(ctx, b, s.digest, s.count, now)
	if err != nil {
		return nil, err
	}
	// From the first entry on, no service runs, so none sees a token before its revocation.
	if err := restoration.Fill(ctx, s.entries()); err != nil {
		return nil, err
	}
	r := &besideRestore{bus: b, mark: restoration.Mark(), tokens: map[string]*scutev1.Token{}, kept: map[string]bool{}}
	own := slices.IndexFunc(s.Files, func(f *File) bool { return f.Region() == b.Region })
	for i := 0; own >= 0 && i < len(Beside); i++ {
		if err := r.restoreStream(ctx, Beside[i], s.Files[own]); err != nil {
			return nil, err
		}
	}
	if err := restoration.Finish(ctx, now); err != nil {
		return nil, err
	}
	// A service that still runs has read the ledger that was lost, and is no witness to this one.
	verified, err := verify(ctx, b, nil, results.Store.StoredWitness, now)
	if err != nil {
		return nil, fmt.Errorf("everything is restored, but %w", err)
	}
	_, err = results.Vouched(ctx, b)
	if err == nil {
		s.warnings = append(s.warnings, "Services still run that read an earlier ledger. Restart every one, "+
			"and have the records since the backup sent again.")
	}
	report := &scutev1.RecoveryReport{
		Chains:     verified.GetChains(),
		Holes:      verified.GetHoles(),
		Warnings:   s.warnings,
		KeptTokens: slices.Sorted(maps.Keys(r.kept)),
	}
	for _, name := range slices.Sorted(maps.Keys(r.tokens)) {
		report.Tokens = append(report.Tokens, r.tokens[name])
	}
	return report, nil
}

// besideRestore fills the streams beside the ledger.
type besideRestore struct {
	bus  bus.Bus
	mark string
	// tokens are those brought back, and kept the names of those that were already there.
	tokens map[string]*scutev1.Token
	kept   map[string]bool
}

func (r *besideRestore) restoreStream(ctx context.Context, config jetstream.StreamConfig, f *File) error {
	stream, err := r.bus.Ensure(ctx, config)
	if err != nil {
		return err
	}
	for m, err := range f.Messages() {
		switch {
		case err != nil:
			return err
		case m.GetSubject() == EntrySubject:
			return nil // none of this stream's follows
		case !Holds(config, m.GetSubject()):
			continue
		}
		last, err := bus.Last(ctx, stream, m.GetSubject())
		if err != nil {
			return err
		}
		if config.Name == bus.Tokens.Name && !r.takesToken(last, m.GetData()) {
			continue
		}
		// Each subject ends as the backup has it, whatever an interrupted restore left.
		if bytes.Equal(last.Data, m.GetData()) {
			continue
		}
		msg := &nats.Msg{Subject: m.GetSubject(), Data: m.GetData(), Header: nats.Header{bus.RestoreHeader: {r.mark}}}
		if _, err := r.bus.PublishMsg(ctx, msg); err != nil {
			return err
		}
	}
	return nil
}

// takesToken reports whether a backup's token is to be stored. One that was made here since, as a first start does,
// keeps its name, unless it has a secret that the backup knows to be revoked.
func (r *besideRestore) takesToken(last bus.Message, data []byte) bool {
	restored, present := DecodeToken(data), DecodeToken(last.Data)
	name := restored.GetToken().GetName()
	madeHere := last.Sequence != 0 && last.Restore == ""
	revokesIt := restored.GetToken().GetRevoked() != nil && bytes.Equal(restored.GetHash(), present.GetHash())
	if madeHere && !revokesIt {
		r.kept[name] = true
		return false
	}
	delete(r.kept, name)
	r.tokens[name] = restored.GetToken()
	return true
}
