package accounting

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/pkg/units"
)

// stratum is effort that shares one rate of take: one place in one period.
type stratum struct {
	period          civil.Period
	fleet, observed units.Effort
	// place is an index into the tallies' places.
	place         int32
	observedTrips uint32
	clustering
}

// place is an area, a season and a gear, with the unit of its effort.
type place struct {
	// area, season and gear are numbers for labels, whatever their case. 0 is unnamed.
	area, season, gear int32
	// folded is the labels as they are compared, and written as a record gives them.
	folded, written records.Labels
}

// meets reports whether two places can hold some of the same fishing. An unnamed part matches any.
func (p *place) meets(q *place) bool {
	same := func(a, b int32) bool { return a == b || a == 0 || b == 0 }
	return same(p.area, q.area) && same(p.season, q.season) && same(p.gear, q.gear)
}

// isPartOf reports whether the place names something that a wider one leaves blank.
func (p *place) isPartOf(wide *place) bool {
	names := func(own, ofWide int32) bool { return own != 0 && ofWide == 0 }
	return p.meets(wide) && (names(p.area, wide.area) || names(p.season, wide.season) || names(p.gear, wide.gear))
}

// anySeason is the place's area and gear alone. It serves as a key, and as a filter that every season meets.
func (p *place) anySeason() place { return place{area: p.area, gear: p.gear} }

func (p *place) String() string {
	labels := []string{p.written.Area, p.written.Season, p.written.Gear}
	return strings.Join(slices.DeleteFunc(labels, func(label string) bool { return label == "" }), "/")
}

// places numbers a fishery's places.
type places struct {
	all      []place
	byLabels map[records.Labels]int32
	numbers  map[string]int32
}

func newPlaces() places {
	return places{byLabels: map[records.Labels]int32{}, numbers: map[string]int32{"": 0}}
}

// index is that of the place with some labels, and with a gear if they name none.
func (p *places) index(labels *records.Labels, gear string) int32 {
	written := records.Labels{Area: labels.Area, Season: labels.Season, Gear: cmp.Or(labels.Gear, gear), Unit: labels.Unit}
	folded := records.Labels{
		Area:   records.Fold(written.Area),
		Season: records.Fold(written.Season),
		Gear:   records.Fold(written.Gear),
		Unit:   records.Fold(written.Unit),
	}
	index, known := p.byLabels[folded]
	if !known {
		index = int32(len(p.all))
		p.byLabels[folded] = index
		p.all = append(p.all, place{p.number(folded.Area), p.number(folded.Season), p.number(folded.Gear), folded, written})
	}
	return index
}

func (p *places) number(label string) int32 {
	if _, known := p.numbers[label]; !known {
		p.numbers[label] = int32(len(p.numbers))
	}
	return p.numbers[label]
}

// addEffort makes the strata, in order of their first day. Of two records that
// overlap it keeps the first: the gateway refuses the second, but two regions can each accept one.
func (t *tallies) addEffort(reports records.Reports) {
	t.strata = make([]stratum, 0, len(reports.Effort))
	placeOfLabels := map[uint32]int32{}
	var unfinished []stratum
	for i, effort := range reports.Effort {
		if t.day.fixed() && effort.Period.Last > t.today {
			t.addLaterEffort(effort.Period, effort.Fleet, &reports.Labels[effort.Labels])
		}
		if _, begun := t.soFar(effort.Period); !begun {
			continue
		}
		period, share := t.effortSoFar(effort.Period, reports.StoredOn(i))
		index, known := placeOfLabels[effort.Labels]
		if !known {
			index = t.places.index(&reports.Labels[effort.Labels], "")
			placeOfLabels[effort.Labels] = index
		}
		unfinished = slices.DeleteFunc(unfinished, func(s stratum) bool { return s.period.Last < period.First })
		if slices.ContainsFunc(unfinished, func(s stratum) bool { return t.placeAt(s.place).meets(t.placeAt(index)) }) {
			t.overlaps = append(t.overlaps, period)
			continue
		}
		s := stratum{
			period:        period,
			fleet:         units.Effort(share * effort.Fleet),
			observed:      units.Effort(share * effort.Observed),
			place:         index,
			observedTrips: effort.Trips,
		}
		t.strata = append(t.strata, s)
		unfinished = append(unfinished, s)
		t.longestStratum = max(t.longestStratum, period.Days())
	}
}

func (t *tallies) addLaterEffort(p civil.Period, fleet float64, labels *records.Labels) {
	later := civil.Period{First: max(p.First, t.today+1), Last: p.Last}
	t.laterStrata = append(t.laterStrata, stratum{
		period: later,
		fleet:  units.Effort(fleet * daysOf(later).ShareOf(p)),
		place:  t.places.index(labels, ""),
	})
}

// effortSoFar is the days up to today that a record of effort speaks for, and the share of its effort that fell on
// them. A record that was stored long before its last day is the effort so far, and says nothing of the days
// since.
func (t *tallies) effortSoFar(p civil.Period, storedOn civil.Date) (days civil.Period, share float64) {
	if p.Last-storedOn > t.calendar.lag {
		p.Last = max(p.First, storedOn)
	}
	days = p.Overlap(upTo(t.today))
	if t.day.fixed() { // the fishing really did go on
		return days, daysOf(days).ShareOf(p)
	}
	return days, 1
}

func (t *tallies) placeAt(index int32) *place { return &t.places.all[index] }

// strataNear gives the indexes of the strata that may meet a period. A few may end before it.
func (t *tallies) strataNear(p civil.Period) (from, to int) {
	startingFrom := func(day civil.Date) int {
		return sort.Search(len(t.strata), func(i int) bool { return t.strata[i].period.First >= day })
	}
	from = startingFrom(p.First - civil.Date(t.longestStratum) + 1)
	return from, max(from, startingFrom(p.Last+1))
}

// noStratum is that of a turtle which fits no effort record, or several.
const noStratum = -1

// strataHolding appends the indexes of the strata that hold every day of a period.
func (t *tallies) strataHolding(indexes []int32, p civil.Period) []int32 {
	if p.Days() == 0 {
		return indexes
	}
	from, to := t.strataNear(p)
	for i := from; i < to; i++ {
		if held := t.strata[i].period; held.Has(p.First) && held.Has(p.Last) {
			indexes = append(indexes, int32(i))
		}
	}
	return indexes
}

// onlyFit is the one of some strata that a place fits, or else noStratum.
func (t *tallies) onlyFit(strata []int32, placeIndex int32) int32 {
	fit := int32(noStratum)
	for _, i := range strata {
		if !t.placeAt(t.strata[i].place).meets(t.placeAt(placeIndex)) {
			continue
		}
		if fit != noStratum {
			return noStratum
		}
		fit = i
	}
	return fit
}

func (t *tallies) describeStratum(s *stratum) string {
	if name := t.placeAt(s.place).String(); name != "" {
		return name + " in " + s.period.String()
	}
	return s.period.String()
}
