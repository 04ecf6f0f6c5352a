package monitor

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/projection"
)

// Index is how one way of watching the population did.
type Index struct {
	Kind Kind
	// Years lists the years that have a value; the series are not to be read in others.
	Years             []int
	Baseline, Changed projection.Series
	// Power is, for each of the Years, the share of runs in which the test shows the change by then.
	Power []float64
	// YearsToDetect is the first year in which the power is as wanted, or 0 if there is none.
	YearsToDetect int
	// TrackingError is the standard deviation of ln(index/truth) under the change,
	// over runs and years. It is 0 for an index in constant proportion to the truth.
	TrackingError float64
}

// logCount keeps the logarithm of a population that has died out finite.
func logCount(x float64) float64 { return math.Log(max(x, 1e-6)) }

// test finds the power to see slopes move in a direction, which is 1 or −1.
func (x *Index) test(direction, alpha, wanted float64) {
	null, changed := x.slopes(x.Baseline, direction), x.slopes(x.Changed, direction)
	x.Power = make([]float64, len(x.Years))
	for k := 1; k < len(x.Years); k++ {
		// The margin keeps rounding from passing for a change in runs that have no noise.
		critical, beyond := null.Band(k, 1-alpha).Quantiles[0]+1e-12, 0
		for _, slope := range changed[k] {
			if slope > critical {
				beyond++
			}
		}
		x.Power[k] = float64(beyond) / float64(len(changed[k]))
		if x.YearsToDetect == 0 && x.Power[k] >= wanted {
			x.YearsToDetect = x.Years[k]
		}
	}
}

// slopes gives each run's least-squares slope of the log index, over the surveys up to each one.
func (x *Index) slopes(s projection.Series, sign float64) projection.Series {
	runs := len(s[0])
	slopes := projection.NewSeries(len(x.Years)-1, runs)
	sumY, sumTY := make([]float64, runs), make([]float64, runs)
	var sumT, sumTT float64
	for k, year := range x.Years {
		t, n := float64(year), float64(k+1)
		sumT, sumTT = sumT+t, sumTT+t*t
		for run, value := range s[year] {
			y := logCount(value)
			sumY[run], sumTY[run] = sumY[run]+y, sumTY[run]+t*y
			if k > 0 {
				slopes[k][run] = sign * (n*sumTY[run] - sumT*sumY[run]) / (n*sumTT - sumT*sumT)
			}
		}
	}
	return slopes
}

// compare leaves out the years in which either count is 0, since they have no ratio.
func (x *Index) compare(truth projection.Series) {
	var ratios []float64
	for _, year := range x.Years {
		for run, value := range x.Changed[year] {
			if value > 0 && truth[year][run] > 0 {
				ratios = append(ratios, math.Log(value)-math.Log(truth[year][run]))
			}
		}
	}
	if len(ratios) > 1 {
		x.TrackingError = stat.StdDev(ratios, nil)
	}
}
