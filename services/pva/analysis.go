package pva

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/nesttrend"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// analysis is the inputs of a viability analysis, for a stock or for a request.
type analysis struct {
	index    []*scutev1.BeachSeries
	settings *scutev1.PvaSettings
	adults   units.AdultFemales
	// cv is that of adults, and 0 if unknown.
	cv      nesting.CV
	nesting *scutev1.Nesting
	// takes gives the take, whose baseline depends on the years of the trend.
	takes func(*scutev1.Trend) takes
	// tolerance and surface are nil unless asked for.
	tolerance *scutev1.Tolerance
	surface   *scutev1.SurfaceGrid
}

// withDefaults returns a copy of the settings with nothing left to default but the running sum.
func withDefaults(given *scutev1.PvaSettings, estimator scutev1.Estimator) *scutev1.PvaSettings {
	s := &scutev1.PvaSettings{Bootstrap: &scutev1.BootstrapSettings{Replicates: 1000, RiskLevel: proto.Float64(0.05)}}
	s.Estimator = nesttrend.Estimator(given, estimator)
	proto.Merge(s, given)
	if s.Years = slices.Compact(slices.Sorted(slices.Values(s.GetYears()))); len(s.GetYears()) == 0 {
		s.Years = []uint32{25, 50, 75, 100}
	}
	return s
}

// groundwork is the part of an analysis that take has no bearing on. It is shared, and never changed.
type groundwork struct {
	fitted
	projection projection
	asFitted   outcome
	// assessment has the fields that are known, and the notes that follow those on take.
	assessment *scutev1.RiskAssessment
	diagnosis  figure.Notes
	// runs gives each run that the settings ask for. It is fitted when it is first needed.
	runs []func() fittedRun
	// last is the scenarios of the latest take.
	last *atomic.Pointer[plannedScenarios]
}

// plannedScenarios is scenarios, and all of the take that they were made from.
type plannedScenarios struct {
	baseline  *scutev1.Quantity
	plans     []plan
	scenarios []*scutev1.RiskScenario
}

// scenarios are worked out again only if the take has changed. While last year's is the larger, a new turtle seldom changes it.
func (g groundwork) scenarios(ctx context.Context, settings *scutev1.PvaSettings, take takes) []*scutev1.RiskScenario {
	plans := take.plans(settings, true)
	samePlan := func(a, b plan) bool { return a.relief == b.relief && proto.Equal(a.head, b.head) }
	if last := g.last.Load(); last != nil && proto.Equal(last.baseline, take.baseline) && slices.EqualFunc(last.plans, plans, samePlan) {
		return last.scenarios
	}
	// A plan's head becomes its scenario, so those that are kept are made apart.
	scenarios := g.projection.scenarios(ctx, g.asFitted, take.baseline, take.plans(settings, true))
	if ctx.Err() == nil {
		g.last.Store(&plannedScenarios{baseline: take.baseline, plans: plans, scenarios: scenarios})
	}
	return scenarios
}

func (a analysis) prepare(f fitted) groundwork {
	p := a.project(f).inFull()
	r := &scutev1.RiskAssessment{Trend: f.detailed(), AdultFemales: figure.Adults(a.adults), Threshold: figure.Adults(p.model.Threshold)}
	if a.cv > 0 {
		r.AdultFemales = census.Uncertain(a.adults, a.cv)
	}
	if p.target > 0 {
		r.RecoveryTarget = figure.Adults(p.target)
	}
	if p.replicates != nil {
		r.Bootstrap, r.Susceptibility = a.settings.GetBootstrap(), a.susceptibility(p.replicates)
	}
	var notes figure.Notes
	a.remark(p, &notes)
	r.Estimators, r.Sensitivity = a.estimators(f), a.sensitivity(f, &notes)
	r.Notes = notes
	return groundwork{f, p, p.asFitted(), r, diagnose(f, a.settings), a.fitRuns(f), &atomic.Pointer[plannedScenarios]{}}
}

// assess adds the take to the groundwork. The only error is a cancelled context.
func (a analysis) assess(ctx context.Context, g groundwork) (*scutev1.RiskAssessment, error) {
	take := a.takes(g.trend)
	r := &scutev1.RiskAssessment{
		Trend:          g.assessment.GetTrend(),
		AdultFemales:   g.assessment.GetAdultFemales(),
		Threshold:      g.assessment.GetThreshold(),
		RecoveryTarget: g.assessment.GetRecoveryTarget(),
		Bootstrap:      g.assessment.GetBootstrap(),
		Susceptibility: g.assessment.GetSusceptibility(),
		Estimators:     g.assessment.GetEstimators(),
		Sensitivity:    g.assessment.GetSensitivity(),
		BaselineTake:   take.baseline,
		Explanation:    a.explain(g.projection, take),
		Scenarios:      g.scenarios(ctx, a.settings, take),
		Runs:           a.runs(ctx, g),
	}
	if a.tolerance != nil {
		r.Allowance = a.allowance(g.trend, take.baseline)
	}
	notes := slices.Clone(g.diagnosis)
	notes.Add(take.notes...)
	notes.Add(g.assessment.GetNotes()...)
	r.Notes = notes
	return r, ctx.Err()
}

