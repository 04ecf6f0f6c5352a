package accounting

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// turtle is a take in a book. It holds no pointer, since each new record has the whole book written again.
type turtle struct {
	// trip is 0 if the take names none.
	trip   uint64
	period civil.Period
	count  uint32
	// class and stratum are indexes into the book.
	class, stratum int32
	total, named   bool
	// stray is true if there is no effort to raise the turtle by.
	stray bool
}

// noStratum is that of a turtle which fits no effort record, or several.
const noStratum = -1

func (t *turtle) identified() bool { return t.named }

// class is what the turtles of one fate, size and set of labels share, and so is weighed once.
type class struct {
	example *records.Turtle
	place   place
	count   float64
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

func (b *book) weight(t *turtle, m measure) weight { return b.classes[t.class].weights[m] }

// addTakes weighs the turtles, and keeps those that count for the species. live is false if the stock fixes its day.
func (b *book) addTakes(file records.Reports, places *places, live bool) {
	// A stratum's rate needs all of its takes.
	last := b.today
	for i := range b.strata {
		last = max(last, b.strata[i].period.Last)
	}
	zone, classes := records.Zone(b.fishery), map[classKey]int32{}
	turtles, sightings := make([]turtle, 0, len(file.Turtles)), make([]civil.Date, 0, len(file.Turtles))
	for i := range file.Turtles {
		t := &file.Turtles[i]
		p := t.Period(zone)
		if t.Timed() && p.First == b.today+1 && live { // a fast clock, just before midnight
			p = civil.Period{First: b.today, Last: b.today}
		}
		if p.First > b.today && records.Bears(t.Fate.Species(), b.species) {
			b.late++
		}
		if p.First > last {
			continue
		}
		c, known := classes[keyOf(t)]
		if !known {
			c = int32(len(b.classes))
			classes[keyOf(t)], b.classes = c, append(b.classes, class{
				example: t, place: places.of(t.Labels, b.fishery.GetGear()),
				value: b.value(t), nester: b.nesterValue(t), mortality: b.fate(t.Fate.Condition(), &file.Labels[t.Labels]),
			})
		}
		b.classes[c].count += float64(t.Count)
		named := t.Fate.Species() != scutev1.Species_SPECIES_UNIDENTIFIED
		turtles, sightings = append(turtles, turtle{trip: t.Trip, period: p, count: t.Count, class: c, total: t.Total, named: named}), append(sightings, p.First)
	}
	b.average(b.classes)
	counted := make([]bool, len(b.classes))
	for i := range b.classes {
		c := &b.classes[i]
		c.weights = b.weigh(c)
		counted[i] = records.Bears(c.example.Fate.Species(), b.species) && c.weights[captures].value > 0
	}
	b.turtles, b.sightings = slices.DeleteFunc(turtles, func(t turtle) bool { return !counted[t.class] }), sightings
	inOrder := true
	for i, t := range b.turtles {
		inOrder, b.longest = inOrder && (i == 0 || b.turtles[i-1].period.First <= t.period.First), max(b.longest, t.period.Days())
	}
	if !inOrder { // timed takes come in the order of their day in UTC
		slices.SortStableFunc(b.turtles, func(x, y turtle) int { return cmp.Compare(x.period.First, y.period.First) })
	}
}

// during returns the turtles that may fall in a period, and a few that end before it.
func (b *book) during(p civil.Period) []turtle {
	from := func(d civil.Date) int {
		return sort.Search(len(b.turtles), func(i int) bool { return b.turtles[i].period.First >= d })
	}
	first := from(p.First - civil.Date(b.longest))
	return b.turtles[first:max(first, from(p.Last+1))]
}
