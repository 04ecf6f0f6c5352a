package bus

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// RetryPause is the wait before NATS is asked again.
const RetryPause = 250 * time.Millisecond

// The codes of JetStream's errors that nats.go has no name for.
const (
	codeAccountFull       jetstream.ErrorCode = 10002
	codeNoPeers           jetstream.ErrorCode = 10005
	codeServerFull        jetstream.ErrorCode = 10023
	codeNoStorageLeft     jetstream.ErrorCode = 10047
	codeStreamNotCreated  jetstream.ErrorCode = 10049
	codeStoreFailed       jetstream.ErrorCode = 10077
	codeConsumerNotStored jetstream.ErrorCode = 10104
	codeStreamOffline     jetstream.ErrorCode = 10118
	codeConsumerOffline   jetstream.ErrorCode = 10119
)

var transientErrors = []error{
	ErrLater, ErrReplaced, context.DeadlineExceeded, jetstream.ErrNoStreamResponse, jetstream.ErrJetStreamNotEnabled,
	nats.ErrTimeout, nats.ErrNoResponders, nats.ErrDisconnected, nats.ErrConnectionReconnecting,
	nats.ErrReconnectBufExceeded,
}

var transientCodes = []jetstream.ErrorCode{
	codeNoPeers, codeStreamNotCreated, codeConsumerNotStored, codeStreamOffline, codeConsumerOffline,
	jetstream.JSErrCodeConsumerCreate,
	// A server that has not caught up with the others knows nothing of what was just created.
	jetstream.JSErrCodeStreamNotFound, jetstream.JSErrCodeConsumerNotFound,
}

// Transient reports whether a request may succeed with no change to this process's settings:
// once NATS is back, has a leader or has room.
func Transient(err error) bool {
	if slices.ContainsFunc(transientErrors, func(kind error) bool { return errors.Is(err, kind) }) {
		return true
	}
	const unavailable = 503
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (api.Code == unavailable || slices.Contains(transientCodes, api.ErrorCode) || outOfRoom(err))
}

// outOfRoom reports whether JetStream said that it has no room.
func outOfRoom(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	if !ok {
		return false
	}
	codes := []jetstream.ErrorCode{codeAccountFull, codeServerFull, codeNoStorageLeft, codeStoreFailed}
	return slices.Contains(codes, api.ErrorCode) || strings.Contains(api.Description, "no space left")
}

// closed reports whether the connection has ended for good.
func closed(err error) bool {
	return errors.Is(err, nats.ErrConnectionClosed) || errors.Is(err, jetstream.ErrConnectionClosed)
}

// unreached reports whether a connection failed for want of a server, and not because one refused it or was not
// trusted. A name that does not resolve counts: on Kubernetes, a pod has none until it runs.
func unreached(err error) bool {
	network, ok := errors.AsType[*net.OpError](err)
	if ok {
		const tlsAlert = "remote error"
		return network.Op != tlsAlert
	}
	_, unresolved := errors.AsType[*net.DNSError](err)
	return unresolved || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) ||
		errors.Is(err, nats.ErrConnectionClosed)
}

// Fault is why a service cannot work, in words that are safe to show to anyone and stay the same while it lasts.
type Fault struct {
	// Advice says what is wrong and what to do.
	Advice string
	// Cause is for the log. It may be nil.
	Cause error
}

func (f *Fault) Error() string { return f.Advice }
func (f *Fault) Unwrap() error { return f.Cause }
