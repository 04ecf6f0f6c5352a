package bus

import (
	"context"
	"log/slog"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAChangedPasswordIsNamedAsTheCause(t *testing.T) {
	t.Parallel()
	const advice = "NATS no longer accepts the password"
	nats := startExternal(t, func(o *server.Options) {
		o.Username = "scute"
		o.Password = password
	})
	log := &logged{}
	config := Config{URL: nats.config().URL, Password: password}
	b, stop, err := Connect(bounded(t), config, slog.New(slog.NewTextHandler(log, nil)))
	require.NoError(t, err)
	stream, err := b.Ensure(bounded(t), jetstream.StreamConfig{Name: "S"})
	require.NoError(t, err)
	work, err := b.Join(bounded(t), stream, Queue{Name: "q"}, func(context.Context, Message) error { return nil })
	require.NoError(t, err)

	nats.options.Password = "another"
	nats.restartOn(nats.options.StoreDir)
	assert.ErrorContains(t, work(bounded(t)), advice)
	stop()
	assert.Contains(t, log.String(), advice)
	assert.NotContains(t, log.String(), password)
}
