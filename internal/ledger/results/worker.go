package results

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/version"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Worker is a service's part in the pipeline.
type Worker struct {
	Step Step
	// Inputs are the steps whose results set it to work. The first is its input, unless Choose says otherwise.
	Inputs []Step
	// Ignores, if it is not nil, tells which results of the later inputs give it nothing to do.
	Ignores func(*scutev1.Result) bool
	// Choose may pick another input. It returns [bus.ErrLater] beside one that will do for now.
	Choose func(ctx context.Context, store Store, first *scutev1.Result) (*scutev1.Result, error)
	// Compute fills in the step's own fields. An error means "try again".
	// It must not change the input, nor later any part of the output: see [Store.Read].
	Compute func(ctx context.Context, input, output *scutev1.Result) error
}

// Start brings every stock up to date, since the last build may have computed
// it otherwise, and returns a function that keeps it so until its context ends.
// The service answers pings and replays until ctx ends.
func (w Worker) Start(ctx context.Context, store Store) (run func(context.Context) error, err error) {
	queue := bus.Queue{Name: string(w.Step), Workers: runtime.GOMAXPROCS(0), LongestWait: time.Second}
	for _, input := range w.Inputs {
		queue.Subjects = append(queue.Subjects, input.Subject("*"))
	}
	run, err = store.Bus.Join(ctx, store.Stream, queue, func(ctx context.Context, m bus.Message) (err error) {
		step, r := store.Read(m)
		if own := store.known(w.Step, r.GetStock()).result; r == nil || own.GetRequest() >= r.GetRequest() && !own.GetPartial() {
			return nil
		}
		if step != w.Inputs[0] {
			if w.Ignores != nil && w.Ignores(r) {
				return nil
			}
			if r, err = store.Last(ctx, w.Inputs[0], r.GetStock()); r == nil {
				return err
			}
		}
		return w.update(ctx, store, r)
	})
	if err != nil {
		return nil, err
	}
	stocks, err := store.Stocks(ctx, w.Inputs[0])
	var group errgroup.Group
	group.SetLimit(queue.Workers)
	for _, stock := range stocks {
		group.Go(func() error {
			input, err := store.Last(ctx, w.Inputs[0], stock)
			if input != nil {
				err = w.update(ctx, store, input)
			}
			if errors.Is(err, bus.ErrLater) {
				return nil
			}
			return err
		})
	}
	return run, errors.Join(err, group.Wait(), w.answer(ctx, store))
}

func (w Worker) update(ctx context.Context, store Store, input *scutev1.Result) error {
	var later error
	if w.Choose != nil {
		if input, later = w.Choose(ctx, store, input); input == nil {
			return later
		}
	}
	if trace.SpanContextFromContext(ctx).IsSampled() {
		var span trace.Span
		ctx, span = store.Bus.Tracer.Start(ctx, string(w.Step)+" compute", trace.WithSpanKind(trace.SpanKindConsumer), trace.WithAttributes(attribute.String("scute.stock", input.GetStock())))
		defer span.End()
	}
	output, err := w.compute(ctx, store, input)
	if err == nil {
		err = store.Publish(ctx, w.Step, output)
	}
	if err != nil {
		return err
	}
	return later
}

// compute turns a panic into a failure, so that one stock cannot stop the others.
func (w Worker) compute(ctx context.Context, store Store, input *scutev1.Result) (output *scutev1.Result, err error) {
	output = &scutev1.Result{Stock: input.GetStock(), Stamp: proto.CloneOf(input.GetStamp()), Request: input.GetRequest()}
	defer func() {
		if cause := recover(); cause != nil {
			store.Bus.Log.ErrorContext(ctx, "failed", "service", w.Step, "stock", input.GetStock(), "cause", cause, "stack", string(debug.Stack()))
			output, err = failed(output, fmt.Errorf("a fault in Scute: %v", cause)), nil
		}
	}()
	output.Stamp.Version = version.String()
	if input.GetFailure() != "" {
		return failed(output, errors.New("its input could not be computed")), nil
	}
	return output, w.Compute(ctx, input, output)
}

func failed(r *scutev1.Result, cause error) *scutev1.Result {
	return &scutev1.Result{Stock: r.GetStock(), Stamp: r.GetStamp(), Request: r.GetRequest(), Failure: cause.Error()}
}
