package results

import (
	"context"
	"log/slog"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const patience, poll = time.Minute, 20 * time.Millisecond

// region is a NATS server, and a gateway's store on it.
type region struct {
	t             *testing.T
	data, address string
	stop          func()
	gateway       Store
}

func newRegion(t *testing.T) *region {
	t.Parallel()
	r := &region{t: t, data: t.TempDir(), address: "127.0.0.1:0"}
	r.startNATS()
	t.Cleanup(func() { r.stop() })
	r.gateway = r.connect()
	return r
}

func (r *region) startNATS() {
	server, stop, err := bus.Embed(r.data, r.address, slog.New(slog.DiscardHandler))
	require.NoError(r.t, err)
	r.address, r.stop = server.Addr().String(), stop
}

func (r *region) connect() Store {
	b, stop, err := bus.Connect(r.t.Context(), bus.Config{URL: r.address}, slog.New(slog.DiscardHandler))
	require.NoError(r.t, err)
	r.t.Cleanup(stop)
	store, err := Open(r.t.Context(), b)
	require.NoError(r.t, err)
	return store
}

// replica is a pva that finishes when it is told to, and gives its name as the stock.
type replica struct {
	Store
	begun, cancelled atomic.Int64
	finish           chan struct{}
	stop             context.CancelFunc
}

func (r *region) startReplica(name string) *replica {
	p := &replica{Store: r.connect(), finish: make(chan struct{})}
	worker := Worker{Step: Pva, Compute: func(ctx context.Context, _, output *scutev1.Result) error {
		p.begun.Add(1)
		select {
		case <-p.finish:
			output.Stock = name
			return nil
		case <-ctx.Done():
			p.cancelled.Add(1)
			return ctx.Err()
		}
	}}
	ctx, stop := context.WithCancel(r.t.Context())
	p.stop = stop
	require.NoError(r.t, worker.answer(ctx, p.Store))
	return p
}

func (p *replica) kill() { p.Bus.Conn().Close() }

func await(t *testing.T, count *atomic.Int64, want int64) {
	t.Helper()
	require.Eventually(t, func() bool { return count.Load() >= want }, patience, poll)
}

func question() *scutev1.Result { return &scutev1.Result{Stamp: &scutev1.Stamp{}} }

// replay begins one, and returns a function that waits for the name of the replica that answered.
func (r *region) replay(ctx context.Context, wait time.Duration) func() (string, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	var output *scutev1.Result
	done := make(chan error, 1)
	go func() {
		defer cancel()
		var err error
		output, err = r.gateway.Replay(ctx, Pva, question(), wait)
		done <- err
	}()
	return func() (string, error) {
		err := <-done
		assert.Empty(r.t, output.GetFailure())
		return output.GetStock(), err
	}
}

func (r *region) expect(want string, answer func() (string, error)) {
	r.t.Helper()
	name, err := answer()
	require.NoError(r.t, err)
	assert.Equal(r.t, want, name)
}

// countPolls counts the gateway's questions about jobs.
func (r *region) countPolls() *atomic.Int64 {
	var polls atomic.Int64
	_, err := r.gateway.Bus.Conn().Subscribe(jobSubject("*"), func(*nats.Msg) { polls.Add(1) })
	require.NoError(r.t, err)
	return &polls
}

func TestAReplayOutlivesItsWorker(t *testing.T) {
	t.Parallel()
	ends := map[string]func(*replica){"killed": (*replica).kill, "stopped": func(p *replica) { p.stop() }}
	for name, end := range ends {
		t.Run(name, func(t *testing.T) {
			r := newRegion(t)
			first := r.startReplica("first")
			answer := r.replay(t.Context(), patience)
			await(t, &first.begun, 1)
			end(first)
			close(r.startReplica("second").finish)
			r.expect("second", answer)
		})
	}
}

func TestSlowWorkIsNotStartedOverEvenThroughARestartOfNATS(t *testing.T) {
	r := newRegion(t)
	slow, polls := r.startReplica("slow"), r.countPolls()
	answer := r.replay(t.Context(), patience)
	await(t, &slow.begun, 1)
	idle := r.startReplica("idle")
	await(t, polls, int64(silence/longestPoll)+2)

	r.stop()
	close(slow.finish)
	r.startNATS()
	r.expect("slow", answer)
	assert.Equal(t, int64(1), slow.begun.Load())
	assert.Zero(t, idle.begun.Load())
}

func TestAReplayFailsIfItsServiceStaysDown(t *testing.T) {
	r := newRegion(t)
	_, err := r.replay(t.Context(), 0)()
	assert.EqualError(t, err, "pva is not running; start it, and try again")

	only := r.startReplica("only")
	answer := r.replay(t.Context(), time.Second)
	await(t, &only.begun, 1)
	only.kill()
	_, err = answer()
	assert.ErrorIs(t, err, ErrDown)
	assert.ErrorContains(t, err, "did not come back within 1s")
}

func TestWorkThatNobodyWaitsForIsStoppedAndHoldsUpNoOther(t *testing.T) {
	r := newRegion(t)
	only := r.startReplica("only")
	ctx, giveUp := context.WithCancel(t.Context())
	unwanted, wanted := r.replay(ctx, patience), r.replay(t.Context(), patience)
	await(t, &only.begun, 2)
	giveUp()
	_, err := unwanted()
	assert.ErrorIs(t, err, context.Canceled)
	await(t, &only.cancelled, 1)
	close(only.finish)
	r.expect("only", wanted)
}

// startEarlierReplica stands for a release that knows no jobs. The test answers its requests.
func (r *region) startEarlierReplica() (*nats.Conn, *nats.Subscription) {
	conn := r.connect().Bus.Conn()
	_, err := conn.Subscribe(Pva.pingSubject(), func(m *nats.Msg) { _ = m.Respond(nil) })
	require.NoError(r.t, err)
	requests, err := conn.SubscribeSync(Pva.replaySubject())
	require.NoError(r.t, err)
	require.NoError(r.t, conn.Flush())
	return conn, requests
}

func TestAnEarlierReleaseIsAskedAndAnswered(t *testing.T) {
	r := newRegion(t)
	earlier, requests := r.startEarlierReplica()
	next := func() *nats.Msg {
		request, err := requests.NextMsg(patience)
		require.NoError(t, err)
		return request
	}
	answer := r.replay(t.Context(), patience)
	respond(next(), &scutev1.Result{Failure: context.Canceled.Error()})
	respond(next(), &scutev1.Result{Stock: "earlier"})
	r.expect("earlier", answer)

	answer = r.replay(t.Context(), patience)
	next()
	close(r.startReplica("upgraded").finish)
	earlier.Close()
	r.expect("upgraded", answer)

	input, err := proto.Marshal(question())
	require.NoError(t, err)
	output := &scutev1.Result{}
	require.Eventually(t, func() bool {
		reply, err := r.gateway.Bus.Conn().Request(Pva.replaySubject(), input, time.Second)
		return err == nil && proto.Unmarshal(reply.Data, output) == nil
	}, patience, poll)
	assert.Equal(t, "upgraded", output.GetStock(), "an earlier gateway makes one plain request")
}
