package results

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A replay is a job. NATS delivers a request or its reply at most once, so no one message is relied on.
// The gateway submits the input under an id, and the replica that takes it listens on a subject of that id.
// The gateway asks there until it has the result, and submits again if nobody answers.
const (
	// jobHeader has the id in a submission.
	jobHeader = "Scute-Job"
	// stateHeader is stateWorking in a reply that has no result yet, and stateDropped when the result is not wanted.
	stateHeader  = "Scute-Job-State"
	stateWorking = "working"
	stateDropped = "dropped"
)

const (
	// silence is how long a worker may fail to answer before it counts as gone. It covers a reconnect to NATS.
	silence = 5 * time.Second
	// mostLosses bounds the workers that one job may outlive, since it may be what ends them.
	mostLosses = 5
)

func (s Step) pingSubject() string   { return "scute.ping." + string(s) }
func (s Step) submitSubject() string { return "scute.submit." + string(s) }
func jobSubject(id string) string    { return "scute.job." + id }

// replaySubject takes a replay as one request and one reply, which is all that earlier releases know.
func (s Step) replaySubject() string { return "scute.replay." + string(s) }

// ErrDown means that no replica of a service answers.
var ErrDown = errors.New("is not running")

// errLost means that the replica that had a job is gone.
var errLost = errors.New("stopped while it worked")

func (s Store) ask(ctx context.Context, request *nats.Msg, wait time.Duration) (*nats.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	reply, err := s.Bus.Conn().RequestMsgWithContext(ctx, request)
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, ErrDown
	}
	return reply, err
}

// Ping asks whether a replica of a service answers within a second.
func (s Store) Ping(ctx context.Context, step Step) error {
	_, err := s.ask(ctx, nats.NewMsg(step.pingSubject()), time.Second)
	return err
}

// Replay has a service compute its result from an input, and stores nothing. It waits as long as a replica
// works on it. If none has answered for as long as patience, the error is [ErrDown].
func (s Store) Replay(
	ctx context.Context, step Step, input *scutev1.Result, patience time.Duration,
) (*scutev1.Result, error) {
	data, err := proto.Marshal(input)
	if err != nil {
		return nil, err
	}
	r := replay{store: s, step: step, id: rand.Text(), input: data, heard: time.Now()}
	defer r.drop()
	output, err := r.run(ctx, patience)
	if err != nil {
		return nil, fmt.Errorf("%s %w", step, err)
	}
	return output, nil
}

// replay is the gateway's side of a job.
type replay struct {
	store Store
	step  Step
	id    string
	input []byte
	// heard is when a replica last answered.
	heard time.Time
	// taken is true while a replica is thought to have the job.
	taken bool
}

func (r *replay) run(ctx context.Context, patience time.Duration) (*scutev1.Result, error) {
	for losses := 0; ; {
		output, err := r.try(ctx)
		switch {
		case err == nil:
			return output, nil
		case ctx.Err() != nil:
			return nil, fmt.Errorf("did not finish in time: %w", ctx.Err())
		case errors.Is(err, errLost):
			r.taken = false
			losses++
			if losses == mostLosses {
				return nil, fmt.Errorf("stopped %d times while it worked; see its log and memory limit", losses)
			}
			r.store.Bus.Log.WarnContext(ctx, "a service stopped while it worked, and is asked again", "service", r.step)
		case !errors.Is(err, ErrDown) && !bus.Transient(err):
			return nil, fmt.Errorf("could not be asked: %w", err)
		case r.taken && r.store.Bus.Conn().IsConnected():
			// NATS is back, and the replica may well be too.
		case time.Since(r.heard) >= patience:
			return nil, r.givenUp(patience)
		}
		bus.Pause(ctx, bus.RetryPause)
	}
}

