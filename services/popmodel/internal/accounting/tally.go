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
	// overlaps has the periods of effort that is left out because it repeats other effort.
	overlaps []civil.Period

	// estimates of deaths come before those of captures.
	estimates []publishedEstimate
	calendar  calendar
	// lateRecords counts the records that bear on the stock and are dated after today.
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
		}
	}
	slices.SortStableFunc(t.estimates, func(a, b publishedEstimate) int { return cmp.Compare(b.GetUnit(), a.GetUnit()) })
}

func (t *tallies) addTurtles(reports records.Reports) {
	sorter := t.newSorter(reports.Labels)
	all := make([]tally, 0, len(reports.Turtles))
	for i := range reports.Turtles {
		one := sorter.tallyOf(&reports.Turtles[i])
		t.count(one, +1)
		all = append(all, one)
	}
	slices.SortFunc(all, t.compare)
	t.turtles = all[:0]
	for _, one := range all {
		if last := len(t.turtles) - 1; last >= 0 && t.compare(t.turtles[last], one) == 0 {
			t.turtles[last].records++
		} else {
			t.turtles = append(t.turtles, one)
		}
	}
	t.measureClustering(0, len(t.strata))
}

// count adds a record to the totals of all years, or with sign -1 takes it away.
func (t *tallies) count(one tally, sign int) {
	t.longestTally = max(t.longestTally, one.period.Days())
	if one.period.First <= t.today {
		t.onRecord[one.class] += float64(sign) * one.turtles()
		return
	}
	t.afterToday[one.class] += float64(sign) * one.turtles()
	if t.bears(&one) {
		t.lateRecords += sign
	}
}

// bears reports whether a tally's turtles can be of the stock's species.
func (t *tallies) bears(one *tally) bool { return t.classes[one.class].identity != otherSpecies }

// compare orders tallies by first day, and then by content. It is 0 if their records are alike.
func (t *tallies) compare(a, b tally) int {
	switch {
	case a.period != b.period:
		return cmp.Or(cmp.Compare(a.period.First, b.period.First), cmp.Compare(a.period.Last, b.period.Last))
	case a.trip != b.trip:
		return cmp.Compare(a.trip, b.trip)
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

// sorter gives each record of take its period, class and stratum.
type sorter struct {
	*tallies
	labels []records.Labels
	// kinds spares the search of mortality rules for every record.
	kinds map[kindKey]kind
	// holding are the strata that hold heldPeriod, that of the last record.
	holding    []int32
	heldPeriod civil.Period
}

type kindKey struct {
	labels    uint32
	condition scutev1.Condition
}

type kind struct {
	place int32
	fate  fate
}

func (t *tallies) newSorter(labels []records.Labels) *sorter {
	return &sorter{tallies: t, labels: labels, kinds: map[kindKey]kind{}, heldPeriod: noDays}
}

func (s *sorter) tallyOf(turtle *records.Turtle) tally {
	period := turtle.Period(s.zone)
	if fastClock := turtle.Timed() && period.First == s.today+1 && !s.day.fixed(); fastClock {
		period = civil.Period{First: s.today, Last: s.today}
	}
	if period != s.heldPeriod {
		s.holding, s.heldPeriod = s.strataHolding(period.Overlap(upTo(s.today))), period
	}
	kind := s.kindOf(turtle)
	class := class{identity: identityOf(turtle.Fate.Species(), s.stock)}
	if class.identity != otherSpecies {
		class.fate = kind.fate
		class.size = sizeOf(turtle.Curved, turtle.Straight, s.stock.GetTake())
		class.sex = turtle.Fate.Sex()
	}
	return tally{
		trip:      turtle.Trip,
		period:    period,
		stratum:   s.onlyFit(s.holding, kind.place),
		place:     kind.place,
		class:     s.indexOf(class),
		records:   1,
		perRecord: turtle.Count,
		total:     turtle.Total,
	}
}

func (s *sorter) kindOf(turtle *records.Turtle) kind {
	key := kindKey{turtle.Labels, turtle.Fate.Condition()}
	found, known := s.kinds[key]
	if !known {
		labels := &s.labels[turtle.Labels]
		found = kind{s.places.index(labels, s.fishery.GetGear()), fateOf(key.condition, labels, s.fishery)}
		s.kinds[key] = found
	}
	return found
}

func (t *tallies) indexOf(c class) int32 {
	index, known := t.classIndex[c]
	if !known {
		index = int32(len(t.classes))
		t.classIndex[c] = index
		t.classes = append(t.classes, c)
		t.onRecord = append(t.onRecord, 0)
		t.afterToday = append(t.afterToday, 0)
	}
	return index
}
