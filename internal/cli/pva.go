package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/term"
	"github.com/scute-project/scute/internal/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/pva"
)

func pvaCommand() *cobra.Command {
	var (
		adults, threshold, mu, sigma2, addBack float64
		years                                  []uint
		runningSum                             uint32
	)
	cmd := &cobra.Command{
		Use:     "pva --adults N --threshold N --mu M --sigma2 S",
		Short:   "Give the risk of quasi-extinction",
		GroupID: groupCalculator,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			req := &scutev1.AssessRiskRequest{
				AdultFemales: adults, Mu: given(cmd, "mu", mu), Sigma2: given(cmd, "sigma2", sigma2), AddBack: given(cmd, "add-back", addBack),
				Settings: &scutev1.PvaSettings{Threshold: given(cmd, "threshold", threshold), RunningSum: runningSum},
			}
			for _, y := range years {
				req.Settings.Years = append(req.Settings.Years, uint32(min(y, 1<<31)))
			}
			res, err := pva.Server{}.AssessRisk(cmd.Context(), req)
			if err != nil {
				return err
			}
			return show(cmd, res.GetAssessment(), func(p *term.Page) {
				view.Risk(p, res.GetAssessment())
				p.Notes(res.GetAssessment().GetNotes())
			})
		},
	}
	f := cmd.Flags()
	f.Float64Var(&adults, "adults", 0, "adult females now")
	f.Float64Var(&threshold, "threshold", 0, "the quasi-extinction threshold, in adult females")
	f.Float64Var(&mu, "mu", 0, "the drift of log abundance, a year")
	f.Float64Var(&sigma2, "sigma2", 0, "the variance of log abundance, a year")
	f.UintSliceVar(&years, "years", nil, "horizons (default 25,50,75,100)")
	f.Uint32Var(&runningSum, "running-sum", 1, "years summed into each point")
	f.Float64Var(&addBack, "add-back", 0, "adult female equivalents a year to add back to the trend")
	return cmd
}
