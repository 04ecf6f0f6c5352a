package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// explainMissing adds what was done for the days that are not reported. There may be thousands of runs, so each
// note lists all of its kind.
func (p *provenance) explainMissing(all []missingDays, overdue overdueDays) {
	if len(all) == 0 {
		return
	}
	// each gives a note to the runs that pass a test.
	each := func(note func(code, format string, args ...any), code, format string, test func(*missingDays) bool) {
		var subjects []string
		for i := range all {
			if test(&all[i]) {
				subjects = append(subjects, all[i].String())
			}
		}
		if subjects != nil {
			note(code, format, figure.List(subjects))
		}
	}
	standsIn := func(m *missingDays) bool { return m.standsIn(overdue) }
	onlySeen := func(m *missingDays) bool { return m.seen.incomplete }
	for _, m := range all {
		p.incomplete = p.incomplete || !standsIn(&m)
	}
	each(p.notes.Gapf, "unreported_stratum", "No effort is reported for %s. If there was none, report a fleet effort of 0.",
		func(m *missingDays) bool { return m.place != "" && (m.overdue || !standsIn(m)) })
	each(p.leavesOut, "observed_only", "No report covers %s, and the coverage where turtles were seen then is not known, so they are a lower bound.", onlySeen)
	each(p.leavesOut, "unreported", "No report for %s.",
		func(m *missingDays) bool { return m.place == "" && !standsIn(m) && !onlySeen(m) })
	each(p.notes.Gapf, "unreported", "No report for %s, and one is overdue. A fishery that reports less often needs expansion.reporting_interval_days.",
		func(m *missingDays) bool { return m.place == "" && m.overdue && standsIn(m) })
	each(p.notes.Addf, "reports_awaited", "The report for %s is not yet due.",
		func(m *missingDays) bool { return !m.overdue && standsIn(m) })
	each(p.notes.Addf, "stand_in", "For %s, the last known rate stands in, unless the turtles seen come to more.", standsIn)
	each(p.leavesOut, "incomplete_stand_in", "The rate that stands in for %s is itself a lower bound.",
		func(m *missingDays) bool { return standsIn(m) && m.lastKnown.incomplete })

	var seen, unseen float64
	for i := range all {
		ownSeen, ownUnseen := all[i].turtles()
		seen += ownSeen
		unseen += ownUnseen
	}
	if seen > 0 {
		p.from(scutev1.Origin_ORIGIN_OBSERVED)
		p.inputs = append(p.inputs, figure.Input("seen on days not reported", seen, "captures"))
	}
	if unseen > 0 {
		p.notes.Addf("last_coverage", "Turtles seen on days not reported are raised to the fleet at the last known coverage, %s.",
			figure.Percent(seen/(seen+unseen)))
	}
	p.explainStandIns(slices.DeleteFunc(slices.Clone(all), func(m missingDays) bool { return !standsIn(&m) }))
}

func (p *provenance) explainStandIns(all []missingDays) {
	const mostListed = 5
	for i := range all {
		m := &all[i]
		p.from(scutev1.Origin_ORIGIN_STAND_IN)
		if m.lastKnown.notes.Has("no_interval") {
			p.noteNoCV()
		}
		if i < mostListed {
			name := "stand-in for " + m.String() + ", at the rate of the year up to " + m.lastFished.String()
			p.inputs = append(p.inputs, figure.Input(name, m.multiple*m.lastKnown.roughTurtles(), "turtles"))
		}
	}
}

func (m *missingDays) String() string {
	if m.place == "" {
		return m.days.String()
	}
	return m.place + " in " + m.days.String()
}

// turtles counts those seen on the days, and those that they are raised by.
func (m *missingDays) turtles() (seen, unseen float64) {
	for _, c := range m.seen.classes {
		seen += c.seen
		unseen += c.unseen
	}
	return seen, unseen
}
