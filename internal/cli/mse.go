package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/strategy"
	"github.com/scute-project/scute/internal/present/chart"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/mse"
	"github.com/scute-project/scute/services/controlrule"
)

// caseFlags builds a case from a file or a stock, and then from flags.
type caseFlags struct {
	*binder
	change             *scutev1.StrategyCase
	life               lifeFlags
	file, study, stock string
	server             controlrule.Server
	// goals are the stock's, if the case is one's.
	goals *scutev1.Goals
}

func addCaseFlags(cmd *cobra.Command) *caseFlags {
	c, flags := &scutev1.StrategyCase{}, cmd.Flags()
	f := &caseFlags{binder: newBinder(cmd), change: c}
	f.number("cv-n", "case.cv_n", "the `CV` of the estimate of adult females (default 0.25)", &c.CvN)
	f.number("percentile", "case.percentile", "the `PERCENTILE` of that estimate that the rule uses", &c.Percentile)
	f.number("fu", "case.fu", "the `FACTOR` on the limit: fu, PBR's recovery factor, or option 2's largest reduction (default 1)", &c.Fu)
	f.count("average-years", "case.average_years", "use the mean of `N` years' estimates", &c.AverageYears)
	f.count("years", "case.years", "`N` years to simulate (default 20)", &c.Years)
	f.count("replicates", "case.replicates", "`N` populations to simulate (default 2000)", &c.Replicates)
	bindFlag(f.binder, flags.Uint64Var, "seed", "case.seed", "the seed `S` (default 0)", setOptional(&c.Seed))
	workersFlag(f.binder, &f.server.Workers)
	f.number("cv-c", "case.cv_c", "the `CV` of true take about its estimate (default 0.5)", &c.CvC)
	bindFlag(f.binder, flags.StringVar, "bycatch-ages", "case.bycatch_ages", "the `PATTERN`: rising, flat, first-stage, juveniles or adults (default rising)", setEnum(&c.BycatchAges))
	f.number("start", "case.start_share", "start at this `SHARE` of capacity (default: the target)", &c.StartShare)
	f.number("adults", "case.adult_females", "`N` adult females at the target (default: from a capacity of 500,000 females)", &c.AdultFemales)
	f.number("abundance-bias", "case.abundance_bias", "the estimate of adults is this `FACTOR` too high", &c.AbundanceBias)
	f.number("take-bias", "case.take_bias", "true take is this `FACTOR` above its estimate", &c.TakeBias)
	f.count("survey-every", "case.survey_every_years", "survey every `N` years", &c.SurveyEveryYears)
	f.number("error-margin", "case.error_margin", "a call is wrong if it is out by this `FACTOR` (default 1.5)", &c.ErrorMargin)
	f.number("max-growth", "case.max_growth", "scale all rates alike so that the life history grows at `LAMBDA`", &c.MaxGrowth)
	flags.StringVar(&f.file, "case", "", "a YAML `FILE` with any fields of a case")
	flags.StringVar(&f.study, "study", "", "take the life history and RVLL's settings from a stock of this `STUDY`")
	flags.StringVar(&f.stock, "stock", "", "that stock's `ID`, if the study has several")
	cmd.MarkFlagsMutuallyExclusive("case", "study")
	f.life.add(cmd)
	return f
}

func workersFlag(f *binder, workers *int) {
	bindFlag(f, f.cmd.Flags().IntVar, "workers", "workers", "`N` threads; they change only the speed (default: one a core)", func(n int) error {
		if *workers = n; n < 1 || n > 1024 {
			return fmt.Errorf("%d is not between 1 and 1024", n)
		}
		return nil
	})
}

func (f *caseFlags) read(args []string) (spec *scutev1.StrategyCase, err error) {
	spec = &scutev1.StrategyCase{}
	if f.file != "" {
		// A fault belongs to the file, unless a flag overrides the field.
		maps.DeleteFunc(f.at, func(field string, place func(string) string) bool {
			return strings.HasPrefix(field, "case.") && !f.cmd.Flags().Changed(strings.TrimPrefix(place(""), "--"))
		})
		err = f.at.yaml("case", f.file, spec)
	} else if f.study != "" {
		spec, err = f.ofStock()
	}
	if err := cmp.Or(err, f.apply()); err != nil {
		return nil, err
	}
	at := places{}
	f.change.LifeHistory, err = f.life.read(f.cmd, args, spec.GetLifeHistory(), at)
	for field, place := range at {
		f.at["case."+field] = place
	}
	return strategy.Changed(spec, f.change), err
}

