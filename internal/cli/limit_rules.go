package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const equivalents = scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS

func rvllLimit() *limitCalculator {
	l := newLimit("rvll [FILE]", "The reproductive value loss limit", "rvll --adults 10000 --life-history slow --cv 0.25 --percentile 30 --fu 1")
	r := &scutev1.RvllRule{}
	l.req.Rules.Rvll = r
	l.abundance("rules.rvll", &r.Cv, &r.Percentile)
	l.plain("fu", "rules.rvll.fu", "the uncertainty `FACTOR`, up to 1", &r.Fu)
	l.takes(equivalents)
	l.lifeHistory()
	return l
}

func newPbr(use, short, more string) (*limitCalculator, *scutev1.PbrRule) {
	l := newLimit(use, short, strings.Fields(use)[0]+" --adults 34882 --cv 0.25 --percentile 20 --rmax 0.04 --recovery-factor 0.5"+more)
	r := &scutev1.PbrRule{}
	l.req.Rules.Pbr = r
	l.abundance("rules.pbr", &r.Cv, &r.Percentile)
	l.plain("rmax", "rules.pbr.rmax", "the maximum net growth `RATE` a year", &r.Rmax)
	l.plain("recovery-factor", "rules.pbr.recovery_factor", "the recovery `FACTOR`, up to 1", &r.RecoveryFactor)
	return l, r
}

func pbrLimit() *limitCalculator {
	l, _ := newPbr("pbr", "Potential biological removal (option 1)", "")
	l.takes(equivalents)
	return l
}

func pbrStageLimit() *limitCalculator {
	l, r := newPbr("pbr-stage [FILE]", "PBR for each life stage", " --life-history slow")
	r.ByStage = &scutev1.PbrByStage{}
	l.lifeHistory()
	l.stageTakes()
	return l
}

func pbrUndiscountedLimit() *limitCalculator {
	l, r := newPbr("pbr-undiscounted", "PBR, with each female counted as an adult", " --take 400")
	r.Undiscounted = &scutev1.PbrUndiscounted{}
	l.takes(scutev1.Unit_UNIT_FEMALE_DEATHS)
	return l
}

func pbrRecoveryLimit() *limitCalculator {
	l, r := newPbr("pbr-recovery", "PBR, scaled to the growth that recovery needs", " --growth 0.01 --required-growth 0.02")
	r.Recovery = &scutev1.PbrRecovery{}
	l.number("growth", "rules.pbr.recovery.growth", "the stock's net growth `RATE` a year", &r.Recovery.Growth)
	l.plain("required-growth", "rules.pbr.recovery.required_growth", "the `RATE` that recovery needs", &r.Recovery.RequiredGrowth)
	l.takes(equivalents)
	return l
}

func pbrRegionalLimit() *limitCalculator {
	l, r := newPbr("pbr-regional", "PBR for each region; name each --take for its region", " --region north=0.1 --region south=0.9")
	r.Regional = &scutev1.PbrRegional{}
	l.pairs("region", "rules.pbr.regional", "a region and its share of the stock, as `NAME=SHARE`; may be repeated", "", func(name string, share float64) error {
		r.Regional.Regions = append(r.Regional.Regions, &scutev1.PbrRegion{Name: name, Share: share, Fisheries: []string{name}})
		return nil
	})
	l.takes(equivalents)
	return l
}

func recruitmentLimit() *limitCalculator {
	l := newLimit("recruitment", "A share of the first-time nesters (option 2)", "recruitment --adults 51429 --remigration 3 --cv 0 --neophytes 0.2 --female-share 0.7 --max-reduction 0.5")
	r := &scutev1.RecruitmentRule{}
	l.req.Rules.Recruitment, l.req.Nesting, l.req.Take = r, &scutev1.Nesting{}, &scutev1.TakeWeighting{}
	l.abundance("rules.recruitment", &r.Cv, &r.Percentile)
	l.number("remigration", "nesting", "the mean `YEARS` between a female's seasons; 1 reads --adults as nesting females", &l.req.Nesting.RemigrationYears)
	l.plain("neophytes", "rules.recruitment.neophyte_share", "the `SHARE` of nesting females that nest for the first time", &r.NeophyteShare)
	l.number("female-share", "take", "the `SHARE` of turtles that are female", &l.req.Take.FemaleShare)
	l.plain("max-reduction", "rules.recruitment.max_reduction", "the `SHARE` of recruitment that take may use", &r.MaxReduction)
	l.takes(scutev1.Unit_UNIT_ADULT_EQUIVALENTS)
	return l
}

