package nesting

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/units"
)

// Females is the number of females that laid a season's nests.
func Females(nests units.Nests, nestsPerFemale float64) units.NestingFemales {
	return units.NestingFemales(float64(nests) / nestsPerFemale)
}

// Adults is the number of adult females, of which one in every remigration
// interval nests in a season.
func Adults(nesting units.NestingFemales, remigration units.Years) units.AdultFemales {
	return units.AdultFemales(float64(nesting) * float64(remigration))
}

// Equivalents is the nests that females would have laid in an average year (Heppell 2005).
func Equivalents(females units.AdultFemaleEquivalents, nestsPerFemale float64, remigration units.Years) units.Nests {
	return units.Nests(float64(females) / float64(remigration) * nestsPerFemale)
}

// CV is the coefficient of variation of a lognormal estimate.
type CV float64

// LogDeviation is the standard deviation of the estimate's logarithm, √ln(1 + CV²).
func (cv CV) LogDeviation() float64 { return math.Sqrt(math.Log1p(float64(cv * cv))) }

// Times is the CV of the product or ratio of two independent estimates.
func (cv CV) Times(other CV) CV {
	return CV(math.Sqrt(float64(cv*cv + other*other + cv*cv*other*other)))
}

// Interval is the 95% interval of an estimate, which is taken as the median.
func (cv CV) Interval(n units.AdultFemales) (lower, upper units.AdultFemales) {
	factor := units.AdultFemales(math.Exp(1.959963984540054 * cv.LogDeviation()))
	return n / factor, n * factor
}

// ScalingCV is the error of carrying an all-beach count to another year by an
// index. It needs 3 years in which both are above 0. The log of the index's
// share varies between those with variance s², and it enters twice, once for
// each year: CV = √(exp(2s²) − 1).
func ScalingCV(all, index Series) (cv CV, ok bool) {
	var shares []float64
	for _, c := range all {
		if part, _ := index.In(c.Year); part > 0 && c.Value > 0 {
			shares = append(shares, math.Log(part)-math.Log(c.Value))
		}
	}
	if len(shares) < 3 {
		return 0, false
	}
	return CV(math.Sqrt(math.Expm1(2 * stat.Variance(shares, nil)))), true
}
