package accounting

import "github.com/scute-project/scute/internal/domain/civil"

// standIn is the take of some missing days at the last known rate: multiple
// times lastKnown, which is the take of the year up to lastFished.
type standIn struct {
	lastKnown  fleetTake
	lastFished civil.Date
	// highMultiple goes by the highest of that year's rate, its last days' and that of
	// the missing days a year before. It serves the upper end.
	multiple, highMultiple float64
}

// findStandIn takes the idle days as they are reported. Turtles on record may show that some were
// fished after all, but must not lower the stand-in by spreading a season's take over them.
func (b *fleetBuilder) findStandIn(m *missingBuilder) standIn {
	asReported := b.standInIfIdleOn(m.idle, m)
	if m.only != nil {
		return asReported
	}
	idle := b.idleBefore(m.runStarts)
	if countDays(idle) == countDays(m.idle) {
		return asReported
	}
	return largerStandIn(asReported, b.standInIfIdleOn(idle, m))
}

// largerStandIn has the larger best estimate, and the larger upper end.
func largerStandIn(a, b standIn) standIn {
	ofA, ofB := a.lastKnown.roughTurtles(), b.lastKnown.roughTurtles()
	if b.multiple*ofB > a.multiple*ofA {
		a, b = b, a
		ofA, ofB = ofB, ofA
	}
	if ofA > 0 {
		a.highMultiple = max(a.highMultiple, b.highMultiple*ofB/ofA)
	}
	return a
}

// idleBefore is the idle days, less the recent years that get part of an estimate for the turtles on record in them.
func (r *reader) idleBefore(day civil.Date) civil.Days {
	idle := r.calendar.idle
	ofLate := civil.Period{First: day - (overdueStandsInYears+1)*daysPerYear, Last: day - 1}
	for _, e := range r.estimates {
		if e.identity == stockSpecies && e.GetAmount() > 0 {
			idle = without(idle, r.yearsWithTakeButNoEffort(e.period.Overlap(ofLate)).Within(e.period))
		}
	}
	return idle
}

func (b *fleetBuilder) standInIfIdleOn(idle civil.Days, m *missingBuilder) (s standIn) {
	// A closed fishery may open again, at the rate that it had.
	s.lastFished = lastBefore(without(m.reported, idle), m.runStarts)
	if m.lastReported-s.lastFished > overdueStandsInYears*daysPerYear {
		s.lastFished = m.lastReported
	}
	lastYear := yearTo(s.lastFished)
	var days float64
	s.lastKnown, days = b.reportedTake(m, lastYear)

	// Days that had no fishing a year before are taken for a closed season.
	closedAgain := aYearAfter(idle.Within(shifted(m.days, -1)))
	open := countDays(without(daysOf(m.days), closedAgain))
	if fished := days - float64(countDays(idle.Within(lastYear))); fished > 0 {
		s.multiple = float64(open) / fished
	}

	busiest := 1.0
	rate := s.lastKnown.roughTurtles() / days
	recent := civil.Period{First: m.lastReported - recentDays + 1, Last: m.lastReported}
	for _, period := range []civil.Period{recent, shifted(m.days, -1)} {
		if take, days := b.reportedTake(m, period); days > 0 && rate > 0 && open > 0 {
			busiest = max(busiest, take.roughTurtles()/days/rate)
		}
	}
	s.highMultiple = max(s.multiple, busiest*float64(m.days.Days())/days)
	return s
}

// reportedTake is the take of the silent fishery or place in a period, and the days of it that are reported.
func (b *fleetBuilder) reportedTake(m *missingBuilder, period civil.Period) (take fleetTake, days float64) {
	reported := m.reported.Within(period)
	if len(reported) == 0 {
		return take, 0
	}
	take = b.rememberedTake(fleetQuery{period: spanOf(reported), unit: b.unit, only: m.only, reportedOnly: true})
	return take, float64(countDays(reported))
}
