package controlrule

import (
	"math"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// judgeLimit holds a fishery's take against its own limit. Its level does not
// depend on a stock's settings, since several stocks can show the same limit.
func judgeLimit(use *scutev1.LimitUse) *scutev1.LimitStatus {
	limit, notes := use.GetLimit(), figure.Notes(use.GetNotes())
	c := comparison{
		standard: standardOf(nil),
		take:     amountOfTally(use.GetUsed(), limit),
		limit:    &scutev1.Quantity{Value: limit.GetAmount()},
		gaps:     notes.Gaps(),
		lacksCV:  notes.Has("no_interval"),
		standsIn: notes.Has("stand_in"),
	}
	c.hardCap = limit.GetHardCap()
	o := c.weigh()
	status := &scutev1.LimitStatus{
		Key:       use.GetKey(),
		Limit:     limit,
		StartDate: use.GetStartDate(),
		EndDate:   use.GetEndDate(),
		Current:   use.GetCurrent(),
		Used:      c.take.quantity,
		Share:     o.share,
		Level:     o.level(),
		NearLimit: o.near,
		Notes:     notes,
		Path:      use.GetPath(),
	}
	takeName := "take in "
	if limit.GetWindow() == scutev1.Window_WINDOW_PER_TRIP {
		takeName = "take on the worst trip in "
	}
	status.Reason = o.reason(takeName+figure.LimitPeriod(status), "the limit")
	if !c.take.known() {
		return status
	}
	status.Left = &scutev1.Quantity{
		Value:   max(0, limit.GetAmount()-c.take.best()),
		Unit:    limit.GetUnit(),
		PerYear: status.GetUsed().GetPerYear(),
	}
	for _, trip := range use.GetTrips() {
		if c.place(trip, trip, limit.GetAmount()).over {
			status.TripsOver++
		}
	}
	forecast := amountOfTally(use.GetForecast(), limit)
	status.Forecast = forecast.quantity
	// An estimate with no CV has no probability.
	if c.lacksCV {
		return status
	}
	status.ProbabilityExceeded = o.chance
	if forecast.known() {
		// The two distributions are approximated apart, and take never falls.
		status.ProbabilityExceededByEnd = new(max(status.GetProbabilityExceeded(), c.chanceOver(forecast, limit.GetAmount())))
	}
	return status
}

// amountOfTally is a tally, which may be nil, in a limit's unit.
func amountOfTally(t *scutev1.Tally, limit *scutev1.Limit) amount {
	if t == nil {
		return amount{}
	}
	distribution := t.GetDistribution()
	if distribution == nil && t.GetUnseenVariance() > 0 {
		// An older popmodel gives only the central distribution.
		central := estimate.Moments{Least: t.GetSeen(), Mean: t.GetSeen() + t.GetUnseenMean(), Variance: t.GetUnseenVariance()}
		distribution = estimate.Take{Low: central, Central: central, High: central, Most: math.Inf(1), Whole: t.GetGrain() == 1}.Message()
	}
	return amountOf(&scutev1.Quantity{
		Value:        t.GetPoint(),
		Unit:         limit.GetUnit(),
		PerYear:      limit.GetWindow() == scutev1.Window_WINDOW_ROLLING_MEAN,
		LowerBound:   t.GetLowerBound(),
		Distribution: distribution,
	})
}
