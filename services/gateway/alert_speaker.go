package gateway

import (
	"cmp"
	"slices"
	"time"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// reach is how much of the take a stock's verdict sees. A live stock counts all that is on
// record, where one with a fixed day, even today or a later one, divides what runs past it.
type reach struct {
	live bool
	// day is in a form that sorts as text.
	day string
}

func reachOf(r *scutev1.Result) reach {
	return reach{live: r.GetStamp().GetDayStart() != nil, day: r.GetStamp().GetAsOf()}
}

func (r reach) compare(other reach) int {
	switch {
	case r.live == other.live:
		return cmp.Compare(r.day, other.day)
	case r.live:
		return 1
	}
	return -1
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

func (s stocksNow) reach(stock string) reach {
	need := s.need(stock)
	return reach{live: !need.DayStart.IsZero(), day: need.AsOf.String()}
}

// currentVerdict is nil if the stock has none, or it is behind.
func (s stocksNow) currentVerdict(stock string) *scutev1.Result {
	r := s.resultsOf(stock)[results.ControlRule]
	if r.GetVerdict() == nil || !meets(r, s.need(stock), s.at) {
		return nil
	}
	return r
}

// mayKnowMore reports whether a stock that reaches further is to speak for a limit in a verdict. A stock with a fixed
// day would tell that the limit is kept, for want of the take since. So it speaks only
// for a period that it sees whole, and that the later one no longer shows.
func (s stocksNow) mayKnowMore(later string, l *scutev1.LimitStatus, r *scutev1.Result) bool {
	ofLater := s.currentVerdict(later)
	if ofLater == nil || r.GetStamp().GetAsOf() < l.GetEndDate() {
		return true
	}
	return slices.ContainsFunc(ofLater.GetVerdict().GetLimits(), func(shown *scutev1.LimitStatus) bool {
		return sameTopic(shown, l)
	})
}
