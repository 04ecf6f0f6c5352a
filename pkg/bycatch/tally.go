package bycatch

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Tally is a total that is partly seen and partly inferred. The zero value is
// a certain 0. Its unit is that of the weights that made it.
//
// The unseen part is Grain times a negative binomial count, or a gamma variable
// if Grain is 0, with the given mean and variance.
type Tally struct {
	// Point is the best estimate of the whole. It leaves out the prior, so it
	// can be below Seen + UnseenMean.
	Point                      float64
	Seen                       float64
	UnseenMean, UnseenVariance float64
	// Grain is the weight of one unseen turtle, if all weigh the same.
	Grain float64
}

// Certain is a total with no sampling error.
func Certain(x float64) Tally { return Tally{Point: x, Seen: x} }

// Estimated is a published total with its coefficient of variation.
func Estimated(x, cv float64) Tally {
	if cv == 0 {
		return Certain(x)
	}
	return Tally{Point: x, UnseenMean: x, UnseenVariance: x * cv * x * cv}
}

// Plus adds an independent total.
func (t Tally) Plus(u Tally) Tally {
	switch {
	case t.UnseenMean == 0:
		t.Grain = u.Grain
	case u.UnseenMean != 0 && !near(t.Grain, u.Grain):
		t.Grain = 0
	}
	return Tally{t.Point + u.Point, t.Seen + u.Seen, t.UnseenMean + u.UnseenMean, t.UnseenVariance + u.UnseenVariance, t.Grain}
}

// Times scales a total by k ≥ 0.
func (t Tally) Times(k float64) Tally {
	return Tally{k * t.Point, k * t.Seen, k * t.UnseenMean, k * k * t.UnseenVariance, k * t.Grain}
}

// AtLeast is the larger of a total and a floor that is not below its Point.
// What is left unseen is the excess over the floor.
func (t Tally) AtLeast(floor float64) Tally {
	const steps = 400
	step := (t.Quantile(1-1e-6) - floor) / steps
	var mean, square float64
	switch shape, gamma := t.gamma(); {
	case step <= 0:
	case gamma && floor >= t.Seen:
		// E[Xⁿ; X > c] is the nth moment times the tail of a gamma whose shape is n more.
		c, mu := floor-t.Seen, t.UnseenMean
		tail := func(n float64) float64 { return mathext.GammaIncRegComp(shape+n, c*shape/mu) }
		mean = max(0, mu*tail(1)-c*tail(0))
		square = (mu*mu+t.UnseenVariance)*tail(2) - 2*c*mu*tail(1) + c*c*tail(0)
	default:
		for i := 0.5; i < steps; i++ {
			p := t.Passes(floor+i*step) * step
			mean, square = mean+p, square+2*i*step*p
		}
	}
	return Tally{Point: floor, Seen: floor, UnseenMean: mean, UnseenVariance: max(0, square-mean*mean)}
}

// Interval is the central 95% interval, widened if need be to hold Point.
func (t Tally) Interval() (lower, upper float64) {
	return min(t.Point, t.Quantile(0.025)), max(t.Point, t.Quantile(0.975))
}

// Quantile is the smallest total that is not passed with probability p, for 0 < p < 1.
func (t Tally) Quantile(p float64) float64 {
	if t.UnseenVariance == 0 {
		return t.Seen + t.UnseenMean
	}
	if shape, ok := t.gamma(); ok {
		return t.Seen + mathext.GammaIncRegInv(shape, p)*t.UnseenMean/shape
	}
	// Cantelli's inequality bounds the search.
	low, high := 0.0, t.UnseenMean+math.Sqrt(t.UnseenVariance*p/(1-p))
	step := high * 1e-9
	if t.countable() {
		step = t.Grain / 4
	}
	for high-low > step {
		if mid := (low + high) / 2; t.unseenAtMost(mid) >= p {
			high = mid
		} else {
			low = mid
		}
	}
	if t.countable() {
		high = t.grains(high) * t.Grain
	}
	return t.Seen + high
}

// Passes is the probability that the total is above x.
func (t Tally) Passes(x float64) float64 {
	switch {
	case Above(t.Seen, x), t.UnseenVariance == 0 && Above(t.Seen+t.UnseenMean, x):
		return 1
	case t.UnseenVariance == 0:
		return 0
	}
	return 1 - t.unseenAtMost(max(0, x-t.Seen))
}

// Reaches is the probability that the total is x or more, for x above 0.
func (t Tally) Reaches(x float64) float64 {
	switch {
	case !Above(x, t.Seen), t.UnseenVariance == 0 && !Above(x, t.Seen+t.UnseenMean):
		return 1
	case t.countable():
		return 1 - t.unseenAtMost((math.Ceil((x-t.Seen)/t.Grain-rounding)-1)*t.Grain)
	}
	return t.Passes(x)
}

// normalShape is the shape from which a gamma distribution is taken as normal.
const normalShape = 1e6

// rounding is the relative error that sums of decimal weights may carry.
const rounding = 1e-9

// Above reports whether x is above limit by more than rounding error, so that
// thirty deaths of 0.1 do not pass a limit of 3.
func Above(x, limit float64) bool { return x > limit && !near(x, limit) }

func near(a, b float64) bool { return math.Abs(a-b) <= rounding*math.Abs(b) }

// countable reports whether whole turtles show in the distribution.
func (t Tally) countable() bool {
	return t.Grain > 0 && t.UnseenMean < 1e4*t.Grain && t.UnseenVariance > 0 && !Above(t.UnseenMean*t.Grain, t.UnseenVariance)
}

// gamma reports whether the unseen part is a gamma variable whose closed forms are well conditioned.
func (t Tally) gamma() (shape float64, ok bool) {
	shape = t.UnseenMean / t.UnseenVariance * t.UnseenMean
	return shape, !t.countable() && shape >= 1 && shape <= normalShape
}

func (t Tally) grains(x float64) float64 { return math.Floor(x/t.Grain + rounding) }

func (t Tally) unseenAtMost(x float64) float64 {
	mean, variance := t.UnseenMean, t.UnseenVariance
	if t.countable() {
		if x < 0 {
			return 0
		}
		k, p := t.grains(x), mean*t.Grain/variance
		if p > 0.9999 { // Poisson
			return mathext.GammaIncRegComp(k+1, mean/t.Grain)
		}
		return mathext.RegIncBeta(mean/t.Grain*p/(1-p), k+1, p)
	}
	shape := mean / variance * mean
	if shape > normalShape {
		return distuv.Normal{Mu: mean, Sigma: math.Sqrt(variance)}.CDF(x)
	}
	if x <= 0 {
		return 0
	}
	return mathext.GammaIncReg(max(shape, math.SmallestNonzeroFloat64), x*mean/variance)
}
