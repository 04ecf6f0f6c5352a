package results

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// longestPoll is how long a question about a job waits for its result.
	longestPoll = time.Second
	// lease is how long a job is kept with nobody asking for it. It outlasts a gateway's patience with NATS.
	lease = 5 * time.Minute
	// retryFor is how long a job is computed again for want of NATS.
	retryFor = 2 * time.Minute
)

// jobs is a replica's side of replays.
type jobs struct {
	worker Worker
	store  Store

	mu   sync.Mutex
	byID map[string]*job
}

type job struct {
	// done is closed once output is set. It never is for a job that was dropped, or whose replica is stopping.
	done   chan struct{}
	output *scutev1.Result
	ended  <-chan struct{}
	expiry *time.Timer
}

// answer has the service answer pings and replays until ctx ends.
func (w Worker) answer(ctx context.Context, store Store) error {
	all := &jobs{worker: w, store: store, byID: map[string]*job{}}
	conn := store.Bus.Conn()
	for subject, handle := range map[string]nats.MsgHandler{
		w.Step.pingSubject():   func(m *nats.Msg) { _ = m.Respond(nil) },
		w.Step.submitSubject(): func(m *nats.Msg) { go all.accept(ctx, m) },
		w.Step.replaySubject(): func(m *nats.Msg) { respond(m, all.compute(ctx, m.Data)) },
	} {
		subscription, err := conn.QueueSubscribe(subject, string(w.Step), handle)
		if err != nil {
			return err
		}
		context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	}
	flushing, cancel := context.WithTimeout(ctx, silence)
	defer cancel()
	return conn.FlushWithContext(flushing)
}

// accept answers a submission. One that is repeated does not start its job over.
func (all *jobs) accept(ctx context.Context, submission *nats.Msg) {
	id := submission.Header.Get(jobHeader)
	all.mu.Lock()
	j, known := all.byID[id]
	var err error
	if !known {
		j, err = all.start(ctx, id, submission.Data)
	}
	all.mu.Unlock()
	if err == nil {
		j.report(submission)
	}
}

// start needs the lock.
func (all *jobs) start(ctx context.Context, id string, input []byte) (*job, error) {
	ctx, end := context.WithCancel(ctx)
	j := &job{done: make(chan struct{}), ended: ctx.Done(), expiry: time.AfterFunc(lease, end)}
	questions, err := all.store.Bus.Conn().Subscribe(jobSubject(id), func(m *nats.Msg) {
		if m.Header.Get(stateHeader) == stateDropped {
			end()
			return
		}
		j.report(m)
	})
	if err != nil {
		end()
		return nil, err
	}
	all.byID[id] = j
	context.AfterFunc(ctx, func() {
		j.expiry.Stop()
		_ = questions.Unsubscribe()
		all.mu.Lock()
		defer all.mu.Unlock()
		delete(all.byID, id)
	})
	go func() {
		j.output = all.compute(ctx, input)
		if ctx.Err() == nil {
			close(j.done)
		}
	}()
	return j, nil
}

// report replies with the result, or that there is none yet.
func (j *job) report(question *nats.Msg) {
	j.expiry.Reset(lease)
	select {
	case <-j.done:
		respond(question, j.output)
		return
	case <-j.ended:
	case <-time.After(longestPoll):
	}
	// If the job has ended, the next question finds nobody, which is sooner than this one would run out.
	_ = question.RespondMsg(&nats.Msg{Header: nats.Header{stateHeader: {stateWorking}}})
}

// compute gives an error as a failure, unless it is only that NATS is away for a while.
func (all *jobs) compute(ctx context.Context, data []byte) *scutev1.Result {
	input := &scutev1.Result{}
	if err := proto.Unmarshal(data, input); err != nil {
		return failed(input, err)
	}
	for began := time.Now(); ; {
		output, err := all.worker.compute(ctx, all.store, input)
		if err == nil {
			return output
		}
		passing := bus.Transient(err) && !errors.Is(err, bus.ErrReplaced)
		if !passing || time.Since(began) > retryFor || !bus.Pause(ctx, bus.RetryPause) {
			return failed(output, err)
		}
	}
}

// respond sends a result or, if that is too large for NATS, a failure that says so.
func respond(m *nats.Msg, r *scutev1.Result) {
	send := func(r *scutev1.Result) error {
		data, err := proto.Marshal(r)
		if err != nil {
			return err
		}
		return m.Respond(data)
	}
	if err := send(r); err != nil && !bus.Transient(err) {
		_ = send(failed(r, err))
	}
}
