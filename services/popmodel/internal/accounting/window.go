package accounting

import (
	"cmp"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// series is the versions of one limit, earliest first.
type series []*scutev1.Limit

func from(l *scutev1.Limit) civil.Date { return civil.ParseOr(l.GetEffectiveFrom(), never) }
func to(l *scutev1.Limit) civil.Date   { return civil.ParseOr(l.GetEffectiveTo(), forever) }

// seriesOf groups the limits that bind a fishery of the stock.
func (all *Books) seriesOf(limits []*scutev1.Limit) []series {
	byName := map[string]series{}
	for _, l := range limits {
		if slices.ContainsFunc(all.members(l), func(b *folio) bool { return slices.Contains(all.linked, b) }) {
			name := records.LimitSeries(l)
			byName[name] = append(byName[name], l)
		}
	}
	var list []series
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		slices.SortFunc(byName[name], func(a, b *scutev1.Limit) int { return cmp.Compare(from(a), from(b)) })
		list = append(list, byName[name])
	}
	return list
}

func (all *Books) members(l *scutev1.Limit) []*folio {
	var books []*folio
	for _, id := range l.GetFisheries() {
		if b := all.byID[id]; b != nil {
			books = append(books, b)
		}
	}
	return books
}

// on returns the latest version in force on a day, or nil. An earlier one
// that has not ended comes back when a temporary one does.
func (s series) on(day civil.Date) *scutev1.Limit {
	for _, l := range slices.Backward(s) {
		if from(l) <= day && day <= to(l) {
			return l
		}
	}
	return nil
}

// inForce returns the version in force on the last day of a period that has one, or nil.
func (s series) inForce(p civil.Period) *scutev1.Limit {
	last := never
	for _, l := range s {
		if both := p.Overlap(civil.Period{First: from(l), Last: to(l)}); both.Days() > 0 {
			last = max(last, both.Last)
		}
	}
	if last == never {
		return nil
	}
	return s.on(last)
}

// term is one period of a limit.
type term struct {
	limit *scutev1.Limit
	// days count against the limit. A rolling window's reach back before newest, the year that it is for.
	days, newest civil.Period
}

// fishingYear is the year in which the fishing year of a day starts.
func fishingYear(l *scutev1.Limit, day civil.Date) int {
	if years(l, day.Year(), day.Year()).First > day {
		return day.Year() - 1
	}
	return day.Year()
}

// years is the days of the fishing years from first to last.
func years(l *scutev1.Limit, first, last int) civil.Period {
	month, day, _ := records.YearStart(l)
	return civil.Period{First: civil.Of(first, month, day), Last: civil.Of(last+1, month, day) - 1}
}

// term returns the period that a day is in; ok is false if the limit was not in force in it by that day.
func (s series) term(day civil.Date) (t term, ok bool) {
	l := s.inForce(civil.Period{First: never + 1, Last: day})
	if l == nil {
		return t, false
	}
	year, length := fishingYear(l, day), int(l.GetYears())
	t = term{l, years(l, year, year), years(l, year, year)}
	switch l.GetWindow() {
	case scutev1.Window_WINDOW_BLOCK:
		origin := int(l.GetBlockStartYear())
		if origin == 0 {
			origin = cmp.Or(int(s[0].GetBlockStartYear()), fishingYear(l, from(s[0])))
		}
		first := year - ((year-origin)%length+length)%length
		t.days = years(l, first, first+length-1)
		t.newest = t.days
	case scutev1.Window_WINDOW_ROLLING_SUM, scutev1.Window_WINDOW_ROLLING_MEAN:
		t.days = years(l, year-length+1, year)
	}
	// Take from before there was a limit, or after it ended, does not count against it.
	t.days.First = max(t.days.First, from(s[0]))
	if final := s.inForce(t.days); final != nil {
		t.days.Last = min(t.days.Last, to(final))
	}
	return t, to(l) >= t.newest.First
}
