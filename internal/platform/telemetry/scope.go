package telemetry

import (
	"sync"

	"go.opentelemetry.io/otel/metric"
)

// Scope is a meter whose callbacks can be withdrawn together, as when a start is given up and tried again.
type Scope struct {
	metric.Meter
	mu            sync.Mutex
	registrations []metric.Registration
}

// RegisterCallback implements [metric.Meter].
func (s *Scope) RegisterCallback(f metric.Callback, instruments ...metric.Observable) (metric.Registration, error) {
	registration, err := s.Meter.RegisterCallback(f, instruments...)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.registrations = append(s.registrations, registration)
	return registration, nil
}

// Withdraw ends the callbacks.
func (s *Scope) Withdraw() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, registration := range s.registrations {
		_ = registration.Unregister() // the SDK's cannot fail
	}
	s.registrations = nil
}
