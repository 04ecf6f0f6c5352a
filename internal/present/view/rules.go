package view

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func ruleName(r *scutev1.Ruling) string {
	return figure.Ruling(r) + map[bool]string{true: " (binding)", false: " (advice)"}[r.GetBinding()]
}

// Rules shows a stock's rulings, with one table for each unit.
func Rules(p *term.Page, stock *scutev1.StockStatus) {
	var units []scutev1.Unit
	rows := map[scutev1.Unit][][]string{}
	for _, r := range stock.GetRulings() {
		take := r.GetDeciding().GetTake()
		unit := cmp.Or(r.GetLimit().GetUnit(), take.GetUnit(), scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS)
		if rows[unit] == nil {
			units, rows[unit] = append(units, unit), [][]string{{"Rule", ">Limit", ">Take", ">Share", ">Chance over", "Level"}}
		}
		rows[unit] = append(rows[unit], []string{
			ruleName(r),
			figure.Value(r.GetLimit()),
			figure.Value(take),
			figure.Judged(r.GetDeciding()),
			outlook.ChanceUnder(stock, r).String(),
			level(r.GetLevel()),
		})
	}
	for _, unit := range units {
		p.Headingf("Limits on all take together, in %s a year", figure.Word(unit))
		p.Table(rows[unit])
	}
}

func allocations(p *term.Page, r *scutev1.Ruling) {
	if !slices.ContainsFunc(r.GetFisheries(), func(f *scutev1.FisheryShare) bool { return f.GetAllocation() != nil }) {
		return
	}
	p.Headingf("Allocation of %s, in %s a year", figure.Ruling(r), figure.Word(r.GetLimit().GetUnit()))
	rows := [][]string{{"Fishery", ">Allocation", ">Take", "Level"}}
	for _, f := range r.GetFisheries() {
		rows = append(rows, []string{f.GetFishery(), figure.Value(f.GetAllocation()), figure.Value(f.GetTake()), nearLevel(f.GetLevel(), f.GetNearLimit())})
	}
	p.Table(rows)
}

// Calculated shows rulings on stated figures, each with its working.
func Calculated(p *term.Page, rulings []*scutev1.Ruling) {
	var notes figure.Notes
	for _, r := range rulings {
		p.Headingf("%s: %s", figure.Ruling(r), figure.Amount(r.GetLimit()))
		if j := r.GetDeciding(); j.GetTake() != nil {
			p.Linef("Take is %s, %s of it: %s.", figure.Value(j.GetTake()), figure.Judged(j), level(r.GetLevel()))
			// Stated figures have no doubt, so the reason for an all-clear would claim too much.
			if r.GetLevel() != scutev1.Level_LEVEL_WITHIN_LIMITS {
				p.Wrap("Why: ", r.GetReason())
			}
			rows := [][]string{{"Fishery", ">Take", ">Of limit", "Band"}}
			for _, f := range r.GetFisheries() {
				rows = append(rows, []string{f.GetFishery(), figure.Value(f.GetTake()), figure.Share(f.ShareOfLimit, nil), figure.Band(f.GetBand())})
			}
			p.Table(rows)
			whatWouldChangeIt(p, []*scutev1.Ruling{r})
		}
		allocations(p, r)
		p.Explain("How it was reached", r.GetExplanation())
		notes.Add(r.GetNotes()...)
	}
	p.Notes(notes)
}

// WhatIf shows each rule before and after a proposal.
func WhatIf(p *term.Page, res *scutev1.WhatIfResponse) {
	p.Wrap("", figure.Tipping(res))
	for _, stock := range res.GetAfter().GetStocks() {
		p.Headingf("%s (%s), as of %s", stock.GetName(), stock.GetStock(), stock.GetAsOf())
		point(p, "Level after", strings.TrimSpace(level(stock.GetLevel())+". "+outlook.LeftOutAdvice(stock)))
		evidence(p, stock)
		p.Linef("")
		rows := [][]string{{"Rule", ">Limit", ">Before", ">After", ">Share", "Level after", "Unit, a year"}}
		for _, c := range res.GetChanges() {
			if after := c.GetAfter(); c.GetStock() == stock.GetStock() {
				rows = append(rows, []string{
					ruleName(after), figure.Value(after.GetLimit()), figure.Value(c.GetBefore().GetDeciding().GetTake()), figure.Value(after.GetDeciding().GetTake()),
					figure.Judged(after.GetDeciding()), level(after.GetLevel()), figure.Word(after.GetLimit().GetUnit()),
				})
			}
		}
		p.Table(rows)
		p.Notes(figure.Notes(stock.GetNotes()).Gaps())
	}
	limitChanges(p, res.GetLimitChanges())
	p.Headingf("Nothing was stored. Ledger position %s", res.GetAfter().GetPosition())
}

func limitChanges(p *term.Page, changes []*scutev1.LimitChange) {
	if len(changes) == 0 {
		return
	}
	p.Headingf("The fisheries' own limits")
	rows := [][]string{{"Fishery", "Limit", "Period", ">Before", ">After", "Level after"}}
	for _, c := range changes {
		after := c.GetAfter()
		rows = append(rows, []string{
			strings.Join(after.GetLimit().GetFisheries(), " + "),
			figure.Limit(after.GetLimit()),
			figure.LimitPeriod(after),
			figure.Value(c.GetBefore().GetUsed()),
			figure.Value(after.GetUsed()),
			nearLevel(after.GetLevel(), after.GetNearLimit()),
		})
	}
	p.Table(rows)
}
