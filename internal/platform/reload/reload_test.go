package reload

import (
	"bytes"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// project writes a Secret's file as the kubelet does: in a new folder, to which it then turns a link.
func project(t *testing.T, volume, content string) {
	folder, err := os.MkdirTemp(volume, "..version")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "tls.crt"), []byte(content), 0o600))
	require.NoError(t, os.Symlink(folder, filepath.Join(volume, "..next")))
	require.NoError(t, os.Rename(filepath.Join(volume, "..next"), filepath.Join(volume, "..data")))
}

func TestTheServerIsSignalledOnceForEachChange(t *testing.T) {
	// The test's own process stands for the server.
	received := make(chan os.Signal, 1)
	signal.Notify(received, syscall.SIGHUP)
	defer signal.Stop(received)
	volume := t.TempDir()
	project(t, volume, "first")
	require.NoError(t, os.Symlink("..data/tls.crt", filepath.Join(volume, "tls.crt")))
	var log bytes.Buffer
	w := &Watcher{
		Folders: []string{volume},
		PIDFile: filepath.Join(t.TempDir(), "nats.pid"),
		Log:     slog.New(slog.NewTextHandler(&log, nil)),
	}

	require.ErrorIs(t, w.look(), os.ErrNotExist)
	require.NoError(t, os.WriteFile(w.PIDFile, nil, 0o600))
	require.ErrorContains(t, w.look(), "holds no process id")
	require.NoError(t, os.WriteFile(w.PIDFile, []byte(strconv.Itoa(os.Getpid())), 0o600))
	require.NoError(t, w.look())
	<-received

	project(t, volume, "first")
	require.NoError(t, w.look())
	assert.Equal(t, 1, strings.Count(log.String(), "told NATS"))

	project(t, volume, "second")
	require.NoError(t, w.look())
	require.Equal(t, 2, strings.Count(log.String(), "told NATS"))
	<-received
}
