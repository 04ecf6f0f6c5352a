package projection

import (
	"slices"

	"gonum.org/v1/gonum/stat"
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
	b := Band{Mean: stat.Mean(runs, nil), Median: quantile(runs, 0.5)}
	for _, p := range probabilities {
		b.Quantiles = append(b.Quantiles, quantile(runs, p))
	}
	return b
}

// quantile interpolates between order statistics as R does by default. It
// reorders x, and selects instead of sorting, which would take longer than the runs.
func quantile(x []float64, p float64) float64 {
	at := p * float64(len(x)-1)
	k := int(at)
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[k], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for pivot < x[j] {
				j--
			}
			if i <= j {
				x[i], x[j], i, j = x[j], x[i], i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	if k == len(x)-1 {
		return x[k]
	}
	return x[k] + (at-float64(k))*(slices.Min(x[k+1:])-x[k])
}
