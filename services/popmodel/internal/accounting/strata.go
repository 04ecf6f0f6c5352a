package accounting

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/pkg/bycatch"
)

type stratum struct {
	*records.Fishing
	labels *records.Labels
	place  place
	period civil.Period
	// unit and turtles are indexes into the book.
	unit    int
	turtles []int32
}

// place is an area, a season and a gear, each as a number. 0 is unnamed.
type place struct{ area, season, gear int32 }

// meets is [records.Labels.Meets], which is too slow to try every turtle in every stratum of its day.
func (p place) meets(q place) bool {
	return (p.area == q.area || p.area == 0 || q.area == 0) &&
		(p.season == q.season || p.season == 0 || q.season == 0) &&
		(p.gear == q.gear || p.gear == 0 || q.gear == 0)
}

// places numbers labels, whatever their case.
type places struct {
	labels  []records.Labels
	numbers map[string]int32
}

// of is the place of the labels at an index, with a gear for those that name none.
func (p *places) of(index uint32, gear string) place {
	l := &p.labels[index]
	return place{p.number(l.Area), p.number(l.Season), p.number(cmp.Or(l.Gear, gear))}
}

func (p *places) number(label string) int32 {
	if label == "" {
		return 0
	}
	if label = records.Fold(label); p.numbers[label] == 0 {
		p.numbers[label] = int32(len(p.numbers) + 1)
	}
	return p.numbers[label]
}

// addEffort keeps the first of two records that overlap. The gateway refuses
// the second, but two regions can each accept one.
func (b *book) addEffort(file records.Reports, places *places, begun func(civil.Period) (civil.Period, bool)) {
	var running []int
	b.strata, b.covered = make([]stratum, 0, len(file.Effort)), make([]civil.Period, 0, len(file.Effort))
	for i := range file.Effort {
		e := &file.Effort[i]
		p, ok := begun(e.Period)
		s := stratum{Fishing: e, labels: &file.Labels[e.Labels], place: places.of(e.Labels, ""), period: p}
		running = slices.DeleteFunc(running, func(i int) bool { return b.strata[i].period.Last < p.First })
		switch {
		case !ok:
		case slices.ContainsFunc(running, func(i int) bool { return b.strata[i].place.meets(s.place) }):
			b.overlaps = append(b.overlaps, p)
		default:
			unit := records.Fold(s.labels.Unit)
			if s.unit = slices.Index(b.units, unit); s.unit < 0 {
				s.unit, b.units = len(b.units), append(b.units, unit)
			}
			b.longestStratum = max(b.longestStratum, p.Days())
			running, b.strata, b.covered = append(running, len(b.strata)), append(b.strata, s), append(b.covered, p)
		}
	}
}

// placeTurtles gives each turtle the one stratum that it fits.
func (b *book) placeTurtles() {
	type open struct {
		place
		last  civil.Date
		index int32
	}
	var running []open
	counts, day, next := make([]int, len(b.strata)), never, 0
	for i := range b.turtles {
		t := &b.turtles[i]
		if day != t.period.First {
			for day = t.period.First; next < len(b.strata) && b.strata[next].period.First <= day; next++ {
				running = append(running, open{b.strata[next].place, b.strata[next].period.Last, int32(next)})
			}
			running = slices.DeleteFunc(running, func(s open) bool { return s.last < day })
		}
		fits, own := 0, b.classes[t.class].place
		for _, s := range running {
			if t.period.Last <= s.last && s.meets(own) {
				t.stratum = s.index
				fits++
			}
		}
		if fits == 1 {
			counts[t.stratum]++
		} else {
			t.stratum = noStratum
		}
		t.stray = t.stratum == noStratum || b.strata[t.stratum].Fleet == 0
		b.strays = b.strays || t.stray
	}
	// One list is cut into each stratum's, since there may be thousands.
	all := make([]int32, len(b.turtles))
	for i := range b.strata {
		b.strata[i].turtles, all = all[:0:counts[i]], all[counts[i]:]
	}
	for i, t := range b.turtles {
		if t.stratum != noStratum {
			b.strata[t.stratum].turtles = append(b.strata[t.stratum].turtles, int32(i))
		}
	}
}

// dispersion is stated, or else comes from how the takes of all years cluster in trips.
func (b *book) dispersion() float64 {
	if stated := b.fishery.GetExpansion().GetDispersion(); stated > 0 {
		return stated
	}
	all := make([]bycatch.Trips, len(b.strata))
	takes, trips := make([]float64, 0, len(b.turtles)), map[uint64]int{}
	for i := range b.strata {
		s, first := &b.strata[i], len(takes)
		clear(trips)
		for _, index := range s.turtles {
			t := &b.turtles[index]
			at, seen := trips[t.trip]
			switch n := float64(t.count); {
			case t.total && t.trip == 0: // a total for a period is not one cluster
			case seen && t.trip != 0:
				takes[at] += n
			default:
				trips[t.trip], takes = len(takes), append(takes, n)
			}
		}
		all[i] = bycatch.Trips{Observed: int(s.Trips), Takes: takes[first:]}
	}
	return min(records.MaxDispersion, bycatch.Dispersion(all))
}
