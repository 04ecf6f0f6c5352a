package controlrule

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/strategy"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// A sweep's study, outcomes and end are under scute.sweeps.ID, and its runs wait under scute.runs.ID.
	sweepPrefix = "scute.sweeps."
	runPrefix   = "scute.runs."
	sweepStream = "SWEEPS"
	runStream   = "RUNS"
	sweepLife   = 30 * 24 * time.Hour
	// mostQueued bounds the runs that wait, over all sweeps.
	mostQueued = 20_000
)

// sweeps shares the runs of studies among replicas. A run leaves the queue
// only once its outcome is stored, so a worker that dies loses nothing.
type sweeps struct {
	bus   bus.Bus
	state jetstream.Stream
}

// Open returns a server that takes sweeps too, and a function that works on them until its context ends.
func Open(ctx context.Context, b bus.Bus) (s Server, work func(context.Context) error, err error) {
	s.sweeps = &sweeps{bus: b}
	if s.sweeps.state, err = b.Ensure(ctx, jetstream.StreamConfig{Name: sweepStream, Subjects: []string{sweepPrefix + ">"}, MaxMsgsPerSubject: 1, MaxAge: sweepLife}); err != nil {
		return s, nil, err
	}
	queue, err := b.Ensure(ctx, jetstream.StreamConfig{Name: runStream, Subjects: []string{runPrefix + ">"}, Retention: jetstream.WorkQueuePolicy, MaxAge: sweepLife})
	if err != nil {
		return s, nil, err
	}
	work, err = b.Join(ctx, queue, bus.Queue{Name: "runs", Subjects: []string{runPrefix + ">"}, LongestWait: time.Second}, s.work)
	return s, work, err
}

func studySubject(id string) string { return sweepPrefix + id + ".study" }
func endSubject(id string) string   { return sweepPrefix + id + ".end" }

func outcomeSubject(id, run string) string { return sweepPrefix + id + ".outcome." + run }

func (w *sweeps) put(ctx context.Context, subject string, m proto.Message) error {
	data, err := proto.Marshal(m)
	if err == nil {
		_, err = w.bus.Publish(ctx, subject, data)
	}
	return err
}

// get reads the message on a subject into m, and reports whether there is one.
func (w *sweeps) get(ctx context.Context, subject string, m proto.Message) (bool, error) {
	last, err := bus.Last(ctx, w.state, subject)
	return last.Sequence != 0, cmp.Or(err, proto.Unmarshal(last.Data, m))
}

func unavailable(err error) error {
	if _, coded := status.FromError(err); coded {
		return err
	}
	return status.Error(codes.Unavailable, err.Error())
}

// StartSweep implements the RPC.
func (s Server) StartSweep(ctx context.Context, req *scutev1.StartSweepRequest) (*scutev1.StartSweepResponse, error) {
	c, study := check.New(), cmp.Or(req.GetStudy(), strategy.Paper())
	runs := strategy.Expand(c.In("study"), study)
	if err := c.Err(); err != nil {
		return nil, err
	}
	w, id := s.sweeps, strings.ToLower(rand.Text()[:12])
	queue, err := w.bus.State(ctx, runStream)
	if queue.Msgs+uint64(len(runs)) > mostQueued {
		return nil, status.Errorf(codes.ResourceExhausted, "%d runs are already waiting, and the most is %d; wait, or cancel a sweep", queue.Msgs, mostQueued)
	}
	err = cmp.Or(err, w.put(ctx, studySubject(id), study))
	for i := 0; i < len(runs) && err == nil; i++ {
		err = w.put(ctx, fmt.Sprintf("%s%s.%d", runPrefix, id, i), runs[i].Spec)
	}
	if err != nil {
		// Nobody has the id, so what was queued is of no use.
		_ = w.put(context.WithoutCancel(ctx), endSubject(id), &scutev1.Sweep{State: scutev1.SweepState_SWEEP_STATE_CANCELLED})
		return nil, unavailable(err)
	}
	return &scutev1.StartSweepResponse{Sweep: &scutev1.Sweep{Id: id, State: scutev1.SweepState_SWEEP_STATE_RUNNING, Total: uint32(len(runs))}}, nil
}

