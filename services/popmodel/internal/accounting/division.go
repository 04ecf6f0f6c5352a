package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// division spreads a published estimate over its years, in proportion to the fleet's effort.
//
// A year whose effort is not known in full is given that of the known years, day for day, if that is more
// than it has on record. So a missing report leaves a year at least what it would get with no effort known.
type division struct {
	years []dividedYear
	// fished has the strata with some effort. mixedUnits is true if their efforts cannot be added.
	fished     []stratum
	mixedUnits bool
}

// dividedYear is the days of one calendar year that an estimate covers.
type dividedYear struct {
	days civil.Period
	// effort is what is on record.
	effort float64
	// unreported has the days with no record of effort, and inDoubt also those on which some may be missing.
	unreported, inDoubt civil.Days
}

func (y dividedYear) known() bool { return len(y.inDoubt) == 0 }
func (y dividedYear) idle() bool  { return y.known() && y.effort == 0 }

// shareOn is the share of an estimate that falls on some days.
func (r *reader) shareOn(days civil.Days, e publishedEstimate) float64 {
	byDays := days.ShareOf(e.period)
	if byDays == 0 || byDays == 1 {
		return byDays
	}
	share, ok := r.divide(e.period, nil).shareOn(days)
	if !ok {
		return byDays // the estimate says that it fished, and nothing says when
	}
	// A turtle taken with no effort puts its year's effort in doubt, but must not lower another year's figure.
	if contradicted := r.yearsWithTakeButNoEffort(e.period); len(contradicted) > 0 {
		inDoubt, _ := r.divide(e.period, contradicted).shareOn(days)
		share = max(share, inDoubt)
	}
	return share
}

// divisionCV is the doubt in a share of an estimate. If the rates of its n equal parts vary
// by yearlyDrift, one part's take given the total has a CV of about yearlyDrift·√(1 − 1/n).
func divisionCV(share float64) float64 { return yearlyDrift * math.Sqrt(1-share) }

// yearsWithTakeButNoEffort finds the turtles of a period that are on record for days with an effort of 0.
func (r *reader) yearsWithTakeButNoEffort(p civil.Period) civil.Days {
	var years []civil.Period
	for _, closed := range r.calendar.withoutFishing.Within(p) {
		r.readStrata(closed)
		for _, one := range r.readTurtles(closed) {
			if one.period.Overlap(closed) == one.period {
				years = append(years, spanning(civil.Year(one.period.First.Year()), civil.Year(one.period.Last.Year())))
			}
		}
	}
	return union(years...)
}

// divide gathers the effort of a period. That of the contradicted days is not to be relied on.
func (t *tallies) divide(p civil.Period, contradicted civil.Days) (d division) {
	var reported []civil.Period
	from, to := t.strataNear(p)
	for _, s := range slices.Concat(t.strata[from:to], t.laterStrata) {
		reported = append(reported, s.period)
		if s.fleet > 0 && s.period.Meets(p) {
			d.fished = append(d.fished, s)
			d.mixedUnits = d.mixedUnits || t.placeAt(s.place).folded.Unit != t.placeAt(d.fished[0].place).folded.Unit
		}
	}
	inPart := t.calendar.silentDays()
	for _, fall := range t.calendar.relabelled {
		inPart = append(inPart, fall.days)
	}
	active := p.Overlap(t.calendar.active)
	unreported := without(daysOf(active), without(union(reported...), contradicted))
	inDoubt := union(slices.Concat(unreported, inPart)...)
	for year := active.First.Year(); year <= active.Last.Year(); year++ {
		days := active.Overlap(civil.Year(year))
		d.years = append(d.years, dividedYear{
			days:       days,
			effort:     d.effortOn(daysOf(days)),
			unreported: unreported.Within(days),
			inDoubt:    inDoubt.Within(days),
		})
	}
	return d
}

// shareOn is not ok if no day can have any of the estimate.
func (d division) shareOn(days civil.Days) (share float64, ok bool) {
	usual := d.usualEffort()
	var part, whole float64
	for _, y := range d.years {
		among := days.Within(y.days)
		switch {
		case y.idle():
		case usual == 0:
			part += float64(countDays(among))
			whole += float64(y.days.Days())
		case y.known():
			part += d.effortOn(among)
			whole += y.effort
		default:
			missing := max(0, usual*float64(y.days.Days())-y.effort)
			ofMissing := float64(countDays(intersection(y.inDoubt, among))) / float64(countDays(y.inDoubt))
			part += d.effortOn(among) + missing*ofMissing
			whole += y.effort + missing
		}
	}
	return min(1, part/whole), whole > 0
}

// usualEffort is that of a day in the years fished that are known in full, or
// else in those that have some record for every day. It is 0 if it cannot be told.
func (d division) usualEffort() float64 {
	if d.mixedUnits {
		return 0
	}
	everyDayReported := func(y dividedYear) bool { return len(y.unreported) == 0 }
	for _, counts := range []func(dividedYear) bool{dividedYear.known, everyDayReported} {
		var effort, days float64
		for _, y := range d.years {
			if counts(y) && y.effort > 0 {
				effort += y.effort
				days += float64(y.days.Days())
			}
		}
		if effort > 0 {
			return effort / days
		}
	}
	return 0
}

func (d division) effortOn(days civil.Days) (effort float64) {
	for _, s := range d.fished {
		effort += float64(s.fleet) * days.ShareOf(s.period)
	}
	return effort
}
