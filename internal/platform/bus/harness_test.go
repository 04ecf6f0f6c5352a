package bus

import (
	"context"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
)

const patience, poll = time.Minute, 20 * time.Millisecond

// external is a NATS server that can be stopped, and started again at the same address.
type external struct {
	t       *testing.T
	options server.Options
	stop    func()
}

func startExternal(t *testing.T, changes ...func(*server.Options)) *external {
	e := &external{t: t}
	e.options = server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true,
	}
	for _, change := range changes {
		change(&e.options)
	}
	e.start()
	t.Cleanup(func() { e.stop() })
	return e
}

func (e *external) start() {
	s, stop, err := Run(e.options.Clone(), slog.New(slog.DiscardHandler))
	require.NoError(e.t, err)
	e.stop = stop
	e.options.Port = s.Addr().(*net.TCPAddr).Port
}

// restartOn starts the server again on a folder, and returns the one that it had.
func (e *external) restartOn(dir string) (former string) {
	e.stop()
	former, e.options.StoreDir = e.options.StoreDir, dir
	e.start()
	return former
}

func (e *external) config() Config {
	address := net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: e.options.Port}
	return Config{URL: "nats://" + address.String()}
}

// logged is a log that a test can read while it is written.
type logged struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *logged) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(line)
}

func (l *logged) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *logged) await(t *testing.T, text string) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(l.String(), text) }, patience, poll, text)
}

// service is a service's bus, which has opened the stream "S".
type service struct {
	Bus
	dialer *Dialer
	stream jetstream.Stream
	log    *logged
}

func connectService(t *testing.T, c Config) service {
	t.Helper()
	s := service{log: &logged{}}
	var err error
	s.dialer, err = NewDialer(c, slog.New(slog.NewTextHandler(s.log, nil)))
	require.NoError(t, err)
	var stop func()
	s.Bus, stop, err = s.dialer.Connect(bounded(t), func(error) {})
	require.NoError(t, err)
	t.Cleanup(stop)
	s.stream, err = s.Ensure(bounded(t), jetstream.StreamConfig{Name: "S"})
	require.NoError(t, err)
	return s
}

func (s service) put(t *testing.T, text string) error {
	_, err := s.Publish(bounded(t), "S", []byte(text))
	return err
}

// mustPut tries again while the connection is being made.
func (s service) mustPut(t *testing.T, text string) {
	t.Helper()
	require.Eventually(t, func() bool {
		_, err := s.Publish(t.Context(), "S", []byte(text), jetstream.WithMsgID(text))
		return err == nil
	}, patience, poll)
}

// awaitCheck waits for [Bus.Check] to give some advice or, if that is empty, none.
func (s service) awaitCheck(t *testing.T, advice string) {
	t.Helper()
	require.Eventually(t, func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		err := s.Check(ctx)
		if err == nil {
			return advice == ""
		}
		return err.Error() == advice
	}, patience, 5*poll, "want %q", advice)
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}
