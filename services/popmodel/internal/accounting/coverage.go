package accounting

import (
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/pkg/units"
)

// knownCoverage is the share of effort that was observed before some day. Its figures are 0 if that is unknown.
type knownCoverage struct {
	// latest is that of the last 90 days of fishing. lowest is the lower of that and the last year's.
	latest, lowest float64
	// lastFished is the last day of that fishing.
	lastFished civil.Date
	// places counts the areas and gears that it is the coverage of.
	places int
}

// coverageHoldsYears is how long a coverage is used for, beyond the wait for a report.
const coverageHoldsYears = 2

// lastCoverage is that of the fishing before a day in a place, whatever the season, or everywhere if that is nil.
func (r *reader) lastCoverage(day civil.Date, only *place) knownCoverage {
	if only != nil {
		only = new(only.anySeason())
	}
	known := knownCoverage{lastFished: r.lastFished(day, only)}
	if known.lastFished == never {
		return known
	}
	year := yearTo(known.lastFished)
	ofYear := r.coverageIn(year, only)
	known.latest = r.coverageIn(civil.Period{First: year.Last - recentDays + 1, Last: year.Last}, only)
	if known.latest == 0 { // a turtle that was seen since shows that the observers are back
		known.latest = ofYear
	}
	known.lowest = min(known.latest, ofYear)

	places := map[place]bool{}
	r.eachStratum(year, only, func(s *stratum, _ units.Effort) {
		if s.fleet > 0 {
			places[r.placeAt(s.place).anySeason()] = true
		}
	})
	known.places = len(places)
	return known
}

// lastFished is the last day before one on which a place had any effort, or never if that was too long before.
func (r *reader) lastFished(day civil.Date, only *place) civil.Date {
	earliest, last := max(never+1, day-coverageHoldsYears*daysPerYear-r.calendar.wait), never
	// It looks back a quarter at a time, so as to read no more than it needs.
	for end := lastBefore(r.calendar.effort, day); end >= earliest && last == never; end -= recentDays {
		r.eachStratum(civil.Period{First: end - recentDays + 1, Last: end}, only, func(s *stratum, _ units.Effort) {
			if s.fleet > 0 {
				last = max(last, min(s.period.Last, day-1))
			}
		})
	}
	return last
}

// coverageIn is the share of the fleet's take that observers would see in a place. Where unobserved
// strata borrow the rate of the others, a turtle seen stands for its part of their effort too.
func (r *reader) coverageIn(p civil.Period, only *place) float64 {
	var observed, fleet, allObserved, borrowing units.Effort
	lends := r.fishery.GetExpansion().GetPoolUnobserved()
	r.eachStratum(p, only, func(s *stratum, share units.Effort) {
		observed += share * s.observed
		if s.observed > 0 || !lends {
			fleet += share * s.fleet
		}
	})
	if observed == 0 {
		return 0
	}
	r.eachStratum(p, nil, func(s *stratum, share units.Effort) {
		allObserved += share * s.observed
		if s.observed == 0 && lends {
			borrowing += share * s.fleet
		}
	})
	return float64(1 / (fleet/observed + borrowing/allObserved))
}

// eachStratum visits the strata that meet a period and a place, which may be nil for all, with the share of their
// days that it has.
func (r *reader) eachStratum(p civil.Period, only *place, visit func(s *stratum, share units.Effort)) {
	days := daysOf(p)
	from, to := r.readStrata(p)
	for i := from; i < to; i++ {
		s := &r.strata[i]
		if share := days.ShareOf(s.period); share > 0 && (only == nil || r.placeAt(s.place).meets(only)) {
			visit(s, units.Effort(share))
		}
	}
}

// effortIn sums the effort of a period. unwatched is that of the strata with no observer.
func (r *reader) effortIn(p civil.Period) (observed, fleet, unwatched units.Effort) {
	r.eachStratum(p, nil, func(s *stratum, share units.Effort) {
		observed += share * s.observed
		fleet += share * s.fleet
		if s.observed == 0 {
			unwatched += share * s.fleet
		}
	})
	return observed, fleet, unwatched
}
