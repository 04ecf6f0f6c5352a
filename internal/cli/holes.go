package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func holesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "holes",
		Short:   "List what a salvage could not get back",
		Long:    "While a hole in the ledger is not settled, the status names it, and no stock is within limits.",
		Example: "  scute holes",
		GroupID: groupOperate,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := scutev1.NewAdminServiceClient(g.conn).ListHoles(cmd.Context(), &scutev1.ListHolesRequest{})
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) { view.Losses(p, res) })
			})
		},
	}
	serverFlag(cmd)
	cmd.AddCommand(settleHoleCommand())
	return cmd
}

func settleHoleCommand() *cobra.Command {
	req := &scutev1.SettleHoleRequest{}
	cmd := &cobra.Command{
		Use:   "settle HOLE --reason TEXT",
		Short: "Say that what a hole held has been sent again, or is given up",
		Long: `First have everything from the hole's time sent again: records, corrections, voids, overrulings
and redactions. What was not lost is a harmless duplicate. Your name and the reason are kept in the ledger.`,
		Example: `  scute holes settle east.k3xw7qpa.412 --reason "both observer programs sent March again"`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			req.Id = args[0]
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := scutev1.NewAdminServiceClient(g.conn).SettleHole(cmd.Context(), req)
				if err != nil {
					return flagPlaces("reason", "--reason").reword(err)
				}
				return show(cmd, res, func(p *term.Page) { view.Holes(p, res.GetHole()) })
			})
		},
	}
	serverFlag(cmd)
	cmd.Flags().StringVar(&req.Reason, "reason", "", "why the hole no longer matters, as `TEXT`")
	return cmd
}
