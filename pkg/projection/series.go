package projection

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/internal/order"
)

// Series holds a measure by year and then run. Year 0 is the start.
type Series [][]float64

// NewSeries returns zeros for years 0 to years.
func NewSeries(years, runs int) Series {
	return slices.Collect(slices.Chunk(make([]float64, (years+1)*runs), runs))
}

// Over divides each run by the same run of another series. Where that is 0, the ratio is 1.
func (s Series) Over(baseline Series) Series {
	ratios := NewSeries(len(s)-1, len(s[0]))
	for year, runs := range s {
		for run, x := range runs {
			ratios[year][run] = 1
			if base := baseline[year][run]; base > 1/ceiling {
				ratios[year][run] = x / base
			}
		}
	}
	return ratios
}

// Band sums up the runs of one year.
type Band struct {
	Mean, Median float64
	Quantiles    []float64
}

// Band returns a year's mean, median and the quantiles at the given
// probabilities, which are between 0 and 1.
func (s Series) Band(year int, probabilities ...float64) Band {
	runs := slices.Clone(s[year])
	b := Band{Mean: stat.Mean(runs, nil), Median: order.Quantile(runs, 0.5)}
	for _, p := range probabilities {
		b.Quantiles = append(b.Quantiles, order.Quantile(runs, p))
	}
	return b
}
