package accounting

import (
	"cmp"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

const (
	defaultLagDays = 90
	never          = civil.Date(math.MinInt32 / 2)
	forever        = civil.Date(math.MaxInt32 / 2)
)

// book is one fishery's records of one species, weighed and placed in time.
type book struct {
	weigher
	today civil.Date
	// active is the years in which the fishery operates.
	active civil.Period
	// turtles are in order of their first day, and longest is the most days that one spans.
	turtles []turtle
	longest int
	classes []class
	// strata are in that order too. units are theirs, folded.
	strata         []stratum
	longestStratum int
	units          []string
	// strays is true if any turtle is one.
	strays    bool
	estimates []estimate
	reports   []civil.Period
	// covered has the period of each estimate, stratum and report.
	covered []civil.Period
	// sightings has the day of each take of any species.
	sightings []civil.Date
	// overlaps has the effort that was left out because it repeats other effort.
	overlaps []civil.Period
	model    bycatch.Model
	// late counts the records dated after a fixed day of assessment.
	late int
}

type estimate struct {
	*scutev1.TakeEstimate
	period  civil.Period
	unit    measure
	weights weights
}

func newBook(f *scutev1.Fishery, file records.Reports, stock *scutev1.Stock, s scale, day Day) *book {
	b := &book{today: day.in(f), active: civil.Period{First: never, Last: forever}}
	if f.GetFirstYear() != 0 {
		b.active.First = civil.Year(int(f.GetFirstYear())).First
	}
	if f.GetLastYear() != 0 {
		b.active.Last = civil.Year(int(f.GetLastYear())).Last
	}
	// A period that is still running holds what has happened so far. One that
	// runs past a fixed day really did go on, and is prorated later.
	begun := func(p civil.Period) (civil.Period, bool) {
		if !day.fixed() {
			p.Last = min(p.Last, b.today)
		}
		if p.First > b.today {
			b.late++
		}
		return p, p.First <= b.today
	}
	places := places{file.Labels, map[string]int32{}}
	b.addEffort(file, &places, begun)
	b.weigher = newWeigher(s, stock, f)
	b.addTakes(file, &places, stock.GetAsOf() == "")
	for _, e := range file.Estimates {
		if p, ok := begun(records.EstimatePeriod(e)); ok {
			unit := measureOf(e.GetUnit())
			b.estimates = append(b.estimates, estimate{e, p, unit, b.total(e.GetSpecies(), unit)})
			if e.GetSpecies() == b.species {
				b.covered = append(b.covered, p)
			}
		}
	}
	// Published deaths come before captures times mortality.
	slices.SortStableFunc(b.estimates, func(x, y estimate) int { return cmp.Compare(y.unit, x.unit) })
	for _, r := range file.NoTakes {
		if p, ok := begun(records.Period(r.GetStartDate(), r.GetEndDate())); ok {
			b.reports, b.covered = append(b.reports, p), append(b.covered, p)
		}
	}
	b.placeTurtles()
	b.model = bycatch.Model{Dispersion: b.dispersion()}
	if f.GetExpansion().GetMethod() == scutev1.ExpansionMethod_EXPANSION_METHOD_RATIO {
		b.model.Method = bycatch.Ratio
	}
	return b
}

// reported tells whether an estimate, effort or a report covers any of a period.
func (b *book) reported(p civil.Period) bool { return slices.ContainsFunc(b.covered, p.Meets) }

// onRecord is [book.reported], or that there is any take in the period.
func (b *book) onRecord(p civil.Period) bool {
	return b.reported(p) || slices.ContainsFunc(b.estimates, func(e estimate) bool { return e.period.Meets(p) }) ||
		slices.ContainsFunc(b.during(p), func(t turtle) bool { return t.period.Meets(p) })
}

// awaited is the days since the last report, if they are few enough that the next is not yet overdue.
func (b *book) awaited() civil.Period {
	last, lag := never, civil.Date(defaultLagDays)
	for _, p := range b.covered {
		last = max(last, p.Last)
	}
	if e := b.fishery.GetExpansion(); e != nil && e.ReportingLagDays != nil {
		lag = civil.Date(min(e.GetReportingLagDays(), 366))
	}
	if b.today-last > lag {
		last = b.today
	}
	return civil.Period{First: last + 1, Last: b.today}
}
