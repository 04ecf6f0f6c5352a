package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func redactCommand() *cobra.Command {
	var (
		flags amendFlags
		hide  []string
	)
	req := &scutev1.RedactRequest{}
	cmd := &cobra.Command{
		Use:   "redact [SOURCE ID]",
		Short: "Hide a vessel, trip or position from every read",
		Long: `Redact is for admins. It hides details of one take, or of every take with a vessel or a trip, in all
revisions and in every region. No figure changes. It erases nothing: the bytes remain in the ledger's
files and in backups. It does not hide ids, and tells you if one holds a value that it hides.`,
		Example: `  scute redact gulf-observers 1042 --hide position --reason "a home port, entered by mistake"
  scute redact --vessel "Sea Wolf" --hide vessel,trip,position --reason "not ours to hold" --dry-run`,
		GroupID: groupLedger,
		Args:    noneOrSourceAndID,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				req.Source, req.Id = args[0], args[1]
			}
			if req.GetId()+req.GetVessel()+req.GetTrip() == "" {
				return errors.New("say what to redact: a SOURCE and an ID, or --vessel, or --trip")
			}
			for _, word := range hide {
				detail, err := figure.ParseToken(scutev1.Detail(0).Descriptor(), word)
				if err != nil {
					return fmt.Errorf("--hide: %w", err)
				}
				req.Details = append(req.Details, scutev1.Detail(detail))
			}
			req.Reason, req.DryRun = flags.reason, flags.dryRun
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := g.Redact(cmd.Context(), req)
				if err != nil {
					return amendPlaces.reword(err)
				}
				return show(cmd, res.GetReport(), func(p *term.Page) { view.Redaction(p, res.GetReport()) })
			})
		},
	}
	flags.add(cmd)
	f := cmd.Flags()
	f.StringVar(&req.Vessel, "vessel", "", "pick every take, also a later one, with the vessel of this `NAME`")
	f.StringVar(&req.Trip, "trip", "", "pick every take, also a later one, with the trip of this `NAME`")
	f.StringSliceVar(&hide, "hide", nil, "which `DETAILS`: vessel, trip, position (default: the one that picks)")
	return cmd
}
