package outlook

import (
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Touched narrows an answer to the stocks that its proposal takes from. If there are none, it returns the whole answer.
func Touched(res *scutev1.WhatIfResponse, proposal *scutev1.Proposal) *scutev1.WhatIfResponse {
	after := &scutev1.Status{Position: res.GetAfter().GetPosition(), Fisheries: res.GetAfter().GetFisheries()}
	narrow := &scutev1.WhatIfResponse{Before: res.GetBefore(), After: after, LimitChanges: res.GetLimitChanges()}
	for _, stock := range res.GetAfter().GetStocks() {
		if !touches(proposal, stock, after.GetFisheries()) {
			continue
		}
		after.Stocks = append(after.Stocks, stock)
		for _, c := range res.GetChanges() {
			if c.GetStock() == stock.GetStock() {
				narrow.Changes = append(narrow.Changes, c)
			}
		}
	}
	if len(after.GetStocks()) == 0 {
		return res
	}
	return narrow
}

// touches goes by the definitions and not by the figures, which do not change where take is unknown.
func touches(proposal *scutev1.Proposal, stock *scutev1.StockStatus, fisheries []*scutev1.FisheryStatus) bool {
	takesFromIt := func(id string) bool {
		return slices.ContainsFunc(fisheries, func(f *scutev1.FisheryStatus) bool {
			return f.GetFishery() == id && slices.Contains(f.GetStocks(), stock.GetStock())
		})
	}
	for _, a := range proposal.GetActions() {
		if a.GetStock() == stock.GetStock() || a.GetSpecies() == stock.GetSpecies() && takesFromIt(a.GetFishery()) {
			return true
		}
	}
	return slices.ContainsFunc(proposal.GetScalings(), func(s *scutev1.FisheryScaling) bool { return takesFromIt(s.GetFishery()) })
}
