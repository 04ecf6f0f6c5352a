package pva

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/nesttrend"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/trend"
)

// shortSeries is the length under which Merrick & Haas (2008) hold an analysis of marginal use.
const shortSeries = 10

// diagnose says in plain words what should temper trust in a fitted trend.
func diagnose(f fitted, s *scutev1.PvaSettings) figure.Notes {
	notes := slices.Clone(f.notes)
	if f.fit == nil {
		return notes
	}
	if len(f.yearly) < shortSeries {
		notes.Addf("short_series", "The trend rests on only %d years of counts. Under %d, it says little about the future.", len(f.yearly), shortSeries)
	}
	noteZeros(f, s, &notes)
	length, estimator := int(f.trend.GetRunningSum()), f.trend.GetEstimator()
	if length > 1 && len(trend.RunningSum(f.yearly, length)) < len(f.yearly)-length+1 {
		notes.Addf("broken_sums", "Running sums that would span a year with no count are left out.")
	}
	if length > 1 && estimator == dennis {
		notes.Addf("running_sum", "A running sum shrinks the variance, real and false alike, so the risk may be too low and its interval too narrow.")
	}
	switch {
	case f.fit.RiskSigma2() == 0:
		notes.Addf("zero_variance", "The variance is estimated at 0: the counts change at exactly one rate. Risk is then 0 or 100%%, with no interval. Check that they are real counts.")
	case f.fit.Sigma2 == 0:
		notes.Addf("zero_variance", "The process variance is estimated at 0: all the scatter is put down to observation error. No population is that steady, "+
			"so risk is worked out with %.3g, the mean of the variances that the counts allow.", f.fit.RiskSigma2())
	case estimator == stateSpace && f.fit.Observation == 0:
		notes.Addf("zero_observation_variance", "The observation variance is estimated at 0: all the scatter is put down to real change. If the counts do have error, σ² is too high.")
	}
	handling := nesttrend.Zeros(s)
	if handling == trend.ZerosRefused {
		// A running sum may have bridged them.
		handling = trend.ZerosHalved
	}
	noteResiduals(trend.Diagnose(f.yearly, handling), estimator, &notes)
	return notes
}

func noteZeros(f fitted, s *scutev1.PvaSettings, notes *figure.Notes) {
	var years []string
	for _, year := range f.fit.Zeros {
		years = append(years, fmt.Sprint(year))
	}
	switch {
	case years == nil:
	case nesttrend.Zeros(s) == trend.ZerosSkipped:
		notes.Addf("zeros", "The total is 0 in %s, and is skipped as if not surveyed. That hides the worst years.", figure.List(years))
	default:
		notes.Addf("zeros", "The total is 0 in %s, which has no logarithm. It is counted as half the least that could be seen: 0.5, for whole counts.", figure.List(years))
	}
}

func noteResiduals(d trend.Diagnosis, estimator scutev1.Estimator, notes *figure.Notes) {
	var jumps []string
	for _, c := range d.Outliers {
		jumps = append(jumps, fmt.Sprintf("from %s in %d to %s in %d", figure.Number(c.From.Value), c.From.Year, figure.Number(c.To.Value), c.To.Year))
	}
	if jumps != nil {
		notes.Addf("outlier", "The change %s is far outside the others. It is kept in the fit; check the counts, and whether the survey changed.", figure.List(jumps))
	}
	switch {
	case !d.Correlated:
	case d.Autocorrelation > 0:
		notes.Addf("autocorrelation", "Good and bad years come in runs (autocorrelation %.2f). The model assumes that they do not, so the real variance is higher and the intervals are too narrow.", d.Autocorrelation)
	case estimator == dennis:
		notes.Addf("autocorrelation", "A rise tends to be followed by a fall (autocorrelation %.2f), as counting error and remigration would cause. "+
			"Dennis takes that for real variance; the state-space estimator does not.", d.Autocorrelation)
	default:
		notes.Addf("autocorrelation", "A rise tends to be followed by a fall (autocorrelation %.2f), as counting error and remigration would cause.", d.Autocorrelation)
	}
}

// remark notes what makes a result trivial, or its intervals other than usual.
func (a analysis) remark(p projection, notes *figure.Notes) {
	if p.model.Start <= p.model.Threshold {
		notes.Addf("below_threshold", "The population is already at or below the threshold, so every risk is 100%%.")
	} else if p.target > 0 && p.model.Start >= p.target {
		notes.Addf("recovered", "The population is already at or above its recovery target.")
	}
	switch b := a.settings.GetBootstrap(); {
	case p.replicates == nil:
		notes.Addf("no_intervals", "The trend is stated without a standard deviation of μ, so the risks have no intervals.")
	case b.GetTruncate():
		notes.Addf("truncated", "Draws of μ are kept within its 95%% interval, so the other intervals hold only about 90%%.")
	}
	if b := a.settings.GetBootstrap(); b.MuSd != nil {
		notes.Addf("stated_sd", "The intervals hold σ² fixed, and draw μ with a stated standard deviation of %v.", b.GetMuSd())
	}
}
