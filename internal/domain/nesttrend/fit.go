// Package nesttrend fits the trend of a stock's nest counts. The viability analysis
// and the warning signs both use it, so they cannot disagree.
package nesttrend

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
	holmes     = scutev1.Estimator_ESTIMATOR_HOLMES
	stateSpace = scutev1.Estimator_ESTIMATOR_STATE_SPACE

	// HolmesSum is the running sum of Heppell's (2005) example, near the remigration interval.
	HolmesSum = 3
	// LargestMu bounds a trend. No population has one beyond it, and λ would overflow.
	LargestMu = 10
	// LargestSigma2 bounds its variance likewise.
	LargestSigma2 = 100
	// StockEstimator is a stock's, unless its settings say otherwise.
	StockEstimator = stateSpace
)

// Fitted is a trend with what is needed to draw from it and to judge it.
type Fitted struct {
	Trend *scutev1.Trend
	Fit   *trend.Fit
	// Yearly is the totals before any running sum.
	Yearly nesting.Series
	Notes  figure.Notes
}

// Estimator is the one that the settings name; else Dennis's, if they ask for a running sum; else the usual one.
func Estimator(s *scutev1.PvaSettings, usual scutev1.Estimator) scutev1.Estimator {
	if s.GetRunningSum() > 1 {
		usual = scutev1.Estimator_ESTIMATOR_DENNIS
	}
	return cmp.Or(s.GetEstimator(), usual)
}

// Fit estimates the trend as the settings say. They name an estimator. Its notes hold even if it fails.
func Fit(series []*scutev1.BeachSeries, s *scutev1.PvaSettings) (f Fitted, err error) {
	beaches, unit, err := census.Beaches(series)
	if err != nil {
		return f, err
	}
	beaches = window(beaches, s)
	if len(beaches) == 0 {
		return f, errors.New("no count falls in the years to fit")
	}
	var result trend.Fit
	length := 1
	if s.GetEstimator() == stateSpace {
		result, err = trend.StateSpace(link(beaches, &f.Notes), Zeros(s))
		f.Yearly = result.Series
	} else {
		estimate, usual := trend.Dennis, 1
		if s.GetEstimator() == holmes {
			estimate, usual = trend.Holmes, HolmesSum
		}
		f.Yearly, length = census.Sum("index", beaches, &f.Notes), cmp.Or(int(s.GetRunningSum()), usual)
		result, err = estimate(f.Yearly, length, Zeros(s))
		if err != nil && length > 1 {
			err = fmt.Errorf("in sums of %d years, %w", length, err)
		}
		if years := len(nesting.Years(beaches)); len(f.Yearly) < years {
			advice := fmt.Sprintf("%d of the %d years have every beach, and only the state-space estimator can use the rest",
				len(f.Yearly), years)
			f.Notes.Addf("use_state_space", "%s.", advice)
			if err != nil {
				err = fmt.Errorf("%w; %s", err, advice)
			}
		}
	}
	if err != nil {
		return f, err
	}
	if !(math.Abs(result.Mu) <= LargestMu && result.Sigma2+result.Observation <= LargestSigma2) {
		return f, fmt.Errorf("the counts change more than any population does (μ %.3g, variance %.3g); look for a wrong count",
			result.Mu, result.Sigma2+result.Observation)
	}
	f.Fit, f.Trend = &result, describe(result, s.GetEstimator(), length)
	f.Trend.Unit = unit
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
		notes.Addf("beaches_joined", "Some beaches were not counted in %d of the %d years. "+
			"Those years' totals are raised by the missing beaches' usual share, and weigh less.",
			len(partial), len(partial)+len(total))
	}
	return linked
}

// Zeros is how the settings treat a total of 0.
func Zeros(s *scutev1.PvaSettings) trend.Zeros {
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