func (a analysis) horizon() uint32 { return slices.Max(a.settings.GetYears()) }

// model is the trend from a given size. A threshold that is a decline moves with that size.
func (a analysis) model(mu, sigma2 float64, adults units.AdultFemales) diffusion.Model {
	if adults < 1e-6 {
		// Nobody is left, and a take over this number would overflow.
		adults = 0
	}
	decline := units.AdultFemales(1-a.settings.GetDeclinePercent()/100) * adults
	return diffusion.Model{Mu: mu, Sigma2: sigma2, Start: adults, Threshold: cmp.Or(units.AdultFemales(a.settings.GetThreshold()), decline)}
}

// project prepares a trend's scenarios, with replicates if it has any uncertainty.
func (a analysis) project(f fitted) projection {
	p := a.pointProjection(f)
	if f.trend.GetMuInterval() == nil {
		return p
	}
	b := a.settings.GetBootstrap()
	random := rand.New(rand.NewPCG(uint64(b.GetSeed()), 0))
	models := make([]diffusion.Model, b.GetReplicates())
	for i := range models {
		mu, sigma2 := f.draw(b, random)
		models[i] = a.model(mu, sigma2, a.adults*units.AdultFemales(math.Exp(a.cv.LogDeviation()*random.NormFloat64())))
	}
	p.replicates, p.level = diffusion.NewEnsemble(models), b.GetRiskLevel()
	return p
}

func (a analysis) pointProjection(f fitted) projection {
	return projection{
		model: a.model(f.trend.GetMu(), riskSigma2(f.trend), a.adults),
		years: a.settings.GetYears(), target: units.AdultFemales(a.settings.GetRecoveryTarget()),
	}
}

// draw is one replicate of the trend.
func (f fitted) draw(b *scutev1.BootstrapSettings, random *rand.Rand) (mu, sigma2 float64) {
	mu, sigma2 = f.trend.GetMu(), riskSigma2(f.trend)
	lower, upper := f.trend.GetMuInterval().GetLower(), f.trend.GetMuInterval().GetUpper()
	if b.MuSd == nil {
		// Each try is inside the interval 19 times in 20.
		for range 100 {
			if mu, sigma2 = f.fit.Draw(random); !b.GetTruncate() || lower <= mu && mu <= upper {
				break
			}
		}
		return mu, sigma2
	}
	if !b.GetTruncate() || b.GetMuSd() == 0 {
		return mu + b.GetMuSd()*random.NormFloat64(), sigma2
	}
	normal := distuv.Normal{Mu: mu, Sigma: b.GetMuSd()}
	from, to := normal.CDF(lower), normal.CDF(upper)
	return min(upper, max(lower, normal.Quantile(min(1, from+(to-from)*random.Float64())))), sigma2
}

func (a analysis) susceptibility(replicates *diffusion.Ensemble) *scutev1.Susceptibility {
	s := &scutev1.Susceptibility{Years: min(100, cmp.Or(3*a.settings.GetGenerationYears(), 100))}
	for _, percent := range []float64{50, 70, 90} {
		index := replicates.Susceptibility(percent/100, units.Years(s.GetYears()))
		s.Declines = append(s.Declines, &scutev1.DeclineIndex{DeclinePercent: percent, Index: index, AtRisk: index >= diffusion.CriticalSusceptibility})
	}
	return s
}

func (a analysis) explain(p projection, take takes) *scutev1.Explanation {
	why := &scutev1.Explanation{
		Formula: "P(T) = Φ((−d − μT)/√(σ²T)) + exp(−2μd/σ²)·Φ((−d + μT)/√(σ²T)), with d = ln(N/threshold)",
		Inputs: []*scutev1.Input{
			figure.Input("μ", p.model.Mu, "a year"), figure.Input("σ²", p.model.Sigma2, "a year"),
			figure.Input("N", a.adults, "adult females"), figure.Input("threshold", p.model.Threshold, "adult females"),
		},
		Assumptions: []string{
			"μ and σ² stay as they are, and there is no density dependence.",
			"The trend already contains past take, so a scenario's drift is μ + (baseline take − its take)/N.",
		},
		Source: "Merrick & Haas 2008",
	}
	if take.baseline != nil {
		why.Inputs = append(why.Inputs, figure.Input("baseline take", take.baseline.GetValue(), "adult female equivalents a year"))
		why.Assumptions = append(why.Assumptions, "The baseline is "+take.origin+".")
	}
	if p.replicates != nil {
		why.Assumptions = append(why.Assumptions,
			"Intervals are from a parametric bootstrap of the trend, and of N if its CV is known. Every scenario uses the same replicates. The take has no error in it.",
			"The susceptibility index is that of Snover & Heppell 2009.")
	}
	if p.target > 0 {
		why.Assumptions = append(why.Assumptions, "Recovery is reaching the target without first falling to the threshold.")
	}
	return why
}
