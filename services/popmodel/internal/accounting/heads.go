package accounting

import (
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// CountHeads adds the female deaths to accounts that [Books.Accounts] gave for the same proposal.
func (all *Books) CountHeads(accounts []*scutev1.TakeAccount, proposal *scutev1.Proposal) {
	all.recount(headScale(all.dossier.Stock), accounts, proposal, func(c *scutev1.TakeChain, deaths *scutev1.Quantity) { c.FemaleDeaths = deaths })
}

// CountStages is CountHeads for each of the stock's stages.
func (all *Books) CountStages(accounts []*scutev1.TakeAccount, proposal *scutev1.Proposal) {
	stock := all.dossier.Stock
	values, err := lifespec.Values(stock.GetLifeHistory())
	if err != nil {
		return
	}
	for _, stage := range lifespec.Stages(stock) {
		all.recount(stageScale(stock, values, stage), accounts, proposal, func(c *scutev1.TakeChain, deaths *scutev1.Quantity) {
			c.Stages = append(c.Stages, &scutev1.StageTake{Stage: stage.Name, FemaleDeaths: deaths})
		})
	}
}

// recount keeps the same books on a scale of heads, so that a head count rests
// on the same estimates, coverage and limits as the equivalents do.
func (all *Books) recount(s scale, accounts []*scutev1.TakeAccount, proposal *scutev1.Proposal, set func(*scutev1.TakeChain, *scutev1.Quantity)) {
	transfer := func(into, from *scutev1.TakeChain) {
		if q := from.GetAdultFemaleEquivalents(); q != nil {
			q.Unit = scutev1.Unit_UNIT_FEMALE_DEATHS
			set(into, q)
		}
	}
	s.heads = true
	for i, a := range open(all.dossier, all.day, s, nil).Accounts(int(accounts[0].GetYear()), proposal) {
		transfer(accounts[i].GetTotal(), a.GetTotal())
		for k, f := range a.GetFisheries() {
			transfer(accounts[i].GetFisheries()[k].GetChain(), f.GetChain())
		}
	}
}
