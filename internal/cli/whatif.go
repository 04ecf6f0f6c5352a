package cli

import (
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func whatIfCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "what-if [STOCK]",
		Short: "Ask whether proposed take would tip a total over its limit",
		Long: `Adds a yearly take, or scales a fishery's, and shows each rule before and after. It stores nothing.
New take falls on STOCK, or with --fishery and --species on each stock that the fishery takes from.`,
		Example: `  scute what-if atlantic-loggerhead --take 300 --unit deaths
  scute what-if --take 500 --unit captures --lethal-share 0.4 --fishery tilefish --species loggerhead
  scute what-if --scale southeast-shrimp=0.5`,
		GroupID: groupLedger,
		Args:    cobra.MaximumNArgs(1),
	}
	const at = "proposal.actions[0]."
	f, proposal, action := newBinder(cmd), &scutev1.Proposal{}, &scutev1.ProposedAction{}
	f.plain("take", at+"amount", "the new take, `N` a year", &action.Amount)
	bindFlag(f, cmd.Flags().StringVar, "unit", at+"unit", "its `UNIT`: captures, deaths or adult-female-equivalents", setEnum(&action.Unit))
	f.number("lethal-share", at+"lethal_share", "the `SHARE` of its captures that die", &action.LethalShare)
	f.number("ccl", at+"ccl_cm", "the turtles' curved length in `CM`", &action.CclCm)
	bindFlag(f, cmd.Flags().StringVar, "fishery", at+"fishery", "weigh and divide it as the take of the fishery with this `ID`", setPlain(&action.Fishery))
	bindFlag(f, cmd.Flags().StringVar, "species", at+"species", "its `SPECIES`, with --fishery", setEnum(&action.Species))
	f.pairs("scale", "proposal.scalings", "multiply a fishery's take, as `ID=FACTOR`; may be repeated", "", func(id string, factor float64) error {
		proposal.Scalings = append(proposal.Scalings, &scutev1.FisheryScaling{Fishery: id, Factor: &factor})
		return nil
	})
	when := cmd.Flags().String("at", "", "ask of the ledger as it was `WHEN`: a position, a date or an RFC 3339 time")
	f.at.name("proposal", "--take or --scale")
	f.at.name(at+"stock", "STOCK")
	serverFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		req := &scutev1.WhatIfRequest{Stock: append(args, "")[0], Proposal: proposal}
		if req.KnownAt, err = moment("--at", *when); err != nil {
			return err
		}
		if err := f.apply(); err != nil {
			return err
		}
		if proto.Size(action) > 0 {
			if proposal.Actions = []*scutev1.ProposedAction{action}; action.GetFishery() == "" {
				action.Stock = req.GetStock()
			}
		}
		return withGateway(cmd, func(g gatewayClient) error {
			res, err := g.WhatIf(cmd.Context(), req)
			if err != nil {
				return f.at.reword(err)
			}
			return show(cmd, res, func(p *term.Page) { view.WhatIf(p, outlook.Touched(res, proposal)) })
		})
	}
	return cmd
}
