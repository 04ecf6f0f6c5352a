package accounting

import (
	"cmp"
	"fmt"
	"slices"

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

func (c change) addsDeaths() bool {
	return slices.ContainsFunc(c.actions, func(a *scutev1.ProposedAction) bool { return a.GetUnit() == scutev1.Unit_UNIT_DEATHS })
}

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

// addTo adds the proposed turtles. If the take is a published estimate, they become part of it, or else share its doubt.
func (c change) addTo(take fleetTake) fleetTake {
	take.published = slices.Clone(take.published)
	for _, added := range c.added {
		alike := slices.IndexFunc(take.published, func(p publishedPart) bool {
			return added.class == typicalClass(p.estimate.identity, p.estimate.GetUnit())
		})
		inDoubt := slices.IndexFunc(take.published, func(p publishedPart) bool {
			return p.estimate.identity == stockSpecies && p.cv() > 0
		})
		switch {
		case take.alone == nil && alike >= 0:
			take.published[alike].proposed += added.turtles
		case take.alone == nil && inDoubt >= 0:
			part := &take.published[inDoubt]
			part.proposedApart = append(slices.Clip(part.proposedApart), added)
		default:
			take = take.plusTurtles([]classCount{added})
		}
	}
	return take
}

// weights counts the proposed turtles into the mixes, as turtles on record would be. To add
// deaths to a published estimate is not to observe them, so then their fates are left out.
func (c change) weights(w *weights, take fleetTake) *weights {
	added := slices.Clone(c.added)
	for i := range added {
		added[i].fate.observed = added[i].fate.observed && len(take.published) == 0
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
