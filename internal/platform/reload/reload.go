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

	// loaded is the digest of the files as the server last read them. It is empty at first.
	loaded string
}

// Run looks at the files at each interval, until ctx ends.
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

// look signals the server if the files have changed since it last read them.
func (w *Watcher) look() error {
	digest, written, err := survey(w.Folders)
	if err != nil || digest == w.loaded {
		return err
	}
	started, err := os.Stat(w.PIDFile)
	if err != nil {
		return err
	}
	// A reload drops the clients that are just connecting, so spare a server that started with these files.
	if w.loaded == "" && written.Before(started.ModTime()) {
		w.loaded = digest
		return nil
	}
	if err := hangUp(w.PIDFile); err != nil {
		return err
	}
	w.loaded = digest
	w.Log.Info("told NATS to read its certificates again")
	return nil
}

// survey sums up the content of the files in some folders, and says when the newest was written.
func survey(folders []string) (digest string, written time.Time, err error) {
	hash := sha256.New()
	for _, folder := range folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return "", written, err
		}
		for _, entry := range entries {
			// Kubernetes keeps the files themselves in folders such as "..data", and links to them.
			if entry.IsDir() || strings.HasPrefix(entry.Name(), "..") {
				continue
			}
			path := filepath.Join(folder, entry.Name())
			content, err := os.ReadFile(path)
			if err != nil {
				return "", written, err
			}
			info, err := os.Stat(path)
			if err != nil {
				return "", written, err
			}
			fmt.Fprintf(hash, "%q %q\n", entry.Name(), content)
			if info.ModTime().After(written) {
				written = info.ModTime()
			}
		}
	}
	return string(hash.Sum(nil)), written, nil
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
