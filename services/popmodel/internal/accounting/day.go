package accounting

import (
	"math"
	"slices"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	never       = civil.Date(math.MinInt32 / 4)
	forever     = civil.Date(math.MaxInt32 / 4)
	daysPerYear = 365
)

// Day is when a stock is assessed.
type Day struct {
	AsOf civil.Date
	// Start is an instant that gives each fishery its own date. It is zero if the stock fixes its day.
	Start time.Time
}

func (d Day) fixed() bool { return d.Start.IsZero() }

// closesYear reports whether the day is a fixed 31 December. Its year is then complete, and no report is awaited.
func (d Day) closesYear() bool { return d.fixed() && d.AsOf == civil.Year(d.AsOf.Year()).Last }

// running reports whether a year is the one so far.
func (d Day) running(year int) bool { return year == d.AsOf.Year() && !d.closesYear() }

// in is the date in a fishery's time zone.
func (d Day) in(fishery *scutev1.Fishery) civil.Date {
	if d.fixed() {
		return d.AsOf
	}
	return civil.At(d.Start, records.Zone(fishery))
}

func upTo(day civil.Date) civil.Period { return civil.Period{First: never, Last: day} }

// yearTo is the 365 days that end on a day.
func yearTo(day civil.Date) civil.Period {
	return civil.Period{First: day - daysPerYear + 1, Last: day}
}

// noDays is an empty period, which [spanning] can widen.
var noDays = civil.Period{First: forever, Last: never}

func spanning(p, q civil.Period) civil.Period {
	return civil.Period{First: min(p.First, q.First), Last: max(p.Last, q.Last)}
}

// spanOf is from the first of some days to the last. It is empty if there are none.
func spanOf(days civil.Days) civil.Period {
	if len(days) == 0 {
		return noDays
	}
	return spanning(days[0], days[len(days)-1])
}

// wholeYears is the calendar years that a period has any of.
func wholeYears(p civil.Period) civil.Period {
	return spanning(civil.Year(p.First.Year()), civil.Year(p.Last.Year()))
}

// daysOf is a period as a set of days.
func daysOf(p civil.Period) civil.Days { return civil.Days{p}.Within(p) }

// union is the days that are in any of some periods.
func union(periods ...civil.Period) civil.Days {
	periods = slices.Clone(periods)
	slices.SortFunc(periods, func(a, b civil.Period) int { return int(a.First - b.First) })
	var days civil.Days
	for _, p := range periods {
		last := len(days) - 1
		switch {
		case p.Days() == 0:
		case last >= 0 && p.First <= days[last].Last+1:
			days[last].Last = max(days[last].Last, p.Last)
		default:
			days = append(days, p)
		}
	}
	return days
}

// without is the days that are not among others.
func without(days, others civil.Days) civil.Days {
	var rest civil.Days
	for _, p := range days {
		for len(others) > 0 && others[0].Last < p.First {
			others = others[1:]
		}
		for _, other := range others {
			if other.First > p.Last {
				break
			}
			if other.First > p.First {
				rest = append(rest, civil.Period{First: p.First, Last: other.First - 1})
			}
			p.First = other.Last + 1
		}
		if p.Days() > 0 {
			rest = append(rest, p)
		}
	}
	return rest
}

// intersection is the days that are in both sets.
func intersection(days, others civil.Days) civil.Days { return without(days, without(days, others)) }

func countDays(days civil.Days) (n int) {
	for _, p := range days {
		n += p.Days()
	}
	return n
}

func meets(days civil.Days, p civil.Period) bool { return slices.ContainsFunc(days, p.Meets) }

// lastBefore is the last of some days that comes before a day, or never.
func lastBefore(days civil.Days, day civil.Date) civil.Date {
	earlier := days.Within(upTo(day - 1))
	if len(earlier) == 0 {
		return never
	}
	return earlier[len(earlier)-1].Last
}

// shifted is the same days of the calendar, some years later.
func shifted(p civil.Period, years int) civil.Period {
	later := func(d civil.Date) civil.Date { return civil.At(d.Start(time.UTC).AddDate(years, 0, 0), time.UTC) }
	// The end moves with the day after it, so that February stays whole in a leap year.
	return civil.Period{First: later(p.First), Last: later(p.Last+1) - 1}
}

// aYearAfter is the same days of the calendar in the next year.
func aYearAfter(periods []civil.Period) civil.Days { return yearsLater(periods, 1) }

func yearsLater(periods []civil.Period, years int) civil.Days {
	var later []civil.Period
	for _, p := range periods {
		later = append(later, shifted(p, years))
	}
	return union(later...)
}

func listDays(days civil.Days) string {
	var periods []string
	for _, p := range days {
		periods = append(periods, p.String())
	}
	return figure.List(periods)
}
