package bus

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFaultCountsOnlyOnceItHasOutlastedItsGrace(t *testing.T) {
	fault := errors.New("a fault")
	election, reconnect := finding{fault, electionGrace}, finding{fault, reconnectGrace}
	var h health
	for _, step := range []struct {
		second int
		finding
		want error
	}{
		{0, reconnect, nil},
		{1, election, nil},
		{12, election, nil},
		{13, finding{}, nil},
		{30, election, nil}, // the earlier election is not added to this one
		{31, finding{}, nil},
		{40, reconnect, nil},
		{45, reconnect, fault},
		{46, election, fault}, // NATS is back, but there is no sign yet that it works
		{47, finding{}, nil},
		{48, finding{fault, 0}, fault},
	} {
		assert.Equal(t, step.want, h.judge(step.finding, time.Unix(int64(step.second), 0)), "second %d", step.second)
	}
}

func TestJetStreamsOwnLimitIsNoticedBeforeAWriteFails(t *testing.T) {
	t.Parallel()
	const limit = 1 << 20
	nats := startExternal(t, func(o *server.Options) { o.JetStreamMaxStore = limit })
	s := connectService(t, nats.config())
	s.awaitCheck(t, "")

	other, stop, err := Connect(bounded(t), nats.config(), s.Log)
	require.NoError(t, err)
	defer stop()
	for err == nil {
		_, err = other.Publish(bounded(t), "S", make([]byte, limit/4))
	}
	s.awaitCheck(t, adviceFull)
	space, err := s.Space(bounded(t))
	require.NoError(t, err)
	assert.Greater(t, space.Used, uint64(limit/2))

	require.NoError(t, s.stream.Purge(bounded(t)))
	s.awaitCheck(t, "")
}

func TestProbesDoNotPileUp(t *testing.T) {
	t.Parallel()
	const probes = 200
	nats := startExternal(t)
	s := connectService(t, nats.config())
	for range probes {
		require.NoError(t, s.probe(bounded(t)))
	}
	var size int64
	require.NoError(t, filepath.Walk(nats.options.StoreDir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && strings.Contains(path, probeStream.Name) && !info.IsDir() {
			size += info.Size()
		}
		return nil
	}))
	assert.Positive(t, size)
	assert.Less(t, size, int64(probes*probeBytes/8))
}

func TestAWriteWithNoAnswerCountsUntilOneComes(t *testing.T) {
	t.Parallel()
	s := connectService(t, startExternal(t).config())
	silent, err := s.Conn().SubscribeSync("silent")
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() {
		_, err := s.Publish(ctx, "silent", nil)
		done <- err
	}()
	sent, err := silent.NextMsg(patience)
	require.NoError(t, err)
	cancel()
	require.Error(t, receive(t, done))

	later := time.Now().Add(time.Hour)
	check := func() error { return s.watch.writes.check(s.connection(), later) }
	require.NoError(t, s.put(t, "another stream still stores"))
	assert.ErrorContains(t, check(), "has had no answer")
	require.NoError(t, sent.Respond([]byte(`{"stream": "slow", "seq": 1}`)))
	assert.Eventually(t, func() bool { return check() == nil }, patience, poll)
}

func TestARefusalForWantOfRoomCountsForAWhile(t *testing.T) {
	refused := &write{
		sent:     time.Now(),
		answered: make(chan struct{}),
		err:      &jetstream.APIError{ErrorCode: codeAccountFull},
		forget:   func() {},
	}
	close(refused.answered)
	var writes failedWrites
	writes.noteAnswered(refused)
	assert.Error(t, writes.check(0, refused.sent))
	assert.NoError(t, writes.check(0, refused.sent.Add(refusalLife)))
}
