package outlook

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// HoleCode is that of the gap for a hole in the ledger.
const HoleCode = "ledger_hole"

// MarkHoles rules out every all-clear in a stock's status: its own, each rule's and each limit's.
// Nobody knows what a hole held, so it bears on them all.
func MarkHoles(stock *scutev1.StockStatus, holes figure.Notes) {
	if len(holes) == 0 {
		return
	}
	stock.Notes = slices.Concat(holes, stock.GetNotes())
	RuleOutAllClear(stock, holes[0])
	// The rulings and limits are shared with the stored results.
	own := proto.CloneOf(&scutev1.StockStatus{Rulings: stock.GetRulings(), Limits: stock.GetLimits()})
	stock.Rulings, stock.Limits = own.GetRulings(), own.GetLimits()
	doubt := func(level *scutev1.Level, reason *string) {
		if *level == scutev1.Level_LEVEL_WITHIN_LIMITS || *level == scutev1.Level_LEVEL_MONITOR {
			*level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
			*reason = "The ledger has a hole, so take may be missing. " + *reason
		}
	}
	for _, r := range stock.GetRulings() {
		doubt(&r.Level, &r.Reason)
		for _, j := range slices.Concat(r.GetJudgements(), []*scutev1.Judgement{r.GetDeciding()}) {
			if j != nil {
				doubt(&j.Level, &j.Reason)
			}
		}
		for _, share := range r.GetFisheries() {
			doubt(&share.Level, &share.Reason)
		}
		// No change of an input or of coverage would clear it.
		r.BreakEvens, r.EvidenceNeeded = nil, nil
	}
	for _, l := range stock.GetLimits() {
		doubt(&l.Level, &l.Reason)
	}
}
