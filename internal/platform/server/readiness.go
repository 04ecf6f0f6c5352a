package server

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/bus"
)

const (
	checkEvery   = time.Second
	checkTimeout = 4 * time.Second
	// startPatience is how long a call waits for a start that something holds up.
	startPatience = 2 * time.Second
	// startCondition is the name under which [Server.Waiting] reports.
	startCondition = "start"
)

// readiness is whether a process can do its work. Probes read it, and never run a check themselves.
type readiness struct {
	// started is closed once the process has caught up with the ledger.
	started  chan struct{}
	checkers sync.WaitGroup

	mu sync.Mutex
	// faults has the text of each condition that fails, by its name.
	faults map[string]string
	// services are the names that gRPC health answers for.
	services []string
}

// Require makes the process unready whenever check fails. It is called once now, and then each second until the stop.
//
// Anyone can read its error's text, which should say what is wrong and what to do, and stay the same while that lasts.
// What the error wraps goes only to the log. Calls are still served: readiness only tells a load balancer.
func (s *Server) Require(name string, check func(context.Context) error) {
	run := func() {
		ctx, cancel := context.WithTimeout(s.stopping, checkTimeout)
		defer cancel()
		s.report(name, check(ctx))
	}
	run()
	s.readiness.checkers.Go(func() {
		for bus.Pause(s.stopping, checkEvery) {
			run()
		}
	})
}

// Waiting says what holds up the start, or nil if nothing does any longer. The text is as for [Server.Require].
func (s *Server) Waiting(fault error) { s.report(startCondition, fault) }

// Started says that the process has caught up with the ledger, and lets calls in.
func (s *Server) Started() {
	close(s.readiness.started)
	s.Waiting(nil)
	s.readiness.mu.Lock()
	defer s.readiness.mu.Unlock()
	s.tellHealth()
}

// report records how a condition stands, and logs a change.
func (s *Server) report(name string, fault error) {
	var text string
	if fault != nil {
		text = fault.Error()
	}
	r := &s.readiness
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.faults[name] == text || s.stopping.Err() != nil {
		return
	}
	if fault == nil {
		delete(r.faults, name)
		s.Log.Info("the fault has passed", "condition", name, "ready", r.isReady())
	} else {
		r.faults[name] = text
		log := s.Log.With("condition", name, "why", text)
		cause := errors.Unwrap(fault)
		if cause != nil && !strings.Contains(text, cause.Error()) {
			log = log.With("cause", cause)
		}
		log.Warn("not ready")
	}
	s.tellHealth()
}

// tellHealth brings gRPC health up to date. The lock must be held.
func (s *Server) tellHealth() {
	state := grpc_health_v1.HealthCheckResponse_NOT_SERVING
	if s.readiness.isReady() {
		state = grpc_health_v1.HealthCheckResponse_SERVING
	}
	for _, name := range s.readiness.services {
		s.health.SetServingStatus(name, state)
	}
}

// isReady needs the lock.
func (r *readiness) isReady() bool { return r.hasStarted() && len(r.faults) == 0 }

func (r *readiness) hasStarted() bool {
	select {
	case <-r.started:
		return true
	default:
		return false
	}
}

// failures has a line for each condition that fails.
func (r *readiness) failures() (lines []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(r.faults)) {
		lines = append(lines, name+": "+r.faults[name])
	}
	return lines
}

// whyUnready is empty if the process is ready.
func (s *Server) whyUnready() []string {
	started := s.readiness.hasStarted()
	failures := s.readiness.failures()
	switch {
	case s.stopping.Err() != nil:
		return []string{"stopping"}
	case failures == nil && !started:
		return []string{startCondition + ": catching up with what is stored"}
	}
	return failures
}

// IsReady is what /readyz says.
func (s *Server) IsReady() bool { return s.whyUnready() == nil }

func (s *Server) serveReadiness(w http.ResponseWriter, _ *http.Request) {
	why := s.whyUnready()
	if why == nil {
		fmt.Fprintln(w, "ok")
		return
	}
	http.Error(w, "not ready\n"+strings.Join(why, "\n"), http.StatusServiceUnavailable)
}

// awaitStart holds a call while the process catches up, but not while it waits for something that may never come.
func (s *Server) awaitStart(ctx context.Context) error {
	for !s.readiness.hasStarted() {
		select {
		case <-s.readiness.started:
		case <-s.stopping.Done():
			return errStopping
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		case <-time.After(startPatience):
			failures := s.readiness.failures()
			if failures != nil {
				return status.Error(codes.Unavailable, "the server is not ready: "+strings.Join(failures, "; "))
			}
		}
	}
	return nil
}
