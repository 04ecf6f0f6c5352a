package accounting

import (
	"math"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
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
	byClass    []classTake
	// coverage has the last known coverage of each place, by index.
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
			byClass:     make([]classTake, len(b.classes)),
			coverage:    map[int32]float64{},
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

// explain adds to an account what was done for the missing days.
func (m *missingDays) explain(a *account, standsIn bool) {
	subject := m.days.String()
	if m.place != "" {
		subject = m.place + " in " + subject
	}
	var seen, unseen float64
	for _, c := range m.seen.classes {
		seen += c.seen
		unseen += c.unseen
	}
	switch {
	case m.overdue && m.place != "":
		a.notes.Gapf("unreported_stratum", "No effort is reported for %s. If there was none, report a fleet effort of 0.", subject)
	case m.overdue && seen > 0 && unseen == 0 && !standsIn:
		a.notes.Gapf("observed_only", "No estimate, effort or no-take report covers %s, so the turtles seen are a lower bound.", subject)
	case m.overdue && standsIn:
		a.notes.Gapf("unreported", "No report for %s, and one is overdue. A fishery that reports less often needs expansion.reporting_interval_days.", subject)
	case m.overdue || !standsIn:
		a.notes.Gapf("unreported", "No report for %s.", subject)
	default:
		a.notes.Addf("reports_awaited", "The report for %s is not yet due.", subject)
	}
	if seen > 0 {
		a.from(scutev1.Origin_ORIGIN_OBSERVED)
		a.inputs = append(a.inputs, figure.Input("seen in "+subject, seen, "captures"))
	}
	if unseen > 0 {
		a.notes.Addf("last_coverage", "The turtles seen in %s are raised to the fleet at the last known coverage, %s.",
			subject, figure.Percent(seen/(seen+unseen)))
	}
	if !standsIn {
		a.incomplete = true
		return
	}
	a.from(scutev1.Origin_ORIGIN_STAND_IN)
	a.inputs = append(a.inputs, figure.Input("days at the last known rate, in "+subject, float64(m.days.Days()), "days"))
	a.notes.Addf("stand_in", "For %s, the rate of the year up to %s stands in, unless the turtles seen come to more.", subject, m.lastReported)
	if m.seen.incomplete {
		a.leavesOut("observed_only", "Turtles were seen in %s, and no coverage is known to raise them by.", subject)
	}
	if m.lastKnown.incomplete {
		a.leavesOut("incomplete_stand_in", "The rate that stands in for %s is itself a lower bound.", subject)
	}
	for _, note := range m.lastKnown.notes {
		if note.GetCode() == "no_interval" {
			a.notes.Add(note)
		}
	}
}
