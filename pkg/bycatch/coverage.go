package bycatch

import (
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Fleet is a fishery to be observed. Coverage is the share of its effort that
// is watched, above 0 and up to 1. The formulas are those of ObsCovgTools.
type Fleet struct {
	// Effort counts the sets, trips or days that can be sampled, at least 2.
	Effort units.Effort
	// Rate is the takes in one unit of effort, above 0.
	Rate float64
	// Dispersion is the variance of those takes over their mean, at least 1.
	Dispersion float64
}

// unsampled is the finite population correction, (N − n)/(N − 1).
func (f Fleet) unsampled(coverage float64) float64 {
	return min(1, float64(f.Effort/(f.Effort-1))*(1-coverage))
}

// CV is the estimate's coefficient of variation: √(D·r·(N − n)/((N − 1)·n))/r.
func (f Fleet) CV(coverage float64) float64 {
	return math.Sqrt(f.Dispersion * f.unsampled(coverage) / (f.Rate * coverage * float64(f.Effort)))
}

// CoverageForCV inverts [Fleet.CV]. It asks for at least one unit of effort.
func (f Fleet) CoverageForCV(cv float64) float64 {
	return max(1/float64(f.Effort), f.Dispersion/(cv*cv*f.Rate*float64(f.Effort-1)+f.Dispersion))
}

// clusterSize is the mean size of a negative binomial's clusters, (D − 1)/ln D.
func (f Fleet) clusterSize() float64 {
	if f.Dispersion == 1 {
		return 1
	}
	return (f.Dispersion - 1) / math.Log(f.Dispersion)
}

func (f Fleet) clusters() float64 { return f.Rate * float64(f.Effort) / f.clusterSize() }

// Detection is the chance of seeing a take, given that the fleet has one.
func (f Fleet) Detection(coverage float64) float64 {
	return math.Expm1(-f.clusters()*coverage) / math.Expm1(-f.clusters())
}

// CoverageForDetection inverts [Fleet.Detection]. It asks for at least one unit of effort.
func (f Fleet) CoverageForDetection(chance float64) float64 {
	return min(1, max(1/float64(f.Effort), -math.Log1p(chance*math.Expm1(-f.clusters()))/f.clusters()))
}

// BoundIfNoneSeen is the one-sided 95% upper confidence limit on the fleet's
// take when observers saw none. It does not use Rate.
func (f Fleet) BoundIfNoneSeen(coverage float64) units.Captures {
	return units.Captures(math.Log(20) * f.clusterSize() / coverage * math.Sqrt(f.unsampled(coverage)))
}
