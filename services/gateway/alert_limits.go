package gateway

import (
	"context"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// sharedLimitsEvery is how often the limits that show under several stocks are reviewed.
const sharedLimitsEvery = time.Second

// raiseLimits raises the alerts of the limits for which a new verdict speaks.
func (a *alerter) raiseLimits(ctx context.Context, r *scutev1.Result) error {
	limits := r.GetVerdict().GetLimits()
	if len(limits) == 0 || a.isOfRemovedStock(r) {
		return nil
	}
	stocks := a.stocksNow()
	for _, l := range limits {
		speaksInstead := func(other string) bool {
			return stocks.day(other) > r.GetStamp().GetAsOf() && stocks.mayKnowMore(other, l, r)
		}
		if slices.ContainsFunc(stocks.sharing(l, r.GetStock()), speaksInstead) {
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
		for _, l := range r.GetVerdict().GetLimits() {
			// Of stocks with the same day only the first speaks, so that they cannot take turns.
			speaksInstead := func(other string) bool {
				ahead := stocks.day(other) > stocks.day(id) || stocks.day(other) == stocks.day(id) && other < id
				return ahead && stocks.mayKnowMore(other, l, r)
			}
			others := stocks.sharing(l, id)
			if others == nil || slices.ContainsFunc(others, speaksInstead) {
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

// stocksNow tells how stocks stand to each other, for the length of one review.
type stocksNow struct {
	*Server
	at    time.Time
	needs map[string]ledger.Need
}

func (s *Server) stocksNow() stocksNow {
	return stocksNow{Server: s, at: s.now(), needs: map[string]ledger.Need{}}
}

func (s stocksNow) need(stock string) ledger.Need {
	if _, known := s.needs[stock]; !known {
		s.needs[stock] = s.ledger.Need(stock, nil, s.at)
	}
	return s.needs[stock]
}

// day is the one that a stock is assessed as of. Dates in this form sort as text.
func (s stocksNow) day(stock string) string { return s.need(stock).AsOf.String() }

// currentVerdict is nil if the stock has none, or it is behind.
func (s stocksNow) currentVerdict(stock string) *scutev1.Result {
	r := s.resultsOf(stock)[results.ControlRule]
	if r.GetVerdict() == nil || !meets(r, s.need(stock), s.at) {
		return nil
	}
	return r
}

// sharing lists the other stocks under which a stock's limit can show.
func (s stocksNow) sharing(l *scutev1.LimitStatus, stock string) (others []string) {
	var linked []string
	for _, fishery := range l.GetLimit().GetFisheries() {
		for _, link := range s.ledger.Fishery(fishery, nil).GetStocks() {
			if link.GetStock() != stock {
				linked = append(linked, link.GetStock())
			}
		}
	}
	for _, other := range s.ledger.StocksNamed(linked, nil) {
		if other.GetSpecies() == l.GetLimit().GetSpecies() {
			others = append(others, other.GetId())
		}
	}
	return others
}

// mayKnowMore reports whether a stock of a later day is to speak for a limit in a verdict. A stock with a fixed
// day would tell that the limit is kept, for want of the take since. So it speaks only
// for a period that it sees whole, and that the later one no longer shows.
func (s stocksNow) mayKnowMore(later string, l *scutev1.LimitStatus, r *scutev1.Result) bool {
	ofLater := s.currentVerdict(later)
	if ofLater == nil || r.GetStamp().GetAsOf() < l.GetEndDate() {
		return true
	}
	return slices.ContainsFunc(ofLater.GetVerdict().GetLimits(), func(shown *scutev1.LimitStatus) bool {
		return limitTopic(shown) == limitTopic(l)
	})
}
