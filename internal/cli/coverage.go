package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/popmodel"
)

func coverageCommand() *cobra.Command {
	var effort, rate, dispersion, cv, detection, coverage float64
	cmd := &cobra.Command{
		Use:   "coverage --effort N --rate R --dispersion D (--cv X | --detection P | --coverage C)",
		Short: "Give the observer coverage needed for a target, or what a coverage achieves",
		Example: `  scute coverage --effort 10000 --rate 0.01 --dispersion 2 --cv 0.3
  scute coverage --effort 10000 --dispersion 2 --coverage 0.2`,
		GroupID: groupCalculator,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			req := &scutev1.PlanCoverageRequest{FleetEffort: effort, Rate: given(cmd, "rate", rate), Dispersion: dispersion}
			switch f := cmd.Flags(); {
			case f.Changed("cv"):
				req.Goal = &scutev1.PlanCoverageRequest_TargetCv{TargetCv: cv}
			case f.Changed("detection"):
				req.Goal = &scutev1.PlanCoverageRequest_TargetDetection{TargetDetection: detection}
			case f.Changed("coverage"):
				req.Goal = &scutev1.PlanCoverageRequest_Coverage{Coverage: coverage}
			}
			res, err := popmodel.Server{}.PlanCoverage(cmd.Context(), req)
			if err != nil {
				flags := places{}
				for _, field := range []string{"fleet_effort", "rate", "dispersion", "target_cv", "target_detection", "coverage"} {
					flags.name(field, "--"+field[strings.IndexByte(field, '_')+1:])
				}
				return flags.reword(err)
			}
			return show(cmd, res, func(p *term.Page) {
				p.Linef("Coverage %s: %s of %s units of effort", figure.Percent(res.GetCoverage()), figure.Number(res.GetObservedEffort()), figure.Number(effort))
				if res.Cv != nil {
					p.Linef("  CV of the estimate: %.3f", res.GetCv())
					p.Linef("  Chance of seeing a take, if the fleet has one: %s", figure.Percent(res.GetDetection()))
				}
				p.Linef("  If none is seen, the fleet may still have %s (95%% upper bound)", figure.Amount(res.GetUpperBoundIfNoneSeen()))
				p.Explain("Method", res.GetExplanation())
			})
		},
	}
	f := cmd.Flags()
	f.Float64Var(&effort, "effort", 0, "the fleet's effort, in sets, trips or days")
	f.Float64Var(&rate, "rate", 0, "takes in one unit of effort")
	f.Float64Var(&dispersion, "dispersion", 0, "variance over mean of those takes; 1 if they do not cluster")
	f.Float64Var(&cv, "cv", 0, "the coefficient of variation wanted of the estimate")
	f.Float64Var(&detection, "detection", 0, "the chance wanted of seeing a take, as a fraction")
	f.Float64Var(&coverage, "coverage", 0, "a coverage to assess, as a fraction")
	cmd.MarkFlagsMutuallyExclusive("cv", "detection", "coverage")
	return cmd
}
