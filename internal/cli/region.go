package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// region reaches a region's data: through its gateway or, with --data or --nats, directly.
type region struct {
	cmd *cobra.Command
	bus bus.Config
}

const eitherWay = "It calls the gateway at --server. With --data or --nats it works on the stored data directly, with no gateway."

func regionFlags(cmd *cobra.Command) *region {
	r := &region{cmd: cmd}
	serverFlag(cmd)
	busFlags(cmd, &r.bus, "")
	return r
}

func (r *region) reach(direct func(bus.Bus) error, remote func(scutev1.AdminServiceClient) error) error {
	preferTyped(r.cmd, &r.bus)
	if r.bus.Data == "" && r.bus.URL == "" {
		return withGateway(r.cmd, func(g gatewayClient) error { return remote(scutev1.NewAdminServiceClient(g.conn)) })
	}
	b, stop, err := bus.Connect(r.cmd.Context(), r.bus, logger(r.cmd.ErrOrStderr()))
	if err != nil {
		return err
	}
	defer stop()
	return direct(b)
}

// reachLedger is reach for a command that must find a ledger there.
func (r *region) reachLedger(direct func(bus.Bus) error, remote func(scutev1.AdminServiceClient) error) error {
	preferTyped(r.cmd, &r.bus)
	if _, err := os.Stat(filepath.Join(r.bus.Data, "jetstream")); r.bus.Data != "" && r.bus.URL == "" && err != nil {
		return fmt.Errorf("--data: there is no ledger in %s", r.bus.Data)
	}
	return r.reach(func(b bus.Bus) (err error) {
		if b.Region, err = ledger.StoredRegion(r.cmd.Context(), b); b.Region == "" {
			return cmp.Or(err, errors.New("there is no ledger there"))
		}
		return direct(b)
	}, remote)
}
