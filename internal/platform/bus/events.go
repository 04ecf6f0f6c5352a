package bus

import (
	"log/slog"
	"sync"

	"github.com/nats-io/nats.go"
)

// events logs what becomes of a connection. It names a server by its address, since a URL may hold a password.
type events struct {
	log *slog.Logger

	mu     sync.Mutex
	server string
	// told has the kinds of failure logged since the last connection, since a try fails four times a second.
	told map[failure]bool
}

// failure is why a try at a connection failed.
type failure int

const (
	noServer failure = iota
	refused
)

func (e *events) options() []nats.Option {
	return []nats.Option{
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { e.log.Warn("NATS", "error", err) }),
		nats.DisconnectErrHandler(e.disconnected),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { e.failed(err) }),
		nats.ReconnectHandler(e.reconnected),
		nats.LameDuckModeHandler(e.warned),
		nats.NoCallbacksAfterClientClose(),
	}
}

func (e *events) connected(conn *nats.Conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.server = conn.ConnectedAddr()
	if e.told != nil {
		e.log.Info("connected to NATS", "server", e.server)
	}
	e.told = nil
}

func (e *events) reconnected(conn *nats.Conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.server = conn.ConnectedAddr()
	e.told = nil
	e.log.Info("reconnected to NATS", "server", e.server)
}

func (e *events) disconnected(_ *nats.Conn, cause error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if cause != nil {
		e.log.Warn("disconnected from NATS", "server", e.server, "cause", cause)
	}
}

func (e *events) warned(*nats.Conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.log.Info("the NATS server is about to stop", "server", e.server)
}

// closing logs why a connection has ended already, if it has. A callback might not run before the process ends.
func (e *events) closing(conn *nats.Conn) {
	if conn != nil && conn.IsClosed() && conn.LastError() != nil {
		e.log.Error("gave up on NATS", "cause", whyClosed(conn))
	}
}

func (e *events) failed(cause error) {
	kind := refused
	if unreached(cause) {
		kind = noServer
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.told[kind] {
		return
	}
	if e.told == nil {
		e.told = map[failure]bool{}
	}
	e.told[kind] = true
	e.log.Warn("waiting for NATS", "cause", connectError(cause))
}
