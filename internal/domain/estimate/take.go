package estimate

import (
	"math"

	"github.com/scute-project/scute/pkg/bycatch"
)

// Moments is a distribution: Least, which is certain, plus a gamma variable for the rest of the Mean.
type Moments struct{ Least, Mean, Variance float64 }

// Take is an amount of take and the doubt about it, in one unit. The zero value is a certain 0.
type Take struct {
	Best               float64
	Low, Central, High Moments
	// Most is the most that it can be. It is infinite if some effort was not observed.
	Most float64
	// Whole is true if what is in doubt is a count of whole turtles, and so negative binomial.
	Whole bool
}

// Certain is a take with no doubt.
func Certain(x float64) Take {
	exact := Moments{Least: x, Mean: x}
	return Take{Best: x, Low: exact, Central: exact, High: exact, Most: x}
}

// Exact reports whether there is no doubt.
func (t Take) Exact() bool {
	noSpread := t.Low.Variance == 0 && t.Central.Variance == 0 && t.High.Variance == 0
	return noSpread && !bycatch.Above(t.High.Mean, t.Low.Mean)
}

// Times scales a take by k ≥ 0.
func (t Take) Times(k float64) Take {
	if k == 0 {
		return Take{}
	}
	scale := func(m Moments) Moments {
		return Moments{Least: k * m.Least, Mean: k * m.Mean, Variance: k * k * m.Variance}
	}
	return Take{
		Best:    k * t.Best,
		Low:     scale(t.Low),
		Central: scale(t.Central),
		High:    scale(t.High),
		Most:    k * t.Most,
		Whole:   t.Whole && k == 1,
	}
}

// Plus adds a take whose errors may be the same as this one's, as are those of
// two years of one fishery. Standard deviations add, which is as wide as any correlation can make them.
func (t Take) Plus(u Take) Take {
	add := func(a, b Moments) Moments {
		variance := a.Variance + b.Variance + 2*math.Sqrt(a.Variance*b.Variance)
		return Moments{Least: a.Least + b.Least, Mean: a.Mean + b.Mean, Variance: variance}
	}
	return Take{
		Best:    t.Best + u.Best,
		Low:     add(t.Low, u.Low),
		Central: add(t.Central, u.Central),
		High:    add(t.High, u.High),
		Most:    t.Most + u.Most,
		Whole:   (t.Whole || t.Exact()) && (u.Whole || u.Exact()),
	}
}

// From manyTurtles on, a count is as good as continuous.
const manyTurtles = 1000

// distribution gives one of the three its percentiles.
func (t Take) distribution(m Moments) bycatch.Tally {
	inDoubt := m.Mean - m.Least
	if inDoubt <= 0 || m.Variance <= 0 {
		return bycatch.Certain(m.Mean)
	}
	tally := bycatch.Tally{Point: m.Mean, Seen: m.Least, UnseenMean: inDoubt, UnseenVariance: m.Variance}
	if t.Whole && inDoubt < manyTurtles {
		tally.Grain = 1
	}
	return tally
}

// Interval is the 95% interval, widened if need be to hold the best estimate.
func (t Take) Interval() (lower, upper float64) {
	lower = t.percentile(t.Low, 0.025, -normal975)
	upper = min(t.Most, t.percentile(t.High, 0.975, normal975))
	return min(t.Best, lower), max(t.Best, upper)
}

// percentile is that at p, where the standard normal distribution has z. For a gamma variable with a
// large shape, the formula of Wilson and Hilferty is right to two parts in 100,000, and far quicker.
func (t Take) percentile(m Moments, p, z float64) float64 {
	const largeShape = 100
	d := t.distribution(m)
	if d.UnseenVariance == 0 || d.Grain > 0 || m.Shape() < largeShape {
		return d.Quantile(p)
	}
	return m.RoughPercentile(z)
}

// Shape is that of the gamma variable.
func (m Moments) Shape() float64 { return (m.Mean - m.Least) * (m.Mean - m.Least) / m.Variance }

// RoughPercentile is the formula of Wilson and Hilferty, for the percentile at which the standard normal
// distribution has z.
func (m Moments) RoughPercentile(z float64) float64 {
	shape := m.Shape()
	root := 1 - 1/(9*shape) + z/(3*math.Sqrt(shape))
	return m.Least + (m.Mean-m.Least)*root*root*root
}
