package suite_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/suite"
)

const (
	limitOfTwo  = "amount: 2, counted: observed, effective_from: 2024-01-01"
	twoExceeded = "nets: loggerhead limit of 2 observed captures a year, in 2024: exceeded"
)

// netsOfBoth takes from turtles and from the stock that [otherStock] defines.
var netsOfBoth = strings.Replace(nets, "stocks: [turtles]", "stocks: [{stock: turtles, share: 0.5}, {stock: other, share: 0.5}]", 1)

func otherStock(revision int, asOf string) string {
	return strings.NewReplacer("id: stock", fmt.Sprint("id: other, revision: ", revision), "id: turtles", "id: other, as_of: "+asOf).Replace(turtles)
}

func turtlesAsOf(day string) string {
	return strings.Replace(turtles, "id: turtles", "id: turtles, as_of: "+day, 1)
}

func beginWithAlerts(t *testing.T, now, natsListen string) (*world, *receiver) {
	r := newReceiver(t)
	return begin(t, now, func(c *suite.Config) {
		c.Webhooks.URLs, c.Webhooks.Secret = []string{r.URL}, secret
		c.Bus.Listen = natsListen
	}), r
}

// exceedLimitOf defines two stocks whose fishery takes three turtles on 1 September 2024, against a limit of two.
func (w *world) exceedLimitOf(stock, other string) {
	w.put(stock, other, netsOfBoth, limit(limitOfTwo), take("2024-09-01", "count: 3"))
}

// assertNoAlertSince raises an alert, and checks that it is the next.
func (w *world) assertNoAlertSince(r *receiver) {
	w.put(limit("amount: 0, counted: observed, window: per-trip, effective_from: 2024-08-01"))
	assert.Contains(w.t, next(w.t, r.accepted).GetText(), "limit of 0")
}

func TestAStockOfAnEarlierDayDoesNotClearASharedLimit(t *testing.T) {
	t.Parallel()
	w, r := beginWithAlerts(t, "2024-12-01", "")
	w.exceedLimitOf(turtles, otherStock(1, "2024-06-30"))
	assert.Equal(t, twoExceeded, next(t, r.accepted).GetText())

	w.put("nest_count: {stock: other, year: 2023, count: 20000, survey: all-beach}")
	w.assertNoAlertSince(r)
}

func TestARemovedStockDoesNotClearALimitAtTheNextStart(t *testing.T) {
	t.Parallel()
	w, r := beginWithAlerts(t, "2025-02-01", "127.0.0.1:0")
	w.exceedLimitOf(turtlesAsOf("2024-12-31"), otherStock(1, "2024-06-30"))
	assert.Equal(t, twoExceeded, next(t, r.accepted).GetText())
	w.status()

	w.put("revision: 2, "+nets, "id: other, revision: 2, void: true")
	w.stop()
	w.start()
	w.assertNoAlertSince(r)
}

func TestAStockSpeaksForALimitOnceItsDayIsTheLatest(t *testing.T) {
	t.Parallel()
	w, r := beginWithAlerts(t, "2025-02-01", "")
	w.exceedLimitOf(turtlesAsOf("2024-06-30"), otherStock(1, "2024-10-31"))
	assert.Equal(t, twoExceeded, next(t, r.accepted).GetText())

	w.put(otherStock(2, "2024-03-31"))
	alert := next(t, r.accepted)
	assert.Equal(t, "turtles", alert.GetStock())
	assert.Contains(t, alert.GetText(), "(was exceeded)")
}

func TestAPeriodThatOnlyAnEarlierStockShowsHasAlerts(t *testing.T) {
	t.Parallel()
	w, r := beginWithAlerts(t, "2027-06-01", "")
	w.exceedLimitOf(turtles, otherStock(1, "2024-12-31"))
	assert.Equal(t, twoExceeded, next(t, r.accepted).GetText())
}

func TestTheFirstYearOfARollingLimitDoesNotClearTheSecond(t *testing.T) {
	t.Parallel()
	w, r := beginWithAlerts(t, "2025-12-01", "")
	w.put(turtles, nets, limit(limitOfTwo+", window: rolling-sum, years: 3"), take("2025-09-01", "count: 3"))
	assert.Contains(t, next(t, r.accepted).GetText(), "exceeded")
	w.assertNoAlertSince(r)
}

func TestALiveStockSpeaksBeforeOneFixedOnTodayOrLater(t *testing.T) {
	t.Parallel()
	for _, day := range []string{"2024-12-01", "2024-12-02"} {
		w, r := beginWithAlerts(t, "2024-12-01", "")
		w.put(turtles, otherStock(1, day), netsOfBoth, limit("amount: 120, effective_from: 2024-01-01"), take("2024-09-01", "count: 1"),
			"estimate: {fishery: nets, species: loggerhead, start_date: 2024-11-20, end_date: 2024-12-31, amount: 150, unit: captures}")
		assert.Equal(t, "nets: loggerhead limit of 120 captures a year, in 2024: exceeded", next(t, r.accepted).GetText())
		w.status()
		w.assertNoAlertSince(r)
	}
}

func TestAStockThatIsLeftAloneWithALimitSpeaksForIt(t *testing.T) {
	t.Parallel()
	w, r := beginWithAlerts(t, "2027-06-01", "")
	w.exceedLimitOf(turtles, otherStock(1, "2024-10-31"))
	w.status()
	w.put("revision: 2, " + strings.Replace(turtles, "loggerhead", "green", 1))
	assert.Equal(t, twoExceeded, next(t, r.accepted).GetText())
}
