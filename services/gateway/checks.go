package gateway

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/metric"

	"github.com/scute-project/scute/internal/ledger/backup"
)

// watchChecks returns the loop that acts on each verify, whichever process made it, and measures the backups' age.
func (s *Server) watchChecks(ctx context.Context) (func(context.Context) error, error) {
	checks, meter := &backup.Checks{}, s.store.Bus.Meter
	run, err := checks.Watch(ctx, s.store.Bus, s.ledger)
	if err != nil {
		return nil, err
	}
	var errs []error
	gauge := func(name, unit, description string) metric.Int64ObservableGauge {
		g, err := meter.Int64ObservableGauge(name, metric.WithUnit(unit), metric.WithDescription(description))
		errs = append(errs, err)
		return g
	}
	backedUp := gauge("scute.last_backup.timestamp", "s", "When the last backup was made, or 0")
	verified := gauge("scute.last_verify.timestamp", "s", "When the last verify ended, or 0")
	damaged := gauge("scute.damage.found", "", "1 if the last verify found damage, or the ledger takes no writes")
	holes := gauge("scute.ledger.holes", "", "Holes in the ledger that are not settled")
	_, err = meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		o.ObserveInt64(backedUp, checks.Backup.Load().GetTime().GetSeconds())
		o.ObserveInt64(verified, checks.Verify.Load().GetTime().GetSeconds())
		o.ObserveInt64(holes, int64(len(s.openHoles(nil))))
		found := int64(0)
		if len(checks.Verify.Load().GetDamage()) > 0 || s.ledger.Damage() != nil {
			found = 1
		}
		o.ObserveInt64(damaged, found)
		return nil
	}, backedUp, verified, damaged, holes)
	return run, errors.Join(append(errs, err)...)
}
