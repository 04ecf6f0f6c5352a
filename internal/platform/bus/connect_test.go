package bus

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/linktest"
)

const password = "hush4711"

// secured has a server ask for the password, and for a certificate from its own authority.
func secured(t *testing.T, files link.Files) func(*server.Options) {
	return func(o *server.Options) {
		keys, err := files.Open(nil)
		require.NoError(t, err)
		o.Username, o.Password = "scute", password
		o.TLSConfig = keys.MutualServer()
		o.TLSTimeout, o.AuthTimeout = patience.Seconds(), patience.Seconds()
	}
}

func TestAServiceDoesNotWaitForWhatNoWaitWillMend(t *testing.T) {
	t.Parallel()
	files, stranger := linktest.New(t), linktest.New(t)
	url := startExternal(t, secured(t, files)).config().URL
	stranger.CA = files.CA
	plain := startExternal(t, func(o *server.Options) { o.JetStream = false }).config().URL
	for name, test := range map[string]struct {
		Config
		want string
	}{
		"a wrong password":      {Config{URL: url, Password: "hush", TLS: files}, "check --nats-password"},
		"another authority":     {Config{URL: url, Password: password, TLS: linktest.New(t)}, "check --nats-ca"},
		"a refused certificate": {Config{URL: url, Password: password, TLS: stranger}, "check --nats-ca"},
		"no TLS there":          {Config{URL: plain, TLS: files}, "secure connection not available"},
		"no JetStream":          {Config{URL: plain}, "has no JetStream"},
		"no URL":                {Config{URL: "nats://scute:hush@127.0.0.1:port"}, "--nats is not a URL"},
	} {
		t.Run(name, func(t *testing.T) {
			dialer, err := NewDialer(test.Config, slog.New(slog.DiscardHandler))
			require.NoError(t, err)
			ctx := bounded(t)
			_, _, err = dialer.Connect(ctx, func(error) {})
			require.NoError(t, ctx.Err())
			require.ErrorContains(t, err, test.want)
			assert.NotContains(t, err.Error(), "hush")
		})
	}
}

func TestDisconnectsAndReconnectsAreLoggedWithoutThePassword(t *testing.T) {
	t.Parallel()
	nats := startExternal(t, func(o *server.Options) { o.Username, o.Password = "scute", password })
	address := strings.TrimPrefix(nats.config().URL, "nats://")
	s := connectService(t, Config{URL: "nats://scute:" + password + "@" + address})

	nats.stop()
	s.log.await(t, `msg="disconnected from NATS" server=`+address+" cause=")
	s.awaitCheck(t, adviceUnreachable)
	nats.start()
	s.log.await(t, `msg="reconnected to NATS" server=`+address)
	s.awaitCheck(t, "")
	assert.Equal(t, 1, strings.Count(s.log.String(), "waiting for NATS"))
	assert.NotContains(t, s.log.String(), password)
}

func TestARenewedAuthorityIsReadAtAReconnect(t *testing.T) {
	t.Parallel()
	serverFiles, own := linktest.New(t), linktest.New(t)
	linktest.Replace(t, own, serverFiles)
	nats := startExternal(t, secured(t, serverFiles))
	s := connectService(t, Config{URL: nats.config().URL, Password: password, TLS: own})

	renewed := linktest.New(t)
	linktest.Replace(t, serverFiles, renewed)
	nats.restartOn(nats.options.StoreDir)
	s.log.await(t, "unknown authority")
	linktest.Replace(t, own, renewed)
	s.mustPut(t, "after the renewal")
}

func TestTheServersNewCertificateIsSeenWithoutAReconnect(t *testing.T) {
	t.Parallel()
	soon := time.Now().Add(time.Hour).Truncate(time.Second)
	later := soon.Add(time.Hour)
	files := linktest.Until(t, soon)
	nats := startExternal(t, secured(t, files))
	s := connectService(t, Config{URL: nats.config().URL, Password: password, TLS: files})
	assert.WithinDuration(t, soon, s.dialer.ServerExpiry(), 0)

	linktest.Replace(t, files, linktest.Until(t, later))
	s.dialer.look()
	assert.WithinDuration(t, later, s.dialer.ServerExpiry(), 0)
}
