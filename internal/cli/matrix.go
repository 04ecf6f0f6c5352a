package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/popmodel"
)

func matrixCommand() *cobra.Command {
	var (
		life       lifeFlags
		list, full bool
	)
	cmd := &cobra.Command{
		Use:   "matrix FILE | --life-history NAME",
		Short: "Give a population model's growth rate, reproductive values and elasticities",
		Long: `Analyses a female-only projection matrix. FILE is a square table (CSV, TSV or xlsx) in which
each column is the class that turtles come from, or a YAML file of vital rates.`,
		Example: `  scute matrix --list
  scute matrix --life-history loggerhead-spatial
  scute matrix --life-history hawksbill-cuba-antigua-harvested --solve survival.pelagic --lambda 1
  scute matrix my-matrix.csv --json`,
		GroupID: groupCalculator,
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if list {
				res, err := popmodel.Server{}.ListLifeHistories(cmd.Context(), &scutev1.ListLifeHistoriesRequest{})
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) { view.LifeHistories(p, res.GetLifeHistories()) })
			}
			at := places{}
			spec, err := life.read(cmd, args, nil, at)
			if err != nil {
				return err
			}
			res, err := popmodel.Server{}.AnalyzeModel(cmd.Context(), &scutev1.AnalyzeModelRequest{LifeHistory: spec})
			if err != nil {
				return at.reword(err)
			}
			return show(cmd, res, func(p *term.Page) { view.Matrix(p, res, full) })
		},
	}
	life.add(cmd)
	cmd.Flags().BoolVar(&list, "list", false, "list the life histories that ship with Scute")
	cmd.Flags().BoolVar(&full, "full", false, "show every class and entry of a large model")
	return cmd
}