func (f *caseFlags) ofStock() (*scutev1.StrategyCase, error) {
	s, err := openStudy(f.cmd, f.study, false)
	if err != nil {
		return nil, err
	}
	found := slices.DeleteFunc(slices.Clone(s.Records), func(r *scutev1.Record) bool {
		return r.GetStock() == nil || f.stock != "" && r.GetStock().GetId() != f.stock
	})
	if len(found) != 1 {
		return nil, fmt.Errorf("--stock: %d stocks of %s fit; name one", len(found), f.study)
	}
	f.goals = found[0].GetStock().GetRules().GetGoals()
	return strategy.OfStock(found[0].GetStock(), 0), nil
}

func mseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "mse [FILE] --life-history NAME --percentile P",
		Short: "Test a rule by simulating a managed population",
		Long: `Simulates a population whose fisheries take what a rule allows, from estimates with error
(Curtis & Moore 2013). Several rules run on the same random numbers. FILE is a life history.`,
		Example: `  scute mse --life-history slow --cv-n 0.25 --percentile 30 --fu 1
  scute mse --life-history slow --percentile 20 --rule rvll,pbr,pbr-head-count --plot rules.svg
  scute mse --life-history loggerhead-spatial --max-growth 1.04 --percentile 30 --rule all
  scute mse --study atlantic-loggerhead --start 0.05 --years 200`,
		GroupID: groupCalculator,
		Args:    cobra.MaximumNArgs(1),
	}
	rules := cmd.Flags().StringSlice("rule", nil, "the `RULES` to compare: those of \"scute limit\", pbr-head-count, none, or all (default rvll)")
	flags, plot := addCaseFlags(cmd), plotFlag(cmd)
	flags.at.name("case.rule", "--rule")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		req := &scutev1.EvaluateStrategyRequest{Rules: *rules}
		if slices.Equal(*rules, []string{"all"}) {
			req.Rules = nil
			for _, kind := range mse.Kinds() {
				req.Rules = append(req.Rules, string(kind))
			}
		}
		if req.Case, err = flags.read(args); err != nil {
			return err
		}
		res, err := flags.server.EvaluateStrategy(cmd.Context(), req)
		if err != nil {
			return flags.at.reword(err)
		}
		if err := plot.write(chart.Strategies(res.GetOutcomes())...); err != nil {
			return err
		}
		layout := func(p *term.Page) { view.Strategies(p, res.GetOutcomes()) }
		if len(res.GetOutcomes()) == 1 {
			return show(cmd, res.GetOutcomes()[0], layout)
		}
		return show(cmd, res, layout)
	}
	cmd.AddCommand(tuneCommand(), mseStudyCommand(), cancelSweepCommand())
	return cmd
}

func tuneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tune [FILE]",
		Short: "Find the highest percentile and fu that meet your goals",
		Long:  "Tunes the percentile at fu 1, and then fu. With --percentile and --fu, or --study, it tests those settings too.",
		Example: `  scute mse tune --life-history slow --cv-n 0.25
  scute mse tune --study atlantic-loggerhead --recovery-delay 0.1`,
		Args: cobra.MaximumNArgs(1),
	}
	flags, goals := addCaseFlags(cmd), &scutev1.Goals{}
	bindFlag(flags.binder, cmd.Flags().StringVar, "rule", "case.rule", "the `RULE` to tune (default rvll)", setPlain(&flags.change.Rule))
	flags.number("above-target", "goals.above_target", "the `SHARE` that must end at or above the target (default 0.95)", &goals.AboveTarget)
	flags.number("adults-held", "goals.adults_held", "the `SHARE` that must keep their adults (default 0.95)", &goals.AdultsHeld)
	flags.number("extinct", "goals.extinct", "extinction must stay below this `SHARE` (default 0.01)", &goals.Extinct)
	flags.number("recovery-delay", "goals.recovery_delay", "95% of recoveries from 5% of capacity may be this `SHARE` late at most", &goals.RecoveryDelay)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		spec, err := flags.read(args)
		if err != nil {
			return err
		}
		res, err := flags.server.TuneRule(cmd.Context(), &scutev1.TuneRuleRequest{Case: spec, Goals: strategy.Changed(cmp.Or(flags.goals, goals), goals)})
		if err != nil {
			return flags.at.reword(err)
		}
		return show(cmd, res.GetTuning(), func(p *term.Page) { view.Tuning(p, res.GetTuning()) })
	}
	return cmd
}
