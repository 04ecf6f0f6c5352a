package cli

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// pvaFlags builds a request from the flags.
type pvaFlags struct {
	*binder
	req *scutev1.AssessRiskRequest
}

func addPvaFlags(cmd *cobra.Command) *pvaFlags {
	req := &scutev1.AssessRiskRequest{
		Settings: &scutev1.PvaSettings{Bootstrap: &scutev1.BootstrapSettings{}},
		Nesting:  &scutev1.Nesting{}, Tolerance: &scutev1.Tolerance{}, Surface: &scutev1.SurfaceGrid{},
	}
	f := &pvaFlags{newBinder(cmd), req}
	f.addTrend()
	f.addTake()
	f.addAllowance()
	f.addBootstrap()
	f.addAbundance()
	return f
}

func (f *pvaFlags) addTrend() {
	flags, s := f.cmd.Flags(), f.req.GetSettings()
	f.number("adults", "adult_females", "the `N` adult females now", &f.req.AdultFemales)
	f.number("threshold", "settings.threshold", "the quasi-extinction threshold, `N` adult females", &s.Threshold)
	f.number("decline", "settings.decline_percent", "the threshold as a `PERCENT` decline, in place of --threshold", &s.DeclinePercent)
	f.number("mu", "mu", "the drift `M` of log abundance a year, in place of a file", &f.req.Mu)
	f.number("sigma2", "sigma2", "the variance `S` of log abundance a year, in place of a file", &f.req.Sigma2)
	f.list("years", "settings.years", "the `HORIZONS`, with commas between (default 25,50,75,100)", func(x float64) error {
		if !(x >= 1 && x <= math.MaxInt32) || x != math.Trunc(x) {
			return fmt.Errorf("%v is not a whole number of years from 1 to 10000", x)
		}
		s.Years = append(s.Years, uint32(x))
		return nil
	})
	bindFlag(f.binder, flags.StringVar, "estimator", "settings.estimator", "dennis, holmes or state-space (default dennis)", setEnum(&s.Estimator))
	bindFlag(f.binder, flags.Uint32Var, "running-sum", "settings.running_sum", "sum `L` years into each point (default 1, and 3 for holmes)", setPositive(&s.RunningSum))
	bindFlag(f.binder, flags.StringVar, "zeros", "settings.zeros", "for a total of 0: half, skip or refuse (default half)", setEnum(&s.Zeros))
	bindFlag(f.binder, flags.Int32Var, "first-year", "settings.first_year", "the first `YEAR` to fit", setOptional(&s.FirstYear))
	bindFlag(f.binder, flags.Int32Var, "last-year", "settings.last_year", "the last `YEAR` to fit", setOptional(&s.LastYear))
	f.number("recovery-target", "settings.recovery_target", "give the chance of growing to `N` adult females", &s.RecoveryTarget)
	f.number("generation", "settings.generation_years", "the generation time in `YEARS`; susceptibility looks 3 ahead, and at most 100 years", &s.GenerationYears)
}

func (f *pvaFlags) addTake() {
	flags, s := f.cmd.Flags(), f.req.GetSettings()
	bindFlag(f.binder, flags.Float64Var, "add-back", "settings.baseline_take", "the take `N` that the trend contains, to add back", func(take float64) error {
		s.Baseline = &scutev1.PvaSettings_BaselineTake{BaselineTake: take}
		return nil
	})
	f.pairs("fishery", "fisheries", "one fishery's part of that take, as `NAME=N`, in place of --add-back", "", func(name string, take float64) error {
		f.req.Fisheries = append(f.req.Fisheries, &scutev1.FisheryRemoval{Fishery: name, Take: take})
		return nil
	})
	f.number("take", "take", "a proposed total take `N`, against that of --add-back", &f.req.Take)
	f.number("new-take", "settings.new_take", "a proposed take `N` on top of the present one", &s.NewTake)
	f.list("multiples", "settings.take_multiples", "`FACTORS` of the take to try, such as 2,10", appendTo(&s.TakeMultiples))
}

