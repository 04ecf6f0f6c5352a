package gateway

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/platform/telemetry"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

type metrics struct {
	intake metric.Int64Counter
	delay  metric.Float64Histogram
}

func (s *Server) startMetrics(meter metric.Meter) error {
	var errs [7]error
	var share, level, up, stale metric.Float64ObservableGauge
	s.intake, errs[0] = meter.Int64Counter("scute.records", metric.WithDescription("Records sent, by outcome"))
	s.delay, errs[1] = meter.Float64Histogram("scute.status.delay", metric.WithUnit("s"), metric.WithDescription("From a write to a verdict that includes it"), telemetry.Seconds)
	share, errs[2] = meter.Float64ObservableGauge("scute.limit.share", metric.WithDescription("Take over a rule's limit"))
	level, errs[3] = meter.Float64ObservableGauge("scute.stock.level", metric.WithDescription("1 within limits, 2 monitor, 3 insufficient data, 4 exceeded"))
	up, errs[4] = meter.Float64ObservableGauge("scute.service.up", metric.WithDescription("1 if a replica of the service answers"))
	stale, errs[5] = meter.Float64ObservableGauge("scute.region.stale", metric.WithDescription("1 if entries of the region may be missing"))
	flag := map[bool]float64{true: 1}
	_, errs[6] = meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		now := s.live("")
		if s.store.Bus.Replaced() != nil {
			// The levels are of a ledger that is gone.
			now.Stocks = nil
		}
		for _, stock := range now.GetStocks() {
			id := attribute.String("stock", stock.GetStock())
			o.ObserveFloat64(level, float64(stock.GetLevel()), metric.WithAttributes(id))
			for _, r := range stock.GetRulings() {
				// The deciding year may be one with a gap, and so not the largest.
				largest := outlook.LargestShare(r, stock.GetBasis())
				if largest != nil {
					rule, scope := attribute.String("rule", r.GetRule()), attribute.String("scope", r.GetScope())
					o.ObserveFloat64(share, *largest, metric.WithAttributes(id, rule, scope, attribute.Bool("binding", r.GetBinding())))
				}
			}
		}
		for _, service := range now.GetServices() {
			// The Prometheus Operator sets the label "service" itself, so "model" says the same.
			name := service.GetService()
			labels := metric.WithAttributes(attribute.String("service", name), attribute.String("model", name))
			o.ObserveFloat64(up, flag[service.GetUp()], labels)
		}
		for _, region := range now.GetRegions() {
			o.ObserveFloat64(stale, flag[region.GetStale()], metric.WithAttributes(attribute.String("region", region.GetRegion())))
		}
		return nil
	}, share, level, up, stale)
	return errors.Join(errs[:]...)
}

func (m metrics) count(ctx context.Context, outcomes []scutev1.Outcome) {
	counts := make([]int64, len(scutev1.Outcome_name))
	for _, outcome := range outcomes {
		counts[outcome]++
	}
	for outcome, n := range counts {
		if n > 0 {
			m.intake.Add(ctx, n, metric.WithAttributes(attribute.String("outcome", figure.Token(scutev1.Outcome(outcome)))))
		}
	}
}
