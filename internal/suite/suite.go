// Package suite wires services into a process. One service or all four, with
// NATS embedded or not, they run the same code over the same gRPC and JetStream.
package suite

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/server"
	"github.com/scute-project/scute/internal/platform/telemetry"
	"github.com/scute-project/scute/services/gateway"
)

// All is every service, in the order in which they start, so that the gateway never shows another build's results.
var All = []results.Step{results.PopModel, results.Pva, results.ControlRule, results.Gateway}

// DefaultRegion is the region of an installation that names none.
const DefaultRegion = "local"

// Config says what a process runs.
type Config struct {
	Services   []results.Step
	Bus        bus.Config
	GRPC, HTTP string
	TLS        link.Files
	Access     access.Config
	// Peers are the other regions, whose ledgers a gateway has NATS copy.
	Peers []string
	// OTLP is the URL of a receiver of traces and metrics. It may be empty.
	OTLP     string
	Webhooks gateway.Webhooks
	Log      *slog.Logger
	// Now is the clock. It may be nil.
	Now func() time.Time
}

// Suite is a process's running services.
type Suite struct {
	Server *server.Server
	Bus    bus.Bus

	config   Config
	handlers handlers
	group    *errgroup.Group
	failed   <-chan struct{}
	cancel   context.CancelFunc
	// Each of these is nil until the start has got so far.
	stopSignals, disconnect func()
}

// Start returns once the services have caught up with the ledger. It answers probes meanwhile,
// and waits for NATS as long as that takes. Ending ctx only abandons the start.
func Start(ctx context.Context, c Config) (*Suite, error) {
	c.Bus.Region = cmp.Or(c.Bus.Region, DefaultRegion)
	if c.Now == nil {
		c.Now = time.Now
	}
	if err := c.check(); err != nil {
		return nil, err
	}
	c.Log = telemetry.Correlated(c.Log)
	work, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, cancel)()
	s := &Suite{config: c, cancel: cancel}
	s.group, work = errgroup.WithContext(work)
	s.failed = work.Done()
	for _, step := range []func(context.Context) error{s.listen, s.connect, s.startServices} {
		if err := step(work); err != nil {
			return nil, cmp.Or(s.Stop(), ctx.Err(), err)
		}
	}
	s.Server.Started()
	return s, nil
}

func (c Config) runs(service results.Step) bool { return slices.Contains(c.Services, service) }

// listen opens the addresses, and serves what needs no NATS.
func (s *Suite) listen(ctx context.Context) error {
	c := s.config
	name := "all"
	if len(c.Services) == 1 {
		name = string(c.Services[0])
	}
	signals, err := telemetry.Start(ctx, name, c.Bus.Region, c.OTLP)
	if err != nil {
		return err
	}
	s.stopSignals = signals.Stop
	guard, err := access.NewGuard(c.Access, c.Now)
	if err != nil {
		return err
	}
	s.Server, err = server.Listen(server.Config{
		GRPC:      c.GRPC,
		HTTP:      c.HTTP,
		TLS:       c.TLS,
		Guard:     guard,
		Telemetry: signals,
		Log:       c.Log,
	})
	if err != nil {
		return err
	}
	if err := s.register(ctx); err != nil {
		return err
	}
	s.Server.Serve(s.group)
	return nil
}

// connect waits for NATS.
func (s *Suite) connect(ctx context.Context) error {
	dialer, err := bus.NewDialer(s.config.Bus, s.config.Log)
	if err != nil {
		return err
	}
	if err := s.measureHealth(dialer); err != nil {
		return err
	}
	s.Bus, s.disconnect, err = dialer.Connect(ctx, s.Server.Waiting)
	if err != nil {
		return err
	}
	s.Server.Waiting(nil)
	s.Bus.Tracer = s.Server.Telemetry.Tracer
	s.Bus.Meter = s.Server.Telemetry.Meter
	s.Server.Require("nats", s.Bus.Check)
	go dialer.KeepLooking(ctx)
	if s.config.runs(results.Gateway) {
		return measureSpace(s.Bus)
	}
	return nil
}

func (c Config) check() error {
	faults := check.New()
	faults.ID("--region", c.Bus.Region)
	faults.Between("--nats-replicas", float64(c.Bus.Replicas), 0, 5)
	for _, peer := range c.Peers {
		if faults.ID("--peer", peer) && peer == c.Bus.Region {
			faults.Failf("--peer", "%q is this region", peer)
		}
	}
	if len(c.Peers) > 0 && c.Bus.URL == "" {
		faults.Failf("--peer", "regions are joined by their NATS servers, so this needs --nats")
	}
	faults.Between("--rate-limit", c.Access.Rate, 0, 1e6)
	err := cmp.Or(faults.Err(), c.Webhooks.Check())
	if c.Bus.Listen != "" {
		err = cmp.Or(err, server.Exposure("--nats-listen", c.Bus.Listen, false, "use 127.0.0.1"))
		if c.Access.On() {
			err = cmp.Or(err, errors.New("--nats-listen would let any program on this machine bypass sign-in; use --webhook, or a NATS server of your own"))
		}
	}
	return err
}

// Serve returns when ctx ends or a service fails. [Suite.Stop] tells which.
func (s *Suite) Serve(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-s.failed:
	}
}

// Stop lets calls in progress finish, and returns the failure that ended a service, if one did.
func (s *Suite) Stop() error {
	if s.Server != nil {
		s.Server.Stop()
	}
	s.cancel()
	err := s.group.Wait()
	// The last metrics are read from NATS.
	if s.stopSignals != nil {
		s.stopSignals()
	}
	if s.disconnect != nil {
		s.disconnect()
	}
	return err
}
