package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const defaultLagDays = 90

// A season may open or close a week off.
const daysPerWeek = 7

// calendar tells which days a fishery has reported, and which it owes.
type calendar struct {
	// active is the years in which it operates: those stated, and any others that its effort shows.
	active civil.Days
	// These are the days that have effort, a report of no further take, and an estimate for the stock's species.
	effort, noTake, estimated civil.Days
	// reported is all three, and unreported the other active days up to today.
	reported, unreported civil.Days
	// withoutFishing is the days whose effort is 0. closed is those of them on which
	// no place is silent, and idle those of them with no take estimated.
	withoutFishing, closed, idle civil.Days
	effortGaps
	// newestPlace is the last day on which a place made its first report.
	newestPlace civil.Date
	// These are the days whose reports have left out unidentified turtles, though the last estimate for those days
	// had some. Observers saw to the watched ones, and the others are owed.
	unidentifiedWatched, unidentifiedOwed civil.Days
	// wait is how long after its last reported day a fishery's next report is due: its interval, and then its lag.
	wait, lag civil.Date
}

// silentPlace is a place with days for which its effort is missing.
type silentPlace struct {
	place place
	// reported has its own days of effort, and idle those of them on which it did not fish.
	reported, idle, missing civil.Days
}

// newCalendar has what a fishery's definition says, and no reports.
func newCalendar(fishery *scutev1.Fishery) calendar {
	c := calendar{lag: defaultLagDays}
	expansion := fishery.GetExpansion()
	if expansion != nil && expansion.ReportingLagDays != nil {
		c.lag = civil.Date(min(expansion.GetReportingLagDays(), records.LongestWaitDays))
	}
	c.wait = c.lag + civil.Date(expansion.GetReportingIntervalDays())
	stated := civil.Period{First: never, Last: forever}
	if year := fishery.GetFirstYear(); year != 0 {
		stated.First = civil.Year(int(year)).First
	}
	if year := fishery.GetLastYear(); year != 0 {
		stated.Last = civil.Year(int(year)).Last
	}
	c.active = civil.Days{stated}
	return c
}

// fillCalendar enters the strata, the estimates and some no-take reports.
func (t *tallies) fillCalendar(noTakes []*scutev1.NoTakeReport) {
	c := &t.calendar
	var effort, fished, noTake, estimated []civil.Period
	for i := range t.strata {
		effort = append(effort, t.strata[i].period)
		if t.strata[i].fleet > 0 {
			fished = append(fished, t.strata[i].period)
		}
	}
	for _, report := range noTakes {
		period, begun := t.soFar(records.Period(report.GetStartDate(), report.GetEndDate()))
		// A report on unidentified turtles says nothing of the stock's species.
		if begun && report.GetSpecies() != scutev1.Species_SPECIES_UNIDENTIFIED {
			noTake = append(noTake, period)
		}
	}
	for _, e := range t.estimates {
		if e.identity == stockSpecies {
			estimated = append(estimated, e.period)
		}
	}
	c.active = withYearsFished(c.active, fished)
	c.effort, c.noTake, c.estimated = union(effort...), union(noTake...), union(estimated...)
	c.reported = union(slices.Concat(c.effort, c.noTake, c.estimated)...)
	owed := c.active.Within(upTo(t.today))
	c.unreported = without(owed, c.reported)

	histories := t.placeHistories()
	onlyEffort := without(owed, union(slices.Concat(c.unreported, c.noTake)...))
	c.effortGaps = t.findEffortGaps(histories, onlyEffort)
	c.withoutFishing = without(c.effort, union(fished...))
	c.closed = without(c.withoutFishing, c.silentDays())
	c.idle = t.idleDays()
	leftOut := t.unidentifiedLeftOut(noTakes)
	c.unidentifiedOwed = t.unwatched(leftOut, histories)
	c.unidentifiedWatched = without(leftOut, c.unidentifiedOwed)
	c.newestPlace = never
	for _, history := range histories {
		c.newestPlace = max(c.newestPlace, history.reported[0].First)
	}
}

// withYearsFished adds the years that have fishing to those stated. A record that runs a few days past them adds none.
func withYearsFished(stated civil.Days, fished []civil.Period) civil.Days {
	years := slices.Clone(stated)
	for _, p := range fished {
		if stated.ShareOf(p) == 1 {
			continue
		}
		for year := p.First.Year(); year <= p.Last.Year(); year++ {
			if !meets(stated, p) || p.Overlap(civil.Year(year)).Days() > daysPerWeek {
				years = append(years, civil.Year(year))
			}
		}
	}
	return union(years...)
}

// activeIn is from the first to the last day of a period on which the fishery operates.
func (c *calendar) activeIn(p civil.Period) civil.Period { return spanOf(c.active.Within(p)) }

// effortGaps is what may be missing on days that have some effort.
type effortGaps struct {
	// silent are the places that owe effort for days on which others have reported.
	silent     []silentPlace
	relabelled []fallInEffort
}

func (t *tallies) findEffortGaps(histories []*placeHistory, days civil.Days) effortGaps {
	gaps := effortGaps{silent: t.silentPlaces(histories, days), relabelled: t.fallsOnNewSeason(days)}
	for _, history := range histories {
		gaps.relabelled = append(gaps.relabelled, t.fallOnRelabelling(history, histories, days)...)
	}
	return gaps
}

// daysInPart are those on which some effort may be missing.
func (g *effortGaps) daysInPart() civil.Days {
	days := g.silentDays()
	for _, fall := range g.relabelled {
		days = append(days, fall.days)
	}
	return union(days...)
}

// silentDays are those on which any place owes effort.
func (g *effortGaps) silentDays() civil.Days {
	var days []civil.Period
	for _, place := range g.silent {
		days = append(days, place.missing...)
	}
	return union(days...)
}

// idleDays are the days without fishing that no estimate gives take to. One that covers other days falls on
// those, unless a silent place may have fished.
func (t *tallies) idleDays() civil.Days {
	var taken []civil.Period
	for _, e := range t.estimates {
		if e.identity != stockSpecies || e.GetAmount() == 0 {
			continue
		}
		days := without(t.calendar.active.Within(e.period), t.calendar.closed)
		if len(days) == 0 {
			days = daysOf(e.period)
		}
		taken = append(taken, days...)
	}
	return without(t.calendar.withoutFishing, union(taken...))
}

// dueAgain is the days, up to the end of today's year, whose date had take or
// fishing a year before. A day that no report covers is due again in the next year, until one comes.
func dueAgain(had, covered civil.Days, today civil.Date) civil.Days {
	if len(had) == 0 {
		return nil
	}
	var all, owed civil.Days
	for year := had[0].First.Year(); year < today.Year(); year++ {
		due := aYearAfter(slices.Concat(had.Within(civil.Year(year)), owed))
		owed = without(due, covered)
		all = append(all, due...)
	}
	return union(all...)
}

// overdue reports whether the report for a run of missing days is past its time.
func (t *tallies) overdue(missing civil.Period) bool {
	sinceLastReported := t.today - (missing.First - 1)
	return sinceLastReported > t.calendar.wait || t.day.closesYear()
}
