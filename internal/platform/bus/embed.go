package bus

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
)

// Embed starts a NATS server that syncs every write before it acknowledges it.
// It has no socket unless listen is given.
func Embed(dir, listen string, log *slog.Logger) (s *server.Server, stop func(), err error) {
	options := &server.Options{
		JetStream: true, StoreDir: dir, SyncAlways: true, MaxPayload: 8 << 20, NoSigs: true, DontListen: listen == "",
		// By default JetStream stops at three quarters of the room that was free at its start, which no measure shows.
		JetStreamMaxStore: math.MaxInt64 / 2,
	}
	if listen != "" {
		host, port, err := net.SplitHostPort(listen)
		if err == nil {
			options.Port, err = strconv.Atoi(port)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the NATS address %q is not HOST:PORT", listen)
		}
		options.Host = host
		if options.Port == 0 {
			options.Port = server.RANDOM_PORT
		}
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, nil, err
	}
	if err := prepareFolder(dir, log); err != nil {
		return nil, nil, errors.Join(err, lock.Close())
	}
	s, shutdown, err := Run(options, log)
	if err != nil {
		return nil, nil, errors.Join(err, lock.Close())
	}
	return s, func() {
		shutdown()
		_ = lock.Close()
	}, nil
}

// Run starts a NATS server in this process.
func Run(options *server.Options, log *slog.Logger) (s *server.Server, stop func(), err error) {
	if s, err = server.NewServer(options); err != nil {
		return nil, nil, err
	}
	stop = func() {
		s.Shutdown()
		s.WaitForShutdown()
	}
	logger := serverLog{log, make(chan error, 1)}
	s.SetLogger(logger, false, false)
	s.Start()
	for len(logger.fatal) == 0 {
		if s.ReadyForConnections(100 * time.Millisecond) {
			return s, stop, nil
		}
	}
	stop()
	return nil, nil, fmt.Errorf("starting NATS: %w", <-logger.fatal)
}

func lockFolder(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	switch mine, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("the data folder: %w", err)
	case !mine:
		return nil, fmt.Errorf("another Scute is using the data folder %s; stop it, or choose another with --data", dir)
	}
	return lock, nil
}

// serverLog passes on what an operator needs of the embedded server's log.
type serverLog struct {
	log   *slog.Logger
	fatal chan error
}

func (serverLog) Noticef(string, ...any) {}
func (serverLog) Debugf(string, ...any)  {}
func (serverLog) Tracef(string, ...any)  {}

func (l serverLog) Warnf(format string, v ...any) {
	l.log.Warn("NATS", "says", fmt.Sprintf(format, v...))
}

func (l serverLog) Errorf(format string, v ...any) {
	l.log.Error("NATS", "says", fmt.Sprintf(format, v...))
}

func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
		l.Errorf(format, v...)
	}
}