var errEnded = errors.New("the sweep has ended")

func (s Server) work(ctx context.Context, m bus.Message) error {
	w := s.sweeps
	id, number, _ := strings.Cut(strings.TrimPrefix(m.Subject, runPrefix), ".")
	if ended, err := w.get(ctx, endSubject(id), &scutev1.Sweep{}); ended || err != nil {
		return err
	}
	c, spec := check.New(), &scutev1.StrategyCase{}
	err := proto.Unmarshal(m.Data, spec)
	run, _ := strategy.Prepare(c, spec)
	if err := cmp.Or(err, c.Err()); err != nil { // another build accepted it
		return w.put(ctx, endSubject(id), &scutev1.Sweep{State: scutev1.SweepState_SWEEP_STATE_FAILED, Failure: status.Convert(err).Message()})
	}
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		for bus.Pause(running, time.Second/4) {
			if ended, _ := w.get(running, endSubject(id), &scutev1.Sweep{}); ended {
				stop(errEnded)
			}
		}
	}()
	outcome, err := run.Outcome(running, s.workers())
	switch {
	case errors.Is(context.Cause(running), errEnded):
		return nil
	case err != nil:
		return err
	}
	return w.put(ctx, outcomeSubject(id, number), outcome)
}

// GetSweep implements the RPC.
func (s Server) GetSweep(ctx context.Context, req *scutev1.GetSweepRequest) (*scutev1.GetSweepResponse, error) {
	sweep, err := s.sweeps.describe(ctx, req.GetId())
	return &scutev1.GetSweepResponse{Sweep: sweep}, unavailable(err)
}

// CancelSweep implements the RPC. A sweep that is done stays so.
func (s Server) CancelSweep(ctx context.Context, req *scutev1.CancelSweepRequest) (*scutev1.CancelSweepResponse, error) {
	sweep, err := s.sweeps.describe(ctx, req.GetId())
	if sweep.GetState() == scutev1.SweepState_SWEEP_STATE_RUNNING {
		sweep.State = scutev1.SweepState_SWEEP_STATE_CANCELLED
		err = s.sweeps.put(ctx, endSubject(req.GetId()), sweep)
	}
	return &scutev1.CancelSweepResponse{Sweep: sweep}, unavailable(err)
}

func (w *sweeps) describe(ctx context.Context, id string) (*scutev1.Sweep, error) {
	if c := check.New(); !c.ID("id", id) {
		return nil, c.Err()
	}
	study, sweep := &scutev1.StrategyStudy{}, &scutev1.Sweep{}
	if found, err := w.get(ctx, studySubject(id), study); !found {
		return nil, cmp.Or(err, status.Errorf(codes.NotFound, "there is no sweep %q; each is kept for 30 days", id))
	}
	ended, err := w.get(ctx, endSubject(id), sweep)
	stored, listErr := w.bus.Subjects(ctx, sweepStream, outcomeSubject(id, "*"))
	if err := cmp.Or(err, listErr); err != nil {
		return nil, err
	}
	sweep.Id, sweep.Done, sweep.Total = id, uint32(len(stored)), uint32(strategy.Count(study))
	if ended {
		return sweep, nil
	}
	if sweep.State = scutev1.SweepState_SWEEP_STATE_RUNNING; sweep.GetDone() < sweep.GetTotal() {
		return sweep, nil
	}
	outcomes := make([]*scutev1.StrategyOutcome, len(stored))
	for i := range outcomes {
		outcomes[i] = &scutev1.StrategyOutcome{}
		if _, err := w.get(ctx, outcomeSubject(id, fmt.Sprint(i)), outcomes[i]); err != nil {
			return nil, err
		}
	}
	sweep.State, sweep.Results = scutev1.SweepState_SWEEP_STATE_DONE, strategy.Conclude(study, outcomes)
	return sweep, nil
}
