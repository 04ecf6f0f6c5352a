package results

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func newBus(t *testing.T) bus.Bus {
	t.Helper()
	b, stop, err := bus.Connect(t.Context(), bus.Config{Data: t.TempDir(), Region: "east"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	t.Cleanup(stop)
	return b
}

func TestAResultIsSharedOnlyIfItIsTheOneStored(t *testing.T) {
	ctx := t.Context()
	b := newBus(t)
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

func TestAPrivateStoreKeepsTheLatestOfResultsThatRace(t *testing.T) {
	const requests = 50
	ctx := t.Context()
	b := newBus(t)
	store, err := OpenPrivate(ctx, b)
	require.NoError(t, err)
	require.NoError(t, store.Publish(ctx, Pva, &scutev1.Result{Stock: "turtles", Request: 1}))
	first, err := bus.Last(ctx, store.Stream, Pva.Subject("turtles"))
	require.NoError(t, err)
	_, decoded := Decode(first)
	assert.Nil(t, decoded, "a reference is no result")

	var group sync.WaitGroup
	for request := uint64(2); request <= requests; request++ {
		group.Go(func() {
			assert.NoError(t, store.Publish(ctx, Pva, &scutev1.Result{Stock: "turtles", Request: request}))
			last, err := store.Last(ctx, Pva, "turtles")
			assert.NoError(t, err)
			assert.GreaterOrEqual(t, last.GetRequest(), request)
		})
	}
	group.Wait()
	_, replaced := store.Read(first)
	assert.Equal(t, uint64(requests), replaced.GetRequest())
}

func TestTheWitnessIsStoredWithoutWaitingForAStop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := newBus(t)
	store, err := OpenPrivate(ctx, b)
	require.NoError(t, err)
	_, err = store.Witnessed(ctx)
	require.NoError(t, err)
	var keeping sync.WaitGroup
	keeping.Go(func() { store.KeepWitness(ctx, func() position.Position { return position.Of("east.a.7") }) })
	defer keeping.Wait()
	defer cancel()

	assert.Eventually(t, func() bool {
		recorded, err := recordedWitness(ctx, b)
		return err == nil && recorded.Token() == "east.a.7"
	}, time.Minute, 10*time.Millisecond)
}
