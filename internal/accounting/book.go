package accounting

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/scute-project/scute/internal/civil"
	"github.com/scute-project/scute/internal/records"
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
	// strata are in that order too. units are theirs, folded.
	strata         []*stratum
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

type turtle struct {
	*records.Turtle
	*class
	period civil.Period
	// stratum is nil if the turtle fits no effort record, or several.
	stratum *stratum
}

// class is what the turtles of one fate, size and set of labels share, and so is weighed once.
type class struct {
	labels *records.Labels
	// value, nester and mortality are what its own record says, before anything stands in.
	value, nester, mortality weight
	weights                  weights
}

type classKey struct {
	curved, straight uint64
	labels, fate     uint32
}

func keyOf(t *records.Turtle) classKey {
	fate := uint32(t.Fate.Species())<<16 | uint32(t.Fate.Condition())<<8 | uint32(t.Fate.Sex())
	return classKey{math.Float64bits(float64(t.Curved)), math.Float64bits(float64(t.Straight)), t.Labels, fate}
}

func (t *turtle) identified() bool { return t.Fate.Species() != scutev1.Species_SPECIES_UNIDENTIFIED }

// stray reports whether there is no effort to raise the turtle by.
func (t *turtle) stray() bool { return t.stratum == nil || t.stratum.Fleet == 0 }

