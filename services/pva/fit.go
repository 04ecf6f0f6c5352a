package pva

import (
	"cmp"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/nesttrend"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/trend"
)

const (
	dennis     = scutev1.Estimator_ESTIMATOR_DENNIS
	holmes     = scutev1.Estimator_ESTIMATOR_HOLMES
	stateSpace = scutev1.Estimator_ESTIMATOR_STATE_SPACE

	holmesSum     = nesttrend.HolmesSum
	largestMu     = nesttrend.LargestMu
	largestSigma2 = nesttrend.LargestSigma2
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
func fit(series []*scutev1.BeachSeries, s *scutev1.PvaSettings) (fitted, error) {
	f, err := nesttrend.Fit(series, s)
	return fitted{trend: f.Trend, fit: f.Fit, yearly: f.Yearly, notes: f.Notes}, err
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
