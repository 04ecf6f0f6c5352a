package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func boundsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bounds",
		Short: "Show or change the bounds beyond which a record is refused as absurd",
		Long:  "Bounds are for admins. Each region has its own, and they never apply to what is already stored.",
		Example: `  scute bounds
  scute bounds set earliest-year 1850 --reason "the harvest series starts in 1850"`,
		GroupID: groupOperate,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := g.ListBounds(cmd.Context(), &scutev1.ListBoundsRequest{})
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) { view.Bounds(p, res.GetBounds()) })
			})
		},
	}
	serverFlag(cmd)
	cmd.AddCommand(setBoundCommand())
	return cmd
}

func setBoundCommand() *cobra.Command {
	req := &scutev1.SetBoundRequest{}
	cmd := &cobra.Command{
		Use:   "set NAME VALUE|default",
		Short: "Change a bound, with a reason that is kept in the ledger",
		Example: `  scute bounds set take-count 50000 --reason "a day's landings in the old harvest"
  scute bounds set take-count default --reason "the harvest is in"`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			req.Bound = &scutev1.BoundSetting{Name: args[0]}
			if args[1] != "default" {
				value, err := strconv.ParseFloat(args[1], 64)
				if err != nil {
					return fmt.Errorf(`%q is not a number such as 50000, or "default"`, args[1])
				}
				req.Bound.Value = &value
			}
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := g.SetBound(cmd.Context(), req)
				if err != nil {
					return flagPlaces("reason", "--reason", "bound.name", "NAME", "bound.value", "VALUE").reword(err)
				}
				return show(cmd, res, func(p *term.Page) { view.Bounds(p, []*scutev1.Bound{res.GetBound()}) })
			})
		},
	}
	serverFlag(cmd)
	cmd.Flags().StringVar(&req.Reason, "reason", "", "why, as `TEXT` that is kept in the ledger")
	return cmd
}
