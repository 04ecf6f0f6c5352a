package accounting

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// tally counts the records of take that are alike. It holds no pointer, since there are many.
type tally struct {
	// trip is 0 if the records name none.
	trip   uint64
	period civil.Period
	// stratum, place and class are indexes into the tallies.
	stratum, place, class int32
	// Each of the records stands for perRecord turtles.
	records, perRecord uint32
	// total is true if each is a total for its period.
	total bool
}

func (t *tally) turtles() float64 { return float64(t.records) * float64(t.perRecord) }

// shareOn is the share of its days that are among some.
func (t *tally) shareOn(days civil.Days) float64 {
	if t.period.First != t.period.Last {
		return days.ShareOf(t.period)
	}
	for _, p := range days {
		if p.Has(t.period.First) {
			return 1
		}
	}
	return 0
}

// tallies is step 1: one fishery's records, as they bear on one stock on one day.
// It depends on the set of records alone, and not on their order.
type tallies struct {
	stock   *scutev1.Stock
	fishery *scutev1.Fishery
	day     Day
	zone    *time.Location
	// today is the date in the fishery's time zone.
	today civil.Date

	// turtles are of every species, in the order of [tallies.compare]. longestTally is the most days that one spans.
	turtles      []tally
	longestTally int
	classes      []class
	classIndex   map[class]int32
	// onRecord has each class's turtles up to today, and afterToday the rest.
	onRecord, afterToday []float64

	strata         []stratum
	longestStratum int
	places         places
	// laterStrata has the fleet's effort after a fixed day. It serves only to divide estimates that run past that day.
	laterStrata []stratum
	// overlaps has the periods of effort that is left out because it repeats other effort.
	overlaps []civil.Period

	// estimates of deaths come before those of captures.
	estimates []publishedEstimate
	calendar  calendar
	// lateRecords counts the records that bear on the stock and are dated after today, or give take that runs past it.
	lateRecords int

	dropped dropped
}

// publishedEstimate is an estimate that has begun.
type publishedEstimate struct {
	*scutev1.TakeEstimate
	period   civil.Period
	identity identity
}

// newTallies tallies a fishery's reports.
func newTallies(stock *scutev1.Stock, fishery *scutev1.Fishery, reports records.Reports, day Day) *tallies {
	t := &tallies{
		stock:      stock,
		fishery:    fishery,
		day:        day,
		zone:       records.Zone(fishery),
		today:      day.in(fishery),
		classIndex: map[class]int32{},
		places:     newPlaces(),
		calendar:   newCalendar(fishery),
		dropped:    dropped{horizon: never, firstTake: forever},
	}
	t.addEffort(reports)
	t.addEstimates(reports.Estimates)
	t.fillCalendar(reports.NoTakes)
	t.addTurtles(reports)
	return t
}

// soFar is the days that a report holds. One that is still running holds what has
// happened until today. One that runs past a fixed day really did go on, and is prorated later.
func (t *tallies) soFar(p civil.Period) (held civil.Period, begun bool) {
	if p.First > t.today {
		t.lateRecords++
		return p, false
	}
	if !t.day.fixed() {
		p.Last = min(p.Last, t.today)
	}
	return p, true
}

func (t *tallies) addEstimates(all []*scutev1.TakeEstimate) {
	for _, e := range all {
		if period, begun := t.soFar(records.EstimatePeriod(e)); begun {
			t.estimates = append(t.estimates, publishedEstimate{e, period, identityOf(e.GetSpecies(), t.stock)})
			if period.Last > t.today {
				t.lateRecords++
			}
		}
	}
	slices.SortStableFunc(t.estimates, func(a, b publishedEstimate) int { return cmp.Compare(b.GetUnit(), a.GetUnit()) })
}

func (t *tallies) addTurtles(reports records.Reports) {
	sorter := t.newSorter(reports.Labels)
	all := make([]tally, len(reports.Turtles))
	for i := range reports.Turtles {
		all[i] = sorter.tallyOf(&reports.Turtles[i])
		t.count(&all[i], +1)
	}
	t.sort(all)
	kept := 0
	for i := range all {
		if kept > 0 && t.compare(&all[kept-1], &all[i]) == 0 {
			all[kept-1].records++
		} else {
			all[kept] = all[i]
			kept++
		}
	}
	t.turtles = all[:kept]
	t.measureClustering(0, len(t.strata))
}

