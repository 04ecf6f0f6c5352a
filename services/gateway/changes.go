package gateway

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A fact is one figure or level of a status, as shown to people.
type fact struct{ stock, subject string }

// changes lists the facts that differ, in the order of a status.
func changes(before, after *scutev1.Status) []*scutev1.StatusChange {
	var order []*scutev1.StatusChange
	byFact := map[fact]*scutev1.StatusChange{}
	change := func(f fact) *scutev1.StatusChange {
		if byFact[f] == nil {
			byFact[f] = &scutev1.StatusChange{Stock: f.stock, Subject: f.subject}
			order = append(order, byFact[f])
		}
		return byFact[f]
	}
	for _, stock := range after.GetStocks() {
		facts(stock, func(subject, text string) { change(fact{stock.GetStock(), subject}).After = text })
	}
	for _, stock := range before.GetStocks() {
		facts(stock, func(subject, text string) { change(fact{stock.GetStock(), subject}).Before = text })
	}
	return slices.DeleteFunc(order, func(c *scutev1.StatusChange) bool { return c.GetBefore() == c.GetAfter() })
}

func facts(s *scutev1.StockStatus, state func(subject, text string)) {
	amount := func(q *scutev1.Quantity) string {
		if interval := figure.Range(q); interval != "" {
			return fmt.Sprintf("%s (%s)", figure.Amount(q), interval)
		}
		return figure.Amount(q)
	}
	state("level", figure.Word(s.GetLevel()))
	state("day assessed", s.GetAsOf())
	state("abundance", amount(s.GetPopulation().GetAbundance().GetAdultFemales()))
	if t := s.GetRisk().GetTrend(); t != nil {
		state("trend", fmt.Sprintf("μ %.4f, σ² %.6f", t.GetMu(), t.GetSigma2()))
	}
	for _, r := range s.GetRulings() {
		state(figure.Ruling(r)+" limit", amount(r.GetLimit()))
		state(figure.Ruling(r)+" level", figure.Word(r.GetLevel()))
	}
	for _, a := range s.GetPopulation().GetAccounts() {
		take := fmt.Sprintf("%s take in %d", figure.Word(a.GetBasis()), a.GetYear())
		state(take, amount(a.GetTotal().GetAdultFemaleEquivalents()))
		for _, f := range a.GetFisheries() {
			state(f.GetFishery()+": "+take, amount(f.GetChain().GetAdultFemaleEquivalents()))
			if a.GetBasis() == scutev1.Basis_BASIS_RECORDED {
				state(fmt.Sprintf("%s: captures in %d", f.GetFishery(), a.GetYear()), amount(f.GetChain().GetCaptures()))
			}
		}
	}
	for _, l := range s.GetLimits() {
		state(figure.LimitName(l), fmt.Sprintf("%s; used: %s", figure.Word(l.GetLevel()), amount(l.GetUsed())))
	}
}
