package bus

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/platform/natsfiles"
)

// ErrDamagedFolder marks a data folder that NATS must not open.
var ErrDamagedFolder = errors.New("the data folder is damaged")

// damagedFolder is where the blocks are kept as they were before they were mended.
const damagedFolder = "damaged"

// prepareFolder does what must be done to a data folder before NATS opens it, since NATS may cut a file off at
// its first bad byte. Damage to the ledger or the tokens stops the start, and nothing is changed: a lost
// revocation would let a token in again. Another stream is mended, and goes on without the spoilt messages.
func prepareFolder(dir string, log *slog.Logger) error {
	streams, err := natsfiles.Streams(dir)
	if err != nil {
		return err
	}
	for _, stream := range streams {
		if err := stream.FinishHalfMade(); err != nil {
			return fmt.Errorf("finishing the stream %s in the data folder: %w", stream.Name, err)
		}
		if err := refuseDamage(stream); err != nil {
			return fmt.Errorf(`%w: %w. Nothing was changed; run "scute salvage --data %s --to NEW-FOLDER", `+
				"which keeps every intact entry, and name a backup after that to fill the holes",
				ErrDamagedFolder, err, dir)
		}
	}
	for _, stream := range streams {
		keepIn := filepath.Join(dir, damagedFolder)
		mended, err := mend(stream, keepIn)
		if err != nil {
			return fmt.Errorf("mending the stream %s in the data folder: %w", stream.Name, err)
		}
		if mended {
			log.Warn(`a stream was damaged, and goes on without the spoilt messages; run "scute verify"`,
				"stream", stream.Name, "kept_in", keepIn)
		}
	}
	return nil
}

// mustBeWhole reports whether a stream is one without a part of which Scute cannot run.
func mustBeWhole(name string) bool {
	return name == LedgerStream || name == Tokens.Name || strings.HasPrefix(name, PeerStreamPrefix)
}

// computable reports whether a stream can be made again from the others.
func computable(name string) bool {
	return !mustBeWhole(name) && name != Assessments.Name && name != Alerts.Name
}

func refuseDamage(stream natsfiles.Stream) error {
	if computable(stream.Name) {
		return nil
	}
	// A kill while a stream is made leaves no description, and no messages.
	_, descriptionErr := stream.Config()
	if descriptionErr != nil && !errors.Is(descriptionErr, fs.ErrNotExist) {
		return descriptionErr
	}
	if descriptionErr == nil && !mustBeWhole(stream.Name) {
		return nil
	}
	number := 0
	return stream.Walk(func(block natsfiles.Block, piece natsfiles.Piece) error {
		if piece.Removed {
			return nil
		}
		number++
		if piece.Spoilt {
			return fmt.Errorf("message %d of the stream %s is spoilt, at byte %d of %s",
				number, stream.Name, piece.Offset, block.Path)
		}
		return descriptionErr
	})
}

func mend(stream natsfiles.Stream, keepIn string) (mended bool, err error) {
	if mustBeWhole(stream.Name) {
		return false, nil
	}
	config, err := stream.Config()
	if err != nil {
		// NATS would pass it over, and then fail to make it anew.
		return true, stream.SetAside(keepIn)
	}
	// Another program's stream may be compressed, and would then look spoilt.
	if !slices.ContainsFunc(
		config.Subjects,
		func(subject string) bool { return strings.HasPrefix(subject, "scute.") },
	) {
		return false, nil
	}
	return stream.Mend(keepIn)
}
