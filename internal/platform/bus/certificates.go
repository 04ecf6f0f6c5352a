package bus

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/scute-project/scute/internal/platform/link"
)

// lookEvery is how often a service asks NATS to show its certificate again.
const lookEvery = 10 * time.Minute

// Certificates are those of the link to NATS.
type Certificates struct {
	// Keys is what this end's files hold.
	Keys *link.Keys
	// serverExpiry is in seconds since 1970, or 0 until a server has shown a certificate.
	serverExpiry atomic.Int64
}

// ServerExpiry is when the certificates that a server last showed expire. It is zero if none has.
func (c *Certificates) ServerExpiry() time.Time {
	seconds := c.serverExpiry.Load()
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0)
}

// secure is the option that has each connection use TLS, with the files as they are then.
func (c *Certificates) secure(o *nats.Options) error {
	o.Secure = true
	o.TLSConfig = c.Keys.Client()
	o.RootCAsCB = func() (*x509.CertPool, error) { return c.Keys.Authority(), nil }
	o.TLSConfig.VerifyConnection = func(state tls.ConnectionState) error {
		c.serverExpiry.Store(link.FirstExpiry(state.PeerCertificates).Unix())
		return nil
	}
	return nil
}

// KeepLooking connects now and then until ctx ends, only to be shown a certificate.
// NATS keeps its connections when it loads a new one, so [Certificates.ServerExpiry] would go on telling of the old.
func (d *Dialer) KeepLooking(ctx context.Context) {
	for !d.ServerExpiry().IsZero() && Pause(ctx, lookEvery) {
		d.look()
	}
}

func (d *Dialer) look() {
	conn, err := nats.Connect(d.config.URL, d.credentials()...)
	if err == nil {
		conn.Close()
	} else if !unreached(err) {
		d.log.Warn("a new connection to NATS fails, and so will this service's next", "error", connectError(err))
	}
}
