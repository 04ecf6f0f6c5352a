package accounting

import (
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/pkg/units"
)

// forecast carries a fishery's use of a limit to the end of the term, at the rate of the days reported. It is
// never below the use so far.
func (f *fishery) forecast(t term, w *weights, used takeSum) takeSum {
	days := f.tallies.calendar.activeIn(t.days)
	past := days.Overlap(upTo(f.today()))
	if past.Days() == 0 || past == days {
		return used
	}
	m := f.measures.of(t.limit.GetUnit())
	take := f.fleetTake(t.days, m.basis())
	reported := f.tallies.calendar.reported.Within(past)
	// more is what is to come, as a multiple of what is reported.
	more := float64(days.Days()-past.Days()) / float64(past.Days())
	switch {
	case countsObserved(t.limit):
		take = f.identifiedTake(t.days)
		more = f.effortToCome(t, days, more)
	case len(reported) == 0 || take.incomplete && take.fleet == 0:
		return used.times(1 + more)
	default:
		more = float64(days.Last-f.lastDayReported(take, reported)) / float64(countDays(reported))
		if take.fleet > 0 {
			more = f.effortToCome(t, days, more)
		}
	}
	atTheEnd := w.weighReported(take.extended(1, max(0, more)), m, &provenance{})
	if atTheEnd.best < used.best {
		return used.times(1 + float64(days.Days()-past.Days())/float64(past.Days()))
	}
	return atTheEnd
}

// lastDayReported may be after today, since an estimate for a period that is running speaks for all of it.
func (f *fishery) lastDayReported(take fleetTake, reported civil.Days) civil.Date {
	last := reported[len(reported)-1].Last
	for _, part := range take.published {
		if part.estimate.identity == stockSpecies && !f.day.fixed() {
			last = max(last, records.EstimatePeriod(part.estimate.TakeEstimate).Last)
		}
	}
	return last
}

// effortToCome is the fleet's effort from its last report to the end of some days, as a multiple of its effort so far:
// what is left of the expected effort, or else its pace so far. With no effort so far it is the fallback.
func (f *fishery) effortToCome(t term, days civil.Period, fallback float64) float64 {
	effortIn := func(p civil.Period) (fleet units.Effort) {
		f.read(func(r *reader) { _, fleet, _ = r.effortIn(p) })
		return fleet
	}
	past := days.Overlap(upTo(f.today()))
	soFar := effortIn(past)
	if soFar == 0 {
		return fallback
	}
	expansion := f.GetExpansion()
	if expansion == nil || expansion.ExpectedYearlyEffort == nil {
		fished := f.tallies.calendar.effort.Within(past)
		span := spanning(fished[0], fished[len(fished)-1])
		return float64(days.Last-span.Last) / float64(span.Days())
	}
	var toCome units.Effort
	for year := fishingYear(t.limit, f.today()); fishingYears(t.limit, year, year).First <= days.Last; year++ {
		done := effortIn(fishingYears(t.limit, year, year))
		toCome += max(0, units.Effort(expansion.GetExpectedYearlyEffort())-done)
	}
	return float64(toCome / soFar)
}
