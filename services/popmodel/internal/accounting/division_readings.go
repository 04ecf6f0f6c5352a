package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// shareOn reads the effort in several ways. It is not ok if no day can have any of the estimate.
func (d division) shareOn(days civil.Days) (share dividedShare, ok bool) {
	if !slices.ContainsFunc(d.years, func(y dividedYear) bool { return len(y.open) > 0 }) {
		return share, false
	}
	byYears := d.share(days, byYearsFished)
	share.best = byYears
	if len(d.fished) == 1 { // efforts in different units cannot be added
		share.best = d.share(days, d.withGapsFilled(d.fished[0]))
	}
	share.high = share.best
	for _, effort := range d.fished {
		share.high = max(share.high, d.share(days, effort.asRecorded), d.share(days, effort.atOwnPace))
	}
	// Days whose own effort is in doubt are no surer than they would be with no effort on record.
	if slices.ContainsFunc(d.years, func(y dividedYear) bool { return portionOf(y.inDoubt, days) > 0 }) {
		share.high = max(share.high, byYears, d.share(days, byOpenDays))
	}
	return share, true
}

// effortReading gives the effort that is supposed for some days of a year.
type effortReading func(y dividedYear, among civil.Days) float64

// share is the part of the effort that one reading puts on some days.
func (d division) share(days civil.Days, effortOn effortReading) float64 {
	var part, whole float64
	for _, y := range d.years {
		part += effortOn(y, days.Within(y.days))
		whole += effortOn(y, daysOf(y.days))
	}
	if whole == 0 {
		return 0
	}
	return min(1, part/whole)
}

// portionOf is the share of some days that are among others. It is 0 if there are none.
func portionOf(days, among civil.Days) float64 {
	return float64(countDays(intersection(days, among))) / float64(max(1, countDays(days)))
}

// byYearsFished supposes that the years fished were alike, and spreads each one's part over its open days.
func byYearsFished(y dividedYear, among civil.Days) float64 {
	return float64(y.days.Days()) * portionOf(y.open, among)
}

// byOpenDays supposes that all open days were alike.
func byOpenDays(y dividedYear, among civil.Days) float64 {
	return float64(countDays(intersection(y.open, among)))
}

// asRecorded supposes that the fleet did not fish when it sent nothing.
func (e effortInUnit) asRecorded(_ dividedYear, among civil.Days) float64 { return e.on(among) }

// atOwnPace supposes that a year's unreported days were like its reported ones.
func (e effortInUnit) atOwnPace(y dividedYear, among civil.Days) float64 {
	daily := e.on(daysOf(y.days)) / max(1, y.daysReported())
	return e.on(among) + daily*float64(countDays(intersection(y.unreported, among)))
}

// seasonsInYear bounds how much of a year's effort a few missing days are supposed to hold.
const seasonsInYear = 4

// withGapsFilled supposes that a year in doubt was like those that are best known. So a
// missing report leaves it about what it would get with no effort known.
func (d division) withGapsFilled(effort effortInUnit) effortReading {
	bestKnown, ownDaily := d.bestKnownYears(effort)
	var usualEffort, days float64
	for _, y := range bestKnown {
		usualEffort += ownDaily(y) * float64(y.days.Days())
		days += float64(y.days.Days())
	}
	usualDaily := usualEffort / days
	return func(y dividedYear, among civil.Days) float64 {
		daily := usualDaily
		var onSameDates float64
		if slices.ContainsFunc(bestKnown, func(other dividedYear) bool { return other.days == y.days }) {
			daily = ownDaily(y)
		} else {
			onSameDates = effort.onSameDates(y.inDoubt, bestKnown, usualDaily)
		}
		// The days in doubt may be the fishery's season, and hold all that the year lacks.
		lackedByYear := daily*float64(y.days.Days()) - effort.on(daysOf(y.days))
		lackedByYear = min(lackedByYear, seasonsInYear*daily*float64(countDays(y.inDoubt)))
		missing := max(0, lackedByYear, onSameDates-effort.on(y.inDoubt))
		return effort.on(among) + missing*portionOf(y.inDoubt, among)
	}
}

// onSameDates is the mean effort of some years on the dates of some days of another. A date that they lack has a usual day's.
func (e effortInUnit) onSameDates(days civil.Days, years []dividedYear, usualDaily float64) float64 {
	if len(days) == 0 {
		return 0
	}
	var total float64
	for _, y := range years {
		then := yearsLater(days, y.days.First.Year()-days[0].First.Year())
		reported := without(then.Within(y.days), y.unreported)
		lacked := float64(countDays(then) - countDays(reported))
		// A leap day makes the two differ in length.
		total += (e.on(reported) + usualDaily*lacked) * float64(countDays(days)) / float64(max(1, countDays(then)))
	}
	return total / float64(len(years))
}

// bestKnownYears are the years fished that are known in full, or else those with the most days on record, to a week.
// ownDaily gives the effort of a day in each. Those of the second kind stand to each other as their efforts on record do.
func (d division) bestKnownYears(effort effortInUnit) (years []dividedYear, ownDaily func(dividedYear) float64) {
	var mostDays float64
	for _, y := range d.years {
		if y.known() && len(y.open) > 0 {
			years = append(years, y)
		}
		if !y.known() {
			mostDays = max(mostDays, y.daysReported())
		}
	}
	if years != nil {
		return years, func(y dividedYear) float64 { return effort.on(daysOf(y.days)) / float64(y.days.Days()) }
	}
	for _, y := range d.years {
		if !y.known() && y.daysReported() >= mostDays-daysPerWeek && (y.daysReported() > 0 || mostDays == 0) {
			years = append(years, y)
		}
	}
	return years, func(y dividedYear) float64 { return effort.on(daysOf(y.days)) / max(1, mostDays) }
}
