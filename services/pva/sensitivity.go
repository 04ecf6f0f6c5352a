package pva

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// vary returns the analysis as a run changes it, and its trend.
func (a analysis) vary(main fitted, run *scutev1.RunSettings) (analysis, fitted, error) {
	s := proto.CloneOf(a.settings)
	a.settings = s
	if run.Threshold != nil || run.DeclinePercent != nil {
		s.Threshold, s.DeclinePercent = run.Threshold, run.DeclinePercent
	}
	if len(run.GetTakeMultiples()) > 0 {
		s.TakeMultiples = run.GetTakeMultiples()
	}
	if !refits(run) {
		return a, main, nil
	}
	s.FirstYear, s.LastYear = cmp.Or(run.FirstYear, s.FirstYear), cmp.Or(run.LastYear, s.LastYear)
	s.Estimator, s.RunningSum = cmp.Or(run.GetEstimator(), s.GetEstimator()), cmp.Or(run.GetRunningSum(), s.GetRunningSum())
	if s.GetEstimator() == stateSpace && run.GetRunningSum() > 1 {
		s.Estimator = dennis
	}
	if names := run.GetBeaches(); len(names) > 0 {
		var chosen []*scutev1.BeachSeries
		for _, b := range a.index {
			if slices.Contains(names, b.GetBeach()) {
				chosen = append(chosen, &scutev1.BeachSeries{Beach: b.GetBeach(), Counts: b.GetCounts(), Unit: b.GetUnit()})
			}
		}
		for _, name := range names {
			if !slices.ContainsFunc(chosen, func(b *scutev1.BeachSeries) bool { return b.GetBeach() == name }) {
				return a, fitted{}, fmt.Errorf("the beach %q has no index counts", name)
			}
		}
		a.index = chosen
	}
	f, err := fit(a.index, s)
	return a, f, err
}

// refits reports whether a run changes the trend.
func refits(run *scutev1.RunSettings) bool {
	return run != nil && (run.FirstYear != nil || run.LastYear != nil || run.GetEstimator() != 0 || run.GetRunningSum() != 0 || len(run.GetBeaches()) > 0)
}

// run does a sensitivity run, with the scenarios that a function makes of it.
func (a analysis) run(main fitted, run *scutev1.RunSettings, scenarios func(analysis, fitted) []*scutev1.RiskScenario) *scutev1.SensitivityRun {
	a, f, err := a.vary(main, run)
	if err != nil {
		return &scutev1.SensitivityRun{Name: run.GetName(), Failure: err.Error()}
	}
	return &scutev1.SensitivityRun{
		Name: cmp.Or(run.GetName(), figure.Estimator(f.trend.GetEstimator(), int(f.trend.GetRunningSum()))), Trend: f.trend,
		Threshold: figure.Adults(a.model(0, 0, a.adults).Threshold), Scenarios: scenarios(a, f),
	}
}

// brief is the trend as fitted, at the longest horizon.
func (p projection) brief() []*scutev1.RiskScenario {
	p.years, p.target = p.years[len(p.years)-1:], 0
	return []*scutev1.RiskScenario{p.asFitted().RiskScenario}
}

// fittedRun is the part of a sensitivity run that take has no bearing on.
type fittedRun struct {
	// head lacks only the scenarios.
	head       *scutev1.SensitivityRun
	settings   *scutev1.PvaSettings
	projection projection
	asFitted   outcome
}

// fitRuns returns a function for each run that the settings ask for, which fits it once.
func (a analysis) fitRuns(main fitted) (all []func() fittedRun) {
	for _, settings := range a.settings.GetRuns() {
		all = append(all, sync.OnceValue(func() (run fittedRun) {
			run.head = a.run(main, settings, func(varied analysis, f fitted) []*scutev1.RiskScenario {
				run.settings, run.projection = varied.settings, varied.project(f)
				run.asFitted = run.projection.asFitted()
				return nil
			})
			return run
		}))
	}
	return all
}

// runs adds the take to each run that the settings ask for.
func (a analysis) runs(ctx context.Context, g groundwork) (all []*scutev1.SensitivityRun) {
	for _, fitRun := range g.runs {
		if ctx.Err() != nil {
			break
		}
		run := fitRun()
		result := proto.CloneOf(run.head)
		if result.GetFailure() == "" {
			take := a.takes(result.GetTrend())
			result.Scenarios = run.projection.scenarios(ctx, run.asFitted, take.baseline, take.plans(run.settings, false))
		}
		all = append(all, result)
	}
	return all
}

