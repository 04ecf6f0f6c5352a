// Package order finds order statistics.
package order

import "slices"

// Quantile interpolates between order statistics as R does by default. It
// reorders x, and selects instead of sorting, which would take longer than the runs.
func Quantile(x []float64, p float64) float64 {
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
