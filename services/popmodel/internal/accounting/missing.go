package accounting

import (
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
	// seen has the turtles on record, raised at the last known coverage.
	seen fleetTake
	// The stand-in is multiple times lastKnown, the take of the year up to lastReported.
	// multiple is 0 if there is no rate to go by.
	lastKnown    fleetTake
	lastReported civil.Date
	multiple     float64
	// busiest is how many times higher the rate was of late, or on these days a year before. It serves the upper end.
	busiest float64
}

// A rate drifts as a random walk would: by a CV of yearlyDrift in a year, and at most by 1.
const yearlyDrift = 0.5

// recentDays is the length of "of late".
const recentDays = 90

func (m *missingDays) driftCV() float64 {
	years := float64(m.days.Last-m.lastReported) / daysPerYear
	return min(1, yearlyDrift*math.Sqrt(years))
}

// missingBuilder gathers a [missingDays].
type missingBuilder struct {
	missingDays
	// only is nil if the whole fishery is silent. reported has the days on which it was not.
	only     *place
	reported civil.Days
	// lastEffort is its last day of effort before these days, or never.
	lastEffort civil.Date
	// byClass has its turtles, and coverage the last known of their places, by index. Both are nil until it has any.
	byClass  []classTake
	coverage map[int32]float64
}

func (b *fleetBuilder) findMissing() {
	if b.reportedOnly {
		return
	}
	add := func(run, days civil.Period, only *place, reported, effort civil.Days) {
		m := &missingBuilder{
			missingDays: missingDays{days: days, overdue: b.overdue(run), lastReported: lastBefore(reported, run.First)},
			only:        only,
			reported:    reported,
			lastEffort:  lastBefore(effort, run.First),
		}
		if only != nil {
			m.place = only.String()
		}
		b.missing = append(b.missing, m)
	}
	for _, run := range b.calendar.unreported {
		if run.Meets(b.period) {
			add(run, run.Overlap(b.period), nil, b.calendar.reported, b.calendar.effort)
		}
	}
	for i := range b.calendar.silent {
		silent := &b.calendar.silent[i]
		for _, run := range silent.missing {
			// An estimate speaks for every place.
			for _, days := range b.open[stockSpecies].Within(run) {
				add(run, days, &silent.place, silent.reported, silent.reported)
			}
		}
	}
}

// addToMissing counts the share of a tally, up to most, that falls on the missing days, and returns it.
func (b *fleetBuilder) addToMissing(m *missingBuilder, one *tally, most float64) (share float64) {
	if !m.days.Meets(one.period) || m.only != nil && !b.placeAt(one.place).meets(m.only) {
		return 0
	}
	if m.byClass == nil {
		m.byClass, m.coverage = make([]classTake, len(b.classes)), map[int32]float64{}
	}
	share = min(most, civil.Days{m.days}.ShareOf(one.period))
	turtles, into := one.turtles()*share, &m.byClass[one.class]
	coverage, known := m.coverage[one.place]
	if !known {
		coverage = b.lastCoverage(m.lastEffort, m.days.First, b.placeAt(one.place))
		if coverage == 0 { // a new place has the fishery's
			coverage = b.lastCoverage(m.lastEffort, m.days.First, nil)
		}
		m.coverage[one.place] = coverage
	}
	if coverage == 0 {
		into.seen += turtles
		return share
	}
	k := (1 - coverage) / coverage
	into.addSampled(turtles)
	into.addRaised(turtles, k)
	m.seen.leverage = max(m.seen.leverage, k)
	return share
}

func (b *fleetBuilder) finishMissing(m *missingBuilder) missingDays {
	m.seen.classes = b.classTakes(m.byClass)
	// Only in the year so far does a rate stand in for a report that is overdue, and then only for a whole fishery's.
	mayStandIn := !m.overdue || m.only == nil && m.days.Last == b.today
	if m.lastReported == never || !mayStandIn {
		return m.missingDays
	}
	lastYear := yearTo(m.lastReported)
	var days float64
	m.lastKnown, days = b.reportedTake(m, lastYear)
	m.multiple = float64(m.days.Days()) / days
	m.raiseAsEstimated()
	m.busiest = 1
	rate := m.lastKnown.roughTurtles() / days
	recent := civil.Period{First: m.lastReported - recentDays + 1, Last: m.lastReported}
	for _, period := range []civil.Period{recent, shifted(m.days, -1)} {
		if take, days := b.reportedTake(m, period); days > 0 && rate > 0 {
			m.busiest = max(m.busiest, take.roughTurtles()/days/rate)
		}
	}
	return m.missingDays
}

// raiseAsEstimated raises the turtles that have no coverage to go by, as the last known take stood to the turtles seen in it.
func (m *missingDays) raiseAsEstimated() {
	var seenThen float64
	for _, c := range m.lastKnown.classes {
		seenThen += c.seen
	}
	unseenThen := m.lastKnown.roughTurtles() - seenThen
	for i := range m.seen.classes {
		c := &m.seen.classes[i]
		unraised := c.seen - c.sampled
		switch {
		case unraised == 0:
		case seenThen > 0:
			c.seen -= unraised
			c.addSampled(unraised)
			c.addRaised(unraised, unseenThen/seenThen)
			m.seen.leverage = max(m.seen.leverage, unseenThen/seenThen)
		case len(m.lastKnown.published) > 0:
			m.seen.incomplete = true
		}
	}
}

// reportedTake is the take of the silent fishery or place in a period, and the days of it that are reported.
func (b *fleetBuilder) reportedTake(m *missingBuilder, period civil.Period) (take fleetTake, days float64) {
	reported := m.reported.Within(period)
	if len(reported) == 0 {
		return take, 0
	}
	period = civil.Period{First: reported[0].First, Last: reported[len(reported)-1].Last}
	take = b.fleetTake(fleetQuery{period: period, unit: b.unit, only: m.only, reportedOnly: true})
	return take, float64(countDays(reported))
}

// standsIn reports whether the last known rate is used for the days.
func (m *missingDays) standsIn(overdue overdueDays) bool {
	return m.multiple > 0 && (!m.overdue || overdue == standInForOverdue)
}
