package estimate

import (
	"math"

	"github.com/scute-project/scute/internal/domain/memo"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// normal975 is the 97.5th percentile of the standard normal distribution.
const normal975 = 1.959963984540054

// Most of a stock's fisheries are as they were at its last change, and percentiles are slow to find.
var intervalOf = memo.Of(1<<11, func(t Take) (ends [2]float64) {
	ends[0], ends[1] = t.Interval()
	return ends
})

// Interval95 is [Take.Interval] as a message.
func (t Take) Interval95() *scutev1.Interval {
	ends := intervalOf(t)
	return &scutev1.Interval{Lower: ends[0], Upper: ends[1]}
}

// Message is the doubt as a message.
func (t Take) Message() *scutev1.TakeDistribution {
	moments := func(m Moments) *scutev1.TakeMoments {
		return &scutev1.TakeMoments{Least: m.Least, Mean: m.Mean, Variance: m.Variance}
	}
	d := &scutev1.TakeDistribution{Low: moments(t.Low), Central: moments(t.Central), High: moments(t.High), Whole: t.Whole}
	if !math.IsInf(t.Most, 1) {
		d.Most = new(t.Most)
	}
	return d
}

// FromMessage undoes [Take.Message]. With no message, the take is certain.
func FromMessage(best float64, d *scutev1.TakeDistribution) Take {
	if d == nil {
		return Certain(best)
	}
	moments := func(m *scutev1.TakeMoments) Moments {
		return Moments{Least: m.GetLeast(), Mean: m.GetMean(), Variance: m.GetVariance()}
	}
	t := Take{
		Best:    best,
		Low:     moments(d.GetLow()),
		Central: moments(d.GetCentral()),
		High:    moments(d.GetHigh()),
		Most:    math.Inf(1),
		Whole:   d.GetWhole(),
	}
	if d.Most != nil {
		t.Most = d.GetMost()
	}
	return t
}

// Of is the take in a quantity. One that has only an interval gets the variance
// that puts the upper end 1.96 standard deviations above the value.
func Of(q *scutev1.Quantity) Take {
	upper := q.GetInterval95().GetUpper()
	if q.GetDistribution() != nil || upper <= q.GetValue() {
		return FromMessage(q.GetValue(), q.GetDistribution())
	}
	deviation := (upper - q.GetValue()) / normal975
	// A gamma variable whose mean is below its deviation has nearly all its weight at 0.
	m := Moments{Mean: max(q.GetValue(), deviation/2), Variance: deviation * deviation}
	return Take{Best: q.GetValue(), Low: m, Central: m, High: m, Most: math.Inf(1)}
}
