package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/chart"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/popmodel"
)

func projectCommand() *cobra.Command {
	var (
		flags simulationFlags
		req   scutev1.ProjectPopulationRequest
		plot  *plotFile
	)
	cmd := &cobra.Command{
		Use:   "project FILE | --life-history NAME --adults N",
		Short: "Project a population with and without removals",
		Long: `Projects the females of a population under each scenario, and under a baseline with no removal.
FILE is a matrix or a life history, as for "scute matrix".`,
		Example: `  scute project --life-history slow --adults 10000 --capacity 20000 --remove-equivalents 300,600
  scute project --life-history loggerhead-spatial --adults 34882 --years 50 --remove 4228 \
      --from juvenile-2=0.5 --uncertainty survival=0.02 --variation fertility=0.3
  scute project my-matrix.csv --includes-fishing=false --adults 500 --remove 20 --json`,
		GroupID: groupCalculator,
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			at := flagPlaces("quantiles", "--quantiles")
			if req.Simulation, err = flags.read(cmd, args, at); err != nil {
				return err
			}
			res, err := popmodel.Server{}.ProjectPopulation(cmd.Context(), &req)
			if err != nil {
				return at.reword(err)
			}
			if err := plot.write(chart.Scenarios(res)); err != nil {
				return err
			}
			return show(cmd, res, func(p *term.Page) { view.Scenarios(p, res) })
		},
	}
	flags.add(cmd)
	plot = plotFlag(cmd)
	cmd.Flags().Float64SliceVar(&req.Quantiles, "quantiles", nil, "the `PROBABILITIES` of the bands")
	cmd.Flags().Lookup("quantiles").DefValue = "0.025,0.975"
	return cmd
}

func monitorCommand() *cobra.Command {
	var (
		flags                                          simulationFlags
		nestCV, nestsPerFemale, aerialCV, alpha, power float64
		runningSum, every                              uint32
		sees                                           []string
	)
	cmd := &cobra.Command{
		Use:   "monitor FILE | --life-history NAME --adults N",
		Short: "Tell how soon nest counts and aerial surveys would show a change",
		Long: `Simulates surveys of a population under one change, a removal or a perturbation, and compares
them with the true adult female equivalents. Give --nest-cv, --aerial-cv or both.`,
		Example: `  scute monitor --life-history loggerhead-spatial --adults 34882 --years 60 \
      --perturb survival.juvenile-2=0.95 --variation survival=0.02 \
      --nest-cv 0.2 --aerial-cv 0.3 --aerial-sees juvenile-2,juvenile-3,adult`,
		GroupID: groupCalculator,
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			at := flagPlaces("alpha", "--alpha", "power", "--power", "nests", "--nest-cv", "nests.nests_per_female", "--nests-per-female",
				"nests.running_sum", "--running-sum", "aerial", "--aerial-cv", "aerial.every_years", "--aerial-every", "aerial.sees", "--aerial-sees")
			req, changed := &scutev1.CompareSurveysRequest{Alpha: &alpha, Power: &power}, cmd.Flags().Changed
			if req.Simulation, err = flags.read(cmd, args, at); err != nil {
				return err
			}
			if changed("nest-cv") || changed("nests-per-female") || changed("running-sum") {
				req.Nests = &scutev1.NestSurvey{Cv: given(cmd, "nest-cv", nestCV), NestsPerFemale: &nestsPerFemale, RunningSum: &runningSum}
			}
			if changed("aerial-cv") || changed("aerial-every") || changed("aerial-sees") {
				req.Aerial = &scutev1.AerialSurvey{Cv: given(cmd, "aerial-cv", aerialCV), EveryYears: &every, Sees: sees}
			}
			res, err := popmodel.Server{}.CompareSurveys(cmd.Context(), req)
			if err != nil {
				return at.reword(err)
			}
			return show(cmd, res, func(p *term.Page) { view.Surveys(p, res) })
		},
	}
	flags.add(cmd)
	f := cmd.Flags()
	f.Float64Var(&nestCV, "nest-cv", 0, "the CV of one year's nest count")
	f.Float64Var(&nestsPerFemale, "nests-per-female", 4, "nests per female in a season")
	f.Uint32Var(&runningSum, "running-sum", 3, "years of nesting females that add up to the adult females")
	f.Float64Var(&aerialCV, "aerial-cv", 0, "the CV of one aerial survey")
	f.Uint32Var(&every, "aerial-every", 1, "years between aerial surveys")
	f.StringSliceVar(&sees, "aerial-sees", nil, "the `STAGES`, patches or stage.patch pairs seen from the air")
	f.Float64Var(&alpha, "alpha", 0.05, "the chance of a false alarm")
	f.Float64Var(&power, "power", 0.8, "the chance of detection that is wanted")
	return cmd
}
