package gateway

import (
	"context"
	"errors"
	"maps"
	"time"

	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
)

const (
	pingEvery = 250 * time.Millisecond
	// silence is how long a service that is connected may fail to answer before it counts as down.
	silence = 5 * time.Second
)

type health struct {
	up bool
	// heard is when the service last answered, or when this gateway first asked.
	heard time.Time
}

func (s *Server) keepCheckingHealth(ctx context.Context) error {
	for bus.Pause(ctx, pingEvery) {
		s.checkHealth(ctx)
	}
	return nil
}

func (s *Server) checkHealth(ctx context.Context) {
	s.checkRegions(ctx)
	for _, step := range results.Models {
		err := s.store.Ping(ctx, step)
		now := s.now()
		s.mu.Lock()
		old, asked := s.health[step]
		next := old
		if err == nil || !asked {
			next.heard = now
		}
		next.up = err == nil || old.up && !errors.Is(err, results.ErrDown) && now.Sub(old.heard) < silence
		s.health[step] = next
		s.mu.Unlock()
		if next.up != old.up {
			s.changed.Raise()
			for _, signal := range s.stockChanged.Range {
				signal.(*bus.Signal).Raise()
			}
		}
	}
}

func (s *Server) healthNow() map[results.Step]health {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return maps.Clone(s.health)
}
