package suite

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/scute-project/scute/internal/ledger"
)

// A service that starts on an empty NATS cannot tell by itself a new region from one whose data is lost.
// Each that has read a ledger answers on vouchSubject, so while any of them runs, none begins an empty one.
const vouchSubject = "scute.has-ledger"

var errLedgerGone = errors.New("NATS has no ledger, but a service that still runs has read one there; " +
	"give NATS its data back, or restore a backup, then restart every service. To begin an empty ledger, stop them all")

func (a *attempt) vouchForLedger(ctx context.Context) error {
	subscription, err := a.bus.Conn().Subscribe(vouchSubject, func(m *nats.Msg) { _ = m.Respond(nil) })
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	return nil
}

func (a *attempt) refuseLostLedger(ctx context.Context) error {
	region, err := ledger.StoredRegion(ctx, a.bus)
	if region != "" || err != nil {
		return err
	}
	asking, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	_, err = a.bus.Conn().RequestWithContext(asking, vouchSubject, nil)
	if errors.Is(err, nats.ErrNoResponders) {
		return nil
	}
	if err != nil {
		return err
	}
	// At a region's first start, the one that answered may only just have created it.
	region, err = ledger.StoredRegion(ctx, a.bus)
	if region != "" || err != nil {
		return err
	}
	return errLedgerGone
}
