package bus

import (
	"context"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// follow returns the texts that [Follow] passes on, and a function that stops it and waits.
func follow(t *testing.T, stream jetstream.Stream) (texts <-chan string, stop func() error) {
	ctx, cancel := context.WithCancel(t.Context())
	passed, done := make(chan string, 100), make(chan error, 1)
	go func() {
		done <- Follow(ctx, stream, func(m Message) error {
			passed <- string(m.Data)
			return nil
		})
	}()
	return passed, func() error {
		cancel()
		return receive(t, done)
	}
}

func receive[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-bounded(t).Done():
		require.FailNow(t, "nothing came")
	}
	return value
}

func TestAStreamMadeAnewIsNeitherReadNorWritten(t *testing.T) {
	t.Parallel()
	nats := startExternal(t)
	s := connectService(t, nats.config())
	texts, stop := follow(t, s.stream)
	s.mustPut(t, "first")
	require.Equal(t, "first", receive(t, texts))

	data := nats.restartOn(t.TempDir())
	other := connectService(t, nats.config())
	other.mustPut(t, "another first")
	other.mustPut(t, "another second")
	s.log.await(t, "reconnected")
	assert.ErrorIs(t, s.put(t, "lost"), ErrReplaced, "before any check has run")
	_, err := Last(bounded(t), s.stream, "S")
	assert.ErrorIs(t, err, ErrReplaced)
	s.awaitCheck(t, ErrReplaced.Error())
	state, err := other.State(bounded(t), "S")
	require.NoError(t, err)
	assert.Equal(t, uint64(2), state.Msgs)

	nats.restartOn(data)
	s.awaitCheck(t, "")
	s.mustPut(t, "second")
	assert.Equal(t, "second", receive(t, texts), "with its data back, all goes on")
	assert.NoError(t, stop())
}

func TestAStreamThatIsGoneIsNotMadeAgainAndHoldsUpNoStop(t *testing.T) {
	t.Parallel()
	nats := startExternal(t)
	s := connectService(t, nats.config())
	texts, stop := follow(t, s.stream)
	s.mustPut(t, "first")
	receive(t, texts)

	nats.restartOn(t.TempDir())
	s.awaitCheck(t, ErrReplaced.Error())
	_, err := s.Ensure(bounded(t), jetstream.StreamConfig{Name: "S"})
	assert.ErrorIs(t, err, ErrReplaced)
	assert.NoError(t, stop())
}

func TestAQueueThatWasDeletedIsMadeAgain(t *testing.T) {
	t.Parallel()
	s := connectService(t, startExternal(t).config())
	texts := make(chan string, 100)
	work, err := s.Join(bounded(t), s.stream, Queue{Name: "q"}, func(_ context.Context, m Message) error {
		texts <- string(m.Data)
		return nil
	})
	require.NoError(t, err)
	go func() { _ = work(t.Context()) }()
	s.mustPut(t, "first")
	receive(t, texts)
	require.Eventually(t, func() bool {
		queue, err := s.Consumer(t.Context(), "S", "q")
		return err == nil && queue.CachedInfo().NumWaiting > 0
	}, patience, poll)

	require.NoError(t, s.DeleteConsumer(bounded(t), "S", "q"))
	assert.Equal(t, "first", receive(t, texts))
}
