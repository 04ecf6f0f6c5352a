package controlrule

import (
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// judgeLimit holds a fishery's take against its own limit. Its level does not
// depend on a stock's settings, since several stocks can show the same limit.
func judgeLimit(use *scutev1.LimitUse) *scutev1.LimitStatus {
	l := use.GetLimit()
	s := &scutev1.LimitStatus{
		Key: use.GetKey(), Limit: l, StartDate: use.GetStartDate(), EndDate: use.GetEndDate(), Current: use.GetCurrent(),
		Level: scutev1.Level_LEVEL_INSUFFICIENT_DATA, Notes: use.GetNotes(), Path: use.GetPath(),
	}
	if use.GetUsed() == nil {
		return s
	}
	used := tally(use.GetUsed())
	exceeded := trips(l, bycatch.Certain(used.Point)) == 1
	s.Used = amount(l, use.GetUsed())
	s.Left = &scutev1.Quantity{Value: max(0, l.GetAmount()-used.Point), Unit: l.GetUnit(), PerYear: s.GetUsed().GetPerYear()}
	s.Share = share(s.GetUsed(), &scutev1.Quantity{Value: l.GetAmount()})
	near := used.Point > 0 && !bycatch.Above(monitorShare*l.GetAmount(), used.Point) || trips(l, bycatch.Certain(s.GetUsed().GetInterval95().GetUpper())) == 1
	s.Level = level(exceeded, use.GetUsed().GetLowerBound() || len(figure.Notes(use.GetNotes()).Gaps()) > 0, near)
	for _, count := range use.GetTrips() {
		s.TripsOver += uint32(trips(l, bycatch.Certain(count)))
	}
	// An estimate with no CV has no probability, and a bare lower bound can only show a certainty.
	vague := figure.Notes(use.GetNotes()).Has("no_interval")
	if !vague && (exceeded || used.UnseenVariance > 0 || !use.GetUsed().GetLowerBound()) {
		s.ProbabilityExceeded = proto.Float64(trips(l, used))
	}
	if use.GetForecast() != nil {
		if s.Forecast = amount(l, use.GetForecast()); !vague {
			// The two distributions are approximated apart, and take never falls.
			s.ProbabilityExceededByEnd = proto.Float64(max(s.GetProbabilityExceeded(), trips(l, tally(use.GetForecast()))))
		}
	}
	return s
}

// trips is the probability that a total trips a limit. Only some take can trip a cap of 0.
func trips(l *scutev1.Limit, t bycatch.Tally) float64 {
	if l.GetHardCap() && l.GetAmount() > 0 {
		return t.Reaches(l.GetAmount())
	}
	return t.Passes(l.GetAmount())
}

func tally(t *scutev1.Tally) bycatch.Tally {
	return bycatch.Tally{Point: t.GetPoint(), Seen: t.GetSeen(), UnseenMean: t.GetUnseenMean(), UnseenVariance: t.GetUnseenVariance(), Grain: t.GetGrain()}
}

func amount(l *scutev1.Limit, t *scutev1.Tally) *scutev1.Quantity {
	q := &scutev1.Quantity{Value: t.GetPoint(), Unit: l.GetUnit(), PerYear: l.GetWindow() == scutev1.Window_WINDOW_ROLLING_MEAN, LowerBound: t.GetLowerBound()}
	if t.GetUnseenVariance() > 0 {
		q.Interval95 = figure.Interval(tally(t))
	}
	return q
}
