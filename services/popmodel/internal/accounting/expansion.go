package accounting

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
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
	if len(r.open) == 0 {
		return
	}
	near := r.strataNear(civil.Period{First: r.open[0].First, Last: r.open[len(r.open)-1].Last})
	portions, rest := make([]portion, 0, len(near)), r.open
	// run is the days of the latest strata, as long as they leave no gap.
	run := civil.Period{First: never + 1, Last: never}
	for i := range near {
		s := &near[i]
		if share := r.open.ShareOf(s.period); share > 0 {
			if portions = append(portions, portion{s, share}); s.period.First > run.Last+1 {
				rest, run = rest.Without(run), s.period
			}
			run.Last = max(run.Last, s.period.Last)
			r.observed, r.fleet = r.observed+share*s.Observed, r.fleet+share*s.Fleet
			if share < 1 {
				r.notes.Addf("prorated", "The unobserved effort of %s counts for %s of its days.", s.period, figure.Percent(share))
			}
		}
	}
	if len(portions) == 0 {
		return
	}
	days, rest := r.open, rest.Without(run)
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
	unit := cmp.Or(portions[0].labels.Unit, "units of effort")
	if slices.ContainsFunc(portions, func(p portion) bool { return p.unit != portions[0].unit }) {
		unit = "mixed units of effort"
	}
	r.inputs = append(r.inputs, figure.Input("turtles seen", seen.Turtles, "captures"), figure.Input("observed effort", r.observed, unit),
		figure.Input("fleet effort", r.fleet, unit), figure.Input("strata", float64(len(portions)), ""), figure.Input("dispersion", model.Dispersion, ""))

	var stray bycatch.Sample
	if r.strays {
		stray, _ = r.seen(days, func(t *turtle) bool { return r.counts(t) && t.stray })
	}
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

// sample returns the strata that have coverage, and pools or reports the others.
func (r *reckoning) sample(portions []portion, effortToCome float64) []bycatch.Stratum {
	unobserved := func(p portion) float64 {
		if p.Fleet == 0 {
			return 0
		}
		return p.share * (p.Fleet - p.Observed + p.Fleet*effortToCome/r.fleet)
	}
	// Effort can only be pooled with effort in the same unit.
	watched, pooled := make([]float64, len(r.units)), make([]float64, len(r.units))
	for _, p := range portions {
		watched[p.unit] += p.Observed
	}
	var lent, blind []string
	for _, p := range portions {
		switch unit := p.unit; {
		case p.Observed > 0 || p.Fleet == 0:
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
	strata := make([]bycatch.Stratum, 0, len(portions))
	for _, p := range portions {
		if unit := p.unit; p.Observed > 0 {
			s := bycatch.Stratum{Observed: units.Effort(p.Observed), Unobserved: units.Effort(unobserved(p) + pooled[unit]*p.Observed/watched[unit])}
			for _, i := range p.turtles {
				if t := &r.turtles[i]; r.counts(t) {
					w := r.weight(t, r.m)
					s.Takes.Add(float64(t.count), w.value)
					r.remarks |= w.remarks
				}
			}
			strata = append(strata, s)
		}
	}
	return strata
}

func (s *stratum) String() string {
	labels := slices.DeleteFunc([]string{s.labels.Area, s.labels.Season, s.labels.Gear}, func(label string) bool { return label == "" })
	return strings.TrimSpace(strings.Join(labels, "/") + " in " + s.period.String())
}

// strataNear returns the strata that may meet a period, and a few that end before it.
func (b *book) strataNear(p civil.Period) []stratum {
	from := func(d civil.Date) int {
		return sort.Search(len(b.strata), func(i int) bool { return b.strata[i].period.First >= d })
	}
	first := from(p.First - civil.Date(b.longestStratum))
	return b.strata[first:max(first, from(p.Last+1))]
}

// effortIn is the fleet's effort in a period, and the days from its first record there to its last.
func (b *book) effortIn(p civil.Period) (fleet float64, span civil.Period) {
	span = civil.Period{First: forever, Last: never}
	for i := range b.strata {
		s := &b.strata[i]
		if both := s.period.Overlap(p); both.Days() > 0 {
			fleet += s.Fleet * civil.Days{p}.ShareOf(s.period)
			span = civil.Period{First: min(span.First, both.First), Last: max(span.Last, both.Last)}
		}
	}
	return fleet, span
}
