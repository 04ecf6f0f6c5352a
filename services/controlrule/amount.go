package controlrule

import (
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/estimate"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// amount is a take and the doubt about it. The zero value is an unknown take.
type amount struct {
	// quantity is what a reader sees. It has no distribution, which keeps a status small.
	quantity *scutev1.Quantity
	doubt    estimate.Take
}

func amountOf(q *scutev1.Quantity) amount {
	if q == nil {
		return amount{}
	}
	doubt := estimate.Of(q)
	shown := &scutev1.Quantity{
		Value:      q.GetValue(),
		Unit:       q.GetUnit(),
		PerYear:    q.GetPerYear(),
		Interval95: q.GetInterval95(),
		LowerBound: q.GetLowerBound(),
	}
	if shown.GetInterval95() == nil && !doubt.Exact() {
		shown.Interval95 = doubt.Interval95()
	}
	return amount{quantity: shown, doubt: doubt}
}

func (a amount) known() bool { return a.quantity != nil }

func (a amount) best() float64 { return a.quantity.GetValue() }

// lower and upper are the ends of the 95% interval, or the best estimate if there is none.
func (a amount) lower() float64 {
	if a.quantity.GetInterval95() == nil {
		return a.best()
	}
	return a.quantity.GetInterval95().GetLower()
}

func (a amount) upper() float64 { return max(a.best(), a.quantity.GetInterval95().GetUpper()) }

// doubtOfThoseSeen is the share of the way up to the upper end that is left if no heavy turtle is supposed.
func (a amount) doubtOfThoseSeen() float64 {
	if a.upper() == a.best() {
		return 1
	}
	central := a.doubt
	central.High = central.Central
	return min(1, max(0, central.Interval95().GetUpper()-a.best())/(a.upper()-a.best()))
}

func (a amount) times(k float64) amount {
	if k == 1 {
		return a
	}
	return amount{quantity: times(a.quantity, k), doubt: a.doubt.Times(k)}
}

// sum adds takes in one unit. One that is unknown makes it a lower bound. The
// ends of intervals are added too, which is as wide as any correlation can make them.
func sum(parts []amount) amount {
	if len(parts) == 1 {
		return parts[0]
	}
	var total amount
	var lower, upper float64
	var incomplete, hasInterval bool
	for _, part := range parts {
		if !part.known() {
			incomplete = true
			continue
		}
		if !total.known() {
			total.quantity = &scutev1.Quantity{Unit: part.quantity.GetUnit(), PerYear: part.quantity.GetPerYear()}
		}
		total.quantity.Value += part.best()
		total.doubt = total.doubt.Plus(part.doubt)
		lower += part.lower()
		upper += part.upper()
		incomplete = incomplete || part.quantity.GetLowerBound()
		hasInterval = hasInterval || part.quantity.GetInterval95() != nil
	}
	if total.known() {
		total.quantity.LowerBound = incomplete
	}
	if hasInterval {
		total.quantity.Interval95 = &scutev1.Interval{Lower: lower, Upper: upper}
	}
	return total
}

// times scales a figure that has no distribution, and may be unknown.
func times(q *scutev1.Quantity, k float64) *scutev1.Quantity {
	if q == nil {
		return nil
	}
	q = proto.CloneOf(q)
	q.Value *= k
	if q.GetInterval95() != nil {
		q.Interval95.Lower *= k
		q.Interval95.Upper *= k
	}
	return q
}

// share is nil if the whole is 0 or either is unknown.
func share(part, whole *scutev1.Quantity) *float64 {
	if part == nil || whole.GetValue() == 0 {
		return nil
	}
	return new(part.GetValue() / whole.GetValue())
}
