package suite

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/telemetry"
	"github.com/scute-project/scute/services/controlrule"
	"github.com/scute-project/scute/services/gateway"
	"github.com/scute-project/scute/services/popmodel"
	"github.com/scute-project/scute/services/pva"
)

// startPause is the wait before a start is tried again.
const startPause = time.Second

// startServices tries the whole start until it succeeds, since an election can fail any of its many requests.
// A fault that no wait will mend ends it.
func (s *Suite) startServices(ctx context.Context) error {
	for {
		err := s.tryStart(ctx)
		if err == nil || s.Bus.Embedded {
			return err
		}
		switch {
		case errors.Is(err, errLedgerGone):
			s.Server.Waiting(errLedgerGone)
		case bus.Transient(err):
			s.Server.Waiting(s.Bus.Explain(err))
		default:
			return err
		}
		if !bus.Pause(ctx, startPause) {
			return ctx.Err()
		}
	}
}

// attempt is one try at the start. If it fails, nothing of it goes on.
type attempt struct {
	Config
	suite *Suite
	bus   bus.Bus
	// group has the loops that it has set going.
	group *errgroup.Group
	store results.Store
	// ledger is nil unless a service reads it.
	ledger *ledger.Ledger
}

func (s *Suite) tryStart(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	meter := &telemetry.Scope{Meter: s.Bus.Meter}
	a := &attempt{Config: s.config, suite: s, bus: s.Bus}
	a.bus.Meter = meter
	a.group, ctx = errgroup.WithContext(ctx)
	if err := a.start(ctx); err != nil {
		cancel()
		meter.Withdraw()
		return cmp.Or(a.group.Wait(), err)
	}
	s.group.Go(func() error {
		defer cancel()
		return a.group.Wait()
	})
	a.requireConditions()
	return nil
}

// requireConditions adds what the services need, beside NATS, to be ready.
func (a *attempt) requireConditions() {
	if a.ledger != nil {
		a.suite.Server.Require("ledger", func(context.Context) error { return a.ledger.Damage() })
	}
}

func (a *attempt) start(ctx context.Context) error {
	for _, step := range []func(context.Context) error{
		a.refuseLostLedger, a.openStreams, a.openLedger, a.startModels, a.startGateway,
	} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (a *attempt) openStreams(ctx context.Context) (err error) {
	if err := a.suite.Server.Guard.Open(ctx, a.bus); err != nil {
		return err
	}
	if a.Bus.URL == "" && a.Bus.Listen == "" {
		a.store, err = results.OpenPrivate(ctx, a.bus)
	} else {
		a.store, err = results.Open(ctx, a.bus)
	}
	if err != nil {
		return err
	}
	for _, peer := range a.Peers {
		if err := ledger.Connect(ctx, a.bus, peer); err != nil {
			return err
		}
	}
	return nil
}

// openLedger reads the ledger, and checks it against what bears witness to its end.
func (a *attempt) openLedger(ctx context.Context) (err error) {
	if !a.runs(results.Gateway) && !a.runs(results.PopModel) {
		return nil
	}
	a.ledger, err = ledger.Open(ctx, a.bus)
	if err != nil {
		return err
	}
	a.group.Go(func() error { return a.ledger.Follow(ctx) })
	witnessed, err := a.store.Witnessed(ctx)
	if err != nil {
		return err
	}
	if err := a.ledger.Sync(ctx); err != nil {
		return a.laterUnlessDamaged(err)
	}
	if err := a.ledger.Witness(ctx, witnessed); err != nil {
		return a.laterUnlessDamaged(err)
	}
	a.group.Go(func() error {
		a.store.KeepWitness(ctx, a.ledger.Position)
		return nil
	})
	a.group.Go(func() error { return a.ledger.KeepCheckingStored(ctx) })
	return results.Vouch(ctx, a.bus, a.ledger.Position)
}

// laterUnlessDamaged has the start tried again for a stream that seems short,
// since a new leader answers before it has applied its log.
func (a *attempt) laterUnlessDamaged(err error) error {
	if a.bus.Replicas <= 1 || errors.Is(err, ledger.ErrDamaged) {
		return err
	}
	return errors.Join(err, bus.ErrLater)
}

func (a *attempt) startModels(ctx context.Context) error {
	var workers []results.Worker
	if a.runs(results.PopModel) {
		workers = append(workers, popmodel.Worker(a.ledger))
	}
	if a.runs(results.Pva) {
		workers = append(workers, pva.Worker())
	}
	if a.runs(results.ControlRule) {
		rules, sweep, err := controlrule.Open(ctx, a.bus)
		if err != nil {
			return err
		}
		a.group.Go(func() error { return sweep(ctx) })
		a.suite.handlers.rules.ControlRuleServiceServer = rules
		workers = append(workers, controlrule.Worker())
	}
	for _, w := range workers {
		run, err := w.Start(ctx, a.store)
		if err != nil {
			return err
		}
		a.group.Go(func() error { return run(ctx) })
	}
	return nil
}

func (a *attempt) startGateway(ctx context.Context) error {
	if !a.runs(results.Gateway) {
		return nil
	}
	front := gateway.New(a.ledger, a.store, a.Webhooks, a.Now)
	handlers := &a.suite.handlers
	handlers.gateway.GatewayServiceServer = front
	handlers.admin.AdminServiceServer = front.Admin()
	handlers.assessments.AssessmentServiceServer = front.Assessments()
	return front.Start(ctx, a.group)
}
