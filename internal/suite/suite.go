// Package suite wires services into a process. One service or all four, with
// NATS embedded or not, they run the same code over the same gRPC and JetStream.
package suite

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/bus"
	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/results"
	"github.com/scute-project/scute/internal/server"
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
	Webhooks   gateway.Webhooks
	Log        *slog.Logger
	// Now is the clock. It may be nil.
	Now func() time.Time
}

// Suite is a process's running services.
type Suite struct {
	Server *server.Server
	Bus    bus.Bus

	group   *errgroup.Group
	failed  <-chan struct{}
	cancel  context.CancelFunc
	stopBus func()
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
	var connected atomic.Pointer[bus.Bus]
	listeners, err := server.Listen(c.GRPC, c.HTTP, func() bool { return connected.Load().Conn().IsConnected() }, c.Log)
	if err != nil {
		return nil, err
	}
	work, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, cancel)()
	s := &Suite{Server: listeners, cancel: cancel}
	if s.Bus, s.stopBus, err = bus.Connect(ctx, c.Bus, c.Log); err != nil {
		cancel()
		listeners.Stop()
		return nil, err
	}
	connected.Store(&s.Bus)
	s.group, work = errgroup.WithContext(work)
	s.failed = work.Done()
	if err := s.start(work, c); err != nil {
		return nil, cmp.Or(s.Stop(), err)
	}
	listeners.Ready()
	return s, nil
}

func (c Config) check() error {
	faults := check.New()
	faults.ID("--region", c.Bus.Region)
	faults.Between("--nats-replicas", float64(c.Bus.Replicas), 0, 5)
	err := cmp.Or(faults.Err(), c.Webhooks.Check())
	if c.Bus.Listen != "" {
		err = cmp.Or(err, server.Loopback("--nats-listen", c.Bus.Listen))
	}
	return err
}

func (s *Suite) start(ctx context.Context, c Config) error {
	runs := func(service results.Step) bool { return slices.Contains(c.Services, service) }
	store, err := results.Open(ctx, s.Bus)
	if err != nil {
		return err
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
		err = errors.Join(err, s.Server.Route(ctx, scutev1.RegisterGatewayServiceHandler))
	}
	if err != nil {
		return err
	}
	s.Server.Serve(s.group)
	if book != nil {
		if err := cmp.Or(book.Sync(ctx), witness(ctx, book, store)); err != nil {
			return err
		}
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

// witness tests that the ledger still has every entry that a result was asked of.
func witness(ctx context.Context, book *ledger.Ledger, store results.Store) error {
	stocks, err := store.Stocks(ctx, results.Gateway)
	for _, stock := range stocks {
		request, err := store.Last(ctx, results.Gateway, stock)
		if err := cmp.Or(err, book.Witness(ctx, results.Position(request))); err != nil {
			return err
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
	s.Server.Stop()
	s.cancel()
	defer s.stopBus()
	return s.group.Wait()
}
