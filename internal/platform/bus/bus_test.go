package bus

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// filled embeds NATS in a folder, with a stream "S" that has 50 messages more than before.
func filled(t *testing.T, dir string) (stream jetstream.Stream, stop func()) {
	t.Helper()
	b, stop, err := Connect(t.Context(), Config{Data: dir}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	stream, err = b.Ensure(t.Context(), jetstream.StreamConfig{Name: "S"})
	require.NoError(t, err)
	for range 50 {
		_, err := b.Publish(t.Context(), "S", nil)
		require.NoError(t, err)
	}
	return stream, stop
}

func TestAStreamThatAKillLeftHalfMadeIsFound(t *testing.T) {
	dir := t.TempDir()
	_, stop := filled(t, dir)
	stop()
	require.NoError(t, os.Remove(filepath.Join(dir, "jetstream", "$G", "streams", "S", "meta.sum")))

	b, stop, err := Connect(t.Context(), Config{Data: dir}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	defer stop()
	state, err := b.State(t.Context(), "S")
	require.NoError(t, err)
	assert.Equal(t, uint64(50), state.Msgs)
}

func TestFollowPassesNothingOnOnceItIsStopped(t *testing.T) {
	stream, stop := filled(t, t.TempDir())
	defer stop()
	for range 20 {
		ctx, cancel := context.WithCancel(t.Context())
		var last uint64
		require.NoError(t, Follow(ctx, stream, func(m Message) error {
			last = m.Sequence
			if last == 10 {
				cancel()
			}
			return nil
		}))
		cancel()
		require.Equal(t, uint64(10), last)
	}
}
