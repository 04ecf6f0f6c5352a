package gateway

import (
	"cmp"
	"slices"
	"time"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// assessedDay tells how much of the take a stock's verdict sees. A live stock counts all that is on
// record, where one with a fixed day, even today or a later one, divides what runs past it.
type assessedDay struct {
	live bool
	// date is in a form that sorts as text.
	date string
}

func dayOfVerdict(r *scutev1.Result) assessedDay {
	return assessedDay{live: r.GetStamp().GetDayStart() != nil, date: r.GetStamp().GetAsOf()}
}

// compare puts the day that sees more last.
func (d assessedDay) compare(other assessedDay) int {
	switch {
	case d.live == other.live:
		return cmp.Compare(d.date, other.date)
	case d.live:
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

func (s stocksNow) dayOf(stock string) assessedDay {
	need := s.need(stock)
	return assessedDay{live: !need.DayStart.IsZero(), date: need.AsOf.String()}
}

// currentVerdict is nil if the stock has none, or it is behind.
func (s stocksNow) currentVerdict(stock string) *scutev1.Result {
	r := s.resultsOf(stock)[results.ControlRule]
	if r.GetVerdict() == nil || !meets(r, s.need(stock), s.at) {
		return nil
	}
	return r
}

// mayKnowMore reports whether a stock that sees more is to speak for a limit in a verdict. A stock with a fixed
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