type stratum struct {
	*records.Fishing
	labels *records.Labels
	// index is its place in the book, and unit that of its unit.
	index, unit int
	period      civil.Period
	turtles     []*turtle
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
	b.addEffort(file, begun)
	b.addTakes(f, file, stock, s)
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

// addEffort keeps the first of two records that overlap. The gateway refuses
// the second, but two regions can each accept one.
func (b *book) addEffort(file records.Reports, begun func(civil.Period) (civil.Period, bool)) {
	var running []*stratum
	b.strata, b.covered = make([]*stratum, 0, len(file.Effort)), make([]civil.Period, 0, len(file.Effort))
	for i := range file.Effort {
		e := &file.Effort[i]
		labels := &file.Labels[e.Labels]
		p, ok := begun(e.Period)
		running = slices.DeleteFunc(running, func(s *stratum) bool { return s.period.Last < p.First })
		switch {
		case !ok:
		case slices.ContainsFunc(running, func(s *stratum) bool { return s.labels.Meets(labels) }):
			b.overlaps = append(b.overlaps, p)
		default:
			unit := records.Fold(labels.Unit)
			if !slices.Contains(b.units, unit) {
				b.units = append(b.units, unit)
			}
			s := &stratum{Fishing: e, labels: labels, index: len(b.strata), unit: slices.Index(b.units, unit), period: p}
			b.longestStratum = max(b.longestStratum, p.Days())
			running, b.strata, b.covered = append(running, s), append(b.strata, s), append(b.covered, p)
		}
	}
}

func (b *book) addTakes(f *scutev1.Fishery, file records.Reports, stock *scutev1.Stock, s scale) {
	// A stratum's rate needs all of its takes.
	last := b.today
	for _, s := range b.strata {
		last = max(last, s.period.Last)
	}
	zone, classes := records.Zone(f), map[classKey]*class{}
	var examples []turtle
	b.weigher = newWeigher(s, stock, f)
	b.turtles, b.sightings = make([]turtle, 0, len(file.Turtles)), make([]civil.Date, 0, len(file.Turtles))
	for i := range file.Turtles {
		t := &file.Turtles[i]
		p := t.Period(zone)
		if t.Timed() && p.First == b.today+1 && stock.GetAsOf() == "" { // a fast clock, just before midnight
			p = civil.Period{First: b.today, Last: b.today}
		}
		if p.First > b.today && records.Bears(t.Fate.Species(), stock.GetSpecies()) {
			b.late++
		}
		if p.First > last {
			continue
		}
		c := classes[keyOf(t)]
		if c == nil {
			labels := &file.Labels[t.Labels]
			c = &class{labels: labels, value: b.value(t), nester: b.nesterValue(t), mortality: b.fate(t.Fate.Condition(), labels)}
			classes[keyOf(t)], examples = c, append(examples, turtle{Turtle: t, class: c})
		}
		b.turtles, b.sightings = append(b.turtles, turtle{Turtle: t, class: c, period: p}), append(b.sightings, p.First)
	}
	b.average(b.turtles)
	for _, t := range examples {
		t.weights = b.turtle(&t)
	}
	all, inOrder := b.turtles, true
	b.turtles = all[:0]
	for i := range all {
		if t := &all[i]; records.Bears(t.Fate.Species(), stock.GetSpecies()) && t.weights[captures].value > 0 {
			inOrder = inOrder && (len(b.turtles) == 0 || b.turtles[len(b.turtles)-1].period.First <= t.period.First)
			b.turtles, b.longest = append(b.turtles, *t), max(b.longest, t.period.Days())
		}
	}
	if !inOrder { // timed takes come in the order of their day in UTC
		slices.SortStableFunc(b.turtles, func(x, y turtle) int { return cmp.Compare(x.period.First, y.period.First) })
	}
}

// placeTurtles gives each turtle the one stratum that it fits.
func (b *book) placeTurtles() {
	var running []*stratum
	waiting := b.strata
	counts, day := make([]int, len(b.strata)), never
	for i := range b.turtles {
		t := &b.turtles[i]
		if day != t.period.First {
			for day = t.period.First; len(waiting) > 0 && waiting[0].period.First <= day; waiting = waiting[1:] {
				running = append(running, waiting[0])
			}
			running = slices.DeleteFunc(running, func(s *stratum) bool { return s.period.Last < day })
		}
		fits := 0
		for _, s := range running {
			if t.period.Last <= s.period.Last && s.fits(t.labels, b.fishery) {
				t.stratum = s
				fits++
			}
		}
		if fits == 1 {
			counts[t.stratum.index]++
		} else {
			t.stratum = nil
		}
		b.strays = b.strays || t.stray()
	}
	// One list is cut into each stratum's, since there may be thousands.
	all := make([]*turtle, len(b.turtles))
	for i, s := range b.strata {
		s.turtles, all = all[:0:counts[i]], all[counts[i]:]
	}
	for i := range b.turtles {
		if t := &b.turtles[i]; t.stratum != nil {
			t.stratum.turtles = append(t.stratum.turtles, t)
		}
	}
}

func (s *stratum) fits(labels *records.Labels, f *scutev1.Fishery) bool {
	return records.SameStratum(s.labels.Area, labels.Area) && records.SameStratum(s.labels.Season, labels.Season) && records.SameStratum(s.labels.Gear, cmp.Or(labels.Gear, f.GetGear()))
}

// dispersion is stated, or else comes from how the takes of all years cluster in trips.
func (b *book) dispersion() float64 {
	if stated := b.fishery.GetExpansion().GetDispersion(); stated > 0 {
		return stated
	}
	all := make([]bycatch.Trips, len(b.strata))
	takes, places := make([]float64, 0, len(b.turtles)), map[uint64]int{}
	for i, s := range b.strata {
		first := len(takes)
		clear(places)
		for _, t := range s.turtles {
			key, n := t.Trip, float64(t.Count)
			place, seen := places[key]
			switch {
			case t.Total && key == 0: // a total for a period is not one cluster
			case seen && key != 0:
				takes[place] += n
			default:
				places[key], takes = len(takes), append(takes, n)
			}
		}
		all[i] = bycatch.Trips{Observed: int(s.Trips), Takes: takes[first:]}
	}
	return min(records.MaxDispersion, bycatch.Dispersion(all))
}

// during returns the turtles that may fall in a period, and a few that end before it.
func (b *book) during(p civil.Period) []turtle {
	from := func(d civil.Date) int {
		return sort.Search(len(b.turtles), func(i int) bool { return b.turtles[i].period.First >= d })
	}
	first := from(p.First - civil.Date(b.longest))
	return b.turtles[first:max(first, from(p.Last+1))]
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
