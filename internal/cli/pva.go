package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/term"
	"github.com/scute-project/scute/internal/view"
	"github.com/scute-project/scute/services/pva"
)

func pvaCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pva [NESTS] --adults N --threshold N",
		Short: "Fit a trend to nest counts, and give the risk of quasi-extinction",
		Long: `Fits a trend to a table of index counts (CSV, TSV or xlsx; "-" for standard input), or takes
one from --mu and --sigma2. Gives the risk of falling to a threshold, the effect of take on it,
and the largest removal within a tolerance. A file's beaches are summed.

Take is in adult female equivalents a year. A trend already contains past take: give that
as --add-back, or by --fishery.`,
		Example: `  scute pva nests.csv --adults 34881 --threshold 250 --running-sum 2 --add-back 102
  scute pva nests.csv --adults 34881 --decline 90 --estimator state-space --recovery-target 70000
  scute pva nests.csv --adults 34881 --threshold 250 --tolerance 5 --points --surface
  scute pva --mu -0.05 --sigma2 0.01 --adults 40000 --threshold 250 --years 25,100 --json`,
		GroupID: groupCalculator,
		Args:    cobra.MaximumNArgs(1),
	}
	cmd.Flags().SortFlags = false
	flags := addPvaFlags(cmd)
	explain := cmd.Flags().Bool("explain", false, "show each figure's formula, inputs, assumptions and source")
	read := nestFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		req, err := flags.request()
		if err != nil {
			return err
		}
		flags.at.name("beaches", "NESTS")
		if len(args) == 1 {
			flags.at.name("beaches", args[0])
			if req.Beaches, err = read(args[0]); err != nil {
				return err
			}
		}
		res, err := pva.Server{}.AssessRisk(cmd.Context(), req)
		if err != nil {
			return flags.at.reword(err)
		}
		r := res.GetAssessment()
		return show(cmd, r, func(p *term.Page) {
			view.RiskDetail(p, r)
			p.Notes(r.GetNotes())
			if *explain {
				view.RiskMethod(p, r)
			}
		})
	}
	return cmd
}
