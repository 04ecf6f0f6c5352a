// Package backup checks all that a region keeps, writes it to one file, checks such a file, and restores from it.
package backup

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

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
	// EntrySubject marks a ledger entry, of whichever region.
	EntrySubject = "scute.ledger"
	// warningSubject marks a sentence for whoever reads the backup. A reader that does not know it passes it over.
	warningSubject = "scute.warning"
)

// Writer writes a backup: the messages of the streams beside the ledger, then its entries.
type Writer struct {
	zipped *gzip.Writer
	count  uint64
}

// NewWriter begins a backup of a region.
func NewWriter(w io.Writer, region string, now time.Time) (*Writer, error) {
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is a valid one
	writer := &Writer{zipped: zipped}
	head := &scutev1.BackupHead{Format: format, Region: region, Time: timestamppb.New(now), Version: version.String()}
	return writer, writer.put(&scutev1.BackupItem{Item: &scutev1.BackupItem_Head{Head: head}})
}

func (w *Writer) put(item *scutev1.BackupItem) error {
	_, err := protodelim.MarshalTo(w.zipped, item)
	return err
}

// Put adds a stored message.
func (w *Writer) Put(subject string, data []byte) error {
	w.count++
	message := &scutev1.BackupMessage{Subject: subject, Data: data}
	return w.put(&scutev1.BackupItem{Item: &scutev1.BackupItem_Message{Message: message}})
}

// Finish adds some warnings and the end, without which no reader takes the backup.
func (w *Writer) Finish(warnings []string) error {
	for _, warning := range warnings {
		if err := w.Put(warningSubject, []byte(warning)); err != nil {
			return err
		}
	}
	return cmp.Or(w.put(&scutev1.BackupItem{Item: &scutev1.BackupItem_End{End: w.count}}), w.zipped.Close())
}

// Write makes a backup, while writes go on. Damage does not stop it, as long as the whole ledger can be had
// from the stream's other copies or from a running service, which may be nil. The backup then has a warning.
func Write(ctx context.Context, b bus.Bus, running *ledger.Ledger, w io.Writer, now time.Time) error {
	writer, err := NewWriter(w, b.Region, now)
	if err != nil {
		return err
	}
	found, err := examine(ctx, b, running, results.Store.Witnessed, writer.Put)
	if err != nil {
		return err
	}
	// A backup may have had to do without a server, so it does not vouch for them all.
	if len(found.damage) > 0 {
		found.record(ctx, b, running, now)
	}
	if !found.whole {
		return fmt.Errorf("no backup was made, since %w:\n%s", ledger.ErrDamaged, strings.Join(found.damage, "\n"))
	}
	return writer.Finish(found.warnings)
}
