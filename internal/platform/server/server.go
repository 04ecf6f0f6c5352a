// Package server is the scaffolding that all four services share: gRPC with
// health and reflection, REST in front of it, sign-in, probes, and a graceful stop.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"net"
	"net/http"
	"runtime/debug"
	"slices"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"

	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/telemetry"
)

const (
	// maxRequestBytes bounds one gRPC message or REST body.
	maxRequestBytes = 16 << 20
	// maxStreams bounds the calls in progress on one connection, which the open pages share.
	maxStreams = 10_000
	// stopGrace is how long calls in progress get to finish.
	stopGrace = 5 * time.Second
)

var errStopping = status.Error(codes.Unavailable, "the server is stopping")

// Config says where a process listens, and what it stands on.
type Config struct {
	// With no HTTP address there is only gRPC.
	GRPC, HTTP string
	// TLS secures both. Its CA applies to gRPC alone, since probes and browsers have no certificate.
	TLS       link.Files
	Guard     *access.Guard
	Telemetry *telemetry.Telemetry
	Log       *slog.Logger
}

// Server is a process's listeners. Register services, then Serve, then say Started.
type Server struct {
	Config
	GRPC *grpc.Server
	// Mux takes further HTTP routes.
	Mux *http.ServeMux
	// Self reaches the gRPC services in memory, through the same checks as any caller.
	Self *grpc.ClientConn
	// Keys is what the TLS files hold.
	Keys *link.Keys

	grpcListener, httpListener net.Listener
	pipe                       *bufconn.Listener
	http                       *http.Server
	rest                       *runtime.ServeMux
	health                     *health.Server
	durations                  metric.Float64Histogram
	refusals                   metric.Int64Counter
	readiness                  readiness
	stopping                   context.Context
	stop                       context.CancelFunc
}

// Listen opens the addresses.
func Listen(c Config) (s *Server, err error) {
	s = &Server{
		Config:    c,
		Mux:       http.NewServeMux(),
		pipe:      bufconn.Listen(1 << 20),
		rest:      newREST(),
		health:    health.NewServer(),
		readiness: readiness{started: make(chan struct{}), faults: map[string]string{}},
	}
	s.stopping, s.stop = context.WithCancel(context.Background())
	onPanic := recovery.WithRecoveryHandlerContext(func(ctx context.Context, cause any) error {
		c.Log.ErrorContext(ctx, "a call failed", "cause", cause, "stack", string(debug.Stack()))
		return status.Error(codes.Internal, "a fault in Scute; the server's log has the details")
	})
	s.GRPC = grpc.NewServer(grpc.MaxRecvMsgSize(maxRequestBytes), grpc.MaxConcurrentStreams(maxStreams), grpc.NumStreamWorkers(streamWorkers),
		grpc.ChainUnaryInterceptor(s.admitCall, recovery.UnaryServerInterceptor(onPanic)),
		grpc.ChainStreamInterceptor(s.admitStream, recovery.StreamServerInterceptor(onPanic)))
	grpc_health_v1.RegisterHealthServer(s.GRPC, s.health)
	reflection.Register(s.GRPC)
	s.http = &http.Server{Handler: s.routes(), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, ErrorLog: slog.NewLogLogger(c.Log.Handler(), slog.LevelWarn)}

	var errs [3]error
	s.durations, errs[0] = c.Telemetry.Meter.Float64Histogram("scute.call.duration", metric.WithUnit("s"), metric.WithDescription("Calls, by method and code"), telemetry.Seconds)
	s.refusals, errs[1] = c.Telemetry.Meter.Int64Counter("scute.refusals", metric.WithDescription("Calls that ended in an error, by method and code"))
	s.Self, errs[2] = grpc.NewClient("passthrough:///self", grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return s.pipe.DialContext(ctx) }))
	if err = errors.Join(errs[:]...); err == nil {
		err = s.openListeners()
	}
	if err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

// Exposure refuses an address that other machines could reach, unless it is guarded.
func Exposure(flag, address string, guarded bool, advice string) error {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("%s %q is not HOST:PORT", flag, address)
	}
	if !link.IsLoopback(host) && !guarded {
		return fmt.Errorf("%s %q is open to other machines, and anyone could write to the ledger; %s", flag, address, advice)
	}
	return nil
}

func (s *Server) openListeners() (err error) {
	if s.TLS.CA != "" && s.TLS.Cert == "" {
		return errors.New("--tls-client-ca needs --tls-cert and --tls-key")
	}
	s.Keys, err = s.TLS.Open(s.Log)
	if err != nil {
		return err
	}
	var grpcTLS, httpTLS *tls.Config
	if s.TLS.Cert != "" {
		grpcTLS = s.Keys.MutualServer("h2")
		httpTLS = s.Keys.Server("h2", "http/1.1")
	}
	s.grpcListener, err = s.listen("--grpc", s.Config.GRPC, grpcTLS)
	if err != nil || s.HTTP == "" {
		return err
	}
	s.httpListener, err = s.listen("--http", s.HTTP, httpTLS)
	return err
}

func (c Config) listen(flag, address string, secure *tls.Config) (l net.Listener, err error) {
	if err := Exposure(flag, address, c.Guard.On() && secure != nil, "use 127.0.0.1, or pass --auth, --tls-cert and --tls-key"); err != nil {
		return nil, err
	}
	if l, err = net.Listen("tcp", address); err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, flag)
	}
	if secure != nil {
		l = tls.NewListener(l, secure)
	}
	return l, nil
}

// URL is where HTTP is served.
func (s *Server) URL() string {
	if s.TLS.Cert != "" {
		return "https://" + s.HTTPAddress()
	}
	return "http://" + s.HTTPAddress()
}

// GRPCAddress is the address that was opened for gRPC.
func (s *Server) GRPCAddress() string { return s.grpcListener.Addr().String() }

// HTTPAddress is the address that was opened for HTTP, or "".
func (s *Server) HTTPAddress() string {
	if s.httpListener == nil {
		return ""
	}
	return s.httpListener.Addr().String()
}

// Route adds a service's REST routes. They go through gRPC, so both share one path.
func (s *Server) Route(ctx context.Context, register func(context.Context, *runtime.ServeMux, *grpc.ClientConn) error) error {
	return register(ctx, s.rest, s.Self)
}

// Serve answers probes at once. Other calls wait for [Server.Started].
func (s *Server) Serve(group *errgroup.Group) {
	s.readiness.mu.Lock()
	s.readiness.services = slices.AppendSeq([]string{""}, maps.Keys(s.GRPC.GetServiceInfo()))
	s.tellHealth()
	s.readiness.mu.Unlock()
	serve := func(run func(net.Listener) error, l net.Listener) {
		group.Go(func() error {
			if err := run(l); s.stopping.Err() == nil {
				return err
			}
			return nil
		})
	}
	serve(s.GRPC.Serve, s.pipe)
	if serve(s.GRPC.Serve, s.grpcListener); s.httpListener != nil {
		serve(s.http.Serve, s.httpListener)
	}
}

// Stop ends the watches, lets other calls finish, and closes the listeners.
func (s *Server) Stop() {
	s.health.Shutdown()
	s.stop()
	defer s.readiness.checkers.Wait()
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
	_ = s.Self.Close()
	defer context.AfterFunc(ctx, s.GRPC.Stop)()
	s.GRPC.GracefulStop()
	for _, l := range []net.Listener{s.grpcListener, s.httpListener} {
		if l != nil {
			_ = l.Close() // in case it was never served
		}
	}
}
