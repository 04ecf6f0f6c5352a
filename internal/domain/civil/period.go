package civil

import "time"

// Period is the days from First to Last, both included. It is empty if Last is before First.
type Period struct{ First, Last Date }

// Year returns a calendar year.
func Year(year int) Period { return Period{Of(year, time.January, 1), Of(year, time.December, 31)} }

// Days returns the period's length.
func (p Period) Days() int { return max(0, int(p.Last-p.First)+1) }

// Has reports whether the day is in the period.
func (p Period) Has(d Date) bool { return p.First <= d && d <= p.Last }

// Overlap returns the days in both periods.
func (p Period) Overlap(q Period) Period { return Period{max(p.First, q.First), min(p.Last, q.Last)} }

// Meets reports whether the periods share a day.
func (p Period) Meets(q Period) bool { return p.Overlap(q).Days() > 0 }

// String names a calendar year by its number, and any other period by its ends.
func (p Period) String() string {
	switch {
	case p == Year(p.First.Year()):
		return p.First.midnight().Format("2006")
	case p.First == p.Last:
		return p.First.String()
	}
	return p.First.String() + " to " + p.Last.String()
}

// Days is a set of days, as periods in order that do not overlap.
type Days []Period

// Without returns the days that are not in p.
func (s Days) Without(p Period) Days {
	var rest Days
	for _, q := range s {
		if !q.Meets(p) {
			rest = append(rest, q)
			continue
		}
		for _, side := range []Period{{q.First, p.First - 1}, {p.Last + 1, q.Last}} {
			if side.Days() > 0 {
				rest = append(rest, side)
			}
		}
	}
	return rest
}

// Within returns the days that are also in p.
func (s Days) Within(p Period) Days {
	var both Days
	for _, q := range s {
		if q.Meets(p) {
			both = append(both, q.Overlap(p))
		}
	}
	return both
}

// ShareOf returns the share of p's days that are in the set.
func (s Days) ShareOf(p Period) float64 {
	n := 0
	for _, q := range s {
		n += q.Overlap(p).Days()
	}
	if n == 0 {
		return 0
	}
	return float64(n) / float64(p.Days())
}
