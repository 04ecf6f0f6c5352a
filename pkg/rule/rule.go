// Package rule computes limits on the yearly take from a population.
//
// [PBR] and [RVLL] follow Curtis & Moore (2013, Aquatic Conservation), equations
// 1 and 2. They assume logistic growth, under which a population is most
// productive at half its maximum growth rate. The others are the options of
// Heppell (2005, report to the Southeast Fisheries Science Center); her option
// 4 is in the package diffusion.
package rule

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/units"
)

// ProductiveFraction is the share of the maximum growth rate that is left at
// the maximum net productivity level: b in RVLL, and the ½ in PBR.
const ProductiveFraction = 0.5

// Precision says how sure an abundance is, and how cautiously to read it.
type Precision struct {
	// CV is the coefficient of variation, 0 or more.
	CV float64
	// Percentile is above 0 and below 100.
	Percentile float64
}

// logSD is s = √ln(1 + CV²).
func (p Precision) logSD() float64 { return math.Sqrt(math.Log1p(p.CV * p.CV)) }

// OfMedian is the percentile of a lognormal whose median is 1: exp(z·s).
func (p Precision) OfMedian() float64 {
	return math.Exp(distuv.UnitNormal.Quantile(p.Percentile/100) * p.logSD())
}

// PBR is potential biological removal, applied to adult females.
type PBR struct {
	Precision
	Rmax, RecoveryFactor float64
}

// Minimum is Nmin = N·exp(z·s), which takes the estimate as the median.
func (r PBR) Minimum(n units.AdultFemales) units.AdultFemales {
	return n * units.AdultFemales(r.OfMedian())
}

// Limit is ½·Rmax·Nmin·fr.
func (r PBR) Limit(n units.AdultFemales) units.YearlyRemoval {
	return units.YearlyRemoval(ProductiveFraction * r.Rmax * float64(r.Minimum(n)) * r.RecoveryFactor)
}

// RVLL is the reproductive value loss limit.
type RVLL struct {
	Precision
	// Lambda and EquivalentsPerAdult come from the matrix at maximum growth, so Lambda is above 1.
	Lambda, EquivalentsPerAdult float64
	// Fu is the uncertainty factor.
	Fu float64
}

// Minimum is N′min = N′·exp(z·s − s²/2), which takes N′ = N·Σ(v·w)/w_adult as the mean.
func (r RVLL) Minimum(n units.AdultFemales) units.AdultFemaleEquivalents {
	s := r.logSD()
	return units.AdultFemaleEquivalents(float64(n) * r.EquivalentsPerAdult * r.OfMedian() * math.Exp(-s*s/2))
}

// Limit is b·(λ − 1)·N′min·fu.
func (r RVLL) Limit(n units.AdultFemales) units.YearlyRemoval {
	return units.YearlyRemoval(ProductiveFraction * (r.Lambda - 1) * float64(r.Minimum(n)) * r.Fu)
}
