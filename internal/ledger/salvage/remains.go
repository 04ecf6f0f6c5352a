package salvage

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natsfiles"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Remains is what can still be read of a region.
type Remains struct {
	// region is empty if nothing intact names it.
	region string
	// streams has those that a region keeps, by name.
	streams map[string][]remnant
	// witnessed has positions that were once in the ledger.
	witnessed []position.Position
	// revocations has the second copy of each, by the token's name.
	revocations map[string][]byte
	// lengths is how long the streams beside the ledger were. It may be nil.
	lengths *scutev1.StreamLengths
}

// remnant is an intact message, or a run of messages that are not.
type remnant struct {
	subject string
	data    []byte
	// lost counts the messages of a run. At a stream's end it is the least that there were.
	lost uint64
	// spoilt is what is left of them, if they were read from files.
	spoilt []byte
}

func isKept(stream string) bool {
	return stream == bus.LedgerStream || strings.HasPrefix(stream, bus.PeerStreamPrefix) ||
		slices.ContainsFunc(backup.Beside, func(c jetstream.StreamConfig) bool { return c.Name == stream })
}

// ReadFolder reads a data folder, or a NATS server's, while nothing runs on it. It changes nothing there.
func ReadFolder(dir string) (*Remains, error) {
	if err := refuseFolderInUse(dir); err != nil {
		return nil, err
	}
	streams, err := natsfiles.Streams(dir)
	if err != nil {
		return nil, err
	}
	if len(streams) == 0 {
		return nil, fmt.Errorf("there is no ledger in %s", dir)
	}
	r := &Remains{streams: map[string][]remnant{}, revocations: map[string][]byte{}}
	for _, stream := range streams {
		_, twice := r.streams[stream.Name]
		if twice {
			return nil, fmt.Errorf(
				"%s has the stream %s in more than one NATS account; salvage a copy that has only Scute's",
				dir,
				stream.Name,
			)
		}
		remnants, err := readFiles(stream)
		if err != nil {
			return nil, fmt.Errorf("the stream %s: %w", stream.Name, err)
		}
		for _, m := range remnants {
			r.note(m)
		}
		if isKept(stream.Name) {
			r.streams[stream.Name] = remnants
		}
		if stream.Name == bus.LedgerStream {
			r.region = regionIn(stream, remnants)
		}
	}
	return r, nil
}

// refuseFolderInUse keeps a salvage from missing the writes that a running Scute would go on to take.
func refuseFolderInUse(dir string) error {
	lock := flock.New(filepath.Join(dir, "lock"), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	if err == nil && !free {
		return fmt.Errorf(
			`a Scute is running on %s. It holds every entry in memory, so first try "scute backup FILE" against it; `+
				"to salvage, stop it",
			dir,
		)
	}
	return nil // an error means that there is no lock, as in a NATS server's own folder
}

// readFiles goes by the messages' sequences, so that it also finds those of a file that is gone.
func readFiles(stream natsfiles.Stream) (all []remnant, err error) {
	// next is the sequence that should come next, or 0 if that is not known.
	var next, lastRemoved uint64
	if config, err := stream.Config(); err == nil {
		next = max(1, config.FirstSeq)
	}
	var spoilt []byte
	noteLoss := func(before uint64) {
		lost := min(1, uint64(len(spoilt)))
		if next != 0 && before > next {
			lost = before - next
		}
		if lost > 0 {
			all = append(all, remnant{lost: lost, spoilt: spoilt})
		}
		spoilt = nil
	}
	err = stream.Walk(func(_ natsfiles.Block, piece natsfiles.Piece) error {
		switch {
		case piece.Spoilt:
			spoilt = append(spoilt, piece.Bytes...)
		case piece.Removed:
			lastRemoved = max(lastRemoved, piece.Sequence)
		default:
			if piece.Sequence == next {
				spoilt = nil // it was no message
			}
			noteLoss(piece.Sequence)
			all = append(all, remnant{subject: piece.Subject, data: piece.Data})
			next = piece.Sequence + 1
		}
		return nil
	})
	noteLoss(lastRemoved + 1)
	return all, err
}

func regionIn(stream natsfiles.Stream, remnants []remnant) string {
	config, _ := stream.Config() // without it, the messages tell
	subjects := config.Subjects
	for _, m := range remnants {
		subjects = append(subjects, m.subject)
	}
	for _, subject := range subjects {
		region, found := strings.CutPrefix(subject, backup.EntrySubject+".")
		if found {
			return region
		}
	}
	return ""
}

// ReadServer reads every copy of a NATS server's streams. The services must have been stopped.
func ReadServer(ctx context.Context, b bus.Bus) (*Remains, error) {
	region, err := ledger.StoredRegion(ctx, b)
	if err != nil {
		return nil, err
	}
	r := &Remains{region: region, streams: map[string][]remnant{}}
	store, err := results.Open(ctx, b)
	if err != nil {
		return nil, err
	}
	witnessed, _ := store.Witnessed(ctx) // this and the next two may be damaged too
	r.witnessed = append(r.witnessed, witnessed)
	r.revocations, _ = access.Revocations(ctx, b)
	r.lengths, _ = backup.NoteLengths(ctx, b)
	names := b.StreamNames(ctx)
	var kept []string
	for name := range names.Name() {
		if isKept(name) {
			kept = append(kept, name)
		}
	}
	if names.Err() != nil {
		return nil, names.Err()
	}
	if !slices.Contains(kept, bus.LedgerStream) {
		return nil, errors.New("there is no ledger there")
	}
	for _, name := range kept {
		r.streams[name], err = readCopies(ctx, b, name)
		if err != nil {
			return nil, fmt.Errorf("the stream %s: %w", name, err)
		}
		for _, m := range r.streams[name] {
			r.note(m)
		}
	}
	return r, nil
}

func readCopies(ctx context.Context, b bus.Bus, name string) (all []remnant, err error) {
	stream, err := b.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	copies, err := b.OpenCopies(ctx, stream, bus.FirstSequence(stream))
	if err != nil {
		return nil, err
	}
	defer copies.Close()
	err = copies.Each(ctx, func(r bus.Reading) error {
		last := len(all) - 1
		switch {
		case r.Found:
			all = append(all, remnant{subject: r.Subject, data: r.Data})
		case len(copies.Unreached) > 0:
			return fmt.Errorf(
				"a message is damaged, and %s, which may have it, does not answer; start it, and salvage again",
				copies.Unreached[0],
			)
		case last >= 0 && all[last].lost > 0:
			all[last].lost++
		default:
			all = append(all, remnant{lost: 1})
		}
		return nil
	})
	return all, err
}
