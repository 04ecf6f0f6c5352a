package suite

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
)

var errLedgerGone = errors.New("NATS has no ledger, but a service that still runs has read one there; " +
	"give NATS its data back, or restore a backup, then restart every service. To begin an empty ledger, stop them all")

// refuseLostLedger keeps a service from beginning an empty ledger while another runs that has read one.
// By itself it cannot tell a new region from one whose data is lost.
func (a *attempt) refuseLostLedger(ctx context.Context) error {
	region, err := ledger.StoredRegion(ctx, a.bus)
	if region != "" || err != nil {
		return err
	}
	_, err = results.Vouched(ctx, a.bus)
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
