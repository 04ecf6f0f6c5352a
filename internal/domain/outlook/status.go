package outlook

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Of sums up a stock's rulings. It leaves out what the gateway has added to the level.
func Of(stock *scutev1.StockStatus) Summary { return Summarize(stock.GetRulings(), stock.GetBasis()) }

// Decisive returns the binding ruling that sets a stock's level, or nil.
func Decisive(stock *scutev1.StockStatus) *scutev1.Ruling { return Of(stock).Decisive }

// WorstFirst orders stocks by level, then those near a limit first, and then as their deciding judgements are ordered.
func WorstFirst(a, b *scutev1.StockStatus) int {
	return cmp.Or(
		cmp.Compare(b.GetLevel(), a.GetLevel()),
		trueFirst(b.GetNearLimit(), a.GetNearLimit()),
		graver(Decisive(b).GetDeciding(), Decisive(a).GetDeciding()),
	)
}

// Outdated returns the gaps that say that a status may not have all of the stock's records in it.
func Outdated(stock *scutev1.StockStatus) figure.Notes {
	return slices.DeleteFunc(figure.Notes(stock.GetNotes()).Gaps(), func(gap *scutev1.Note) bool {
		return !slices.Contains([]string{"behind", "stale_region", HoleCode}, gap.GetCode())
	})
}

// RuleOutAllClear raises a stock's level to "insufficient data", for a gap that its rulings do not know of.
func RuleOutAllClear(stock *scutev1.StockStatus, gap *scutev1.Note) {
	if stock.GetLevel() >= scutev1.Level_LEVEL_INSUFFICIENT_DATA {
		return
	}
	stock.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
	lack := "may be out of date"
	if gap.GetCode() == HoleCode {
		lack = "may lack records"
	}
	stock.Reason = fmt.Sprintf("This status %s, which rules out an all-clear%s", lack, figure.Aside(figure.Notes{gap}))
	if stock.GetNearLimit() {
		stock.Reason = fmt.Sprintf("%s; %s", stock.GetReason(), Of(stock).Nearest)
	}
	stock.Reason += "."
}

// OnBasis returns a stock's status as it would be if it were judged on a basis, or as it is if that is unspecified.
// It leaves out the details that are only worked out for the stock's own basis.
func OnBasis(stock *scutev1.StockStatus, basis scutev1.Basis) *scutev1.StockStatus {
	if basis == scutev1.Basis_BASIS_UNSPECIFIED || basis == stock.GetBasis() {
		return stock
	}
	other := proto.CloneOf(stock)
	other.Basis = basis
	if len(other.GetRulings()) == 0 {
		return other
	}
	for _, r := range other.GetRulings() {
		r.Fisheries = nil
		r.Alternatives = nil
		r.BreakEvens = nil
		r.EvidenceNeeded = nil
		explained := r.GetLimit()
		Decide(r, basis)
		// Another year may decide on this basis, with a limit of its own.
		if !proto.Equal(explained, r.GetLimit()) {
			r.Explanation = nil
		}
	}
	summary := Of(other)
	other.Level = summary.Level
	other.Reason = summary.Reason
	other.ProbabilityExceeded = summary.Chance
	other.NearLimit = summary.NearLimit
	for _, gap := range Outdated(stock) {
		RuleOutAllClear(other, gap)
	}
	return other
}
