package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// shareOn reads the effort in each of three ways. It is not ok if no day can have any of the estimate.
func (d division) shareOn(days civil.Days) (share dividedShare, ok bool) {
	if !slices.ContainsFunc(d.years, func(y dividedYear) bool { return !y.idle() }) {
		return share, false
	}
	byDays := d.shareByDays(days)
	share.best = byDays
	if len(d.fished) == 1 { // efforts in different units cannot be added
		share.best = d.shareWithGapsFilled(days, d.fished[0])
	}
	share.high = share.best
	for _, effort := range d.fished {
		share.high = max(share.high, d.shareAsRecorded(days, effort))
	}
	// Days whose own effort is in doubt are no surer than they would be with no effort on record.
	if slices.ContainsFunc(d.years, func(y dividedYear) bool { return len(intersection(y.inDoubt, days)) > 0 }) {
		share.high = max(share.high, byDays)
	}
	return share, true
}

// shareByDays gives each day of the years fished the same.
func (d division) shareByDays(days civil.Days) float64 {
	var part, whole int
	for _, y := range d.years {
		if !y.idle() {
			part += countDays(days.Within(y.days))
			whole += y.days.Days()
		}
	}
	return float64(part) / float64(whole)
}

// shareAsRecorded takes a year's effort on record for all of it, as that of a fishery which
// reports only its open season is. A year with none, that is not known to be idle, gets the others' for as many days.
func (d division) shareAsRecorded(days civil.Days, effort effortInUnit) float64 {
	var part, recorded, daysRecorded, daysLeft, daysLeftInPart float64
	for _, y := range d.years {
		among := days.Within(y.days)
		switch own := effort.on(daysOf(y.days)); {
		case own > 0:
			part += effort.on(among)
			recorded += own
			daysRecorded += float64(y.days.Days())
		case !y.idle():
			daysLeft += float64(y.days.Days())
			daysLeftInPart += float64(countDays(among))
		}
	}
	daily := recorded / daysRecorded
	return min(1, (part+daily*daysLeftInPart)/(recorded+daily*daysLeft))
}

// shareWithGapsFilled adds the effort that may be missing. The years that are best known keep their own daily
// effort. Any other gets theirs, if that is more than it has on record, so a missing report leaves
// it about what it would get with no effort known.
func (d division) shareWithGapsFilled(days civil.Days, effort effortInUnit) float64 {
	bestKnown := d.bestKnownYears()
	var part, whole float64
	for _, y := range d.years {
		among := days.Within(y.days)
		recorded := effort.on(daysOf(y.days))
		part += effort.on(among)
		whole += recorded
		if y.known() {
			continue
		}
		daily := dailyEffort(bestKnown, effort)
		if slices.ContainsFunc(bestKnown, func(other dividedYear) bool { return other.days == y.days }) {
			daily = dailyEffort([]dividedYear{y}, effort)
		}
		lackedByYear := daily*float64(y.days.Days()) - recorded
		lackedByDaysInDoubt := daily*float64(countDays(y.inDoubt)) - effort.on(y.inDoubt)
		missing := max(0, lackedByYear, lackedByDaysInDoubt)
		part += missing * float64(countDays(intersection(y.inDoubt, among))) / float64(countDays(y.inDoubt))
		whole += missing
	}
	return min(1, part/whole)
}

// bestKnownYears are the years fished that are known in full, or else those with the most days on record, to a week.
func (d division) bestKnownYears() []dividedYear {
	fished := slices.DeleteFunc(slices.Clone(d.years), func(y dividedYear) bool { return !y.fished })
	if slices.ContainsFunc(fished, dividedYear.known) {
		return slices.DeleteFunc(fished, func(y dividedYear) bool { return !y.known() })
	}
	var most float64
	for _, y := range fished {
		most = max(most, y.daysReported())
	}
	return slices.DeleteFunc(fished, func(y dividedYear) bool { return y.daysReported() < most-daysPerWeek })
}

// dailyEffort is the mean over the days that some years have reported, or over all their days if none is to be relied on.
func dailyEffort(years []dividedYear, effort effortInUnit) float64 {
	var total, reported, all float64
	for _, y := range years {
		total += effort.on(daysOf(y.days))
		reported += y.daysReported()
		all += float64(y.days.Days())
	}
	if reported == 0 {
		return total / all
	}
	return total / reported
}
