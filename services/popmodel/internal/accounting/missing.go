package accounting

import (
	"cmp"
	"math"

	"github.com/scute-project/scute/internal/domain/civil"
)

// missingDays is a run of days that a fishery, or one of its places, has not reported.
// Its take is the larger of the turtles seen in it and the stand-in.
type missingDays struct {
	days civil.Period
	// place is empty if the whole fishery is silent.
	place   string
	overdue bool
	// seen has the turtles on record, raised at the last known coverage. thinnest is
	// how many times more they would be at the lowest known coverage. It serves the upper end.
	seen         fleetTake
	thinnest     float64
	lastReported civil.Date
	// hasRate is true if there is a stand-in.
	hasRate bool
	standIn
}

// A rate drifts as a random walk would: by a CV of yearlyDrift in a year, and at most by 1.
const yearlyDrift = 0.5

func driftOver(years float64) float64 { return min(1, yearlyDrift*math.Sqrt(years)) }

// recentDays is the length of "of late".
const recentDays = 90

func (m *missingDays) driftCV() float64 {
	return driftOver(float64(m.days.Last-m.lastReported) / daysPerYear)
}

// overdueStandsInYears is how long after the wait for a report the last known rate is still used.
const overdueStandsInYears = 3

// missingBuilder gathers a [missingDays].
type missingBuilder struct {
	missingDays
	// only is nil if the whole fishery is silent. reported has the days on which it was not,
	// and idle those of them on which it did not fish.
	only           *place
	reported, idle civil.Days
	// maybeRenamed is true if the silent place may be reporting under another name.
	maybeRenamed bool
	// runStarts is the first of the missing days, which may be before the period.
	runStarts civil.Date
	turtles   []partOfTally
}

type partOfTally struct {
	*tally
	share float64
}

func (b *fleetBuilder) findMissing() {
	if b.reportedOnly {
		return
	}
	add := func(run, days civil.Period, reported, idle civil.Days) *missingBuilder {
		m := &missingBuilder{
			missingDays: missingDays{days: days, overdue: b.overdue(run), lastReported: lastBefore(reported, run.First)},
			reported:    reported,
			idle:        idle,
			runStarts:   run.First,
		}
		b.missing = append(b.missing, m)
		return m
	}
	for _, run := range b.calendar.unreported {
		if run.Meets(b.period) {
			add(run, run.Overlap(b.period), b.calendar.reported, b.calendar.idle)
		}
	}
	for i := range b.calendar.silent {
		silent := &b.calendar.silent[i]
		for _, run := range silent.missing {
			// An estimate speaks for every place.
			for _, days := range b.open[stockSpecies].Within(run) {
				m := add(run, days, silent.reported, silent.idle)
				m.only, m.place = &silent.place, silent.place.String()
				m.maybeRenamed = b.calendar.newestPlace > m.lastReported
			}
		}
	}
}

// addToMissing counts the share of a tally, up to most, that falls on the missing days, and returns it.
func (b *fleetBuilder) addToMissing(m *missingBuilder, one *tally, most float64) (share float64) {
	if !m.days.Meets(one.period) || m.only != nil && !b.placeAt(one.place).meets(m.only) {
		return 0
	}
	share = min(most, civil.Days{m.days}.ShareOf(one.period))
	m.turtles = append(m.turtles, partOfTally{one, share})
	return share
}

func (b *fleetBuilder) finishMissing(m *missingBuilder) missingDays {
	longSilent := m.days.First-m.lastReported > overdueStandsInYears*daysPerYear+b.calendar.wait
	mayStandIn := !m.overdue || !longSilent && !m.maybeRenamed && m.days.Last >= firstDayJudged(b.day)
	if m.lastReported != never && mayStandIn {
		m.standIn, m.hasRate = b.findStandIn(m), true
	}
	b.raiseSeen(m)
	return m.missingDays
}

// raiseSeen raises the turtles of the missing days to the fleet.
func (b *fleetBuilder) raiseSeen(m *missingBuilder) {
	if len(m.turtles) == 0 {
		return
	}
	byClass := make([]classTake, len(b.classes))
	shown := b.coverageShownBy(m.lastKnown.published)
	coverages := map[int32]knownCoverage{}
	var atLatest, atLowest float64
	for _, part := range m.turtles {
		if _, known := coverages[part.place]; !known {
			coverages[part.place] = b.coverageToRaiseBy(m, b.placeAt(part.place), shown)
		}
		coverage, turtles := coverages[part.place], part.turtles()*part.share
		k := (1 - coverage.latest) / coverage.latest
		byClass[part.class].addSampled(turtles)
		byClass[part.class].addRaised(turtles, k)
		m.seen.leverage = max(m.seen.leverage, k)
		atLatest += turtles / coverage.latest
		atLowest += turtles / coverage.lowest
	}
	m.seen.classes = b.classTakes(byClass)
	if atLatest > 0 {
		m.thinnest = atLowest / atLatest
	}
}

// coverageToRaiseBy is the last known coverage of a turtle's place. Where
// that is not known it gives what is, or else 1, and the turtles are a lower bound.
func (b *fleetBuilder) coverageToRaiseBy(m *missingBuilder, of *place, shown shownCoverage) knownCoverage {
	coverage := b.lastCoverage(m.runStarts, of)
	known := coverage.latest > 0 && coverage.places == 1
	if coverage.latest == 0 {
		coverage = b.lastCoverage(m.runStarts, nil)
	}
	// Coverage can go by the season. A turtle that names its own gets that season's, if it was lower.
	if coverage.latest > 0 {
		if ofSeason := b.coverageIn(yearTo(coverage.lastFished), of); of.season != 0 && ofSeason > 0 {
			coverage.latest = min(coverage.latest, ofSeason)
		}
		aYearBefore := b.coverageIn(shifted(m.days, -1), new(of.anySeason()))
		coverage.lowest = min(coverage.lowest, coverage.latest, cmp.Or(aYearBefore, 1))
	}
	// An estimate, or a report of no further take, shows a coverage too.
	hasRecentEffort := coverage.lastFished >= m.lastReported-recentDays
	switch {
	case shown.usable():
		lowest := shown.lowest()
		if known && hasRecentEffort {
			lowest = shown.withOneFewer()
		}
		coverage.latest = min(shown.best(), cmp.Or(coverage.latest, 1))
		coverage.lowest = min(lowest, cmp.Or(coverage.lowest, 1))
		known = true
	case shown.total > 0:
		known = known && hasRecentEffort // the newer estimate says that observers missed them, or cannot say
	case coverage.lastFished == never && len(m.lastKnown.published) == 0 && len(m.lastKnown.classes) > 0:
		known = true // its reports say that the turtles on record are all
	}
	m.seen.incomplete = m.seen.incomplete || !known
	if coverage.latest == 0 {
		return knownCoverage{latest: 1, lowest: 1}
	}
	return coverage
}

// standsIn reports whether the last known rate is used for the days.
func (m *missingDays) standsIn(overdue overdueDays) bool {
	return m.hasRate && (!m.overdue || overdue == standInForOverdue)
}
