package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/controlrule"
)

func limitCommand() *cobra.Command {
	return parent(&cobra.Command{
		Use:   "limit",
		Short: "Work out a limit on yearly take by one of the rules",
		Long: `Each rule prints its limit, its unit and its working. With --take it also judges that take, in the
rule's unit; with --allocate it divides the limit. "scute status" applies the same rules to the ledger.`,
		GroupID: groupCalculator,
	}, rvllLimit().cmd, pbrLimit().cmd, pbrStageLimit().cmd, pbrUndiscountedLimit().cmd, pbrRecoveryLimit().cmd, pbrRegionalLimit().cmd,
		recruitmentLimit().cmd, stageBalanceLimit().cmd, replacementLimit().cmd, riskLimit().cmd, trendLimit().cmd)
}

// limitCalculator is the command of one rule.
type limitCalculator struct {
	*binder
	req *scutev1.EvaluateRulesRequest
	// prepare, if set, completes the request from files.
	prepare func(args []string) error
}

func newLimit(use, short, example string) *limitCalculator {
	l := &limitCalculator{req: &scutev1.EvaluateRulesRequest{Rules: &scutev1.Rules{}}}
	l.binder = newBinder(&cobra.Command{Use: use, Short: short, Example: "  scute limit " + example, Args: cobra.MaximumNArgs(strings.Count(use, "[")), RunE: l.run})
	return l
}

func (l *limitCalculator) run(cmd *cobra.Command, args []string) error {
	err := l.apply()
	if err == nil && l.prepare != nil {
		err = l.prepare(args)
	}
	if err != nil {
		return err
	}
	res, err := controlrule.Server{}.EvaluateRules(cmd.Context(), l.req)
	if err != nil {
		return l.at.reword(err)
	}
	res.Rulings = slices.DeleteFunc(res.Rulings, func(r *scutev1.Ruling) bool { return r.GetRule() != cmd.Name() })
	for _, n := range res.GetRulings()[0].GetNotes() {
		if n.GetCode() == "no_limit" {
			return errors.New(inFlags.Replace(n.GetText()))
		}
	}
	return show(cmd, res, func(p *term.Page) { view.Calculated(p, res.GetRulings()) })
}

// inFlags rewords a missing input for the command line.
var inFlags = strings.NewReplacer("the number of adult females", "--adults", "nesting.remigration_years", "--remigration", "take.female_share", "--female-share",
	"the stock's growth, stated or from index counts", "--growth", "state pva.baseline_take", "give --add-back", "all fisheries' take", "--removals")

// abundance adds the flags that give Nmin.
func (l *limitCalculator) abundance(field string, cv **float64, percentile *float64) {
	l.number("adults", "adult_females", "the `N` adult females", &l.req.AdultFemales)
	l.number("cv", field+".cv", "the `CV` of that number; 0 takes it as Nmin", cv)
	l.plain("percentile", field+".percentile", "the `PERCENTILE` that gives Nmin, up to 50", percentile)
	l.fill = append(l.fill, func() error {
		if *cv != nil && **cv == 0 && *percentile == 0 {
			*percentile = 50 // with no error, every percentile is the same
		}
		return nil
	})
}

func (l *limitCalculator) lifeHistory() {
	var life lifeFlags
	life.add(l.cmd)
	l.prepare = func(args []string) (err error) {
		l.req.LifeHistory, err = life.read(l.cmd, args, nil, l.at)
		return err
	}
}

// takes adds --take and --allocate for a rule in a unit.
func (l *limitCalculator) takes(unit scutev1.Unit) {
	l.pairs("take", "fisheries", "a year's take in the rule's unit, as `N` or FISHERY=N; may be repeated", "all", func(name string, x float64) error {
		q := &scutev1.Quantity{Value: x, Unit: unit, PerYear: true}
		chain := map[scutev1.Unit]*scutev1.TakeChain{
			equivalents: {AdultFemaleEquivalents: q}, scutev1.Unit_UNIT_ADULT_EQUIVALENTS: {AdultEquivalents: q}, scutev1.Unit_UNIT_FEMALE_DEATHS: {FemaleDeaths: q},
		}[unit]
		l.req.Fisheries = append(l.req.Fisheries, &scutev1.FisheryTake{Fishery: name, Chain: chain})
		return nil
	})
	bindFlag(l.binder, l.cmd.Flags().StringSliceVar, "allocate", "rules.allocation", "divide the limit: equal, take (in proportion to it), or `FISHERY=SHARE,…`", func(all []string) error {
		a := &scutev1.Allocation{}
		if l.req.Rules.Allocation = a; len(all) == 1 && !strings.Contains(all[0], "=") {
			return setEnum(&a.Method)(all[0])
		}
		for _, pair := range all {
			name, number, _ := strings.Cut(pair, "=")
			share, err := strconv.ParseFloat(number, 64)
			if err != nil {
				return fmt.Errorf("%q is not a fishery and a share, such as dredge=0.4", pair)
			}
			a.Shares = append(a.Shares, &scutev1.AllocatedShare{Fishery: name, Share: share})
		}
		return nil
	})
}

// stageTakes adds --take for a rule with a limit for each stage.
func (l *limitCalculator) stageTakes() {
	chain := &scutev1.TakeChain{}
	var deaths []float64
	l.list("take", "fisheries", "a year's female `DEATHS` in each stage, youngest first, with commas between", appendTo(&deaths))
	readLife := l.prepare
	l.prepare = func(args []string) error {
		if err := readLife(args); err != nil || deaths == nil {
			return err
		}
		stages := lifespec.Stages(&scutev1.Stock{LifeHistory: l.req.GetLifeHistory()})
		if stages != nil && len(stages) != len(deaths) {
			return fmt.Errorf("--take: it has %d figures, but the life history has %d stages", len(deaths), len(stages))
		}
		for i, stage := range stages {
			chain.Stages = append(chain.Stages, &scutev1.StageTake{Stage: stage.Name, FemaleDeaths: &scutev1.Quantity{Value: deaths[i], Unit: scutev1.Unit_UNIT_FEMALE_DEATHS, PerYear: true}})
		}
		l.req.Fisheries = []*scutev1.FisheryTake{{Fishery: "all", Chain: chain}}
		return nil
	}
}
