package accounting

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// change is what a proposal does to one fishery's take each year.
type change struct {
	factor  float64
	actions []*scutev1.ProposedAction
	// added has the actions' turtles.
	added []classCount
}

func (c change) none() bool { return c.factor == 1 && c.added == nil }

func (a *assessment) changeTo(fishery string) change {
	c := change{factor: 1}
	for _, s := range a.proposal.GetScalings() {
		if s.GetFishery() == fishery {
			c.factor = s.GetFactor()
		}
	}
	for _, action := range a.proposal.GetActions() {
		if action.GetFishery() == fishery && action.GetSpecies() == a.stock.GetSpecies() {
			c.actions = append(c.actions, action)
			c.added = append(c.added, proposedTurtles(action, a.stock))
		}
	}
	return c
}

// proposedTurtles is an action in captures or deaths, as turtles on record would be classed.
func proposedTurtles(action *scutev1.ProposedAction, stock *scutev1.Stock) classCount {
	c := typicalClass(stockSpecies, action.GetUnit())
	c.size = sizeOf(units.CurvedLength(action.GetCclCm()), 0, stock.GetTake())
	if action.LethalShare != nil {
		c.fate = fate{source: byRule, mortality: action.GetLethalShare()}
	}
	return classCount{c, action.GetAmount()}
}

// applyTo is a fishery's recorded year as it would be.
func (c change) applyTo(recorded *fisheryYear) *fisheryYear {
	if c.none() {
		return recorded
	}
	y := recorded.variant()
	y.scaledBy = c.factor
	y.weights = c.weights(y.weights, y.deaths)
	y.changeTake(func(take fleetTake) fleetTake {
		take = c.addTo(c.scale(take))
		take.provenance = take.copied()
		take.from(scutev1.Origin_ORIGIN_PROPOSAL)
		if c.factor != 1 {
			take.inputs = append(take.inputs, figure.Input("proposed factor", c.factor, ""))
		}
		for _, action := range c.actions {
			explainAction(action, y.weights.stock, &take.provenance)
		}
		return take
	})
	return y
}

func (c change) scale(take fleetTake) fleetTake {
	if c.factor == 0 {
		return fleetTake{} // a closed fishery takes nothing, whatever was unknown of it
	}
	scaled := take.times(c.factor)
	if c.factor < 1 {
		return scaled
	}
	// More fishing is more effort that no observer has seen.
	grown := take.extended(1, c.factor-1)
	grown.missing = scaled.missing
	return grown
}

// addTo adds the proposed turtles. Those that could be added to a published estimate are, and so get its CV.
func (c change) addTo(take fleetTake) fleetTake {
	take.published = slices.Clone(take.published)
	for _, added := range c.added {
		i := slices.IndexFunc(take.published, func(p publishedPart) bool {
			return added.class == typicalClass(p.estimate.identity, p.estimate.GetUnit())
		})
		if i >= 0 && take.alone == nil {
			take.published[i].proposed += added.turtles
		} else {
			take = take.plusTurtles([]classCount{added})
		}
	}
	return take
}

// weights counts the proposed turtles into the mixes, as turtles on record would be. To add
// deaths to a published estimate of captures is not to observe them, so then their fates are left out.
func (c change) weights(w *weights, take fleetTake) *weights {
	added := slices.Clone(c.added)
	for i := range added {
		added[i].fate.observed = added[i].fate.observed && !take.hasEstimateOf(scutev1.Unit_UNIT_CAPTURES)
	}
	return w.withProposed(added)
}

func explainAction(action *scutev1.ProposedAction, stock *scutev1.Stock, p *provenance) {
	p.inputs = append(p.inputs, figure.Input("proposed", action.GetAmount(), figure.Word(action.GetUnit())+" a year"))
	if action.CclCm != nil && len(stock.GetTake().GetLengthStages()) == 0 {
		p.notes.Addf("no_length_stages", "The length is not used, because the stock has no take.length_stages.")
	}
}

