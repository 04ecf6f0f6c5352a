package server

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/telemetry"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// serve returns a server that has not started, and a function that reads its log.
func serve(t *testing.T) (s *Server, logged func() string) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	signals, err := telemetry.Start(t.Context(), "test", "east", "")
	require.NoError(t, err)
	guard, err := access.NewGuard(access.Config{}, time.Now)
	require.NoError(t, err)
	log := slog.New(slog.NewTextHandler(file, nil))
	s, err = Listen(Config{GRPC: "127.0.0.1:0", HTTP: "127.0.0.1:0", Guard: guard, Telemetry: signals, Log: log})
	require.NoError(t, err)
	scutev1.RegisterPvaServiceServer(s.GRPC, scutev1.UnimplementedPvaServiceServer{})
	var group errgroup.Group
	s.Serve(&group)
	t.Cleanup(func() {
		s.Stop()
		assert.NoError(t, errors.Join(group.Wait(), file.Close()))
	})
	return s, func() string {
		text, err := os.ReadFile(file.Name())
		require.NoError(t, err)
		return string(text)
	}
}

func get(t *testing.T, s *Server, path string) (code int, body string) {
	res, err := http.Get(s.URL() + path)
	require.NoError(t, err)
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	return res.StatusCode, string(text)
}

func TestEveryProbeFollowsAConditionBothWays(t *testing.T) {
	t.Parallel()
	s, logged := serve(t)
	var watches []grpc_health_v1.Health_WatchClient
	for _, service := range []string{"", "scute.v1.PvaService"} {
		request := &grpc_health_v1.HealthCheckRequest{Service: service}
		watch, err := grpc_health_v1.NewHealthClient(s.Self).Watch(t.Context(), request)
		require.NoError(t, err)
		watches = append(watches, watch)
	}
	expect := func(state grpc_health_v1.HealthCheckResponse_ServingStatus, wantCode int, wantBody string) {
		t.Helper()
		for _, watch := range watches {
			res, err := watch.Recv()
			require.NoError(t, err)
			assert.Equal(t, state, res.GetStatus())
		}
		code, body := get(t, s, "/readyz")
		assert.Equal(t, wantCode, code)
		assert.Equal(t, wantBody, body)
		code, _ = get(t, s, "/healthz")
		assert.Equal(t, http.StatusOK, code)
	}
	const serving = grpc_health_v1.HealthCheckResponse_SERVING
	const notServing = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	expect(notServing, http.StatusServiceUnavailable, "not ready\nstart: catching up with what is stored\n")

	var broken atomic.Bool
	var failures atomic.Int64
	s.Require("disk", func(context.Context) error {
		if !broken.Load() {
			return nil
		}
		failures.Add(1)
		return &bus.Fault{Advice: "it is full; make room", Cause: errors.New("a private detail")}
	})
	s.Started()
	expect(serving, http.StatusOK, "ok\n")

	broken.Store(true)
	expect(notServing, http.StatusServiceUnavailable, "not ready\ndisk: it is full; make room\n")
	require.Eventually(t, func() bool { return failures.Load() > 1 }, time.Minute, 20*time.Millisecond)
	broken.Store(false)
	expect(serving, http.StatusOK, "ok\n")
	assert.Equal(t, 1, strings.Count(logged(), `why="it is full; make room" cause="a private detail"`))
	assert.Equal(t, 1, strings.Count(logged(), "the fault has passed"))
}

func TestACallIsToldWhatHoldsUpTheStart(t *testing.T) {
	t.Parallel()
	s, _ := serve(t)
	s.Waiting(errors.New("NATS cannot be reached"))
	err := s.Self.Invoke(t.Context(), "/scute.v1.PvaService/"+scutev1.PvaService_ServiceDesc.Methods[0].MethodName,
		&scutev1.Result{}, &scutev1.Result{})
	assert.Equal(t, codes.Unavailable, status.Code(err))
	assert.ErrorContains(t, err, "NATS cannot be reached")
}
