package controlrule

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// EvaluateRules implements the RPC. It makes the result that popmodel would, so that both take one path.
func (Server) EvaluateRules(_ context.Context, req *scutev1.EvaluateRulesRequest) (*scutev1.EvaluateRulesResponse, error) {
	c := check.New()
	stock := &scutev1.Stock{Rules: req.GetRules(), LifeHistory: req.GetLifeHistory(), Nesting: req.GetNesting(), Take: req.GetTake()}
	pop := &scutev1.Population{Index: req.GetIndex(), Model: checkDefinition(c, stock)}
	if req.AdultFemales != nil && c.Positive("adult_females", req.GetAdultFemales(), check.Largest) {
		pop.Abundance = &scutev1.Abundance{AdultFemales: figure.Adults(units.AdultFemales(req.GetAdultFemales()))}
	}
	if len(req.GetIndex()) > 0 {
		records.CheckSeries(c.In("index"), req.GetIndex())
	}
	account := &scutev1.TakeAccount{Basis: outlook.Basis(stock), Fisheries: req.GetFisheries(), Total: statedTotal(c, req.GetFisheries())}
	history := &scutev1.FisheryHistory{}
	records.CheckLength(c, "removals", len(req.GetRemovals()), 1000)
	for i, r := range req.GetRemovals() {
		c := c.At("removals", i)
		c.Between("count", r.GetCount(), 0, check.Largest)
		if c.Between("year", float64(r.GetYear()), 1, 9999) && r.GetYear() < account.GetYear() {
			c.Failf("year", "%d follows %d; the years must rise", r.GetYear(), account.GetYear()-1)
		}
		account.Year = r.GetYear() + 1
		history.Years = append(history.Years, &scutev1.YearTake{Year: r.GetYear(), AdultFemaleEquivalents: figure.Yearly(units.YearlyRemoval(r.GetCount()))})
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	pop.Accounts, pop.History = []*scutev1.TakeAccount{account}, []*scutev1.FisheryHistory{history}
	in := &scutev1.Result{Definition: stock, Population: pop, Risk: req.GetRisk()}
	drafts := draftRulings(in)
	for _, r := range drafts {
		// The caller has asked about each rule, binding or not.
		r.wantsBreakEvens = true
	}
	rulings, _ := applyRules(in, drafts)
	return &scutev1.EvaluateRulesResponse{Rulings: rulings}, nil
}

// checkDefinition returns the analysis of the life history, if there is one.
func checkDefinition(c check.Checker, stock *scutev1.Stock) (model *scutev1.ModelAnalysis) {
	if stock.GetLifeHistory() != nil {
		if model = lifespec.Summary(c.In("life_history"), stock.GetLifeHistory()); model != nil && records.NeedsMaximumGrowth(stock.GetRules()) {
			records.CheckMaximumGrowth(c, stock.GetLifeHistory(), model)
		}
	}
	if stock.GetNesting() != nil {
		records.CheckNesting(c.In("nesting"), stock.GetNesting())
	}
	if stock.GetTake() != nil {
		records.CheckWeighting(c.In("take"), stock.GetTake(), stock.GetLifeHistory())
	}
	if c.Present("rules", proto.Size(stock.GetRules()) > 0) {
		records.CheckRules(c.In("rules"), stock)
	}
	if stock.GetRules().GetRvll().GetAverageYears() > 1 {
		c.Failf("rules.rvll.average_years", "this call has one year's figures; give their means")
	}
	return model
}

// statedTotal adds up the measures that rules read, and tests that each is in its own unit.
func statedTotal(c check.Checker, fisheries []*scutev1.FisheryTake) *scutev1.TakeChain {
	if !records.CheckLength(c, "fisheries", len(fisheries), 1000) {
		return nil
	}
	add := func(field string, unit scutev1.Unit, measure func(*scutev1.TakeChain) *scutev1.Quantity) *scutev1.Quantity {
		var all []amount
		for i, f := range fisheries {
			q, c := measure(f.GetChain()), c.At("fisheries", i).In("chain").In(field)
			if q == nil || checkStatedTake(c, q, unit) {
				all = append(all, amountOf(q))
			}
		}
		return sum(all).quantity
	}
	total := &scutev1.TakeChain{
		AdultEquivalents:       add("adult_equivalents", scutev1.Unit_UNIT_ADULT_EQUIVALENTS, (*scutev1.TakeChain).GetAdultEquivalents),
		AdultFemaleEquivalents: add("adult_female_equivalents", scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS, (*scutev1.TakeChain).GetAdultFemaleEquivalents),
		FemaleDeaths:           add("female_deaths", scutev1.Unit_UNIT_FEMALE_DEATHS, (*scutev1.TakeChain).GetFemaleDeaths),
	}
	seen := map[string]bool{}
	for i, f := range fisheries {
		c.At("fisheries", i).Text("fishery", f.GetFishery(), 200)
		for _, s := range f.GetChain().GetStages() {
			if name := s.GetStage(); !seen[name] && len(seen) < 200 {
				seen[name] = true
				total.Stages = append(total.Stages, &scutev1.StageTake{Stage: name, FemaleDeaths: add("stages", scutev1.Unit_UNIT_FEMALE_DEATHS, inStage(name))})
			}
		}
	}
	return total
}

func checkStatedTake(c check.Checker, q *scutev1.Quantity, unit scutev1.Unit) bool {
	before := len(c.Faults())
	if c.Between("value", q.GetValue(), 0, check.Largest) && q.GetUnit() != unit {
		c.Failf("unit", "%s, but this field is in %s", q.GetUnit(), unit)
	}
	c.Between("interval95.lower", q.GetInterval95().GetLower(), 0, check.Largest)
	c.Between("interval95.upper", q.GetInterval95().GetUpper(), 0, check.Largest)
	if q.GetDistribution() != nil {
		c.Failf("distribution", "this call takes a take's doubt from interval95")
	}
	return len(c.Faults()) == before
}