// proposedYears gives each action that names the stock, and no fishery, a row of its own.
func (a *assessment) proposedYears() (rows []*fisheryYear) {
	for i, action := range a.proposal.GetActions() {
		if action.GetStock() != a.stock.GetId() {
			continue
		}
		whole := &scutev1.Fishery{Stocks: []*scutev1.StockShare{{Stock: a.stock.GetId()}}}
		y := &fisheryYear{
			id:       fmt.Sprintf("proposal %d", i+1), // no fishery's id has a space
			name:     cmp.Or(action.GetName(), "Proposed action"),
			measures: a.measures,
			weights:  newWeights(a.stock, whole, nil, nil, dispersion{estimated: 1, high: 1}),
		}
		var take fleetTake
		take.from(scutev1.Origin_ORIGIN_PROPOSAL)
		explainAction(action, a.stock, &take.provenance)
		if action.GetUnit() == a.measures.females.unit {
			y.setEquivalents(action.GetAmount(), take.provenance)
		} else {
			y.deaths = take.plusTurtles([]classCount{proposedTurtles(action, a.stock)})
			y.captures = y.deaths
			y.captures.incomplete = action.GetUnit() == scutev1.Unit_UNIT_DEATHS
		}
		rows = append(rows, y)
	}
	return rows
}

// setEquivalents makes a row of adult female equivalents alone, which say nothing of how many turtles there are.
func (y *fisheryYear) setEquivalents(amount float64, why provenance) {
	y.equivalentsOnly = &takeFigure{takeSum: takeSum{}.certainly(amount), provenance: why}
	y.captures.incomplete = true
	y.deaths.incomplete = true
}

// proposedShare is a fishery's use of a limit with the proposal, which applies to each year judged that the term has.
func (a *assessment) proposedShare(f *fishery, t term) limitShare {
	own, c := f.limitShare(t), a.changeTo(f.GetId())
	judged := t.days.Overlap(civil.Period{First: fishingYears(t.limit, fishingYear(t.limit, t.today)-1, 0).First, Last: t.today})
	if c.none() || t.perTrip() || judged.Days() == 0 {
		return own
	}
	years := float64(fishingYear(t.limit, judged.Last) - fishingYear(t.limit, judged.First) + 1)
	m, before := f.measures.of(t.limit.GetUnit()), f.weights(t.days)
	w := c.weights(before, f.fleetTake(t.days, m.basis()))
	use := func(days civil.Period) takeSum { return f.fleetUse(days, w, m).takeSum }
	added := fleetTake{}.plusTurtles(c.added).times(years)
	own.used.provenance = own.used.copied()
	if countsObserved(t.limit) {
		use = func(days civil.Period) takeSum { return f.observedUse(days, w, m).takeSum }
		coverage := cmp.Or(f.observations(t.days).coverage, 1)
		added = added.times(coverage)
		own.used.notes.Addf("proposal_observed", "Observers are expected to see %s of the proposed take.", figure.Percent(coverage))
	}

	after := use(t.days)
	if c.factor != 1 {
		after = use(t.days.Overlap(upTo(judged.First - 1)))
		if c.factor > 0 {
			after = after.plusInStep(use(judged).times(c.factor))
		}
	}
	proposed := w.weighReported(added, m, &provenance{})
	if countsObserved(t.limit) {
		proposed = proposed.certainly(proposed.best)
	}
	// The forecast keeps its ratio to the use so far, and the new take is a whole year's.
	if own.used.best > 0 && after.best > 0 {
		own.forecast = own.forecast.times(after.best / own.used.best)
	} else if c.factor == 0 {
		own.forecast = after
	}
	own.forecast = own.forecast.plus(proposed)
	own.used.takeSum = after.plus(proposed)
	if len(own.path) > 0 {
		own.path = slices.Clone(own.path)
		own.path[len(own.path)-1] = own.used.best
	}
	return own
}
