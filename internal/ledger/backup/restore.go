package backup

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
)

// Set is some backups that have been checked whole, and agree with each other.
type Set struct {
	files   []*file
	entries uint64
	digest  string
}

// Open checks backups before anything is restored. Later ones add the entries that earlier ones lack.
func Open(paths ...string) (*Set, error) {
	s, sum := &Set{}, sha256.New()
	for _, path := range paths {
		s.files = append(s.files, &file{path: path})
	}
	for data, err := range entries(s.files, &ledger.Chains{}) {
		if err != nil {
			return nil, err
		}
		s.entries++
		sum.Write(data)
	}
	s.digest = fmt.Sprintf("%x", sum.Sum(nil))
	return s, nil
}

// Region is that of the first backup.
func (s *Set) Region() string { return s.files[0].head.GetRegion() }

// Restore fills a NATS server that has no ledger. If it is interrupted, it can be run again.
// Tokens, assessments and alerts come from the first backup that the region itself made.
func (s *Set) Restore(ctx context.Context, b bus.Bus, now time.Time) error {
	restoration, err := ledger.BeginRestore(ctx, b, s.digest, s.entries, now)
	if own := slices.IndexFunc(s.files, func(f *file) bool { return f.head.GetRegion() == b.Region }); own >= 0 {
		for i := 0; i < len(beside) && err == nil; i++ {
			err = restoreStream(ctx, b, beside[i], s.files[own])
		}
	}
	if err != nil {
		return err
	}
	return restoration.Finish(ctx, entries(s.files, &ledger.Chains{}), now)
}

func restoreStream(ctx context.Context, b bus.Bus, config jetstream.StreamConfig, f *file) error {
	stream, err := b.Ensure(ctx, config)
	if err != nil {
		return err
	}
	for m, err := range f.messages() {
		if m.GetSubject() == entrySubject {
			break // nothing but entries follows
		}
		if err == nil && slices.ContainsFunc(config.Subjects, func(pattern string) bool { return strings.HasPrefix(m.GetSubject(), pattern[:len(pattern)-1]) }) {
			// Each subject ends as the backup has it, whatever an interrupted restore left.
			err = b.Update(ctx, stream, m.GetSubject(), func(last bus.Message) ([]byte, error) {
				if slices.Equal(last.Data, m.GetData()) {
					return nil, nil
				}
				return m.GetData(), nil
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
