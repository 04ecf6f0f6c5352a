package census

import (
	"slices"

	"github.com/scute-project/scute/pkg/nesting"
)

// sameCount is a relative difference too small to be anything but the arithmetic's error.
const sameCount = 1e-9

// droppedBeaches are beaches that were counted in a base year but not in a later one.
type droppedBeaches struct {
	names []string
	// then is their count in the base year, and now their last counts carried to the later year.
	then, now float64
	// byName is each one's part of now.
	byName map[string]float64
}

// droppedAfterALoss finds the beaches that would come back to life if they were taken to have changed as the
// others did since the base year. Each is carried from its own last count instead:
//
//	now = last count × the others' change since that count
//
// If the others were not counted in that year, only their fall since the base year is applied.
func (s survey) droppedAfterALoss(base, year int) droppedBeaches {
	dropped := droppedBeaches{byName: map[string]float64{}}
	for _, b := range s.beaches {
		then, inBase := b.Counts.In(base)
		last, countedSince := lastCount(b, base, year)
		if !inBase || !countedSince || last.Year == year {
			continue
		}
		sinceBase, ok := s.growth(base, year)
		if !ok {
			break
		}
		sinceLast, ok := s.growth(last.Year, year)
		if !ok {
			sinceLast = min(1, sinceBase)
		}
		now := last.Value * sinceLast
		if now < then*sinceBase*(1-sameCount) {
			dropped.names = append(dropped.names, b.Name)
			dropped.then += then
			dropped.now += now
			dropped.byName[b.Name] = now
		}
	}
	return dropped
}

// ceilingOf keeps the index from restoring a beach whose loss was seen in a partial all-beach count. Such a beach is carried
// by the index from its last count. The others are given no fall, since the index's fall may be that same loss.
func (e evidence) ceilingOf(s season) *float64 {
	var most float64
	for _, b := range e.main.beaches {
		last, countedSince := lastCount(b, s.census.Year, s.year)
		if !countedSince {
			last = nearest(b.Counts, s.census.Year)
		}
		sinceLast, ok := e.index.growth(last.Year, s.year)
		if !ok || !countedSince {
			sinceLast = max(1, s.factor())
		}
		most += last.Value * sinceLast
	}
	if most < s.count()*(1-sameCount) {
		return new(most / s.census.Value)
	}
	return nil
}

// growth is one year's nests over another's, on the beaches counted in both.
func (s survey) growth(from, to int) (ratio float64, ok bool) {
	var then, now float64
	for _, b := range s.beaches {
		before, inFirst := b.Counts.In(from)
		after, inSecond := b.Counts.In(to)
		if inFirst && inSecond {
			then += before
			now += after
		}
	}
	return now / then, then > 0
}

// lastCount is a beach's latest count after a base year, up to another year.
func lastCount(b nesting.Beach, base, year int) (nesting.Count, bool) {
	for _, count := range slices.Backward(b.Counts) {
		if count.Year > base && count.Year <= year {
			return count, true
		}
	}
	return nesting.Count{}, false
}
