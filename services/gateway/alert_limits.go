package gateway

import (
	"cmp"
	"context"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// sharedLimitsEvery is how often the limits that show under several stocks are reviewed.
const sharedLimitsEvery = time.Second

// raiseLimits raises the alerts of the limits for which a new verdict speaks.
func (a *alerter) raiseLimits(ctx context.Context, r *scutev1.Result) error {
	limits := worstOfEachTopic(r)
	if len(limits) == 0 || a.isOfRemovedStock(r) {
		return nil
	}
	stocks := a.stocksNow()
	for _, l := range limits {
		speaksInstead := func(other string) bool {
			return stocks.dayOf(other).compare(dayOfVerdict(r)) > 0 && stocks.mayKnowMore(other, l, r)
		}
		if slices.ContainsFunc(a.othersWith(l, r.GetStock()), speaksInstead) {
			continue
		}
		if err := a.raiseLimit(ctx, r.GetStock(), r.GetStamp(), l); err != nil {
			return err
		}
	}
	return nil
}

func (a *alerter) isOfRemovedStock(r *scutev1.Result) bool {
	caughtUp := a.ledger.Position().Covers(results.Position(r))
	return caughtUp && a.ledger.StocksNamed([]string{r.GetStock()}, nil) == nil
}

func (a *alerter) raiseLimit(ctx context.Context, stock string, stamp *scutev1.Stamp, l *scutev1.LimitStatus) error {
	alert := &scutev1.Alert{
		Stock:     stock,
		Limit:     l,
		Level:     l.GetLevel(),
		NearLimit: l.GetNearLimit(),
		Reason:    l.GetReason(),
		Stamp:     stamp,
	}
	return a.raiseBoth(ctx, limitTopic(l), alert)
}

func limitTopic(l *scutev1.LimitStatus) string { return "limit." + l.GetKey() + "." + l.GetStartDate() }

// worstOfEachTopic is a verdict's limits, less the milder of two periods that start on one day.
// The first years of a rolling limit do, and one must not clear the other's alert.
func worstOfEachTopic(r *scutev1.Result) (limits []*scutev1.LimitStatus) {
	for _, l := range r.GetVerdict().GetLimits() {
		i := slices.IndexFunc(limits, func(other *scutev1.LimitStatus) bool { return sameTopic(l, other) })
		switch {
		case i < 0:
			limits = append(limits, l)
		case l.GetLevel() > limits[i].GetLevel(), l.GetLevel() == limits[i].GetLevel() && l.GetNearLimit():
			limits[i] = l
		}
	}
	return limits
}

func sameTopic(l, other *scutev1.LimitStatus) bool {
	return l.GetKey() == other.GetKey() && l.GetStartDate() == other.GetStartDate()
}

// seesLessOfPeriod reports whether a stock's day is too early for it to have seen the longer period that another told of.
func seesLessOfPeriod(alert, before *scutev1.Alert) bool {
	shorter := alert.GetLimit().GetEndDate() < before.GetLimit().GetEndDate()
	return shorter && alert.GetStock() != before.GetStock() && alert.GetStamp().GetAsOf() < before.GetStamp().GetAsOf()
}

// keepReviewingSharedLimits is for a stock that comes to speak for a limit with no new verdict
// of its own: another stock is removed, or set back to an earlier day, or turns out not to show the limit.
func (a *alerter) keepReviewingSharedLimits(ctx context.Context) error {
	var failing bool
	for bus.Pause(ctx, sharedLimitsEvery) {
		err := a.reviewSharedLimits(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			a.store.Bus.Log.Warn("will check the alerts of shared limits again", "error", err)
		}
		failing = err != nil
	}
	return nil
}

func (a *alerter) reviewSharedLimits(ctx context.Context) error {
	a.reviewing.Lock()
	defer a.reviewing.Unlock()
	if err := a.catchUp(ctx); err != nil {
		return err
	}
	// A verdict that is current after this is read holds at this position too.
	reached := a.ledger.Position().Token()
	stocks := a.stocksNow()
	for _, stock := range a.ledger.Stocks(nil) {
		id := stock.GetId()
		r := stocks.currentVerdict(id)
		for _, l := range worstOfEachTopic(r) {
			// Of stocks with the same day only the first speaks, so that they cannot take turns.
			speaksInstead := func(other string) bool {
				ahead := cmp.Or(stocks.dayOf(other).compare(stocks.dayOf(id)), cmp.Compare(id, other)) > 0
				return ahead && stocks.mayKnowMore(other, l, r)
			}
			others := a.othersWith(l, id)
			if !a.hasShared[id] || slices.ContainsFunc(others, speaksInstead) {
				continue
			}
			stamp := proto.CloneOf(r.GetStamp())
			stamp.Position = reached
			if err := a.raiseLimit(ctx, id, stamp, l); err != nil {
				return err
			}
		}
	}
	return nil
}

// othersWith lists the other stocks under which a stock's limit can show. If there are any, it notes that in hasShared.
func (a *alerter) othersWith(l *scutev1.LimitStatus, stock string) (others []string) {
	var linked []string
	for _, fishery := range l.GetLimit().GetFisheries() {
		for _, link := range a.ledger.Fishery(fishery, nil).GetStocks() {
			if link.GetStock() != stock {
				linked = append(linked, link.GetStock())
			}
		}
	}
	for _, other := range a.ledger.StocksNamed(linked, nil) {
		if other.GetSpecies() == l.GetLimit().GetSpecies() {
			others = append(others, other.GetId())
		}
	}
	if others != nil {
		a.hasShared[stock] = true
	}
	return others
}