// sort puts tallies in order. Those with dates come in order of day and trip, so then only each trip's few need
// sorting.
func (t *tallies) sort(all []tally) {
	byContent := func(a, b tally) int { return t.compare(&a, &b) }
	runStart := 0
	for i := 1; i <= len(all); i++ {
		order := -1
		if i < len(all) {
			order = compareDaysAndTrips(&all[i-1], &all[i])
		}
		switch {
		case order > 0:
			slices.SortFunc(all, byContent)
			return
		case order < 0 && i-runStart > 1:
			slices.SortFunc(all[runStart:i], byContent)
			runStart = i
		case order < 0:
			runStart = i
		}
	}
}

func compareDaysAndTrips(a, b *tally) int {
	switch {
	case a.period.First != b.period.First:
		return cmp.Compare(a.period.First, b.period.First)
	case a.period.Last != b.period.Last:
		return cmp.Compare(a.period.Last, b.period.Last)
	}
	return cmp.Compare(a.trip, b.trip)
}

// count adds a record to the totals of all years, or with sign -1 takes it away.
func (t *tallies) count(one *tally, sign int) {
	t.longestTally = max(t.longestTally, one.period.Days())
	if one.period.First <= t.today {
		t.onRecord[one.class] += float64(sign) * one.turtles()
	} else {
		t.afterToday[one.class] += float64(sign) * one.turtles()
	}
	if one.period.Last > t.today && t.bears(one) {
		t.lateRecords += sign
	}
}

// splitAtToday counts the turtles of all years up to today, and after it. A total that spans it is divided by days.
func (t *tallies) splitAtToday() (soFar, later []classCount) {
	before, after := slices.Clone(t.onRecord), slices.Clone(t.afterToday)
	for _, one := range t.turtlesNear(civil.Period{First: t.today, Last: t.today}) {
		beyond := one.turtles() * one.shareOn(daysOf(civil.Period{First: t.today + 1, Last: forever}))
		before[one.class] -= beyond
		after[one.class] += beyond
	}
	return t.classCounts(before), t.classCounts(after)
}

// bears reports whether a tally's turtles can be of the stock's species.
func (t *tallies) bears(one *tally) bool { return t.classes[one.class].identity != otherSpecies }

// compare orders tallies by first day, and then by content. It is 0 if their records are alike.
func (t *tallies) compare(a, b *tally) int {
	switch order := compareDaysAndTrips(a, b); {
	case order != 0:
		return order
	case a.place != b.place:
		return t.placeAt(a.place).folded.CompareStrata(&t.placeAt(b.place).folded)
	case a.class != b.class:
		return t.classes[a.class].compare(t.classes[b.class])
	}
	return cmp.Or(cmp.Compare(a.perRecord, b.perRecord), compareBools(a.total, b.total))
}

// turtlesNear gives the tallies that may meet a period. A few may end before it.
func (t *tallies) turtlesNear(p civil.Period) []tally {
	from := t.firstTallyFrom(p.First - civil.Date(t.longestTally))
	return t.turtles[from:max(from, t.firstTallyFrom(p.Last+1))]
}

func (t *tallies) firstTallyFrom(day civil.Date) int {
	return sort.Search(len(t.turtles), func(i int) bool { return t.turtles[i].period.First >= day })
}

// classCounts lists the counts that are above 0, given by index, in the order of their classes.
func (t *tallies) classCounts(byIndex []float64) (counts []classCount) {
	for i, turtles := range byIndex {
		if turtles > 0 {
			counts = slices.Grow(counts, len(byIndex)-i)
			counts = append(counts, classCount{t.classes[i], turtles})
		}
	}
	slices.SortFunc(counts, func(a, b classCount) int { return a.compare(b.class) })
	return counts
}

// firstDay is that of the first record, or forever.
func (t *tallies) firstDay() civil.Date {
	first := t.dropped.firstTake
	if reported := t.calendar.reported; len(reported) > 0 {
		first = min(first, reported[0].First)
	}
	if len(t.turtles) > 0 {
		first = min(first, t.turtles[0].period.First)
	}
	return first
}
