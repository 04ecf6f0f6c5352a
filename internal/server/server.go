// Package server is the scaffolding that all four services share: gRPC with
// health and reflection, REST in front of it, probes, and a graceful stop.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"
)

const (
	// maxRequestBytes bounds one gRPC message or REST body.
	maxRequestBytes = 16 << 20
	// stopGrace is how long calls in progress get to finish.
	stopGrace = 5 * time.Second
)

var errStopping = status.Error(codes.Unavailable, "the server is stopping")

// Server is a process's listeners. Register services, then Serve, then say Ready.
type Server struct {
	GRPC *grpc.Server
	// Mux takes further HTTP routes.
	Mux *http.ServeMux

	grpcListener, httpListener net.Listener
	http                       *http.Server
	rest                       *runtime.ServeMux
	self                       *grpc.ClientConn
	health                     *health.Server
	ready                      chan struct{}
	stopping                   context.Context
	stop                       context.CancelFunc
}

// Listen opens the addresses. With no HTTP address there is only gRPC. The
// process is ready only while connected says so.
func Listen(grpcAddress, httpAddress string, connected func() bool, log *slog.Logger) (s *Server, err error) {
	s = &Server{health: health.NewServer(), ready: make(chan struct{}), rest: newREST(), Mux: http.NewServeMux()}
	s.stopping, s.stop = context.WithCancel(context.Background())
	onPanic := recovery.WithRecoveryHandler(func(cause any) error {
		log.Error("a call failed", "cause", cause, "stack", string(debug.Stack()))
		return status.Error(codes.Internal, "a fault in Scute; the server's log has the details")
	})
	s.GRPC = grpc.NewServer(grpc.MaxRecvMsgSize(maxRequestBytes),
		grpc.ChainUnaryInterceptor(recovery.UnaryServerInterceptor(onPanic), s.admitCall),
		grpc.ChainStreamInterceptor(recovery.StreamServerInterceptor(onPanic), s.admitStream))
	s.health.SetServingStatus("", grpc_health_v1.HealthCheckResponse_NOT_SERVING)
	grpc_health_v1.RegisterHealthServer(s.GRPC, s.health)
	reflection.Register(s.GRPC)
	s.http = &http.Server{Handler: s.routes(connected), ReadHeaderTimeout: 10 * time.Second, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn)}

	if s.grpcListener, err = listen("--grpc", grpcAddress); err != nil {
		return nil, err
	}
	s.self, err = grpc.NewClient("passthrough:///"+s.GRPCAddress(), grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithNoProxy(), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err == nil && httpAddress != "" {
		s.httpListener, err = listen("--http", httpAddress)
	}
	if err != nil {
		return nil, errors.Join(err, s.grpcListener.Close())
	}
	return s, nil
}

// Loopback refuses an address that other machines could reach, since Scute has no sign-in.
func Loopback(flag, address string) error {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("%s %q is not HOST:PORT", flag, address)
	}
	if !isLoopback(host) {
		return fmt.Errorf("%s %q is open to other machines, and anyone could write to the ledger; use 127.0.0.1", flag, address)
	}
	return nil
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

func listen(flag, address string) (net.Listener, error) {
	if err := Loopback(flag, address); err != nil {
		return nil, err
	}
	l, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, flag)
	}
	return l, nil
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
	return register(ctx, s.rest, s.self)
}

// Serve answers probes at once. Other calls wait for [Server.Ready].
func (s *Server) Serve(group *errgroup.Group) {
	serve := func(run func(net.Listener) error, l net.Listener) {
		group.Go(func() error {
			if err := run(l); s.stopping.Err() == nil {
				return err
			}
			return nil
		})
	}
	if serve(s.GRPC.Serve, s.grpcListener); s.httpListener != nil {
		serve(s.http.Serve, s.httpListener)
	}
}

// Ready says that the process has caught up with the ledger.
func (s *Server) Ready() {
	close(s.ready)
	s.health.SetServingStatus("", grpc_health_v1.HealthCheckResponse_SERVING)
	for name := range s.GRPC.GetServiceInfo() {
		s.health.SetServingStatus(name, grpc_health_v1.HealthCheckResponse_SERVING)
	}
}

// Stop ends the watches, lets other calls finish, and closes the listeners.
func (s *Server) Stop() {
	s.health.Shutdown()
	s.stop()
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
	_ = s.self.Close()
	defer context.AfterFunc(ctx, s.GRPC.Stop)()
	s.GRPC.GracefulStop()
	for _, l := range []net.Listener{s.grpcListener, s.httpListener} {
		if l != nil {
			_ = l.Close() // in case it was never served
		}
	}
}

func (s *Server) awaitReady(ctx context.Context, method string) error {
	if strings.HasPrefix(method, "/grpc.") {
		return nil
	}
	select {
	case <-s.ready:
		return nil
	case <-s.stopping.Done():
		return errStopping
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	}
}

func (s *Server) admitCall(ctx context.Context, req any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	if err := s.awaitReady(ctx, info.FullMethod); err != nil {
		return nil, err
	}
	return handle(ctx, req)
}

func (s *Server) admitStream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	if err := s.awaitReady(stream.Context(), info.FullMethod); err != nil {
		return err
	}
	if info.IsClientStream {
		return handle(service, stream)
	}
	// A watch never finishes by itself.
	ctx, cancel := context.WithCancelCause(stream.Context())
	defer cancel(nil)
	defer context.AfterFunc(s.stopping, func() { cancel(errStopping) })()
	return handle(service, &middleware.WrappedServerStream{ServerStream: stream, WrappedContext: ctx})
}
