package salvage

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natstest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// region is a stopped data folder with four entries of one record each, and no witness to their end.
type region struct {
	dir string
	// early is a backup of its first two entries, and of its tokens before one was revoked.
	early *backup.File
}

func newRegion(t *testing.T) region {
	r := region{dir: t.TempDir()}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	b, stop, err := bus.Connect(ctx, bus.Config{Data: r.dir, Region: "east"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	defer stop()
	l, err := ledger.Open(ctx, b)
	require.NoError(t, err)
	writer := ledger.NewWriter(l, time.Now)
	go func() { _ = writer.Run(ctx) }()
	tokens, err := access.OpenTokens(ctx, b, time.Now)
	require.NoError(t, err)
	for _, name := range []string{"feed", "feed-2"} {
		_, err = tokens.Create(ctx, &scutev1.Token{Name: name, Role: access.Viewer})
		require.NoError(t, err)
	}
	for i := range 4 {
		stock := fmt.Sprintf("id: entry-%d, stock: {id: stock-%[1]d, species: loggerhead}", i+1)
		_, err := writer.Write(ctx, ledger.Batch{Records: recordtest.Records(t, stock)})
		require.NoError(t, err)
		if i == 1 {
			var data bytes.Buffer
			require.NoError(t, backup.Write(ctx, b, nil, &data, time.Now()))
			r.early = backup.InMemory("early", data.Bytes())
		}
	}
	_, err = tokens.Revoke(ctx, "feed-2")
	require.NoError(t, err)
	return r
}

// outcome is what a salvage's backup holds.
type outcome struct {
	records uint64
	// missing has the sequence of each entry in a hole.
	missing []uint64
	// working has the tokens that are not revoked.
	working  []string
	warnings []string
}

func (r region) try(t *testing.T, backups ...*backup.File) (o outcome, err error) {
	remains, err := ReadFolder(r.dir)
	require.NoError(t, err)
	options := Options{Now: time.Now()}
	if len(backups) > 0 {
		options.Backups, err = backup.Open(backups...)
		require.NoError(t, err)
	}
	salvaged, err := remains.Salvage(options)
	if err != nil {
		return outcome{}, err
	}
	var data bytes.Buffer
	require.NoError(t, salvaged.Write(&data))
	checked, err := backup.InMemory("salvaged", data.Bytes()).Check()
	require.NoError(t, err)
	for _, chain := range checked.GetChains() {
		o.records += chain.GetRecords()
	}
	for _, hole := range checked.GetHoles() {
		for sequence := hole.GetEntries().GetFirst(); sequence <= hole.GetEntries().GetLast(); sequence++ {
			o.missing = append(o.missing, sequence)
		}
	}
	for _, m := range salvaged.beside {
		token := backup.DecodeToken([]byte(m.data)).GetToken()
		o.working = slices.DeleteFunc(o.working, func(name string) bool { return name == token.GetName() })
		if token.GetRevoked() == nil {
			o.working = append(o.working, token.GetName())
		}
	}
	o.warnings = salvaged.Warnings
	return o, nil
}

func (r region) salvage(t *testing.T, backups ...*backup.File) outcome {
	o, err := r.try(t, backups...)
	require.NoError(t, err)
	return o
}

func TestAnyFlippedByteCostsOnlyItsOwnEntryAndNamesIt(t *testing.T) {
	r := newRegion(t)
	block := natstest.Blocks(t, r.dir, "LEDGER")[0]
	frames, err := block.Read()
	require.NoError(t, err)
	require.Len(t, frames, 4)
	for _, frame := range frames {
		// The entry and its hash come after the format's two bytes, and before NATS's checksum.
		end := len(frame.Bytes) - 8
		start := end - len(frame.Data) + 2
		for i := range frame.Bytes {
			natstest.Flip(t, block.Path, frame.Offset+i)
			got := r.salvage(t)
			natstest.Flip(t, block.Path, frame.Offset+i)
			want := outcome{records: 4, working: []string{"feed"}}
			if i >= start && i < end {
				want.records, want.missing = 3, []uint64{frame.Sequence}
			}
			require.Equal(t, want, got, "byte %d of entry %d", i, frame.Sequence)
		}
	}
}

func TestNoFlippedByteLetsARevokedTokenInAgain(t *testing.T) {
	r := newRegion(t)
	block := natstest.Blocks(t, r.dir, "TOKENS")[0]
	frames, err := block.Read()
	require.NoError(t, err)
	for at := frames[1].Offset; at < frames[2].Offset+len(frames[2].Bytes); at++ {
		natstest.Flip(t, block.Path, at)
		require.Equal(t, []string{"feed"}, r.salvage(t).working, "byte %d", at)
		require.Equal(t, []string{"feed"}, r.salvage(t, r.early).working, "byte %d, with a backup from before", at)
		natstest.Flip(t, block.Path, at)
	}
}

func TestABackupFillsTheHolesThatItReaches(t *testing.T) {
	r := newRegion(t)
	natstest.Spoil(t, r.dir, "LEDGER", "entry-2")
	natstest.Spoil(t, r.dir, "LEDGER", "entry-3")
	assert.Equal(t, []uint64{2, 3}, r.salvage(t).missing)
	assert.Equal(t, []uint64{3}, r.salvage(t, r.early).missing)

	_, err := r.try(t, newRegion(t).early)
	require.ErrorContains(t, err, "early is a backup of another ledger")
}

func TestALedgerOfWhichNothingIsLeftIsNeverTakenForWhole(t *testing.T) {
	for name, destroy := range map[string]func(path string) error{
		"zeros":     func(path string) error { return os.WriteFile(path, make([]byte, 900), 0o600) },
		"no folder": func(path string) error { return os.RemoveAll(filepath.Dir(filepath.Dir(path))) },
	} {
		r := newRegion(t)
		require.NoError(t, destroy(natstest.Blocks(t, r.dir, "LEDGER")[0].Path))
		got := r.salvage(t, r.early)
		assert.EqualValues(t, 2, got.records, name)
		assert.NotEmpty(t, got.missing, name)
	}
}

func TestADamagedDescriptionCostsNothing(t *testing.T) {
	r := newRegion(t)
	natstest.Flip(t, filepath.Join(filepath.Dir(natstest.Blocks(t, r.dir, "LEDGER")[0].Path), "..", "meta.inf"), 0)
	assert.Equal(t, outcome{records: 4, working: []string{"feed"}}, r.salvage(t))
}

func TestAFolderInUseIsNotSalvaged(t *testing.T) {
	r := newRegion(t)
	natstest.Connect(t, bus.Config{Data: r.dir})
	_, err := ReadFolder(r.dir)
	require.ErrorContains(t, err, "a Scute is running on")
}
