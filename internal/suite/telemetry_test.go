package suite_test

import (
	"context"
	"encoding/hex"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	metricsv1 "go.opentelemetry.io/proto/otlp/collector/metrics/v1"
	tracesv1 "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	tracev1 "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// collected is all that an OTLP receiver has been sent.
type collected struct {
	mu   sync.Mutex
	text strings.Builder
	// spans has each by its id, and names its service and name.
	spans map[string]*tracev1.Span
	names map[string]string
}

type spanSink struct {
	tracesv1.UnimplementedTraceServiceServer
	*collected
}

func (r spanSink) Export(_ context.Context, req *tracesv1.ExportTraceServiceRequest) (*tracesv1.ExportTraceServiceResponse, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.text.WriteString(req.String())
	for _, from := range req.GetResourceSpans() {
		for _, scope := range from.GetScopeSpans() {
			for _, s := range scope.GetSpans() {
				r.spans[string(s.GetSpanId())], r.names[string(s.GetSpanId())] = s, regexp.MustCompile(`scute-\w+`).FindString(from.GetResource().String())+" "+s.GetName()
			}
		}
	}
	return &tracesv1.ExportTraceServiceResponse{}, nil
}

type metricSink struct {
	metricsv1.UnimplementedMetricsServiceServer
	*collected
}

func (r metricSink) Export(_ context.Context, req *metricsv1.ExportMetricsServiceRequest) (*metricsv1.ExportMetricsServiceResponse, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.text.WriteString(req.String())
	return &metricsv1.ExportMetricsServiceResponse{}, nil
}

func TestOneTraceFollowsATakeThroughEveryService(t *testing.T) {
	t.Parallel()
	got, collector := &collected{spans: map[string]*tracev1.Span{}, names: map[string]string{}}, grpc.NewServer()
	tracesv1.RegisterTraceServiceServer(collector, spanSink{collected: got})
	metricsv1.RegisterMetricsServiceServer(collector, metricSink{collected: got})
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	go func() { _ = collector.Serve(l) }()
	t.Cleanup(collector.Stop)
	logFile, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	defer logFile.Close()
	log := slog.New(slog.NewJSONHandler(logFile, nil))
	nats, stop, err := bus.Embed(t.TempDir(), "127.0.0.1:0", log)
	require.NoError(t, err)
	t.Cleanup(stop)
	var services []*world
	for _, step := range suite.All {
		services = append(services, begin(t, "2025-06-01", func(c *suite.Config) {
			c.Services, c.Bus.URL, c.OTLP, c.Log = []results.Step{step}, nats.ClientURL(), "http://"+l.Addr().String(), log
		}))
	}
	w := services[len(services)-1]
	w.put(turtles, nests, nets)

	const traceID = "0af7651916cd43dd8448eb211c80319c"
	ctx := metadata.AppendToOutgoingContext(w.ctx(), "traceparent", "00-"+traceID+"-b7ad6b7169203331-01")
	res, err := w.PutRecord(ctx, &scutev1.PutRecordRequest{Record: recordtest.Records(t, confidentialTake)[0]})
	require.NoError(t, err)
	w.position = res.GetPosition()
	w.status()
	_, err = w.PutRecord(ctx, &scutev1.PutRecordRequest{Record: recordtest.Records(t, strings.Replace(confidentialTake, "hush-trip", "hush-other", 1))[0]})
	require.ErrorContains(t, err, "hush-trip")

	_, scraped := w.request("GET /metrics", "")
	for _, line := range []string{
		`scute_records_total{outcome="created"} 4`, `scute_refusals_total{code="AlreadyExists",method="scute.v1.GatewayService/PutRecord"} 1`,
		`scute_limit_share{binding="true",rule="pbr",scope="",stock="turtles"} 0.005`, `scute_status_delay_seconds_count 1`,
		`scute_service_up{model="pva",service="pva"} 1`,
	} {
		assert.Contains(t, scraped, line+"\n")
	}
	rules, err := os.ReadFile("../../deploy/prometheus/alerts.yaml")
	require.NoError(t, err)
	for _, name := range regexp.MustCompile(`scute_\w+`).FindAllString(string(rules), -1) {
		// These need certificates or a limit on storage, and this region has neither.
		if name != "scute_certificate_expiry_timestamp_seconds" && name != "scute_storage_limit_bytes" {
			assert.Regexp(t, "\n"+name+"[ {]", scraped, "an alert rule uses it")
		}
	}
	for _, s := range services {
		s.stop() // and so sends what is left
	}

	var paths []string
	for id, span := range got.spans {
		path := got.names[id]
		for parent := got.spans[string(span.GetParentSpanId())]; parent != nil; parent = got.spans[string(parent.GetParentSpanId())] {
			path = got.names[string(parent.GetSpanId())] + " > " + path
		}
		if hex.EncodeToString(span.GetTraceId()) == traceID {
			paths = append(paths, path)
		}
	}
	const start = "scute-gateway scute.v1.GatewayService/PutRecord > scute-gateway ledger append > scute-popmodel popmodel compute > "
	assert.Subset(t, paths, []string{start + "scute-pva pva compute", start + "scute-controlrule controlrule compute"})
	for _, name := range []string{"scute.records", "scute.refusals", "scute.consumer.lag", "scute.status.delay", "scute.limit.share"} {
		assert.Contains(t, got.text.String(), `"`+name+`"`)
	}
	logged, err := os.ReadFile(logFile.Name())
	require.NoError(t, err)
	assert.Regexp(t, `"msg":"refused".*"trace_id":"`+traceID, string(logged))
	assert.NotRegexp(t, `hush|\b(31|74)\.4817`, got.text.String()+string(logged)+scraped)
}
