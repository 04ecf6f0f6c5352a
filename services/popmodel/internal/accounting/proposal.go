package accounting

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// scaled is a fishery's figure under a proposal.
func (c chain) scaled(proposal *scutev1.Proposal, fishery string) chain {
	for _, s := range proposal.GetScalings() {
		if s.GetFishery() != fishery {
			continue
		}
		for m := range measures {
			if c[m].Tally = c[m].Times(s.GetFactor()); s.GetFactor() == 0 {
				c[m] = part{} // a closed fishery takes nothing, whatever was unknown of it
			}
			c[m].origins = append(slices.Clone(c[m].origins), scutev1.Origin_ORIGIN_PROPOSAL)
			c[m].inputs = append(slices.Clone(c[m].inputs), figure.Input("proposed factor", s.GetFactor(), ""))
		}
	}
	return c
}

// propose weighs a proposal's action. The take is nil if the action does not touch the stock.
func (all *Books) propose(index int, action *scutev1.ProposedAction) (c chain, take *scutev1.FisheryTake) {
	stock := all.dossier.Stock
	var w weigher
	if b := all.byID[action.GetFishery()]; slices.Contains(all.linked, b) && action.GetSpecies() == stock.GetSpecies() {
		w = b.weigher
	} else if action.GetStock() == stock.GetId() {
		w = newWeigher(all.scale, stock, &scutev1.Fishery{Stocks: []*scutev1.StockShare{{Stock: stock.GetId()}}})
	} else {
		return c, nil
	}
	if action.LethalShare != nil {
		w.fishery = proto.CloneOf(w.fishery)
		w.fishery.LethalShare = action.LethalShare
	}
	turtle := &records.Turtle{Curved: units.CurvedLength(action.GetCclCm())}
	if w.value(turtle).known() {
		w.statedValue = w.value(turtle)
	}
	w.measuredNesters = w.nesterValue(turtle).or(w.measuredNesters)
	unit := measureOf(action.GetUnit())
	each := w.total(stock.GetSpecies(), unit)
	if action.GetUnit() == measureUnits[females] {
		// Equivalents say nothing of how many turtles there are.
		if each, unit = (weights{nesters: {remarks: noNesterValue}}), measures; !all.scale.heads {
			each[females], unit = one, females
		}
	}
	for m := range measures {
		amount := weight{value: action.GetAmount()}.times(each[m])
		c[m] = part{Tally: bycatch.Certain(amount.value), remarks: amount.remarks, lacking: m < unit}
	}
	take = &scutev1.FisheryTake{
		// No fishery's id has a space.
		Fishery: fmt.Sprintf("proposal %d", index+1), Name: cmp.Or(action.GetName(), "Proposed action"),
		Origins: []scutev1.Origin{scutev1.Origin_ORIGIN_PROPOSAL}, Chain: c.message(w.nesters != nil), Notes: c[females].allNotes(),
		Explanation: &scutev1.Explanation{
			Formula: "adult female equivalents = amount × what each counts for",
			Inputs:  []*scutev1.Input{figure.Input("amount", action.GetAmount(), figure.Word(action.GetUnit())+" a year"), figure.Input("each counts for", each[females].value, "")},
		},
	}
	if action.CclCm != nil && !w.value(turtle).known() {
		(*figure.Notes)(&take.Notes).Addf("no_length_stages", "The length is not used, because the stock has no take.length_stages.")
	}
	return c, take
}
