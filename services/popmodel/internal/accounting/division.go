package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// dividedShare is the part of a published estimate that falls on some days. Where
// effort is not known in full, high is the most that any reading of it gives them. It serves the upper end.
type dividedShare struct{ best, high float64 }

// shareOn divides an estimate in proportion to the fleet's effort.
func (r *reader) shareOn(days civil.Days, e publishedEstimate) dividedShare {
	byDays := days.ShareOf(e.period)
	if byDays == 0 || byDays == 1 {
		return dividedShare{best: byDays, high: byDays}
	}
	d := r.divide(e.period, nil)
	share, ok := d.shareOn(days)
	if !ok {
		return dividedShare{best: byDays, high: byDays} // the estimate says that it fished, and nothing says when
	}
	if d.allButClosed() { // the effort may be what is wrong
		share.high = max(share.high, byDays)
	}
	// A turtle taken with no effort puts its year's effort in doubt, but must not lower another year's figure.
	if contradicted := r.yearsWithTakeButNoEffort(e.period); len(contradicted) > 0 {
		inDoubt, _ := r.divide(e.period, contradicted).shareOn(days)
		share.best = max(share.best, inDoubt.best)
		share.high = max(share.high, inDoubt.high)
	}
	return share
}

// divisionCV is the doubt in a share of an estimate. If the rates of its n equal parts vary
// by yearlyDrift, one part's take given the total has a CV of about yearlyDrift·√(1 − 1/n).
func divisionCV(share float64) float64 { return yearlyDrift * math.Sqrt(max(0, 1-share)) }

// yearsWithTakeButNoEffort finds the turtles of a period that are
// on record for days with an effort of 0, or for years in which the fishery does not operate.
func (r *reader) yearsWithTakeButNoEffort(p civil.Period) civil.Days {
	var years []civil.Period
	notOperating := without(daysOf(p), r.calendar.active)
	for _, closed := range union(slices.Concat(r.calendar.withoutFishing.Within(p), notOperating)...) {
		r.readStrata(closed)
		for _, one := range r.readTurtles(closed) {
			if one.period.Overlap(closed) == one.period {
				years = append(years, wholeYears(one.period))
			}
		}
	}
	return union(years...)
}

// division is what is known of the fleet's effort in the years of an estimate.
type division struct {
	years []dividedYear
	// fished has the strata with some effort, by the unit of that effort.
	fished []effortInUnit
}

// allButClosed reports whether no fishing is on record, and less than a season is left for any.
func (d division) allButClosed() bool {
	open := 0
	for _, y := range d.years {
		open += countDays(y.open)
	}
	return len(d.fished) == 0 && open < daysPerYear/seasonsInYear
}

type effortInUnit struct {
	unit   string
	strata []stratum
}

func (e effortInUnit) on(days civil.Days) (effort float64) {
	for _, s := range e.strata {
		effort += float64(s.fleet) * days.ShareOf(s.period)
	}
	return effort
}

// dividedYear is the days of one calendar year that an estimate covers.
type dividedYear struct {
	days civil.Period
	// unreported has the days with no record of effort, and inDoubt also those on which some may be missing.
	unreported, inDoubt civil.Days
	// open has the days that are not known to be without fishing.
	open civil.Days
}

func (y dividedYear) known() bool { return len(y.inDoubt) == 0 }

func (y dividedYear) daysReported() float64 { return float64(y.days.Days() - countDays(y.unreported)) }

// divide gathers the effort of a period. That of the contradicted days is not to be relied on.
func (t *tallies) divide(p civil.Period, contradicted civil.Days) (d division) {
	var reported, fished []civil.Period
	from, to := t.strataNear(p)
	for _, s := range slices.Concat(t.strata[from:to], t.laterStrata) {
		reported = append(reported, s.period)
		if s.fleet > 0 && s.period.Meets(p) {
			fished = append(fished, s.period)
			d.add(s, t.placeAt(s.place).folded.Unit)
		}
	}
	silent := without(t.calendar.active.Within(p), union(reported...))
	unreported := union(slices.Concat(silent, contradicted)...)
	inDoubt := union(slices.Concat(unreported, t.calendar.daysInPart())...)
	open := union(slices.Concat(fished, inDoubt)...)
	for year := p.First.Year(); year <= p.Last.Year(); year++ {
		days := p.Overlap(civil.Year(year))
		d.years = append(d.years, dividedYear{
			days:       days,
			unreported: unreported.Within(days),
			inDoubt:    inDoubt.Within(days),
			open:       open.Within(days),
		})
	}
	return d
}

func (d *division) add(s stratum, unit string) {
	i := slices.IndexFunc(d.fished, func(e effortInUnit) bool { return e.unit == unit })
	if i < 0 {
		i = len(d.fished)
		d.fished = append(d.fished, effortInUnit{unit: unit})
	}
	d.fished[i].strata = append(d.fished[i].strata, s)
}