func stageBalanceLimit() *limitCalculator {
	l := newLimit("stage-balance [FILE]", "Recruits less natural deaths and growth, in each stage (option 3)", "stage-balance --adults 10000 --life-history slow --cv 0.25 --percentile 20")
	r := &scutev1.StageBalanceRule{}
	l.req.Rules.StageBalance = r
	l.abundance("rules.stage_balance", &r.Cv, &r.Percentile)
	l.plain("growth", "rules.stage_balance.growth", "the yearly growth `RATE` that must be left", &r.Growth)
	bindFlag(l.binder, l.cmd.Flags().StringArrayVar, "stage", "rules.stage_balance.stages", "one stage's females a year, as `RECRUITS,DEATHS,ADVANCING`, in place of --adults; repeat it, youngest first", func(all []string) error {
		for _, text := range all {
			flows := &scutev1.StageFlows{Recruits: new(0.0), NaturalDeaths: new(0.0)}
			if _, err := fmt.Sscanf(text+"\n", "%g,%g,%g\n", flows.Recruits, flows.NaturalDeaths, &flows.Advancing); err != nil {
				return fmt.Errorf("%q is not three numbers, such as 900,500,300", text)
			}
			r.Stages = append(r.Stages, flows)
		}
		return nil
	})
	l.lifeHistory()
	l.stageTakes()
	return l
}

func replacementLimit() *limitCalculator {
	l := newLimit("replacement [FILE]", "The new adults beyond those needed for replacement (option 3)", "replacement --adults 10000 --life-history slow --cv 0.25 --percentile 20 --growth 0.02")
	r := &scutev1.ReplacementRule{}
	l.req.Rules.Replacement = r
	l.abundance("rules.replacement", &r.Cv, &r.Percentile)
	l.plain("growth", "rules.replacement.growth", "the yearly growth `RATE` that must be left", &r.Growth)
	l.takes(equivalents)
	l.lifeHistory()
	return l
}

func riskLimit() *limitCalculator {
	l := newLimit("risk [NESTS]", "The yearly take within a tolerance on risk (option 4)", "risk --mu -0.008 --sigma2 0.02 --adults 10000 --decline 90 --tolerance 5 --add-back 0")
	r := &scutev1.RiskRule{}
	l.req.Rules.Risk = r
	flags, read := addPvaFlags(l.cmd), nestFlags(l.cmd)
	l.toggle("above-baseline", "rules.risk.above_baseline", "accept the take that the trend contains, and limit only what is added", &r.AboveBaseline)
	l.prepare = func(args []string) (err error) {
		if !l.cmd.Flags().Changed("tolerance") {
			return errors.New("--tolerance: missing; it is required")
		}
		if l.req.Risk, err = flags.assess(args, read); flags.req.Take != nil {
			take := &scutev1.Quantity{Value: flags.req.GetTake(), Unit: equivalents, PerYear: true}
			l.req.Fisheries = []*scutev1.FisheryTake{{Fishery: "all", Chain: &scutev1.TakeChain{AdultFemaleEquivalents: take}}}
		}
		return err
	}
	return l
}

func trendLimit() *limitCalculator {
	l := newLimit("trend [NESTS]", "Next year's take that keeps its trend under the population's (option 5)", "trend --first-year 2020 --removals 100,112,118,140,151,170 --target-slope 0.07")
	r, flags := &scutev1.TrendRule{}, l.cmd.Flags()
	l.req.Rules.Trend = r
	var year int32
	bindFlag(l.binder, flags.Int32Var, "first-year", "removals[0].year", "the `YEAR` of the first of --removals", setPlain(&year))
	bindFlag(l.binder, flags.StringSliceVar, "removals", "removals", "all `TAKE` in each year, with commas between; NA skips a year", func(all []string) error {
		if year == 0 {
			return errors.New("it needs --first-year")
		}
		for i, text := range all {
			if x, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
				l.req.Removals = append(l.req.Removals, &scutev1.YearCount{Year: year + int32(i), Count: x})
			} else if text != "NA" {
				return fmt.Errorf("%q is not a number or NA", text)
			}
		}
		return nil
	})
	l.number("target-slope", "rules.trend.target_slope", "the target `SLOPE` of log take (default: that of NESTS, less --margin)", &r.TargetSlope)
	l.number("margin", "rules.trend.margin", "that many standard errors, `K` (default 1)", &r.Margin)
	bindFlag(l.binder, flags.Uint32Var, "lag", "rules.trend.lag_years", "pair take with the counts of this many `YEARS` before", setPlain(&r.LagYears))
	l.number("power", "rules.trend.power", "the `CHANCE` wanted of detecting that take grows faster (default 0.8)", &r.Power)
	l.number("difference", "rules.trend.difference", "give the power to detect this difference in `SLOPE`", &r.Difference)
	l.takes(equivalents)
	read := nestFlags(l.cmd)
	l.prepare = func(args []string) (err error) {
		if len(args) > 0 {
			l.at.name("index", args[0])
			l.req.Index, err = read(args[0])
		}
		return err
	}
	return l
}
