// Package backup writes all that a region keeps to one file, checks such a file, and restores from it.
package backup

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/version"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// format is the version of the files that this build writes, and the newest that it reads.
	format = 1
	// entrySubject marks a ledger entry, of whichever region.
	entrySubject = "scute.ledger"
	largestItem  = 64 << 20
)

var beside = []jetstream.StreamConfig{bus.Tokens, bus.Assessments, bus.Alerts}

// Verify reads every stored entry again, and checks the chains. It passes each entry to visit.
func Verify(ctx context.Context, b bus.Bus, visit func([]byte) error) (*scutev1.VerifyResponse, error) {
	// The results come first, since they must never be ahead of what is scanned.
	store, err := results.Open(ctx, b)
	if err != nil {
		return nil, err
	}
	witnessed, err := store.Witnessed(ctx)
	if err != nil {
		return nil, err
	}
	chains, err := ledger.Scan(ctx, b, visit)
	if err != nil {
		return nil, err
	}
	return &scutev1.VerifyResponse{Chains: chains.Summary()}, chains.Witness(b.Region, witnessed)
}

// Write makes a backup, while writes go on. It refuses to copy a damaged ledger.
func Write(ctx context.Context, b bus.Bus, w io.Writer, now time.Time) error {
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	var count uint64
	put := func(item *scutev1.BackupItem) error {
		_, err := protodelim.MarshalTo(zipped, item)
		return err
	}
	message := func(subject string, data []byte) error {
		count++
		return put(&scutev1.BackupItem{Item: &scutev1.BackupItem_Message{Message: &scutev1.BackupMessage{Subject: subject, Data: data}}})
	}
	err := put(&scutev1.BackupItem{Item: &scutev1.BackupItem_Head{Head: &scutev1.BackupHead{Format: format, Region: b.Region, Time: timestamppb.New(now), Version: version.String()}}})
	// The ledger comes last, so that it has every entry that an assessment or alert rests on.
	for _, config := range beside {
		if err == nil {
			err = copyStream(ctx, b, config, message)
		}
	}
	if err == nil {
		_, err = Verify(ctx, b, func(data []byte) error { return message(entrySubject, data) })
	}
	if err != nil {
		return err
	}
	return cmp.Or(put(&scutev1.BackupItem{Item: &scutev1.BackupItem_End{End: count}}), zipped.Close())
}

func copyStream(ctx context.Context, b bus.Bus, config jetstream.StreamConfig, put func(subject string, data []byte) error) error {
	stream, err := b.Ensure(ctx, config)
	for sequence := uint64(1); err == nil && sequence <= stream.CachedInfo().State.LastSeq; sequence++ {
		var m *jetstream.RawStreamMsg
		if m, err = stream.GetMsg(ctx, sequence); err != nil {
			return fmt.Errorf("message %d of the stream %s: %w", sequence, config.Name, err)
		}
		err = put(m.Subject, m.Data)
	}
	return err
}

// file is a backup on disk. Its head is known once it has been read.
type file struct {
	path string
	head *scutev1.BackupHead
}

// messages yields the file's messages, and an error unless it is whole.
func (f *file) messages() iter.Seq2[*scutev1.BackupMessage, error] {
	return func(yield func(*scutev1.BackupMessage, error) bool) {
		if err := f.read(yield); err != nil {
			yield(nil, fmt.Errorf("%s: %w", f.path, err))
		}
	}
}

func (f *file) read(yield func(*scutev1.BackupMessage, error) bool) error {
	raw, err := os.Open(f.path)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer raw.Close()
	zipped, err := gzip.NewReader(raw)
	if err != nil {
		return errNotBackup
	}
	in := bufio.NewReader(zipped)
	next := func() (*scutev1.BackupItem, error) {
		item := &scutev1.BackupItem{}
		return item, protodelim.UnmarshalOptions{MaxSize: largestItem}.UnmarshalFrom(in, item)
	}
	item, _ := next()
	if f.head = item.GetHead(); f.head.GetFormat() == 0 {
		return errNotBackup
	} else if f.head.GetFormat() > format {
		return fmt.Errorf("the backup has format %d, and this Scute reads up to %d; upgrade Scute", f.head.GetFormat(), format)
	}
	for count := uint64(0); ; count++ {
		if item, err = next(); err == nil && item.GetMessage() != nil {
			if !yield(item.GetMessage(), nil) {
				return nil
			}
			continue
		}
		// Reading past the end has gzip check its sum.
		if _, after := in.ReadByte(); err != nil || item.GetItem() == nil || item.GetEnd() != count || !errors.Is(after, io.EOF) {
			return fmt.Errorf("the backup is cut short or damaged, after %d messages", count)
		}
		return nil
	}
}

var errNotBackup = errors.New(`this is not a file that "scute backup" wrote`)

// entries yields the ledger entries of some backups, each once, and checks them.
func entries(files []*file, chains *ledger.Chains) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		for _, f := range files {
			var sequence uint64
			for m, err := range f.messages() {
				fresh := false
				if m.GetSubject() == entrySubject {
					sequence++
					if fresh, err = chains.Add(sequence, m.GetData()); err != nil {
						err = fmt.Errorf("%s: %w", f.path, err)
					}
				}
				if (fresh || err != nil) && !yield(m.GetData(), err) {
					return
				}
			}
		}
	}
}

// Check reads a backup, and checks its chains.
func Check(path string) (*scutev1.VerifyResponse, error) {
	chains := &ledger.Chains{}
	for _, err := range entries([]*file{{path: path}}, chains) {
		if err != nil {
			return nil, err
		}
	}
	return &scutev1.VerifyResponse{Chains: chains.Summary()}, nil
}
