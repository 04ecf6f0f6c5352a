// Package suite wires services into a process. One service or all four, with
// NATS embedded or not, they run the same code over the same gRPC and JetStream.
package suite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/server"
	"github.com/scute-project/scute/internal/platform/telemetry"
	"github.com/scute-project/scute/internal/present/web"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/controlrule"
	"github.com/scute-project/scute/services/gateway"
	"github.com/scute-project/scute/services/popmodel"
	"github.com/scute-project/scute/services/pva"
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

	group  *errgroup.Group
	failed <-chan struct{}
	cancel context.CancelFunc
	// closers undo the start, last first.
	closers []func()
}

// Start returns once the services have caught up with the ledger. Ending ctx only abandons the start.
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
	s := &Suite{cancel: cancel}
	s.group, work = errgroup.WithContext(work)
	s.failed = work.Done()
	err := s.open(work, c)
	if err == nil {
		err = s.start(work, c)
	}
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = fmt.Errorf("NATS did not answer in time, perhaps for want of a leader; start again: %w", err)
	}
	if err != nil {
		return nil, cmp.Or(s.Stop(), err)
	}
	s.Server.Ready()
	return s, nil
}

// open connects to NATS, and listens.
func (s *Suite) open(ctx context.Context, c Config) error {
	name := "all"
	if len(c.Services) == 1 {
		name = string(c.Services[0])
	}
	signals, err := telemetry.Start(ctx, name, c.Bus.Region, c.OTLP)
	if err != nil {
		return err
	}
	b, disconnect, err := bus.Connect(ctx, c.Bus, c.Log)
	if err != nil {
		signals.Stop()
		return err
	}
	b.Tracer, b.Meter = signals.Tracer, signals.Meter
	s.Bus, s.closers = b, []func(){disconnect, signals.Stop}
	guard, err := access.NewGuard(ctx, c.Access, b, c.Now)
	if err != nil {
		return err
	}
	s.Server, err = server.Listen(server.Config{GRPC: c.GRPC, HTTP: c.HTTP, TLS: c.TLS, Guard: guard, Telemetry: signals, Log: c.Log, Connected: b.Conn().IsConnected})
	return err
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

func (s *Suite) start(ctx context.Context, c Config) error {
	runs := func(service results.Step) bool { return slices.Contains(c.Services, service) }
	store, err := s.openResults(ctx, c.Bus)
	if err != nil {
		return err
	}
	for _, peer := range c.Peers {
		if err := ledger.Connect(ctx, s.Bus, peer); err != nil {
			return err
		}
	}
	var book *ledger.Ledger
	if runs(results.Gateway) || runs(results.PopModel) {
		if book, err = ledger.Open(ctx, s.Bus); err != nil {
			return err
		}
		s.group.Go(func() error { return book.Follow(ctx) })
	}
	var workers []results.Worker
	var front *gateway.Server
	if runs(results.PopModel) {
		scutev1.RegisterPopModelServiceServer(s.Server.GRPC, popmodel.Server{})
		workers, err = append(workers, popmodel.Worker(book)), s.Server.Route(ctx, scutev1.RegisterPopModelServiceHandler)
	}
	if runs(results.Pva) {
		scutev1.RegisterPvaServiceServer(s.Server.GRPC, pva.Server{})
		workers, err = append(workers, pva.Worker()), errors.Join(err, s.Server.Route(ctx, scutev1.RegisterPvaServiceHandler))
	}
	if runs(results.ControlRule) {
		rules, sweep, openErr := controlrule.Open(ctx, s.Bus)
		if openErr != nil {
			return openErr
		}
		s.group.Go(func() error { return sweep(ctx) })
		scutev1.RegisterControlRuleServiceServer(s.Server.GRPC, rules)
		workers, err = append(workers, controlrule.Worker()), errors.Join(err, s.Server.Route(ctx, scutev1.RegisterControlRuleServiceHandler))
	}
	if runs(results.Gateway) {
		front = gateway.New(book, store, c.Webhooks, c.Now)
		scutev1.RegisterGatewayServiceServer(s.Server.GRPC, front)
		web.Mount(s.Server.Mux, s.Server.Self, s.Server.Guard, c.Now)
		scutev1.RegisterAdminServiceServer(s.Server.GRPC, front.Admin())
		scutev1.RegisterAssessmentServiceServer(s.Server.GRPC, front.Assessments())
		err = errors.Join(err, s.Server.Route(ctx, scutev1.RegisterGatewayServiceHandler), s.Server.Route(ctx, scutev1.RegisterAdminServiceHandler), s.Server.Route(ctx, scutev1.RegisterAssessmentServiceHandler))
	}
	if err != nil {
		return err
	}
	s.Server.Serve(s.group)
	if book != nil {
		witnessed, err := store.Witnessed(ctx)
		if err := cmp.Or(err, book.Sync(ctx), book.Witness(ctx, witnessed)); err != nil {
			return err
		}
		s.group.Go(func() error {
			store.KeepWitness(ctx, book.Position)
			return nil
		})
	}
	for _, w := range workers {
		run, err := w.Start(ctx, store)
		if err != nil {
			return err
		}
		s.group.Go(func() error { return run(ctx) })
	}
	if front != nil {
		return front.Start(ctx, s.group)
	}
	return nil
}

func (s *Suite) openResults(ctx context.Context, c bus.Config) (results.Store, error) {
	if c.URL == "" && c.Listen == "" {
		return results.OpenPrivate(ctx, s.Bus)
	}
	return results.Open(ctx, s.Bus)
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
	for _, closer := range s.closers {
		defer closer()
	}
	return s.group.Wait()
}
