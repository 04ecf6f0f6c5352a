package gateway

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// openHoles has a gap for each hole in the ledger that is not settled at a position.
func (s *Server) openHoles(at position.Position) (notes figure.Notes) {
	for _, hole := range s.ledger.Holes(at) {
		if hole.GetSettlement() == nil {
			notes.Gapf("ledger_hole", "The ledger has the hole %s, which is not settled. It held %s. "+
				`Have what was sent then sent again, and have an admin run "scute holes settle".`, hole.GetId(), figure.Hole(hole))
		}
	}
	return notes
}

// markHoles rules out an all-clear. Nobody knows what a hole held, so it bears on every stock.
func markHoles(stock *scutev1.StockStatus, holes figure.Notes) {
	if len(holes) > 0 {
		stock.Notes = slices.Concat(holes, stock.GetNotes())
		outlook.RuleOutAllClear(stock, holes[0])
	}
}

// allowForHoles keeps the loss of a take from being told as good news.
func (a *alerter) allowForHoles(alert *scutev1.Alert) {
	holes := a.openHoles(position.Of(alert.GetStamp().GetPosition()))
	if len(holes) > 0 && alert.GetLevel() < scutev1.Level_LEVEL_INSUFFICIENT_DATA {
		alert.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
		alert.Reason = holes[0].GetText()
	}
}
