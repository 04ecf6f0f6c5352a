// Package reload tells a NATS server when its certificates change, since it reads them only when told to.
package reload

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Watcher signals one server.
type Watcher struct {
	// Folders hold the files to watch.
	Folders []string
	// PIDFile is where the server writes its process id.
	PIDFile string
	Log     *slog.Logger

	// loaded is the digest of the files at the last signal.
	loaded string
}

// Run looks at the files at each interval, until ctx ends.
// Its first look always signals, since the files may have changed after the server started.
func (w *Watcher) Run(ctx context.Context, interval time.Duration) {
	ticks := time.Tick(interval)
	var lastProblem string
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		err := w.look()
		if err == nil {
			lastProblem = ""
		} else if err.Error() != lastProblem {
			lastProblem = err.Error()
			w.Log.Warn("cannot reload NATS yet", "error", err)
		}
	}
}

// look signals the server if the files have changed since it last did.
func (w *Watcher) look() error {
	current, err := digest(w.Folders)
	if err != nil || current == w.loaded {
		return err
	}
	if err := hangUp(w.PIDFile); err != nil {
		return err
	}
	w.loaded = current
	w.Log.Info("told NATS to read its certificates again")
	return nil
}

// digest goes by content, since Kubernetes replaces a Secret's files by turning a link.
func digest(folders []string) (string, error) {
	hash := sha256.New()
	for _, folder := range folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return "", err
		}
		for _, entry := range entries {
			// Kubernetes keeps the files themselves in folders such as "..data".
			if entry.IsDir() || strings.HasPrefix(entry.Name(), "..") {
				continue
			}
			content, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			if err != nil {
				return "", err
			}
			fmt.Fprintf(hash, "%q %q\n", entry.Name(), content)
		}
	}
	return string(hash.Sum(nil)), nil
}

func hangUp(pidFile string) error {
	text, err := os.ReadFile(pidFile)
	if err != nil {
		return err
	}
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	// A number below 1 would stand for a group of processes.
	if err != nil || pid < 1 {
		return fmt.Errorf("%s holds no process id", pidFile)
	}
	server, err := os.FindProcess(pid)
	if err != nil {
		return err
	}
	defer func() { _ = server.Release() }()
	return server.Signal(syscall.SIGHUP)
}
