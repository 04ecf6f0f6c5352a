// Package outlook picks the figures that stand for a stock: its current take, and its deciding rule.
package outlook

import (
	"cmp"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Basis returns the basis that sets a stock's level.
func Basis(stock *scutev1.Stock) scutev1.Basis {
	return cmp.Or(stock.GetRules().GetBasis(), scutev1.Basis_BASIS_RECORDED)
}

// Current returns the account that stands for a stock's current yearly take:
// the larger of the last complete year and the year so far, on the stock's
// basis. It is nil if neither has a figure.
func Current(stock *scutev1.Stock, pop *scutev1.Population) *scutev1.TakeAccount {
	var current *scutev1.TakeAccount
	for _, a := range pop.GetAccounts() {
		take := a.GetTotal().GetAdultFemaleEquivalents()
		if a.GetBasis() == Basis(stock) && take != nil && (current == nil || take.GetValue() > current.GetTotal().GetAdultFemaleEquivalents().GetValue()) {
			current = a
		}
	}
	return current
}

// Decisive returns the binding ruling that sets a stock's level, or nil.
func Decisive(s *scutev1.StockStatus) (worst *scutev1.Ruling) {
	for _, r := range s.GetRulings() {
		if r.GetBinding() && (r.GetLevel() > worst.GetLevel() || r.GetLevel() == worst.GetLevel() && r.GetDeciding().GetShare() > worst.GetDeciding().GetShare()) {
			worst = r
		}
	}
	return worst
}
