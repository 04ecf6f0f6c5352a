package view

import (
	"cmp"
	"fmt"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// shownRevisions keeps a large import from filling the screen. JSON has more.
const shownRevisions = 20

// Comparison shows what changed between two statuses, and the records behind it.
func Comparison(p *term.Page, c *scutev1.CompareStatusResponse) {
	p.Headingf("From position %s to %s: %s", c.GetFromPosition(), c.GetToPosition(), figure.Count(len(c.GetChanges()), "change", "changes"))
	changes(p, c.GetChanges())
	latestRevisions(p, c)
}

func changes(p *term.Page, all []*scutev1.StatusChange) {
	stock := ""
	for _, change := range all {
		if change.GetStock() != stock {
			stock = change.GetStock()
			p.Headingf("%s", stock)
		}
		p.Wrap("  ", change.GetSubject())
		p.Wrap("    was ", cmp.Or(change.GetBefore(), "not shown"))
		p.Wrap("    now ", cmp.Or(change.GetAfter(), "not shown"))
	}
}

func latestRevisions(p *term.Page, c *scutev1.CompareStatusResponse) {
	latest := c.GetRevisions()[max(0, len(c.GetRevisions())-shownRevisions):]
	if len(latest) == 0 {
		return
	}
	p.Headingf("Stored in between: %s; the latest are", figure.Count(int(c.GetTotalRevisions()), "revision", "revisions"))
	rows := [][]string{{"Stored", "Source", "Id", ">Revision", "Kind"}}
	for _, r := range latest {
		record := r.GetRecord()
		rows = append(rows, []string{stored(r), record.GetSource(), record.GetId(), fmt.Sprint(record.GetRevision()), kind(record)})
	}
	p.Table(rows)
}

// History shows a record's revisions, each with the first field that it changed, and then the reasons given for any.
func History(p *term.Page, h *scutev1.GetHistoryResponse) {
	rows := [][]string{{">Revision", "Stored", "Position", "By", "Kind", "Handle", "First change"}}
	for _, r := range h.GetRevisions() {
		number, what := fmt.Sprint(r.GetRecord().GetRevision()), kind(r.GetRecord())+standing(r)
		handle := r.GetAmendment().GetHandle()
		rows = append(rows, []string{number, stored(r), r.GetPosition(), r.GetAuthor(), what, handle, r.GetChange()})
	}
	p.Table(filledColumns(rows))
	for _, r := range h.GetRevisions() {
		a := r.GetAmendment()
		switch {
		case a == nil:
			continue
		case a.GetUndoes() != "":
			p.Headingf("%s undid %s", a.GetHandle(), a.GetUndoes())
		default:
			p.Headingf("%s", a.GetHandle())
		}
		p.Wrap("  Reason: ", a.GetReason())
	}
	for _, r := range h.GetRedactions() {
		made := storedBy(r.GetProvenance().GetStoredAt().AsTime(), r.GetProvenance().GetAuthor())
		p.Headingf("%s hides the %s, %s", r.GetHandle(), records.DetailsOf(r.GetDetails()), made)
		p.Wrap("  Reason: ", r.GetReason())
	}
}

// standing tells what a revision's number does not.
func standing(r *scutev1.Revision) string {
	switch {
	case r.GetHeld():
		return " (held)"
	case r.GetWaiting():
		return " (waiting)"
	case r.GetOverruling():
		return " (overruling)"
	}
	return ""
}

func stored(r *scutev1.Revision) string { return r.GetStoredAt().AsTime().Format(time.RFC3339) }

func kind(r *scutev1.Record) string { return cmp.Or(figure.Word(records.Kind(r)), "void") }