func (a analysis) estimators(main fitted) (all []*scutev1.SensitivityRun) {
	if main.fit == nil {
		return nil
	}
	for _, e := range []scutev1.Estimator{dennis, holmes, stateSpace} {
		run := &scutev1.RunSettings{Estimator: e}
		if e == holmes && a.settings.GetEstimator() != holmes && a.settings.GetRunningSum() <= 1 {
			run.RunningSum = holmesSum
		}
		result := a.run(main, run, func(a analysis, f fitted) []*scutev1.RiskScenario { return a.project(f).brief() })
		result.Name = cmp.Or(result.GetName(), figure.Estimator(e, 1))
		all = append(all, result)
	}
	return all
}

// sensitivity changes one choice at a time, and notes how far each moves the risk.
func (a analysis) sensitivity(main fitted, notes *figure.Notes) (all []*scutev1.SensitivityRun) {
	own := a.pointProjection(main).brief()[0].GetRisks()[0].GetProbability()
	var ranges []string
	try := func(choice string, a analysis, runs ...*scutev1.RunSettings) {
		risks := []float64{own}
		for _, run := range runs {
			result := a.run(main, run, func(a analysis, f fitted) []*scutev1.RiskScenario { return a.pointProjection(f).brief() })
			if result.GetFailure() == "" {
				if run.FirstYear != nil {
					result.Name = figure.Span(int(result.GetTrend().GetFirstYear()), int(result.GetTrend().GetLastYear()))
				}
				all, risks = append(all, result), append(risks, result.GetScenarios()[0].GetRisks()[0].GetProbability())
			}
		}
		if low, high := figure.Percent(slices.Min(risks)), figure.Percent(slices.Max(risks)); low != high {
			ranges = append(ranges, fmt.Sprintf("from %s to %s with %s", low, high, choice))
		}
	}
	if main.fit != nil {
		var sums []*scutev1.RunSettings
		summing := dennis
		if a.settings.GetEstimator() == holmes {
			summing = holmes
		}
		for length := range uint32(4) {
			sums = append(sums, &scutev1.RunSettings{RunningSum: length + 1, Estimator: summing})
		}
		try("the running sum", a, sums...)
		try("the years fitted", a, windows(main.trend)...)
		if len(main.fit.Zeros) > 0 {
			other, name := a, "zeros skipped"
			other.settings = proto.CloneOf(a.settings)
			if other.settings.Zeros = scutev1.ZeroCounts_ZERO_COUNTS_SKIP; a.settings.GetZeros() == other.settings.GetZeros() {
				other.settings.Zeros, name = scutev1.ZeroCounts_ZERO_COUNTS_HALF, "zeros as half"
			}
			try("the handling of zeros", other, &scutev1.RunSettings{Name: name, Estimator: a.settings.GetEstimator()})
		}
	}
	threshold := float64(a.model(0, 0, a.adults).Threshold)
	try("the threshold", a,
		&scutev1.RunSettings{Name: "threshold ÷ 5", Threshold: proto.Float64(threshold / 5)},
		&scutev1.RunSettings{Name: "threshold × 2", Threshold: proto.Float64(threshold * 2)},
		&scutev1.RunSettings{Name: "90% decline", DeclinePercent: proto.Float64(90)},
		&scutev1.RunSettings{Name: "50% decline", DeclinePercent: proto.Float64(50)})
	if ranges != nil {
		notes.Addf("sensitivity", "The risk within %d years, %s as fitted, runs %s.", a.horizon(), figure.Percent(own), figure.List(ranges))
	}
	return all
}

// windows leaves out each end, on which Dennis's μ wholly rests, and then all but the last 10 years.
func windows(t *scutev1.Trend) (runs []*scutev1.RunSettings) {
	first, last := t.GetFirstYear(), t.GetLastYear()
	spans := [][2]int32{{first + 1, last}, {first, last - 1}}
	if last-9 > first+1 {
		spans = append(spans, [2]int32{last - 9, last})
	}
	for _, span := range spans {
		runs = append(runs, &scutev1.RunSettings{FirstYear: &span[0], LastYear: &span[1]})
	}
	return runs
}
