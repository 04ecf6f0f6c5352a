package bus

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	nometric "go.opentelemetry.io/otel/metric/noop"
	notrace "go.opentelemetry.io/otel/trace/noop"

	"github.com/scute-project/scute/internal/platform/link"
)

const (
	// commandPatience is how long a command waits for NATS, or for an election.
	commandPatience = 30 * time.Second
	// A server that has left missedPings unanswered, one each pingEvery, is given up for another.
	pingEvery, missedPings = 5 * time.Second, 3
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

// Connect opens the bus for a command. It waits half a minute for an external server that is still starting.
func Connect(ctx context.Context, c Config, log *slog.Logger) (b Bus, stop func(), err error) {
	d, err := NewDialer(c, log)
	if err != nil {
		return Bus{}, nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, commandPatience)
	defer cancel()
	return d.connect(ctx, func(error) {})
}

// Dialer opens a service's bus.
type Dialer struct {
	config Config
	log    *slog.Logger
	events *events
	// Certificates is what secures the link.
	Certificates
}

// NewDialer checks the settings, and reads the TLS files.
func NewDialer(c Config, log *slog.Logger) (*Dialer, error) {
	d := &Dialer{config: c, log: log, events: &events{log: log}}
	files := c.TLS
	if c.URL == "" {
		files = link.Files{}
	}
	var err error
	d.Keys, err = files.Open(log)
	return d, err
}

// Connect waits for an external server until ctx ends, and tells waiting why. It does not wait for one that refuses it.
// The bus watches the streams that it opens: see [ErrReplaced] and [Bus.Check].
func (d *Dialer) Connect(ctx context.Context, waiting func(fault error)) (b Bus, stop func(), err error) {
	b, stop, err = d.connect(ctx, waiting)
	if err != nil {
		return Bus{}, nil, err
	}
	// A server of a cluster may have none itself, or have stopped it for a full disk, and still reach the others'.
	hasJetStream, _ := b.Conn().ConnectedServerJetStream()
	if b.Conn().IsConnected() && !hasJetStream && !b.clustered() {
		stop()
		return Bus{}, nil, errors.New("the NATS server has no JetStream; start it with deploy/nats/single.conf")
	}
	b.watch = newWatch()
	b.watch.confirmed = b.connection()
	return b, stop, nil
}

func (d *Dialer) connect(ctx context.Context, waiting func(error)) (b Bus, stop func(), err error) {
	c := d.config
	options := append(d.events.options(), nats.MaxReconnects(-1), nats.ReconnectWait(RetryPause))
	stopServer := func() {}
	if c.URL != "" {
		options = append(options, nats.PingInterval(pingEvery), nats.MaxPingsOutstanding(missedPings))
		options = append(options, d.credentials()...)
	} else {
		embedded, shutdown, err := Embed(c.Data, c.Listen, d.log)
		if err != nil {
			return Bus{}, nil, err
		}
		stopServer = shutdown
		options = append(options, nats.InProcessServer(embedded))
	}
	conn, err := nats.Connect(c.URL, options...)
	for unreached(err) {
		d.events.failed(err)
		waiting(&Fault{Advice: adviceUnreachable})
		if !Pause(ctx, RetryPause) {
			break
		}
		conn, err = nats.Connect(c.URL, options...)
	}
	stop = func() {
		d.events.closing(conn)
		conn.Close()
		stopServer()
	}
	var js jetstream.JetStream
	if err == nil {
		js, err = jetstream.New(conn)
	}
	if err != nil {
		stop()
		return Bus{}, nil, connectError(err)
	}
	d.events.connected(conn)
	return Bus{
		JetStream: js,
		Region:    c.Region,
		Replicas:  c.Replicas,
		Embedded:  c.URL == "",
		Data:      c.Data,
		Log:       d.log,
		Tracer:    notrace.Tracer{},
		Meter:     nometric.Meter{},
	}, stop, nil
}

// whyClosed explains a connection that nats.go has given up, as it does once a server refuses its password twice.
func whyClosed(conn *nats.Conn) error {
	cause := conn.LastError()
	switch {
	case cause == nil:
		return nats.ErrConnectionClosed
	case errors.Is(cause, nats.ErrAuthorization):
		return fmt.Errorf("%w: NATS no longer accepts the password; start again with the new one as --nats-password",
			nats.ErrConnectionClosed)
	}
	return fmt.Errorf("%w: %w; see the log of the NATS server", nats.ErrConnectionClosed, cause)
}

func connectError(err error) error {
	_, malformed := errors.AsType[*url.Error](err)
	if malformed {
		// The cause quotes the address, which may hold a password.
		return errors.New("--nats is not a URL such as nats://HOST:4222, or a list of them")
	}
	switch {
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("connecting to NATS: %w; check --nats-password", err)
	case strings.Contains(err.Error(), "tls"):
		return fmt.Errorf("connecting to NATS: %w; check --nats-ca, --nats-cert and --nats-key", err)
	}
	return fmt.Errorf("connecting to NATS: %w", err)
}

// credentials are the options that tell an external server who calls, and secure the link.
func (d *Dialer) credentials() []nats.Option {
	c := d.config
	options := []nats.Option{nats.Name("scute")}
	if c.Password != "" {
		options = append(options, nats.UserInfo("scute", c.Password))
	}
	if c.isLocal() && c.TLS == (link.Files{}) {
		return options
	}
	return append(options, d.secure)
}

func (c Config) isLocal() bool {
	for address := range strings.SplitSeq(c.URL, ",") {
		host := strings.TrimSpace(address[strings.LastIndexByte(address, '/')+1:])
		u, err := url.Parse("nats://" + host)
		if err != nil || !link.IsLoopback(u.Hostname()) {
			return false
		}
	}
	return true
}
