package web

import (
	"fmt"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func hasOtherOutcomes(r *scutev1.Ruling) bool {
	return len(r.GetBreakEvens())+len(r.GetAlternatives()) > 0
}

// whatWouldChangeIt shows each ruling's break-even values, nearest first, and its limit under other settings.
func whatWouldChangeIt(s *section, stock *scutev1.StockStatus) {
	t := newTable(stock.GetStock()+"-break-even", "Each input alone, with all else as it is; nearest first.",
		"Input", "Rule?", ">Now", ">If it were", "The rule's level would be")
	for _, r := range stock.GetRulings() {
		for _, b := range r.GetBreakEvens() {
			now, beyond := figure.BreakEven(b)
			t.add(
				text(b.GetName()),
				text(figure.Ruling(r)),
				cell{Text: now, exact: new(b.GetValue())},
				cell{Text: beyond, exact: new(b.GetBreakEven())},
				levelCell(b.GetLevel()),
			)
		}
		for _, a := range r.GetAlternatives() {
			s.Notes = append(s.Notes, figure.Alternative(r, a))
		}
	}
	s.add(t)
}

// describeTurtles shows where each turtle on record has gone.
func describeTurtles(s *section, stock *scutev1.StockStatus) {
	audit := stock.GetPopulation().GetTurtles()
	if audit.GetOnRecord() == 0 {
		return
	}
	t := newTable(stock.GetStock()+"-turtles-left-out", figure.Turtles(audit)+".", "Fishery", ">Turtles left out", "Why")
	for _, left := range audit.GetLeftOut() {
		t.add(text(left.GetFishery()), amount(&scutev1.Quantity{Value: left.GetTurtles()}, nil), text(figure.Capital(left.GetReason())))
	}
	s.add(t)
	if len(t.Rows) == 0 {
		s.Notes = append(s.Notes, t.Caption)
	}
}

// limitReasons says why each of the fisheries' own limits whose use is known has no all-clear.
func limitReasons(limits []*scutev1.LimitStatus) (reasons []string) {
	for _, l := range limits {
		if l.GetUsed() != nil && l.GetLevel() != scutev1.Level_LEVEL_WITHIN_LIMITS && l.GetReason() != "" {
			reasons = append(reasons, fmt.Sprintf("%s, %s. %s", figure.List(l.GetLimit().GetFisheries()), figure.Limit(l.GetLimit()), l.GetReason()))
		}
	}
	return reasons
}

func limitChangeTable(p *page, changes []*scutev1.LimitChange) *table {
	t := newTable("what-if-limits", "The line is the limit.", "Limit", "Level before", ">Used before", "Level after", "Use after, against limit", ">Used after")
	t.Cards = true
	for _, c := range changes {
		before, after := c.GetBefore(), c.GetAfter()
		t.add(
			text(figure.LimitName(after)),
			levelCell(before.GetLevel()),
			amount(before.GetUsed(), nil),
			nearLevelCell(after.GetLevel(), after.GetNearLimit()),
			cell{Meter: meterOf(after.GetUsed(), &scutev1.Quantity{Value: after.GetLimit().GetAmount()}, after.GetLevel())},
			amount(after.GetUsed(), useWorking(p, after)),
		)
	}
	return t
}
