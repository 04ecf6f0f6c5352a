package accounting

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/civil"
	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// portion is the share of a stratum's days that a reckoning needs.
type portion struct {
	*stratum
	share float64
}

// addExpansion raises the turtles seen to the fleet, on the open days that have effort.
func (r *reckoning) addExpansion(effortToCome float64) {
	var portions []portion
	rest := r.open
	for _, s := range r.strata {
		if share := r.open.ShareOf(s.period); share > 0 {
			portions, rest = append(portions, portion{s, share}), rest.Without(s.period)
			r.observed, r.fleet = r.observed+share*s.GetObserved(), r.fleet+share*s.GetFleet()
			if share < 1 {
				r.notes.Addf("prorated", "The unobserved effort of %s counts for %s of its days.", s.period, figure.Percent(share))
			}
		}
	}
	if portions == nil {
		return
	}
	days := r.open
	for _, p := range rest {
		days = days.Without(p)
	}
	r.open = rest

	seen, why := r.seen(days, r.counts)
	model := r.model
	model.Typical.Add(1, r.unseen()[r.m].value)
	strata := r.sample(portions, effortToCome)
	r.Tally, r.remarks = r.Plus(bycatch.Certain(seen.Sum)).Plus(model.Unseen(strata)), r.remarks|why
	r.from(scutev1.Origin_ORIGIN_EXPANSION)
	unit := cmp.Or(portions[0].GetUnit(), "units of effort")
	if slices.ContainsFunc(portions, func(p portion) bool { return !p.sameUnit(portions[0]) }) {
		unit = "mixed units of effort"
	}
	r.inputs = append(r.inputs, figure.Input("turtles seen", seen.Turtles, "captures"), figure.Input("observed effort", r.observed, unit),
		figure.Input("fleet effort", r.fleet, unit), figure.Input("strata", float64(len(portions)), ""), figure.Input("dispersion", model.Dispersion, ""))

	stray, _ := r.seen(days, func(t *turtle) bool { return r.counts(t) && (t.stratum == nil || t.stratum.GetFleet() == 0) })
	if stray.Turtles > 0 {
		r.lacking = true
		r.notes.Gapf("no_stratum", "Takes that fit no single stratum of effort are counted once, not raised to the fleet (%s in %s); check their area, season, gear and dates.",
			figure.Number(stray.Turtles), list(days))
	}
	for _, p := range r.overlaps {
		if len(days.Within(p)) > 0 {
			r.lacking = true
			r.notes.Gapf("effort_overlap", "Effort for %s overlaps another record and is left out; correct or void one.", p)
		}
	}
}

func (p portion) sameUnit(q portion) bool {
	return records.Fold(p.GetUnit()) == records.Fold(q.GetUnit())
}

// sample returns the strata that have coverage, and pools or reports the others.
func (r *reckoning) sample(portions []portion, effortToCome float64) []bycatch.Stratum {
	unobserved := func(p portion) float64 {
		if p.GetFleet() == 0 {
			return 0
		}
		return p.share * (p.GetFleet() - p.GetObserved() + p.GetFleet()*effortToCome/r.fleet)
	}
	// Effort can only be pooled with effort in the same unit.
	watched, pooled := map[string]float64{}, map[string]float64{}
	for _, p := range portions {
		watched[records.Fold(p.GetUnit())] += p.GetObserved()
	}
	var lent, blind []string
	for _, p := range portions {
		switch unit := records.Fold(p.GetUnit()); {
		case p.GetObserved() > 0 || p.GetFleet() == 0:
		case r.fishery.GetExpansion().GetPoolUnobserved() && watched[unit] > 0:
			pooled[unit], lent = pooled[unit]+unobserved(p), append(lent, p.String())
		default:
			blind = append(blind, p.String())
		}
	}
	if lent != nil {
		r.notes.Addf("pooled", "Effort with no observer coverage is given the rate of the covered strata: %s.", figure.List(lent))
	}
	if blind != nil {
		r.lacking = true
		r.notes.Gapf("no_coverage", "Take is unknown where there is effort but no observer coverage: %s.", figure.List(blind))
	}
	var strata []bycatch.Stratum
	for _, p := range portions {
		if unit := records.Fold(p.GetUnit()); p.GetObserved() > 0 {
			s := bycatch.Stratum{Observed: units.Effort(p.GetObserved()), Unobserved: units.Effort(unobserved(p) + pooled[unit]*p.GetObserved()/watched[unit])}
			for _, t := range p.turtles {
				if r.counts(t) {
					s.Takes.Add(float64(t.Count), t.weights[r.m].value)
					r.remarks |= t.weights[r.m].remarks
				}
			}
			strata = append(strata, s)
		}
	}
	return strata
}

func (s *stratum) String() string {
	labels := slices.DeleteFunc([]string{s.GetArea(), s.GetSeason(), s.GetGear()}, func(label string) bool { return label == "" })
	return strings.TrimSpace(strings.Join(labels, "/") + " in " + s.period.String())
}

// effortIn is the fleet's effort in a period, and the days from its first record there to its last.
func (b *book) effortIn(p civil.Period) (fleet float64, span civil.Period) {
	span = civil.Period{First: forever, Last: never}
	for _, s := range b.strata {
		if both := s.period.Overlap(p); both.Days() > 0 {
			fleet += s.GetFleet() * civil.Days{p}.ShareOf(s.period)
			span = civil.Period{First: min(span.First, both.First), Last: max(span.Last, both.Last)}
		}
	}
	return fleet, span
}
