package natsfiles_test

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natsfiles"
	"github.com/scute-project/scute/internal/platform/natstest"
)

// stored has a real NATS write three messages with headers, and returns its folder and their one block.
func stored(t *testing.T, config jetstream.StreamConfig) (dir string, block natsfiles.Block) {
	dir = t.TempDir()
	b, stop, err := bus.Connect(t.Context(), bus.Config{Data: dir}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	defer stop()
	_, err = b.Ensure(t.Context(), config)
	require.NoError(t, err)
	for i := range 3 {
		subject := config.Subjects[0][:len(config.Subjects[0])-1] + "x"
		_, err := b.PublishMsg(
			t.Context(),
			&nats.Msg{Subject: subject, Data: fmt.Append(nil, "message ", i+1), Header: nats.Header{"A": {"b"}}},
		)
		require.NoError(t, err)
	}
	return dir, natstest.Blocks(t, dir, config.Name)[0]
}

// read gives each piece as its data, or as "spoilt".
func read(t *testing.T, block natsfiles.Block) (all []string) {
	pieces, err := block.Read()
	require.NoError(t, err)
	for _, piece := range pieces {
		if piece.Spoilt {
			all = append(all, "spoilt")
		} else {
			all = append(all, string(piece.Data))
		}
	}
	return all
}

func TestEveryFlippedBitSpoilsItsOwnMessageAndNoOther(t *testing.T) {
	_, block := stored(t, bus.Alerts)
	sound, err := os.ReadFile(block.Path)
	require.NoError(t, err)
	for bit := range 8 * len(sound) {
		damaged := slices.Clone(sound)
		damaged[bit/8] ^= 1 << (bit % 8)
		require.NoError(t, os.WriteFile(block.Path, damaged, 0o600))
		want := []string{"message 1", "message 2", "message 3"}
		want[bit/8/(len(sound)/3)] = "spoilt"
		require.Equal(t, want, read(t, block), "bit %d", bit)
	}
}

func TestAWriteThatAKillCutShortIsNoDamage(t *testing.T) {
	_, block := stored(t, bus.Alerts)
	sound, err := os.ReadFile(block.Path)
	require.NoError(t, err)
	for size := 2 * len(sound) / 3; size < len(sound); size++ {
		require.NoError(t, os.WriteFile(block.Path, sound[:size], 0o600))
		require.Equal(t, []string{"message 1", "message 2"}, read(t, block), "%d bytes", size)
	}
}

func TestNATSKeepsEveryIntactMessageOfAMendedStream(t *testing.T) {
	for spoilt := uint64(1); spoilt <= 3; spoilt++ {
		dir, block := stored(t, bus.Alerts)
		natstest.Spoil(t, dir, "ALERTS", fmt.Sprint("message ", spoilt))
		// As after a kill, when NATS reads the block again, and would cut it off at the damage.
		require.NoError(t, os.Remove(filepath.Join(filepath.Dir(block.Path), "index.db")))

		b := natstest.Connect(t, bus.Config{Data: dir})
		stream, err := b.Stream(t.Context(), "ALERTS")
		require.NoError(t, err)
		for sequence := uint64(1); sequence <= 3; sequence++ {
			_, err := stream.GetMsg(t.Context(), sequence)
			assert.Equal(t, sequence != spoilt, err == nil, "message %d, with %d spoilt: %v", sequence, spoilt, err)
		}
		assert.EqualValues(t, 3, stream.CachedInfo().State.LastSeq, "no sequence is given out twice")
		kept, err := filepath.Glob(filepath.Join(dir, "damaged", "ALERTS-*.blk"))
		require.NoError(t, err)
		assert.Len(t, kept, 1)
	}
}

func TestAFolderWhoseTokensAreDamagedIsNotOpenedOrChanged(t *testing.T) {
	for _, file := range []string{"msgs/1.blk", "meta.inf", "meta.sum"} {
		dir, block := stored(t, bus.Tokens)
		path := filepath.Join(filepath.Dir(block.Path), "..", file)
		natstest.Flip(t, path, 5)
		before, err := os.ReadFile(block.Path)
		require.NoError(t, err)

		_, _, err = bus.Connect(t.Context(), bus.Config{Data: dir}, slog.New(slog.DiscardHandler))
		require.ErrorIs(t, err, bus.ErrDamagedFolder, file)
		assert.ErrorContains(t, err, "scute salvage --data "+dir)
		after, err := os.ReadFile(block.Path)
		require.NoError(t, err)
		assert.Equal(t, before, after)
	}
}
