package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
)

// division spreads a published estimate over its days, by when the fleet fished.
//
// Years in which it did not fish get none. Of the rest, days whose effort is not known in
// full get their share of days, and the others divide what is left by their effort.
type division struct {
	// unknown has the days whose effort is not known in full, and known the others.
	unknown, known civil.Days
	// fished has the strata with some effort.
	fished []stratum
	// mixedUnits is true if their efforts cannot be added.
	mixedUnits bool
}

// shareOn is the share of an estimate that falls on some days.
func (t *tallies) shareOn(days civil.Days, e publishedEstimate) float64 {
	byDays := days.ShareOf(e.period)
	if byDays == 0 || byDays == 1 {
		return byDays
	}
	d := t.divide(e.period)
	unknownDays, allEffort := float64(countDays(d.unknown)), d.effortOn(d.known)
	unknownAmong := float64(countDays(intersection(d.unknown, days)))
	switch {
	case allEffort == 0 && unknownDays == 0:
		return byDays // the estimate says that it fished, and nothing says when
	case allEffort == 0:
		return unknownAmong / unknownDays
	}
	knownDays := float64(countDays(d.known))
	ofEffort := d.effortOn(intersection(d.known, days)) / allEffort
	return min(1, (unknownAmong+knownDays*ofEffort)/(unknownDays+knownDays))
}

// divisionCV is the doubt in a share of an estimate. If the rates of its n equal parts vary
// by yearlyDrift, one part's take given the total has a CV of about yearlyDrift·√(1 − 1/n).
func divisionCV(share float64) float64 { return yearlyDrift * math.Sqrt(1-share) }

func (t *tallies) divide(p civil.Period) (d division) {
	var reported, inPart []civil.Period
	from, to := t.strataNear(p)
	for _, s := range slices.Concat(t.strata[from:to], t.laterStrata) {
		reported = append(reported, s.period)
		if s.fleet > 0 && s.period.Meets(p) {
			d.fished = append(d.fished, s)
			d.mixedUnits = d.mixedUnits || t.placeAt(s.place).folded.Unit != t.placeAt(d.fished[0].place).folded.Unit
		}
	}
	for _, silent := range t.calendar.silent {
		inPart = append(inPart, silent.missing...)
	}
	for _, fall := range t.calendar.relabelled {
		inPart = append(inPart, fall.days)
	}
	active := p.Overlap(t.calendar.active)
	d.known = without(union(reported...), union(inPart...)).Within(active)
	d.unknown = without(daysOf(active), d.known)
	for year := p.First.Year(); year <= p.Last.Year(); year++ {
		days := civil.Year(year)
		if !meets(d.unknown, days) && d.effortOn(d.known.Within(days)) == 0 {
			d.known = d.known.Without(days)
		}
	}
	return d
}

// effortOn is the fleet's effort on some days. In mixed units it is the number of them that were fished.
func (d division) effortOn(days civil.Days) (effort float64) {
	var fished []civil.Period
	for _, s := range d.fished {
		effort += float64(s.fleet) * days.ShareOf(s.period)
		fished = append(fished, s.period)
	}
	if d.mixedUnits {
		return float64(countDays(intersection(union(fished...), days)))
	}
	return effort
}
