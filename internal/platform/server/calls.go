package server

import (
	"context"
	"strings"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"go.opentelemetry.io/otel/attribute"
	otelcodes "go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
)

// recheckEvery is how soon a stream that sends nothing ends once its token is revoked.
const recheckEvery = 2 * time.Second

// public is true of health and reflection, which tell nothing of the ledger.
func public(method string) bool { return strings.HasPrefix(method, "/grpc.") }

// call waits until the process has started, admits a call, and accounts for it.
// Only an error's code is recorded: its text may quote a record.
func (s *Server) call(ctx context.Context, method string, handle func(context.Context) error) (err error) {
	if public(method) {
		return handle(ctx)
	}
	began := time.Now()
	ctx = bus.InTrace(ctx, append(metadata.ValueFromIncomingContext(ctx, "traceparent"), "")[0])
	ctx, span := s.Telemetry.Tracer.Start(ctx, method[1:], trace.WithSpanKind(trace.SpanKindServer))
	defer func() {
		code := status.Code(err)
		labels := metric.WithAttributes(attribute.String("method", method[1:]), attribute.String("code", code.String()))
		if s.durations.Record(ctx, time.Since(began).Seconds(), labels); code != codes.OK && code != codes.Canceled {
			s.refusals.Add(ctx, 1, labels)
			span.SetStatus(otelcodes.Error, code.String())
			s.Log.InfoContext(ctx, "refused", "method", method[1:], "code", code.String(), "caller", access.From(ctx).Name)
		}
		span.End()
	}()
	if err := s.awaitStart(ctx); err != nil {
		return err
	}
	ctx, done, err := s.Guard.Admit(ctx, method)
	if err != nil {
		return err
	}
	defer done()
	return handle(ctx)
}

func (s *Server) admitCall(ctx context.Context, req any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (res any, err error) {
	err = s.call(ctx, info.FullMethod, func(ctx context.Context) error {
		res, err = handle(ctx, req)
		return err
	})
	return res, err
}

func (s *Server) admitStream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	return s.call(stream.Context(), info.FullMethod, func(ctx context.Context) error {
		ctx, cancel := context.WithCancelCause(ctx)
		defer cancel(nil)
		guarded := s.Guard.On() && !public(info.FullMethod)
		if stream = (&middleware.WrappedServerStream{ServerStream: stream, WrappedContext: ctx}); info.IsClientStream {
			if guarded {
				stream = checkedStream{stream, s.Guard, info.FullMethod}
			}
			return handle(service, stream)
		}
		// A watch never finishes by itself.
		defer context.AfterFunc(s.stopping, func() { cancel(errStopping) })()
		go func() {
			for guarded && bus.Pause(ctx, recheckEvery) {
				if _, err := s.Guard.Check(ctx, info.FullMethod); err != nil && status.Code(err) != codes.Unavailable {
					cancel(err)
				}
			}
		}()
		return handle(service, stream)
	})
}

// checkedStream treats each message that comes in as a call of its own.
type checkedStream struct {
	grpc.ServerStream
	guard  *access.Guard
	method string
}

func (s checkedStream) RecvMsg(m any) error {
	if err := s.ServerStream.RecvMsg(m); err != nil {
		return err
	}
	caller, err := s.guard.Check(s.Context(), s.method)
	if err != nil {
		return err
	}
	return s.guard.Spend(caller)
}