func (f *pvaFlags) addAllowance() {
	t, grid := f.req.GetTolerance(), f.req.GetSurface()
	bindFlag(f.binder, f.cmd.Flags().Float64Var, "tolerance", "tolerance.percent", "give the largest removal that raises risk by at most `PERCENT` of itself", setPlain(&t.Percent))
	f.toggle("points", "tolerance.points", "read --tolerance as percentage points", &t.Points)
	f.toggle("recovery", "tolerance.recovery", "apply --tolerance to the time to recovery or, with --points, to its chance", &t.Recovery)
	f.toggle("lower-bound", "tolerance.lower_bound", "for --tolerance, take μ at its lower 95% bound", &t.LowerBound)
	f.cmd.Flags().Bool("surface", false, "give that removal over a range of sizes and drifts")
	f.list("surface-adults", "surface.adult_females", "the surface's `SIZES`", appendTo(&grid.AdultFemales))
	f.list("surface-mu", "surface.mu", "the surface's `DRIFTS`", appendTo(&grid.Mu))
}

func (f *pvaFlags) addBootstrap() {
	flags, b := f.cmd.Flags(), f.req.GetSettings().GetBootstrap()
	bindFlag(f.binder, flags.Uint32Var, "replicates", "settings.bootstrap.replicates", "`N` bootstrap replicates (default 1000)", setPositive(&b.Replicates))
	bindFlag(f.binder, flags.Uint32Var, "seed", "settings.bootstrap.seed", "the bootstrap's seed `S` (default 0)", setPlain(&b.Seed))
	f.number("risk-level", "settings.bootstrap.risk_level", "count the replicates whose risk is above `P` (default 0.05)", &b.RiskLevel)
	f.number("mu-sd", "settings.bootstrap.mu_sd", "draw only μ, with this standard deviation `SD`, in place of the estimated errors", &b.MuSd)
	f.toggle("truncate", "settings.bootstrap.truncate", "draw μ only within its 95% interval, as Merrick & Haas do", &b.Truncate)
}

func (f *pvaFlags) addAbundance() {
	n := f.req.GetNesting()
	f.number("adults-cv", "adult_females_cv", "the `CV` of --adults", &f.req.AdultFemalesCv)
	f.number("all-beach-nests", "all_beach_nests", "work out adult females from `N` nests on all beaches, in place of --adults", &f.req.AllBeachNests)
	f.number("index-share", "nesting.index_share", "or from the file's last year, as this `SHARE` of all nests", &n.IndexShare)
	f.number("nests-per-female", "nesting.nests_per_female", "`N` nests a female lays in a season", &n.NestsPerFemale)
	f.number("remigration", "nesting.remigration_years", "the mean `YEARS` between her seasons", &n.RemigrationYears)
	f.number("count-cv", "nesting.count_cv", "the `CV` of the season's count", &n.CountCv)
	f.number("index-share-cv", "nesting.scaling_cv", "the `CV` of --index-share", &n.ScalingCv)
	f.number("nests-per-female-cv", "nesting.nests_per_female_cv", "the `CV` of --nests-per-female", &n.NestsPerFemaleCv)
	f.number("remigration-cv", "nesting.remigration_cv", "the `CV` of --remigration", &n.RemigrationCv)
}

func (f *pvaFlags) request() (*scutev1.AssessRiskRequest, error) {
	if err := f.apply(); err != nil {
		return nil, err
	}
	if proto.Size(f.req.GetTolerance()) == 0 && !f.cmd.Flags().Changed("tolerance") {
		f.req.Tolerance = nil
	}
	if surface, _ := f.cmd.Flags().GetBool("surface"); !surface && proto.Size(f.req.GetSurface()) == 0 {
		f.req.Surface = nil
	}
	return f.req, nil
}
