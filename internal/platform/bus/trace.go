package bus

import (
	"context"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

const traceHeader = "traceparent"

// Traced is a message that carries on the trace of ctx, if that is being recorded.
func Traced(ctx context.Context, subject string, data []byte) *nats.Msg {
	msg := nats.NewMsg(subject)
	if msg.Data = data; trace.SpanContextFromContext(ctx).IsSampled() {
		carrier := propagation.MapCarrier{}
		propagation.TraceContext{}.Inject(ctx, carrier)
		msg.Header.Set(traceHeader, carrier[traceHeader])
	}
	return msg
}

// TraceOf returns a message's W3C trace context, or "".
func TraceOf(header nats.Header) string { return header.Get(traceHeader) }

// InTrace returns a context that carries on a W3C trace context, which may be empty.
func InTrace(ctx context.Context, parent string) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{traceHeader: parent})
}
