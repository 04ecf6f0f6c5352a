package reload

import (
	"bytes"
	"crypto/rand"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// project writes a Secret's file as the kubelet does: in a new folder, to which it then turns a link.
func project(t *testing.T, volume, content string) {
	folder := filepath.Join(volume, ".."+rand.Text())
	require.NoError(t, os.Mkdir(folder, 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "tls.crt"), []byte(content), 0o600))
	require.NoError(t, os.Symlink(folder, filepath.Join(volume, "..next")))
	require.NoError(t, os.Rename(filepath.Join(volume, "..next"), filepath.Join(volume, "..data")))
}

// fixture has the test's own process stand for the server.
type fixture struct {
	*Watcher
	volume   string
	log      bytes.Buffer
	received chan os.Signal
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{volume: t.TempDir(), received: make(chan os.Signal, 1)}
	signal.Notify(f.received, syscall.SIGHUP)
	t.Cleanup(func() { signal.Stop(f.received) })
	project(t, f.volume, "first")
	require.NoError(t, os.Symlink("..data/tls.crt", filepath.Join(f.volume, "tls.crt")))
	f.Watcher = &Watcher{
		Folders: []string{f.volume},
		PIDFile: filepath.Join(t.TempDir(), "nats.pid"),
		Log:     slog.New(slog.NewTextHandler(&f.log, nil)),
	}
	return f
}

func (f *fixture) startServer(t *testing.T, pid string, when time.Time) {
	require.NoError(t, os.WriteFile(f.PIDFile, []byte(pid), 0o600))
	require.NoError(t, os.Chtimes(f.PIDFile, when, when))
}

func (f *fixture) signals() int { return strings.Count(f.log.String(), "told NATS") }

func TestTheServerIsSignalledOnceForEachChange(t *testing.T) {
	f := newFixture(t)
	f.startServer(t, strconv.Itoa(os.Getpid()), time.Now().Add(time.Minute))
	require.NoError(t, f.look())
	project(t, f.volume, "first")
	require.NoError(t, f.look())
	assert.Zero(t, f.signals())

	project(t, f.volume, "second")
	require.NoError(t, f.look())
	require.NoError(t, f.look())
	require.Equal(t, 1, f.signals())
	<-f.received
}

func TestAChangeFromBeforeTheFirstLookIsNotMissed(t *testing.T) {
	f := newFixture(t)
	earlier := time.Now().Add(-time.Minute)
	require.ErrorIs(t, f.look(), os.ErrNotExist)
	f.startServer(t, "", earlier)
	require.ErrorContains(t, f.look(), "holds no process id")

	f.startServer(t, strconv.Itoa(os.Getpid()), earlier)
	require.NoError(t, f.look())
	require.Equal(t, 1, f.signals())
	<-f.received
}
