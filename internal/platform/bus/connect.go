package bus

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	nometric "go.opentelemetry.io/otel/metric/noop"
	notrace "go.opentelemetry.io/otel/trace/noop"

	"github.com/scute-project/scute/internal/platform/link"
)

// Config says which NATS server to use.
type Config struct {
	// URL names an external server. If it is empty, one is embedded.
	URL string
	// Password is that of the user "scute" there.
	Password string
	// TLS secures the link. It is required beyond loopback.
	TLS link.Files
	// Data is the embedded server's folder.
	Data string
	// Listen opens the embedded server to other processes, at HOST:PORT.
	Listen   string
	Region   string
	Replicas int
}

// Connect opens the bus. It waits for an external server that is still starting.
func Connect(ctx context.Context, c Config, log *slog.Logger) (b Bus, stop func(), err error) {
	options := []nats.Option{
		nats.Name("scute"), nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS", "error", err) }),
	}
	stopServer := func() {}
	if c.URL != "" {
		secured, err := c.secure()
		if err != nil {
			return Bus{}, nil, err
		}
		options = append(options, secured...)
	} else {
		var s *server.Server
		if s, stopServer, err = Embed(c.Data, c.Listen, log); err != nil {
			return Bus{}, nil, err
		}
		options = append(options, nats.InProcessServer(s))
	}
	conn, err := nats.Connect(c.URL, options...)
	for tries := 0; errors.Is(err, nats.ErrNoServers) && tries < 120 && Pause(ctx, 250*time.Millisecond); tries++ {
		if tries == 0 {
			log.Warn("waiting for NATS")
		}
		conn, err = nats.Connect(c.URL, options...)
	}
	stop = func() {
		conn.Close()
		stopServer()
	}
	var js jetstream.JetStream
	if err == nil {
		js, err = jetstream.New(conn)
	}
	if err != nil {
		stop()
		return Bus{}, nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	return Bus{
		JetStream: js,
		Region:    c.Region,
		Replicas:  c.Replicas,
		Embedded:  c.URL == "",
		Data:      c.Data,
		Log:       log,
		Tracer:    notrace.Tracer{},
		Meter:     nometric.Meter{},
	}, stop, nil
}

func (c Config) secure() (options []nats.Option, err error) {
	if c.Password != "" {
		options = append(options, nats.UserInfo("scute", c.Password))
	}
	local := true
	for address := range strings.SplitSeq(c.URL, ",") {
		u, err := url.Parse("nats://" + strings.TrimSpace(address[strings.LastIndexByte(address, '/')+1:]))
		local = local && err == nil && link.IsLoopback(u.Hostname())
	}
	if local && c.TLS == (link.Files{}) {
		return options, nil
	}
	config, err := c.TLS.Client()
	return append(options, nats.Secure(config)), err
}

// Embed starts a NATS server that syncs every write before it acknowledges it.
// It has no socket unless listen is given.
func Embed(dir, listen string, log *slog.Logger) (s *server.Server, stop func(), err error) {
	options := &server.Options{
		JetStream: true, StoreDir: dir, SyncAlways: true, MaxPayload: 8 << 20, NoSigs: true, DontListen: listen == "",
	}
	if listen != "" {
		host, port, err := net.SplitHostPort(listen)
		if err == nil {
			options.Port, err = strconv.Atoi(port)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the NATS address %q is not HOST:PORT", listen)
		}
		if options.Host = host; options.Port == 0 {
			options.Port = server.RANDOM_PORT
		}
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, nil, err
	}
	if err := prepareFolder(dir); err != nil {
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
