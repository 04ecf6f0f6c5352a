package accounting

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// raising gives, for each stratum, the unseen turtles that one turtle seen in it stands for on some days.
// For a stratum alone that is k = unobserved effort / observed effort.
type raising struct {
	// factors has k for the strata from the index first on.
	first   int
	factors []float64
	// span is the days of the strata whose k is above 0.
	span civil.Period
	// portions are the strata that have any of the days.
	portions []portion
	// blind names the strata that have effort and no rate, and lent those given the others' rate.
	blind, lent []string
	// pooledYears is empty unless the rate is that of several years.
	pooledYears civil.Period
}

// portion is the share of a stratum's days that are asked about.
type portion struct {
	index int
	share float64
}

func (r *raising) factor(stratum int32) float64 {
	if i := int(stratum) - r.first; stratum != noStratum && i >= 0 && i < len(r.factors) {
		return r.factors[i]
	}
	return 0
}

func (b *fleetBuilder) addExpansion() {
	b.raising[stockSpecies] = b.raise(b.open[stockSpecies])
	b.raising[unidentified] = b.raising[stockSpecies]
	if !slices.Equal(b.open[unidentified], b.open[stockSpecies]) {
		b.raising[unidentified] = b.raise(b.open[unidentified])
	}
	own := &b.raising[stockSpecies]
	for _, k := range own.factors {
		b.take.leverage = max(b.take.leverage, k)
	}
}

func (b *fleetBuilder) counts(s *stratum) bool {
	return b.only == nil || b.placeAt(s.place).meets(b.only)
}

// raise finds the factors for some days of the period.
func (b *fleetBuilder) raise(days civil.Days) raising {
	r := raising{span: noDays, pooledYears: noDays}
	from, to := b.readStrata(b.period)
	for i := from; i < to; i++ {
		s := &b.strata[i]
		if share := days.ShareOf(s.period); share > 0 && b.counts(s) {
			r.portions = append(r.portions, portion{i, share})
		}
	}
	if len(r.portions) == 0 {
		return r
	}
	unrated := r.portions
	r.first, r.factors = from, make([]float64, to-from)
	if b.fishery.GetExpansion().GetPoolYears() > 1 {
		unrated = b.poolYears(&r)
	}
	var unobserved []portion
	for _, p := range unrated {
		s := &b.strata[p.index]
		if s.observed > 0 {
			r.factors[p.index-r.first] += p.share * float64((s.fleet-s.observed)/s.observed)
		} else if s.fleet > 0 {
			unobserved = append(unobserved, p)
		}
	}
	b.lendRates(&r, unobserved)
	for i, k := range r.factors {
		if k > 0 {
			r.span = spanning(r.span, b.strata[r.first+i].period)
		}
	}
	return r
}

// lendRates gives strata with no coverage the rate of the covered ones in the same unit of effort, if the fishery
// asks for that.
func (b *fleetBuilder) lendRates(r *raising, unobserved []portion) {
	if len(unobserved) == 0 {
		return
	}
	unitOf := func(p portion) string { return b.placeAt(b.strata[p.index].place).folded.Unit }
	observed, borrowing := map[string]units.Effort{}, map[string]units.Effort{}
	for _, p := range r.portions {
		observed[unitOf(p)] += b.strata[p.index].observed
	}
	for _, p := range unobserved {
		s := &b.strata[p.index]
		if b.fishery.GetExpansion().GetPoolUnobserved() && observed[unitOf(p)] > 0 {
			borrowing[unitOf(p)] += units.Effort(p.share) * s.fleet
			r.lent = append(r.lent, b.describeStratum(s))
		} else {
			r.blind = append(r.blind, b.describeStratum(s))
		}
	}
	for _, p := range r.portions {
		if b.strata[p.index].observed > 0 {
			r.factors[p.index-r.first] += float64(borrowing[unitOf(p)] / observed[unitOf(p)])
		}
	}
}

// poolYears gives each place one rate for the period and the years around it: every turtle seen there in those
// years has k = the period's unobserved effort / all their observed effort. It returns the portions that it gave
// no rate.
func (b *fleetBuilder) poolYears(r *raising) (unrated []portion) {
	around := int(b.fishery.GetExpansion().GetPoolYears()) - 1
	years := spanning(civil.Year(b.period.First.Year()-around), civil.Year(b.period.Last.Year()+around)).Overlap(upTo(b.today))
	from, to := b.readStrata(years)
	type pool struct {
		observed, unobserved units.Effort
		// recent is true if the place had observers near enough to the period for their rate to stand for it.
		recent bool
	}
	const holds = coverageHoldsYears * daysPerYear
	near := civil.Period{First: b.period.First - holds, Last: b.period.Last + holds}
	pools := make([]pool, len(b.places.all))
	inPool := func(s *stratum) bool { return s.period.Meets(years) && s.observed > 0 }
	for i := from; i < to; i++ {
		if s := &b.strata[i]; inPool(s) {
			pools[s.place].observed += s.observed
			pools[s.place].recent = pools[s.place].recent || s.period.Meets(near)
		}
	}
	for _, p := range r.portions {
		s := &b.strata[p.index]
		if !pools[s.place].recent || b.ownRate && s.observed > 0 {
			unrated = append(unrated, p)
		} else {
			pools[s.place].unobserved += units.Effort(p.share) * (s.fleet - s.observed)
		}
	}
	r.first, r.factors = from, make([]float64, to-from)
	for i := from; i < to; i++ {
		if s := &b.strata[i]; inPool(s) && pools[s.place].unobserved > 0 {
			r.factors[i-from] = float64(pools[s.place].unobserved / pools[s.place].observed)
			r.pooledYears = spanning(r.pooledYears, s.period)
		}
	}
	return unrated
}

// explainExpansion gives the inputs and notes of the expansion of some turtles seen.
func (b *fleetBuilder) explainExpansion(seen float64) {
	take, own := &b.take, &b.raising[stockSpecies]
	if len(own.portions) == 0 {
		return
	}
	firstPlace := b.placeAt(b.strata[own.portions[0].index].place)
	unit := cmp.Or(firstPlace.written.Unit, "units of effort")
	for _, p := range own.portions {
		s := &b.strata[p.index]
		take.observed += units.Effort(p.share) * s.observed
		take.fleet += units.Effort(p.share) * s.fleet
		if b.placeAt(s.place).folded.Unit != firstPlace.folded.Unit {
			unit = "mixed units of effort"
		}
		if p.share < 1 {
			take.notes.Addf("prorated", "The unobserved effort of %s counts for %s of its days.", s.period, figure.Percent(p.share))
		}
	}
	take.from(scutev1.Origin_ORIGIN_EXPANSION)
	take.inputs = append(take.inputs,
		figure.Input("turtles seen", seen, "captures"),
		figure.Input("observed effort", take.observed, unit),
		figure.Input("fleet effort", take.fleet, unit),
		figure.Input("strata", float64(len(own.portions)), ""),
	)
	if own.pooledYears.Days() > 0 {
		years := figure.Span(own.pooledYears.First.Year(), own.pooledYears.Last.Year())
		take.notes.Addf("pooled_years", "Unobserved effort is given one rate of take for %s, unless the period's own rate gives more.", years)
	}
	if own.lent != nil {
		take.notes.Addf("pooled", "Effort with no observer coverage is given the rate of the covered strata: %s.", figure.List(own.lent))
	}
	if own.blind != nil {
		take.leavesOut("no_coverage", "Take is unknown where there is effort but no observer coverage: %s.", figure.List(own.blind))
	}
}
