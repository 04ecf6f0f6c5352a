// Package telemetry sets up traces, metrics and logs. None of them ever holds
// the content of a record or an error's text about one, since either may name a vessel.
package telemetry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetricgrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	promexporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/metric"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/version"
)

// Telemetry is one process's.
type Telemetry struct {
	Tracer trace.Tracer
	Meter  metric.Meter
	// Metrics serves /metrics.
	Metrics http.Handler
	// PublicMetrics serves those that tell no more than a probe or a TLS handshake does.
	PublicMetrics http.Handler
	stops         []func(context.Context) error
}

// Start sends to an OTLP receiver over gRPC, if its URL is given. The standard
// OTEL_* variables set the rest, such as sampling and certificates.
func Start(ctx context.Context, service, region, otlp string) (*Telemetry, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	scraped, err := promexporter.New(promexporter.WithRegisterer(registry), promexporter.WithoutScopeInfo())
	if err != nil {
		return nil, err
	}
	about := resource.NewSchemaless(attribute.String("service.name", "scute-"+service), attribute.String("service.version", version.String()), attribute.String("scute.region", region))
	t := &Telemetry{
		Tracer:        noop.Tracer{},
		Metrics:       promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		PublicMetrics: promhttp.HandlerFor(public{registry}, promhttp.HandlerOpts{}),
	}
	readers := []sdkmetric.Option{sdkmetric.WithResource(about), sdkmetric.WithReader(scraped)}
	if otlp != "" {
		if u, err := url.Parse(otlp); err != nil || u.Scheme != "https" && (u.Scheme != "http" || !link.IsLoopback(u.Hostname())) {
			return nil, fmt.Errorf("--otlp %q is not an address that starts with https://, or with http:// on this machine", otlp)
		}
		spans, spansErr := otlptracegrpc.New(ctx, otlptracegrpc.WithEndpointURL(otlp))
		figures, figuresErr := otlpmetricgrpc.New(ctx, otlpmetricgrpc.WithEndpointURL(otlp))
		if err := errors.Join(spansErr, figuresErr); err != nil {
			return nil, err
		}
		traces := sdktrace.NewTracerProvider(sdktrace.WithResource(about), sdktrace.WithBatcher(spans))
		t.Tracer, t.stops, readers = traces.Tracer("scute"), append(t.stops, traces.Shutdown), append(readers, sdkmetric.WithReader(sdkmetric.NewPeriodicReader(figures)))
	}
	meters := sdkmetric.NewMeterProvider(readers...)
	t.Meter, t.stops = meters.Meter("scute"), append(t.stops, meters.Shutdown)
	return t, nil
}

// public gathers only the metrics that anyone may see.
type public struct{ all prometheus.Gatherer }

func (p public) Gather() ([]*dto.MetricFamily, error) {
	families, err := p.all.Gather()
	return slices.DeleteFunc(families, func(f *dto.MetricFamily) bool {
		return f.GetName() != "scute_ready" && f.GetName() != "scute_certificate_expiry_timestamp_seconds"
	}), err
}

// Stop sends what is left. A receiver that is down must not hold up the process.
func (t *Telemetry) Stop() {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	for _, stop := range t.stops {
		_ = stop(ctx)
	}
}

// Seconds are the buckets of a duration, from a synced write to a long simulation.
var Seconds = metric.WithExplicitBucketBoundaries(0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)

// Correlated adds the trace and span of its context to each line of a log.
func Correlated(log *slog.Logger) *slog.Logger { return slog.New(correlated{log.Handler()}) }

type correlated struct{ slog.Handler }

func (h correlated) Handle(ctx context.Context, r slog.Record) error {
	if span := trace.SpanContextFromContext(ctx); span.IsValid() {
		r.AddAttrs(slog.String("trace_id", span.TraceID().String()), slog.String("span_id", span.SpanID().String()))
	}
	return h.Handler.Handle(ctx, r)
}

func (h correlated) WithAttrs(attrs []slog.Attr) slog.Handler {
	return correlated{h.Handler.WithAttrs(attrs)}
}

func (h correlated) WithGroup(name string) slog.Handler { return correlated{h.Handler.WithGroup(name)} }
