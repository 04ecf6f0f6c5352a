package accounting

import (
	"cmp"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// limitSeries is the versions of one limit, earliest first.
type limitSeries []*scutev1.Limit

// daysInForce is the days from a version's start to its end, either of which may be open.
func daysInForce(l *scutev1.Limit) civil.Period {
	return civil.Period{First: civil.ParseOr(l.GetEffectiveFrom(), never), Last: civil.ParseOr(l.GetEffectiveTo(), forever)}
}

// groupLimits groups versions into series, in order of name.
func groupLimits(limits []*scutev1.Limit) (all []limitSeries) {
	byName := map[string]limitSeries{}
	for _, l := range limits {
		name := records.LimitSeries(l)
		byName[name] = append(byName[name], l)
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		series := byName[name]
		slices.SortFunc(series, func(a, b *scutev1.Limit) int { return cmp.Compare(daysInForce(a).First, daysInForce(b).First) })
		all = append(all, series)
	}
	return all
}

// on returns the latest version in force on a day, or nil. An earlier one
// that has not ended comes back when a temporary one does.
func (s limitSeries) on(day civil.Date) *scutev1.Limit {
	for _, l := range slices.Backward(s) {
		if daysInForce(l).Has(day) {
			return l
		}
	}
	return nil
}

// inForce returns the version in force on the last day of a period that has one, or nil.
func (s limitSeries) inForce(p civil.Period) *scutev1.Limit {
	last := never
	for _, l := range s {
		if both := p.Overlap(daysInForce(l)); both.Days() > 0 {
			last = max(last, both.Last)
		}
	}
	if last == never {
		return nil
	}
	return s.on(last)
}

// term is one period of a limit, as it stands on a day.
type term struct {
	limit *scutev1.Limit
	// days count against the limit. A rolling window's reach back before newest, the year that it is for.
	days, newest civil.Period
	today        civil.Date
	// temporary is true if it is only the part of a period up to the end of a temporary version.
	temporary bool
}

func (t term) running() bool { return t.days.Has(t.today) }
func (t term) perTrip() bool { return t.limit.GetWindow() == scutev1.Window_WINDOW_PER_TRIP }

// fishingYear is the year in which the fishing year of a day starts.
func fishingYear(l *scutev1.Limit, day civil.Date) int {
	if fishingYears(l, day.Year(), day.Year()).First > day {
		return day.Year() - 1
	}
	return day.Year()
}

// fishingYears is the days of the fishing years from first to last.
func fishingYears(l *scutev1.Limit, first, last int) civil.Period {
	month, day, _ := records.YearStart(l)
	return civil.Period{First: civil.Of(first, month, day), Last: civil.Of(last+1, month, day) - 1}
}

// termOf returns the period that a day is in; ok is false if the limit was not in force in it by that day.
func (s limitSeries) termOf(day, today civil.Date) (t term, ok bool) {
	l := s.inForce(civil.Period{First: never + 1, Last: day})
	if l == nil {
		return t, false
	}
	began := daysInForce(s[0]).First
	year, length := fishingYear(l, day), int(l.GetYears())
	t = term{limit: l, days: fishingYears(l, year, year), newest: fishingYears(l, year, year), today: today}
	switch l.GetWindow() {
	case scutev1.Window_WINDOW_BLOCK:
		origin := int(cmp.Or(l.GetBlockStartYear(), s[0].GetBlockStartYear()))
		if origin == 0 {
			origin = fishingYear(l, began)
		}
		yearsIntoBlock := ((year-origin)%length + length) % length
		t.days = fishingYears(l, year-yearsIntoBlock, year-yearsIntoBlock+length-1)
		t.newest = t.days
	case scutev1.Window_WINDOW_ROLLING_SUM, scutev1.Window_WINDOW_ROLLING_MEAN:
		t.days = fishingYears(l, year-length+1, year)
	}
	// Take from before there was a limit, or after it ended, does not count against it.
	t.days.First = max(t.days.First, began)
	if final := s.inForce(t.days); final != nil {
		t.days.Last = min(t.days.Last, daysInForce(final).Last)
	}
	return t, daysInForce(l).Last >= t.newest.First
}

// termsShown is the running period, if there is one, and then those just ended.
func (s limitSeries) termsShown(today civil.Date) (terms []term) {
	now, inForce := s.termOf(today, today)
	if now.limit == nil {
		return nil
	}
	if inForce {
		terms = append(terms, now)
	}
	since := now.newest.First
	for cutShort := true; cutShort; {
		before, ok := s.termOf(since-1, today)
		if !ok {
			break
		}
		// A version with another year_start cuts a period short, so the whole one before that is shown too, for a year.
		cutShort = before.days.Last >= since && today-before.newest.First < daysPerYear
		before.days.Last = min(before.days.Last, max(since-1, s.lastDayOf(before.limit, since-1)))
		terms = append(terms, before)
		since = before.newest.First
	}
	ended := civil.Period{First: since, Last: today - 1}
	for _, t := range slices.Concat(s.temporaryTerms(ended, today), s.lastTermsOfOldYears(ended, today)) {
		same := func(other term) bool { return other.limit == t.limit && other.days == t.days }
		if !slices.ContainsFunc(terms, same) {
			terms = append(terms, t)
		}
	}
	return terms
}

// lastDayOf is when a version that is in force on a day ends, or is replaced.
func (s limitSeries) lastDayOf(version *scutev1.Limit, day civil.Date) civil.Date {
	last := daysInForce(version).Last
	for _, other := range s {
		if starts := daysInForce(other).First; starts > day {
			last = min(last, starts-1)
		}
	}
	return last
}

// temporaryTerms are the periods as they stood when a version ended on one of some days.
// Whatever followed must not wipe out their exceedance.
func (s limitSeries) temporaryTerms(ended civil.Period, today civil.Date) (terms []term) {
	for _, version := range s {
		end := daysInForce(version).Last
		if end == forever {
			continue
		}
		// A later version may have taken over before its end.
		for daysInForce(version).Has(end) && s.on(end) != version {
			end = daysInForce(s.on(end)).First - 1
		}
		if !ended.Has(end) || s.on(end) != version {
			continue
		}
		if t, ok := s.termOf(end, today); ok {
			t.days.Last = end
			t.temporary = true
			terms = append(terms, t)
		}
	}
	return terms
}

// lastTermsOfOldYears are the whole periods that ended on one of some days, just as a new year_start came in.
func (s limitSeries) lastTermsOfOldYears(ended civil.Period, today civil.Date) (terms []term) {
	for _, version := range s[1:] {
		dayBefore := daysInForce(version).First - 1
		if !ended.Has(dayBefore) {
			continue
		}
		t, ok := s.termOf(dayBefore, today)
		if ok && t.days.Last == dayBefore && t.limit.GetYearStart() != version.GetYearStart() {
			terms = append(terms, t)
		}
	}
	return terms
}

// pathDays are the days up to which a running term's use is given: twelfths of the term, and today.
func (t term) pathDays() (days []civil.Date) {
	const parts = 12
	if !t.running() || t.perTrip() {
		return nil
	}
	for i := 1; i < parts; i++ {
		if day := t.days.First + civil.Date(i*t.days.Days()/parts); day < t.today {
			days = append(days, day)
		}
	}
	return append(days, t.today)
}
