package cli

import (
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/popmodel"
)

func shortcutCommand() *cobra.Command {
	return parent(&cobra.Command{
		Use:     "shortcut",
		Short:   "Use Heppell's methods for when only part of a life history is known",
		GroupID: groupCalculator,
	}, subadultsCommand(), adultValueCommand(), growthChangeCommand())
}

func subadultsCommand() *cobra.Command {
	var (
		req      scutev1.EstimateSubadultsRequest
		youngest uint32
		share    float64
	)
	cmd := &cobra.Command{
		Use:     "subadults --neophytes N --maturity YEARS --survival S --lambda L",
		Short:   "Work back from first-time nesters to the subadults of each age",
		Example: "  scute shortcut subadults --neophytes 1547 --maturity 12 --survival 0.8 --lambda 1.14 --youngest 6",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			req.YoungestAge, req.FemaleShare = given(cmd, "youngest", youngest), given(cmd, "female-share", share)
			res, err := popmodel.Server{}.EstimateSubadults(cmd.Context(), &req)
			if err != nil {
				return namesakes(cmd, "maturity_years", "--maturity", "youngest_age", "--youngest").reword(err)
			}
			return show(cmd, res, func(p *term.Page) { view.Subadults(p, res) })
		},
	}
	f := cmd.Flags()
	f.Float64Var(&req.Neophytes, "neophytes", 0, "females that nest for the first time in one year")
	f.Uint32Var(&req.MaturityYears, "maturity", 0, "their age, in years")
	f.Float64Var(&req.Survival, "survival", 0, "the yearly survival of subadults")
	f.Float64Var(&req.Lambda, "lambda", 0, "the yearly growth in the size of cohorts")
	f.Uint32Var(&youngest, "youngest", 0, "the youngest age to give (default: the year before maturity)")
	f.Float64Var(&share, "female-share", 0, "the share of females, to give both sexes too")
	return cmd
}

func adultValueCommand() *cobra.Command {
	var req scutev1.EstimateAdultValueRequest
	cmd := &cobra.Command{
		Use:     "adult-value --fertility F --survival S --lambda L",
		Short:   "Give an adult female's reproductive value",
		Example: "  scute shortcut adult-value --fertility 30 --survival 0.92 --lambda 1.02",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			res, err := popmodel.Server{}.EstimateAdultValue(cmd.Context(), &req)
			if err != nil {
				return namesakes(cmd).reword(err)
			}
			return show(cmd, res, func(p *term.Page) { view.AdultValue(p, res) })
		},
	}
	f := cmd.Flags()
	f.Float64Var(&req.Fertility, "fertility", 0, "daughters per adult female per year, allowing for years without nesting")
	f.Float64Var(&req.Survival, "survival", 0, "the yearly survival of adults")
	f.Float64Var(&req.Lambda, "lambda", 0, "the population's yearly growth rate")
	return cmd
}

func growthChangeCommand() *cobra.Command {
	var (
		req                           scutev1.EstimateGrowthChangeRequest
		life                          lifeFlags
		removal, survival, elasticity float64
	)
	cmd := &cobra.Command{
		Use:   "growth-change [FILE] --removal N --abundance N",
		Short: "Give the change in λ from a removal, by elasticity",
		Long:  "Give --survival and --elasticity, or a life history and one of its stages.",
		Example: `  scute shortcut growth-change --removal 100 --abundance 10000 --survival 0.9 --elasticity 0.4
  scute shortcut growth-change --removal 100 --abundance 10000 --life-history slow --stage adult`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			at := namesakes(cmd)
			req.Removal, req.Survival, req.Elasticity = given(cmd, "removal", removal), given(cmd, "survival", survival), given(cmd, "elasticity", elasticity)
			if len(args) > 0 || life.name != "" || req.GetStage() != "" {
				if req.LifeHistory, err = life.read(cmd, args, nil, at); err != nil {
					return err
				}
			}
			res, err := popmodel.Server{}.EstimateGrowthChange(cmd.Context(), &req)
			if err != nil {
				return at.reword(err)
			}
			return show(cmd, res, func(p *term.Page) { view.GrowthChange(p, res) })
		},
	}
	life.add(cmd)
	f := cmd.Flags()
	f.Float64Var(&removal, "removal", 0, "deaths a year")
	f.Float64Var(&req.Abundance, "abundance", 0, "turtles in the stage, of the same sexes as the removal")
	f.Float64Var(&survival, "survival", 0, "the stage's yearly survival without the removal")
	f.Float64Var(&elasticity, "elasticity", 0, "the elasticity of λ to that survival")
	f.StringVar(&req.Stage, "stage", "", "the life history's stage, or stage.patch")
	return cmd
}
