package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/pkg/api"
)

// contentPolicy lets a page load only this server's own style and script, and pictures that it holds itself.
const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// scrapeSignIn bounds the check of a scraper's token, well within the 10 seconds that Prometheus waits.
const scrapeSignIn = 3 * time.Second

func (s *Server) routes() http.Handler {
	s.Mux.HandleFunc("GET /metrics", s.serveMetrics)
	s.Mux.Handle("/v1/", http.MaxBytesHandler(s.rest, maxRequestBytes))
	s.Mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.Copy(w, bytes.NewReader([]byte(api.OpenAPI)))
	})
	s.Mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	s.Mux.HandleFunc("GET /readyz", s.serveReadiness)
	// Any page in a browser on this machine can send to loopback, directly or under its own host name.
	guarded := http.NewCrossOriginProtection().Handler(s.Mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		if session, err := r.Cookie(access.SessionCookie); err == nil && r.Header.Get("Authorization") == "" {
			r.Header.Set("Authorization", "Bearer "+session.Value)
		}
		if !s.Guard.On() && !link.IsLoopback((&url.URL{Host: r.Host}).Hostname()) {
			http.Error(w, "Scute answers only as localhost or a loopback address", http.StatusForbidden)
			return
		}
		guarded.ServeHTTP(w, r)
	})
}

func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), scrapeSignIn)
	defer cancel()
	_, err := s.Guard.Identify(ctx, r.Header.Get("Authorization"))
	switch code := status.Code(err); code {
	case codes.OK:
		s.Telemetry.Metrics.ServeHTTP(w, r)
	case codes.Unavailable:
		// Tokens are kept in NATS, and it is when that fails that these are most needed.
		s.Telemetry.PublicMetrics.ServeHTTP(w, r)
	default:
		http.Error(w, status.Convert(err).Message(), runtime.HTTPStatusFromCode(code))
	}
}

func newREST() *runtime.ServeMux {
	return runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, strictJSON{&runtime.JSONPb{MarshalOptions: protojson.MarshalOptions{EmitDefaultValues: true}}}),
		runtime.WithDisablePathLengthFallback(),
		runtime.WithIncomingHeaderMatcher(func(header string) (string, bool) { return header, strings.EqualFold(header, "traceparent") }),
	)
}

// strictJSON refuses what the default would drop in silence: unknown fields, and anything after the first value.
type strictJSON struct{ *runtime.JSONPb }

func (j strictJSON) NewDecoder(r io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(v any) error {
		body, err := io.ReadAll(r)
		if err != nil {
			return fmt.Errorf("reading the body: %w", err)
		}
		body = bytes.TrimPrefix(body, []byte("\ufeff"))
		if err := json.Unmarshal(body, new(json.RawMessage)); err != nil {
			if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
				err = fmt.Errorf("%w, at byte %d", err, syntax.Offset)
			}
			return fmt.Errorf("the body is not one JSON object: %w", err)
		}
		return j.Unmarshal(body, v)
	})
}

// grpc-gateway keeps its query parser in a global.
func init() { runtime.SetQueryParameterParser(strictQuery{})(nil) }

// strictQuery refuses an unknown parameter: a misspelt position would give an old status as if it were new.
type strictQuery struct{}

func (strictQuery) Parse(m proto.Message, values url.Values, filter *utilities.DoubleArray) error {
	for key := range values {
		message := m.ProtoReflect().Descriptor()
		for name := range strings.SplitSeq(key, ".") {
			var field protoreflect.FieldDescriptor
			if message != nil {
				if field = message.Fields().ByTextName(name); field == nil {
					field = message.Fields().ByJSONName(name)
				}
			}
			if field == nil {
				return fmt.Errorf("unknown query parameter %.80q", key)
			}
			message = field.Message()
		}
	}
	return (&runtime.DefaultQueryParser{}).Parse(m, values, filter)
}
