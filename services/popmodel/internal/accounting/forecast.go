package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// soFar is the days of a term on which the fishery has operated, and left is those still to come.
func (b *book) soFar(t term) (past, left civil.Period) {
	days := t.days.Overlap(b.active)
	return days.Overlap(civil.Period{First: never, Last: b.today}), days.Overlap(civil.Period{First: b.today + 1, Last: forever})
}

// effortToCome is the fleet's effort from its last report to the end of a term:
// what is left of the expected effort, or else its pace so far.
func (b *book) effortToCome(t term) (soFar, toCome float64) {
	past, left := b.soFar(t)
	soFar, span := b.effortIn(past)
	if soFar == 0 {
		return 0, 0
	}
	e := b.fishery.GetExpansion()
	if e == nil || e.ExpectedYearlyEffort == nil {
		return soFar, soFar / float64(span.Days()) * float64(max(0, left.Last-span.Last))
	}
	this := fishingYear(t.limit, b.today)
	for year := this; years(t.limit, year, year).First <= left.Last; year++ {
		done, _ := b.effortIn(years(t.limit, year, year))
		toCome += max(0, e.GetExpectedYearlyEffort()-done)
	}
	return soFar, toCome
}

// forecast carries a recorded figure to the end of its term.
func (b *book) forecast(t term, m measure, used part) bycatch.Tally {
	past, left := b.soFar(t)
	last := never
	for _, e := range b.estimates {
		if e.GetSpecies() == b.species && e.period.Meets(past) {
			last = max(last, records.EstimatePeriod(e.TakeEstimate).Last)
		}
	}
	switch {
	case t.days.Last <= b.today || last >= left.Last:
		return used.Tally
	case used.fleet > 0:
		_, toCome := b.effortToCome(t)
		return b.recorded(t.days, m, toCome).Tally
	case slices.Contains(used.origins, scutev1.Origin_ORIGIN_ESTIMATE) && last >= past.First:
		return used.Times(float64(left.Last-past.First+1) / float64(last-past.First+1))
	}
	r := &reckoning{book: b, m: m}
	seen, _ := r.seen(civil.Days{past}.Within(past), r.counts)
	return b.forecastSeen(t, m, seen)
}

// forecastSeen carries a count of turtles to the end of its term, by effort if there is any, and else by days.
func (b *book) forecastSeen(t term, m measure, seen bycatch.Sample) bycatch.Tally {
	soFar, toCome := b.effortToCome(t)
	if past, left := b.soFar(t); soFar == 0 {
		soFar, toCome = float64(past.Days()), float64(left.Days())
	}
	if soFar == 0 {
		return bycatch.Certain(seen.Sum)
	}
	model := b.model
	model.Typical.Add(1, b.unseen()[m].value)
	return model.Total([]bycatch.Stratum{{Observed: units.Effort(soFar), Unobserved: units.Effort(toCome), Takes: seen}})
}
