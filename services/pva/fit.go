package pva

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/trend"
)

const (
	dennis     = scutev1.Estimator_ESTIMATOR_DENNIS
	holmes     = scutev1.Estimator_ESTIMATOR_HOLMES
	stateSpace = scutev1.Estimator_ESTIMATOR_STATE_SPACE

	// holmesSum is the running sum of Heppell's (2005) example, near the remigration interval.
	holmesSum = 3
	// No population has a trend beyond these, and λ would overflow.
	largestMu, largestSigma2 = 10, 100
)

// fitted is a trend with what is needed to draw from it and to judge it.
type fitted struct {
	trend *scutev1.Trend
	// fit is nil if the trend was stated.
	fit *trend.Fit
	// yearly is the totals before any running sum.
	yearly nesting.Series
	notes  figure.Notes
}

func stated(mu, sigma2 float64, b *scutev1.BootstrapSettings) fitted {
	t := &scutev1.Trend{Mu: mu, Sigma2: sigma2, Lambda: trend.Fit{Mu: mu, Sigma2: sigma2}.Lambda()}
	if b != nil && b.MuSd != nil {
		margin := 1.959963984540054 * b.GetMuSd()
		t.MuStandardError, t.MuInterval = b.MuSd, &scutev1.Interval{Lower: mu - margin, Upper: mu + margin}
	}
	return fitted{trend: t}
}

// fit estimates the trend as the settings say. They name an estimator. Its notes hold even if it fails.
func fit(series []*scutev1.BeachSeries, s *scutev1.PvaSettings) (f fitted, err error) {
	beaches, unit, err := census.Beaches(series)
	if err != nil {
		return f, err
	}
	if beaches = window(beaches, s); len(beaches) == 0 {
		return f, errors.New("no count falls in the years to fit")
	}
	var result trend.Fit
	length := 1
	if s.GetEstimator() == stateSpace {
		result, err = trend.StateSpace(link(beaches, &f.notes), zeros(s))
		f.yearly = result.Series
	} else {
		estimate, usual := trend.Dennis, 1
		if s.GetEstimator() == holmes {
			estimate, usual = trend.Holmes, holmesSum
		}
		f.yearly, length = census.Sum("index", beaches, &f.notes), cmp.Or(int(s.GetRunningSum()), usual)
		result, err = estimate(f.yearly, length, zeros(s))
		if err != nil && length > 1 {
			err = fmt.Errorf("in sums of %d years, %w", length, err)
		}
		if years := len(nesting.Years(beaches)); len(f.yearly) < years {
			advice := fmt.Sprintf("%d of the %d years have every beach, and only the state-space estimator can use the rest", len(f.yearly), years)
			if f.notes.Addf("use_state_space", "%s.", advice); err != nil {
				err = fmt.Errorf("%w; %s", err, advice)
			}
		}
	}
	if err != nil {
		return f, err
	}
	if !(math.Abs(result.Mu) <= largestMu && result.Sigma2+result.Observation <= largestSigma2) {
		return f, fmt.Errorf("the counts change more than any population does (μ %.3g, variance %.3g); look for a wrong count", result.Mu, result.Sigma2+result.Observation)
	}
	f.fit, f.trend = &result, describe(result, s.GetEstimator(), length)
	f.trend.Unit = unit
	return f, nil
}

// window cuts the beaches to the years to fit, and drops those with no count in them.
func window(beaches []nesting.Beach, s *scutev1.PvaSettings) []nesting.Beach {
	first, last := int(s.GetFirstYear()), cmp.Or(int(s.GetLastYear()), math.MaxInt)
	for i, b := range beaches {
		beaches[i].Counts = slices.DeleteFunc(b.Counts, func(c nesting.Count) bool { return c.Year < first || c.Year > last })
	}
	return slices.DeleteFunc(beaches, func(b nesting.Beach) bool { return len(b.Counts) == 0 })
}