func (r *replay) givenUp(patience time.Duration) error {
	switch {
	case !r.store.Bus.Conn().IsConnected():
		return errors.New("cannot be asked, since NATS cannot be reached; try again when it can")
	case patience == 0:
		return fmt.Errorf("%w; start it, and try again", ErrDown)
	}
	return fmt.Errorf("%w, and did not come back within %s; start it, and try again", ErrDown, patience)
}

// try follows the job until it is done or lost.
func (r *replay) try(ctx context.Context) (*scutev1.Result, error) {
	reply, err := r.find(ctx)
	for err == nil && reply.Header.Get(stateHeader) == stateWorking {
		r.heard = time.Now()
		r.taken = true
		reply, err = r.poll(ctx)
	}
	if err != nil {
		return nil, err
	}
	output := &scutev1.Result{}
	if err := proto.Unmarshal(reply.Data, output); err != nil {
		return nil, err
	}
	// An earlier release that is stopped says so as a failure.
	if strings.HasSuffix(output.GetFailure(), context.Canceled.Error()) {
		return nil, errLost
	}
	return output, nil
}

// find returns the first answer of the replica that has the job, or takes it now.
func (r *replay) find(ctx context.Context) (*nats.Msg, error) {
	if r.taken {
		return r.poll(ctx)
	}
	reply, err := r.submit(ctx)
	if errors.Is(err, ErrDown) {
		return r.askEarlierRelease(ctx)
	}
	return reply, err
}

func (r *replay) submit(ctx context.Context) (*nats.Msg, error) {
	request := &nats.Msg{Subject: r.step.submitSubject(), Data: r.input, Header: nats.Header{jobHeader: {r.id}}}
	return r.store.ask(ctx, request, silence)
}

// poll returns the next answer of the replica that has the job.
func (r *replay) poll(ctx context.Context) (*nats.Msg, error) {
	conn := r.store.Bus.Conn()
	reconnects := conn.Stats().Reconnects
	for began := time.Now(); time.Since(began) < silence; {
		reply, err := r.store.ask(ctx, nats.NewMsg(jobSubject(r.id)), 2*longestPoll)
		if err == nil {
			return reply, nil
		}
		// The silence says nothing of the worker if it was this end that was cut off.
		if !conn.IsConnected() || conn.Stats().Reconnects != reconnects {
			return nil, nats.ErrDisconnected
		}
		if !bus.Pause(ctx, bus.RetryPause) {
			return nil, ctx.Err()
		}
	}
	return nil, errLost
}

// askEarlierRelease makes one request of a replica that knows no jobs. It cannot be asked how that is going,
// so the request counts as lost when no replica answers pings, or this end has reconnected.
// If a replica that knows jobs appears, as in an upgrade, the answer is that one's.
func (r *replay) askEarlierRelease(ctx context.Context) (*nats.Msg, error) {
	conn := r.store.Bus.Conn()
	reconnects := conn.Stats().Reconnects
	replies, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = replies.Unsubscribe() }()
	if err := conn.PublishRequest(r.step.replaySubject(), replies.Subject, r.input); err != nil {
		return nil, err
	}
	for {
		reply, err := replies.NextMsg(bus.RetryPause)
		if errors.Is(err, nats.ErrNoResponders) {
			return nil, ErrDown
		}
		if !errors.Is(err, nats.ErrTimeout) {
			return reply, err
		}
		_, err = r.store.ask(ctx, nats.NewMsg(r.step.pingSubject()), silence)
		if err != nil || conn.Stats().Reconnects != reconnects {
			return nil, errLost
		}
		r.heard = time.Now()
		reply, err = r.submit(ctx)
		if err == nil {
			return reply, nil
		}
	}
}

// drop frees the replicas that have the job. One that does not hear of it waits out [lease].
func (r *replay) drop() {
	notice := &nats.Msg{Subject: jobSubject(r.id), Header: nats.Header{stateHeader: {stateDropped}}}
	_ = r.store.Bus.Conn().PublishMsg(notice)
}
