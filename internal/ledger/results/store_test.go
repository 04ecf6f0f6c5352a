package results

import (
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestAResultIsSharedOnlyIfItIsTheOneStored(t *testing.T) {
	ctx := t.Context()
	b, stop, err := bus.Connect(ctx, bus.Config{Data: t.TempDir(), Region: "east"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	t.Cleanup(stop)
	here, err := Open(ctx, b)
	require.NoError(t, err)
	replica, err := Open(ctx, b)
	require.NoError(t, err)
	last := func(step Step) *scutev1.Result {
		r, err := here.Last(ctx, step, "turtles")
		require.NoError(t, err)
		return r
	}

	own := &scutev1.Result{Stock: "turtles", Request: 1}
	require.NoError(t, here.Publish(ctx, Pva, own))
	assert.Same(t, own, last(Pva))

	require.NoError(t, replica.Publish(ctx, Pva, &scutev1.Result{Stock: "turtles", Request: 3}))
	require.NoError(t, here.Publish(ctx, Pva, &scutev1.Result{Stock: "turtles", Request: 2}))
	assert.Equal(t, uint64(3), last(Pva).GetRequest(), "the late result was sent, but not stored")

	require.NoError(t, here.Publish(ctx, Gateway, &scutev1.Result{Stock: "turtles"}))
	assert.Equal(t, uint64(3), last(Gateway).GetRequest(), "a request is known by its place in the stream")
}
