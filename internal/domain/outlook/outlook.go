// Package outlook picks the figures that stand for a stock: its current take, and its deciding rule.
package outlook

import (
	"cmp"
	"slices"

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

// Shown returns the account that decides a ruling, or with no ruling the latest on the stock's basis.
func Shown(s *scutev1.StockStatus, r *scutev1.Ruling) (shown *scutev1.TakeAccount) {
	for _, a := range s.GetPopulation().GetAccounts() {
		if a.GetBasis() == s.GetBasis() && (r == nil || a.GetYear() == r.GetDeciding().GetYear()) {
			shown = a
		}
	}
	return shown
}

// LargestFirst returns an account's fisheries in order of take.
func LargestFirst(a *scutev1.TakeAccount) []*scutev1.FisheryTake {
	return slices.SortedStableFunc(slices.Values(a.GetFisheries()), func(x, y *scutev1.FisheryTake) int {
		return cmp.Compare(y.GetChain().GetAdultFemaleEquivalents().GetValue(), x.GetChain().GetAdultFemaleEquivalents().GetValue())
	})
}

// ShareOf returns a fishery's part in a ruling, which is empty if it has none.
func ShareOf(r *scutev1.Ruling, fishery string) *scutev1.FisheryShare {
	for _, s := range r.GetFisheries() {
		if s.GetFishery() == fishery {
			return s
		}
	}
	return &scutev1.FisheryShare{}
}

// NeedsRisk reports whether any of a stock's rules rests on its viability analysis.
func NeedsRisk(stock *scutev1.Stock) bool {
	recovery := stock.GetRules().GetPbr().GetRecovery()
	return stock.GetRules().GetRisk() != nil || recovery != nil && recovery.Growth == nil
}

// defaultLookBackYears is how long an exceeded limit stays a warning sign, unless a stock says otherwise.
const defaultLookBackYears = 5

// LookBackYears is the number of years before the one assessed in which an exceeded limit is a warning sign.
func LookBackYears(stock *scutev1.Stock) int {
	if rules := stock.GetRules(); rules != nil && rules.LookBackYears != nil {
		return int(rules.GetLookBackYears())
	}
	return defaultLookBackYears
}

// DefaultMonitorShare is the share of a limit from which take is near it, unless a stock says otherwise.
const DefaultMonitorShare = 0.75

// MonitorShare is the share of a stock's limit from which take is near it.
func MonitorShare(stock *scutev1.Stock) float64 {
	return cmp.Or(stock.GetRules().GetMonitorShare(), DefaultMonitorShare)
}
