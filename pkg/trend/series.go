package trend

import (
	"fmt"
	"math"

	"github.com/scute-project/scute/pkg/nesting"
)

// Zeros is how a point of 0, which has no logarithm, is handled. It applies
// after beaches and years are summed, so most zeros on one beach never reach it.
type Zeros int

const (
	// ZerosHalved counts a 0 as half of the least that could be seen: 0.5, or
	// half the smallest point if that is below 1.
	ZerosHalved Zeros = iota
	// ZerosSkipped treats the year as not surveyed, which hides the worst years.
	ZerosSkipped
	// ZerosRefused makes a 0 an error.
	ZerosRefused
)

// RunningSum sums each run of length consecutive years, dated by its last.
// A run with a year missing is left out. A length below 1 counts as 1.
func RunningSum(s nesting.Series, length int) nesting.Series {
	length = max(1, length)
	var sums nesting.Series
	for end := length; end <= len(s); end++ {
		run := s[end-length : end]
		sum := nesting.Count{Year: run[length-1].Year}
		if sum.Year-run[0].Year != length-1 {
			continue
		}
		for _, c := range run {
			sum.Value += c.Value
		}
		sums = append(sums, sum)
	}
	return sums
}

// half is what stands in for a 0 in a series.
func half(s nesting.Series) float64 {
	least := 1.0
	for _, c := range s {
		if c.Value > 0 {
			least = min(least, c.Value)
		}
	}
	return max(least/2, math.SmallestNonzeroFloat64)
}

// start begins a fit with a series that has logarithms, and at least the points needed.
func start(s nesting.Series, zeros Zeros, needed int) (Fit, error) {
	var f Fit
	standIn := half(s)
	for i, c := range s {
		switch {
		case !(c.Value >= 0) || math.IsInf(c.Value, 0):
			return Fit{}, fmt.Errorf("the count for %d is %v, which is not a count", c.Year, c.Value)
		case i > 0 && c.Year <= s[i-1].Year:
			return Fit{}, fmt.Errorf("%d follows %d; the years must rise", c.Year, s[i-1].Year)
		case c.Value > 0:
			f.Series = append(f.Series, c)
		case zeros == ZerosRefused:
			return Fit{}, fmt.Errorf("the count for %d is 0, which has no logarithm; a running sum may bridge it", c.Year)
		case zeros == ZerosHalved:
			f.Series = append(f.Series, nesting.Count{Year: c.Year, Value: standIn})
			fallthrough
		default:
			f.Zeros = append(f.Zeros, c.Year)
		}
	}
	if len(s) > 0 && len(f.Zeros) == len(s) {
		return Fit{}, fmt.Errorf("every count from %d to %d is 0", s[0].Year, s[len(s)-1].Year)
	}
	if len(f.Series) < needed {
		return Fit{}, fmt.Errorf("the estimator needs at least %d points, and the series has %d", needed, len(f.Series))
	}
	return f, nil
}

// changes returns the log changes between the points of a series, and the years that each took.
func changes(s nesting.Series) (x, steps []float64) {
	for i := 1; i < len(s); i++ {
		x = append(x, math.Log(s[i].Value)-math.Log(s[i-1].Value))
		steps = append(steps, float64(s[i].Year-s[i-1].Year))
	}
	return x, steps
}

func span(s nesting.Series) float64 { return float64(s[len(s)-1].Year - s[0].Year) }

// rounding is the variance below which a series is an exact exponential.
const rounding = 1e-24
