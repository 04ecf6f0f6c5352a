package mse

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	cellBits = 10
	cells    = 1 << cellBits
	// tailCells at each end are too curved for a straight line.
	tailCells = 4
)

// lognormal turns 32 random bits into a draw by its inverse distribution
// function. That is tabled, since an exponential costs more than a year's step.
type lognormal struct {
	mu, sigma float64
	knots     [cells + 1]float64
}

func newLognormal(mean, cv float64) *lognormal {
	variance := math.Log1p(cv * cv)
	l := &lognormal{mu: math.Log(mean) - variance/2, sigma: math.Sqrt(variance)}
	for i := tailCells; i <= cells-tailCells; i++ {
		l.knots[i] = l.quantile(float64(i) / cells)
	}
	return l
}

func (l *lognormal) quantile(p float64) float64 {
	return math.Exp(l.mu + l.sigma*distuv.UnitNormal.Quantile(p))
}

// fill turns each lane's bits into a draw.
func (l *lognormal) fill(draws *lanes, bits *[width]uint32) {
	const within = 1 << (32 - cellBits)
	for i, b := range bits {
		cell := b / within
		draws[i] = l.knots[cell] + (l.knots[cell+1]-l.knots[cell])*float64(b%within)*(1.0/within)
		if cell-tailCells >= cells-2*tailCells { // it wraps round in the lower tail
			draws[i] = l.quantile((float64(b) + 0.5) / (1 << 32))
		}
	}
}
