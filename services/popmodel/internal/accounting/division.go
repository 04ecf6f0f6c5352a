package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// division spreads a published estimate over its days, by when the fleet fished.
type division struct {
	// active is the estimate's days in the years in which the fishery operates.
	active civil.Period
	// reported has those of them with any record of effort, and fished the strata with some effort.
	reported civil.Days
	fished   []stratum
	// mixedUnits is true if their efforts cannot be added.
	mixedUnits bool
}

// shareOn is the share of an estimate that falls on some days.
//
// Effort that is known only in part may be nearly all, or next to none.
// Some days get the larger share of the two, so that a missing report lowers no figure.
func (r *reader) shareOn(days civil.Days, e publishedEstimate) float64 {
	byDays := days.ShareOf(e.period)
	if byDays == 0 || byDays == 1 {
		return byDays
	}
	d := r.divide(e.period)
	ifNextToNone, fishedAtAll := d.shareOn(days, without(d.reported, r.effortKnownInPart(e.period)))
	if !fishedAtAll {
		return byDays // the estimate says that it fished, and nothing says when
	}
	ifNearlyAll, _ := d.shareOn(days, d.reported)
	return max(ifNextToNone, ifNearlyAll)
}

// divisionCV is the doubt in a share of an estimate. If the rates of its n equal parts vary
// by yearlyDrift, one part's take given the total has a CV of about yearlyDrift·√(1 − 1/n).
func divisionCV(share float64) float64 { return yearlyDrift * math.Sqrt(1-share) }

func (t *tallies) divide(p civil.Period) division {
	d := division{active: p.Overlap(t.calendar.active)}
	var reported []civil.Period
	from, to := t.strataNear(p)
	for _, s := range slices.Concat(t.strata[from:to], t.laterStrata) {
		reported = append(reported, s.period)
		if s.fleet > 0 && s.period.Meets(p) {
			d.fished = append(d.fished, s)
			d.mixedUnits = d.mixedUnits || t.placeAt(s.place).folded.Unit != t.placeAt(d.fished[0].place).folded.Unit
		}
	}
	d.reported = union(reported...).Within(d.active)
	return d
}

// effortKnownInPart has the days on which a place is silent, and the years with a turtle that no effort accounts for.
func (r *reader) effortKnownInPart(p civil.Period) civil.Days {
	var days []civil.Period
	for _, silent := range r.calendar.silent {
		days = append(days, silent.missing...)
	}
	for _, fall := range r.calendar.relabelled {
		days = append(days, fall.days)
	}
	p = p.Overlap(upTo(r.today))
	r.readStrata(p)
	for _, one := range r.readTurtles(p) {
		accountedFor := one.stratum != noStratum && r.strata[one.stratum].fleet > 0
		if !accountedFor && one.period.Meets(p) && meets(r.calendar.effort, one.period) {
			days = append(days, spanning(civil.Year(one.period.First.Year()), civil.Year(one.period.Last.Year())))
		}
	}
	return union(days...)
}

// shareOn is the share of some days, given those whose effort is known. It is not ok if no day can have any.
//
// Years with no fishing get none. Of the rest, the days whose effort is not
// known get their share of days, and the others divide what is left by their effort.
func (d division) shareOn(days, known civil.Days) (share float64, ok bool) {
	unknown := without(daysOf(d.active), known)
	for year := d.active.First.Year(); year <= d.active.Last.Year(); year++ {
		whole := civil.Year(year)
		if !meets(unknown, whole) && d.effortOn(known.Within(whole)) == 0 {
			known = known.Without(whole)
		}
	}
	if d.mixedUnits {
		unknown, known = union(slices.Concat(unknown, known)...), nil
	}
	unknownDays, allEffort := float64(countDays(unknown)), d.effortOn(known)
	unknownAmong := float64(countDays(intersection(unknown, days)))
	switch {
	case allEffort == 0 && unknownDays == 0:
		return 0, false
	case allEffort == 0:
		return unknownAmong / unknownDays, true
	}
	knownDays := float64(countDays(known))
	ofEffort := d.effortOn(intersection(known, days)) / allEffort
	return min(1, (unknownAmong+knownDays*ofEffort)/(unknownDays+knownDays)), true
}

func (d division) effortOn(days civil.Days) (effort float64) {
	for _, s := range d.fished {
		effort += float64(s.fleet) * days.ShareOf(s.period)
	}
	return effort
}
