package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func grantCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant source|stock|fishery ID [REGION...]",
		Short: "Name the other regions that may write for something that this region owns",
		Long: `The region that first writes a source, or defines a stock or fishery, owns it. A grant replaces
the one before, so one with no region withdraws it; what has already arrived here still counts.`,
		Example:   "  scute grant source gulf-observers west\n  scute grant stock atlantic-loggerhead",
		GroupID:   groupOperate,
		Args:      cobra.MinimumNArgs(2),
		ValidArgs: []string{"source", "stock", "fishery"},
		RunE: func(cmd *cobra.Command, args []string) error {
			grant := map[string]*scutev1.Grant{
				"source": {Subject: &scutev1.Grant_Source{Source: args[1]}}, "stock": {Subject: &scutev1.Grant_Stock{Stock: args[1]}}, "fishery": {Subject: &scutev1.Grant_Fishery{Fishery: args[1]}},
			}[args[0]]
			if grant == nil {
				return fmt.Errorf("%q is not source, stock or fishery", args[0])
			}
			grant.Regions = args[2:]
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := scutev1.NewAdminServiceClient(g.conn).PutGrant(cmd.Context(), &scutev1.PutGrantRequest{Grant: grant})
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) {
					p.Linef("Other regions that may write for the %s %s: %s.", args[0], args[1], cmp.Or(figure.List(args[2:]), "none"))
				})
			})
		},
	}
	serverFlag(cmd)
	return cmd
}
