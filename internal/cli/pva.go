package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/chart"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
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
	flags := addPvaFlags(cmd)
	explain := cmd.Flags().Bool("explain", false, "show each figure's formula, inputs, assumptions and source")
	plot, read := plotFlag(cmd), nestFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r, err := flags.assess(args, read)
		if err == nil {
			err = plot.write(chart.Trend(r.GetTrend()), chart.Risk(r))
		}
		if err != nil {
			return err
		}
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

// assess runs the analysis on the flags and on a file of counts, if one is named.
func (f *pvaFlags) assess(args []string, read func(string) ([]*scutev1.BeachSeries, error)) (*scutev1.RiskAssessment, error) {
	req, err := f.request()
	if err != nil {
		return nil, err
	}
	if f.at.name("beaches", "NESTS"); len(args) == 1 {
		f.at.name("beaches", args[0])
		if req.Beaches, err = read(args[0]); err != nil {
			return nil, err
		}
	}
	res, err := pva.Server{}.AssessRisk(f.cmd.Context(), req)
	return res.GetAssessment(), f.at.reword(err)
}
