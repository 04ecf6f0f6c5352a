package census

import (
	"cmp"
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
)

// LeastShare is the share of a survey's nests that beaches must hold to speak for the stock.
const LeastShare = 0.5

// lapseYears is how long a beach stays part of a survey after its last count.
const lapseYears = 5

// survey is the counts of one kind, all-beach or index. Each beach has at least one.
type survey struct {
	name    string
	beaches []nesting.Beach
}

func newSurvey(name string, beaches []nesting.Beach) survey {
	return survey{name, slices.DeleteFunc(beaches, func(b nesting.Beach) bool { return len(b.Counts) == 0 })}
}

// change compares two years of a survey, on the beaches counted in both.
type change struct {
	survey     string
	base, year int
	// then and now are those beaches' counts in the base year and in the other.
	then, now float64
	// surveyed is the survey's nests in the base year, with those of any of its beaches that were missed.
	surveyed float64
	// ever adds the beaches that left the survey long before the base year, or have joined it since.
	ever float64
	// leftOut names the beaches counted in only one of the two years.
	leftOut []string
	// dropped is the beaches that are no longer counted, and had fallen behind the others when they last were.
	dropped droppedBeaches
}

// compare gives the change from a base year to another. A beach with no count in the base year is sized by its nearest.
func (s survey) compare(base, year int) change {
	c := change{survey: s.name, base: base, year: year, dropped: s.droppedAfterALoss(base, year)}
	for _, b := range s.beaches {
		then, inBase := b.Counts.In(base)
		now, inYear := b.Counts.In(year)
		if inBase && inYear {
			c.then += then
			c.now += now
		}
		if inBase != inYear && !slices.Contains(c.dropped.names, b.Name) {
			c.leftOut = append(c.leftOut, b.Name)
		}
		size := nearest(b.Counts, base).Value
		c.ever += size
		first, last := b.Counts[0].Year, b.Counts[len(b.Counts)-1].Year
		longGone := last < min(base-lapseYears, year)
		joinedSince := first > base && (inYear || first > year)
		if !longGone && !joinedSince {
			c.surveyed += size
		}
	}
	return c
}

func (c change) ratio() float64 { return (c.now + c.dropped.now) / (c.then + c.dropped.then) }

// speaksFor reports whether the beaches compared hold enough of a total to stand for it.
func (c change) speaksFor(total float64) bool { return c.then > 0 && c.then >= LeastShare*total }

// remaining is the share of a survey's nests that is left in a later year, if no beach has changed since its last count.
func (s survey) remaining(base, year int) float64 {
	var then, now float64
	for _, b := range s.beaches {
		before := nearest(b.Counts, base).Value
		after := before
		last, counted := lastCount(b, base, year)
		if counted {
			after = last.Value
		}
		then += before
		now += after
	}
	if then == 0 {
		return 1
	}
	return now / then
}

// censuses gives the totals of the years in which every beach was counted. If one beach left
// before another joined there is none, so the newest beaches are left out, as long as they are small.
func (s survey) censuses() (totals nesting.Series, kept survey, leftOut []string) {
	oldestFirst := slices.SortedStableFunc(slices.Values(s.beaches), func(a, b nesting.Beach) int {
		return cmp.Compare(a.Counts[0].Year, b.Counts[0].Year)
	})
	for n := len(oldestFirst); n > 0; n-- {
		older, newer := oldestFirst[:n], oldestFirst[n:]
		if !outweighs(older, newer) {
			break
		}
		totals, _ = nesting.Sum(older)
		if len(totals) == 0 {
			continue
		}
		for _, b := range newer {
			leftOut = append(leftOut, b.Name)
		}
		return totals, survey{s.name, older}, leftOut
	}
	return nil, s, nil
}

// outweighs reports whether some beaches had more nests than others, in every year in which the others were counted.
func outweighs(some, others []nesting.Beach) bool {
	for _, year := range nesting.Years(others) {
		if countedIn(some, year) <= countedIn(others, year) {
			return false
		}
	}
	return true
}

// countedIn sums whichever beaches were counted in a year.
func countedIn(beaches []nesting.Beach, year int) float64 {
	var sum float64
	for _, b := range beaches {
		count, _ := b.Counts.In(year)
		sum += count
	}
	return sum
}

// nearest is the count closest to a year, and the earlier of two as close.
func nearest(counts nesting.Series, year int) nesting.Count {
	return slices.MinFunc(counts, func(a, b nesting.Count) int { return nearer(year, a.Year, b.Year) })
}

// nearer orders two years by their distance from a third, and then by date.
func nearer(to, a, b int) int {
	return cmp.Or(cmp.Compare(max(a-to, to-a), max(b-to, to-b)), cmp.Compare(a, b))
}

// MostlyNewSince reports whether most nests, by each beach's last count, are on beaches first counted after a year.
func MostlyNewSince(series []*scutev1.BeachSeries, year int) bool {
	beaches, _, err := Beaches(series)
	if err != nil {
		return false
	}
	var all, onNew float64
	for _, b := range newSurvey("", beaches).beaches {
		last := b.Counts[len(b.Counts)-1].Value
		all += last
		if b.Counts[0].Year > year {
			onNew += last
		}
	}
	return onNew > LeastShare*all
}