// link returns the beaches that the state-space model can join, and notes how.
func link(beaches []nesting.Beach, notes *figure.Notes) []nesting.Beach {
	linked, apart := nesting.Linked(beaches)
	var names []string
	for _, b := range apart {
		names = append(names, b.Name)
	}
	if names != nil {
		notes.Addf("beaches_apart", "Left out of the trend, for want of a year in common with the other beaches: %s.", census.Names(names))
	}
	if total, partial := nesting.Sum(linked); partial != nil {
		notes.Addf("beaches_joined", "Some beaches were not counted in %d of the %d years. Those years' totals are raised by the missing beaches' usual share, and weigh less.",
			len(partial), len(partial)+len(total))
	}
	return linked
}

func zeros(s *scutev1.PvaSettings) trend.Zeros {
	switch s.GetZeros() {
	case scutev1.ZeroCounts_ZERO_COUNTS_SKIP:
		return trend.ZerosSkipped
	case scutev1.ZeroCounts_ZERO_COUNTS_REFUSE:
		return trend.ZerosRefused
	}
	return trend.ZerosHalved
}

func describe(f trend.Fit, e scutev1.Estimator, length int) *scutev1.Trend {
	t := &scutev1.Trend{
		Mu: f.Mu, Sigma2: f.Sigma2, Lambda: f.Lambda(), MuInterval: &scutev1.Interval{Lower: f.MuLower, Upper: f.MuUpper},
		Estimator: e, MuStandardError: proto.Float64(f.StandardError), RunningSum: uint32(length),
		FirstYear: int32(f.Series[0].Year - length + 1), LastYear: int32(f.Series[len(f.Series)-1].Year),
	}
	if f.RiskSigma2() != f.Sigma2 {
		t.RiskSigma2 = proto.Float64(f.RiskSigma2())
	}
	if e == stateSpace {
		t.ObservationVariance = proto.Float64(f.Observation)
	}
	return t
}

// riskSigma2 is the variance to work out risk with.
func riskSigma2(t *scutev1.Trend) float64 { return cmp.Or(t.GetRiskSigma2(), t.GetSigma2()) }

// detailed is the trend with its points and its explanation.
func (f fitted) detailed() *scutev1.Trend {
	if f.fit == nil {
		return f.trend
	}
	t := proto.CloneOf(f.trend)
	for i, c := range f.fit.Series {
		t.Points = append(t.Points, &scutev1.TrendPoint{Year: int32(c.Year), Total: c.Value, Fitted: f.fit.Fitted[i]})
	}
	t.Explanation = &scutev1.Explanation{
		Formula: "μ = Σx/ΣΔt and σ² = Σ((x − μΔt)²/Δt)/(q − 1), over the q log changes x",
		Inputs: []*scutev1.Input{
			figure.Input("log changes", float64(len(f.fit.Series)-1), ""),
			figure.Input("running sum", float64(t.GetRunningSum()), "years"),
			figure.Input("degrees of freedom", f.fit.Freedom, ""),
		},
		Assumptions: []string{"The counts are in proportion to the number of adult females.", "λ = exp(μ + σ²/2)."},
		Source:      "Merrick & Haas 2008, after Dennis et al. 1991",
	}
	switch why := t.GetExplanation(); t.GetEstimator() {
	case holmes:
		why.Formula = "μ = Σx/ΣΔt over the log changes x of the running sums R, and σ² = the slope of var(ln(R[t+τ]/R[t])) against τ = 1…4"
		why.Source = "Holmes's slope method; see docs/viability.md"
	case stateSpace:
		why.Formula = "x[t] = x[t−1] + μ + N(0, σ²) and ln(total[t]) = x[t] + N(0, observation variance), by restricted likelihood"
		why.Assumptions = append(why.Assumptions, "The beaches share one trend.", "The interval integrates over both variances, and over the correlation that remigration brings.")
		why.Source = "docs/viability.md, which gives the interval's coverage"
	}
	return t
}
