package suite

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/scute-project/scute/internal/platform/bus"
)

// measureHealth adds the metrics that every process has, and that need no NATS.
func (s *Suite) measureHealth(dialer *bus.Dialer) error {
	meter := s.Server.Telemetry.Meter
	_, readyErr := meter.Int64ObservableGauge("scute.ready",
		metric.WithDescription("1 if the process can do its work; /readyz says why not"),
		metric.WithInt64Callback(func(_ context.Context, o metric.Int64Observer) error {
			var ready int64
			if s.Server.IsReady() {
				ready = 1
			}
			o.Observe(ready)
			return nil
		}))
	_, expiryErr := meter.Int64ObservableGauge("scute.certificate.expiry.timestamp",
		metric.WithUnit("s"),
		metric.WithDescription("When the first certificate in a file, or of the NATS server, expires"),
		metric.WithInt64Callback(func(_ context.Context, o metric.Int64Observer) error {
			for name, expiry := range s.expiries(dialer) {
				if !expiry.IsZero() {
					o.Observe(expiry.Unix(), metric.WithAttributes(attribute.String("certificate", name)))
				}
			}
			return nil
		}))
	return errors.Join(readyErr, expiryErr)
}

// expiries names each file by its flag.
func (s *Suite) expiries(dialer *bus.Dialer) map[string]time.Time {
	ownCert, clientCA := s.Server.Keys.Expiry()
	natsCert, natsCA := dialer.Keys.Expiry()
	return map[string]time.Time{
		"tls-cert":      ownCert,
		"tls-client-ca": clientCA,
		"nats-cert":     natsCert,
		"nats-ca":       natsCA,
		"nats-server":   dialer.ServerExpiry(),
	}
}

// measureSpace adds the metrics of storage. A figure that cannot be had is left out.
func measureSpace(b bus.Bus) error {
	used, usedErr := b.Meter.Int64ObservableGauge("scute.storage.used",
		metric.WithUnit("By"), metric.WithDescription("The storage in use where the streams are kept"))
	limit, limitErr := b.Meter.Int64ObservableGauge("scute.storage.limit",
		metric.WithUnit("By"), metric.WithDescription("The use at which writes fail"))
	if err := errors.Join(usedErr, limitErr); err != nil {
		return err
	}
	_, err := b.Meter.RegisterCallback(func(ctx context.Context, o metric.Observer) error {
		if !b.Conn().IsConnected() {
			return nil
		}
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		space, err := b.Space(ctx)
		if err == nil {
			o.ObserveInt64(used, int64(space.Used))
		}
		if space.Limit > 0 {
			o.ObserveInt64(limit, int64(space.Limit))
		}
		return nil
	}, used, limit)
	return err
}
