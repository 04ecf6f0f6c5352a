package view

import (
	"fmt"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// ListedChanges is the most that a report shows unless it is asked for all.
const ListedChanges = 20

// Selection says in words what a void of many picks.
func Selection(p *term.Page, s *scutev1.Selection) {
	var parts []string
	if s.GetSource() != "" {
		parts = append(parts, fmt.Sprintf("of the source %q", s.GetSource()))
	}
	if s.GetAuthor() != "" {
		parts = append(parts, fmt.Sprintf("by %q", s.GetAuthor()))
	}
	if s.GetSince() != nil {
		parts = append(parts, "stored in or after the second "+s.GetSince().AsTime().Format(time.RFC3339))
	}
	if s.GetUntil() != nil {
		parts = append(parts, "stored in or before the second "+s.GetUntil().AsTime().Format(time.RFC3339))
	}
	p.Wrap("Picked: ", "revisions "+strings.Join(parts, ", ")+".")
}

// Amendment shows what a void, an overruling or an undo did, or in a dry run would do, with some of its changes.
func Amendment(p *term.Page, r *scutev1.AmendmentReport, dryRun bool, listed int) {
	shown := r.GetChanges()[:min(listed, len(r.GetChanges()))]
	effect := scutev1.Effect_EFFECT_UNSPECIFIED
	for _, change := range shown {
		if change.GetEffect() != effect {
			effect = change.GetEffect()
			p.Headingf("%s", effectHeading(effect, dryRun))
		}
		recordChange(p, change)
	}
	total := int(r.GetVoided() + r.GetRestored() + r.GetCorrected() + r.GetLeftAlone())
	if total > len(shown) {
		p.Linef("  and %s more", figure.Number(float64(total-len(shown))))
	}
	switch {
	case dryRun:
		p.Headingf("Nothing was stored. Would be: %s.", amendmentCounts(r))
	case r.GetHandle() == "":
		p.Headingf("Nothing changed.")
	default:
		p.Headingf("Stored as %s: %s.", r.GetHandle(), amendmentCounts(r))
	}
	if r.GetOverruled() > 0 {
		count := figure.Count(int(r.GetOverruled()), "record", "records")
		p.Wrap("  Note  ", "Overruled: "+count+`. Its source cannot change one until "scute overrule --hand-back".`)
	}
	amendmentEnd(p, r)
}

func effectHeading(effect scutev1.Effect, dryRun bool) string {
	what := map[scutev1.Effect]string{
		scutev1.Effect_EFFECT_RESTORED:   "put back to an earlier revision:",
		scutev1.Effect_EFFECT_CORRECTED:  "corrected:",
		scutev1.Effect_EFFECT_VOIDED:     "voided:",
		scutev1.Effect_EFFECT_KEPT:       "kept with the same content:",
		scutev1.Effect_EFFECT_LEFT_ALONE: "left alone, for having been revised since:",
	}[effect]
	if dryRun {
		return "Would be " + what
	}
	return figure.Capital(what)
}

func recordChange(p *term.Page, c *scutev1.RecordChange) {
	key := records.Key{Source: c.GetSource(), ID: c.GetId()}
	p.Linef("  %s, %s", key, storedBy(c.GetStoredAt().AsTime(), c.GetAuthor()))
	if c.GetBefore() == c.GetAfter() || c.GetEffect() == scutev1.Effect_EFFECT_VOIDED {
		p.Wrap("    ", c.GetBefore())
		return
	}
	p.Wrap("    from ", c.GetBefore())
	p.Wrap("    to   ", c.GetAfter())
}

func storedBy(at time.Time, author string) string {
	text := "stored " + at.Format(time.RFC3339)
	if author != "" {
		text += " by " + author
	}
	return text
}

func amendmentCounts(r *scutev1.AmendmentReport) string {
	var parts []string
	add := func(n uint32, what string) {
		if n > 0 {
			parts = append(parts, figure.Number(float64(n))+" "+what)
		}
	}
	add(r.GetVoided(), "voided")
	add(r.GetRestored(), "put back")
	add(r.GetCorrected(), "corrected")
	add(r.GetLeftAlone(), "left alone")
	if parts == nil {
		return "no record's content changed"
	}
	return strings.Join(parts, ", ")
}

func amendmentEnd(p *term.Page, r *scutev1.AmendmentReport) {
	for _, n := range r.GetNotes() {
		p.Wrap("  Note  ", n.GetText())
	}
	revised := len(r.GetChanges()) > 0 || r.GetRedacted() > 0
	if r.GetHandle() != "" && revised {
		p.Linef("To undo it: scute undo %s --reason TEXT", r.GetHandle())
	}
}

// Redaction shows what a redaction hid, or would hide.
func Redaction(p *term.Page, r *scutev1.AmendmentReport) {
	count := figure.Count(int(r.GetRedacted()), "record", "records")
	what := fmt.Sprintf("the %s of %s", records.DetailsOf(r.GetDetails()), count)
	if r.GetHandle() == "" {
		p.Headingf("Nothing was stored. Would hide %s.", what)
	} else {
		p.Headingf("Stored as %s: no read shows %s.", r.GetHandle(), what)
	}
	p.Wrap("  Note  ", "The bytes remain in the ledger's files, in backups, in other regions and with the sender.")
	amendmentEnd(p, r)
}

// Waiting shows the revisions that wait behind an overruling or a void.
func Waiting(p *term.Page, list *scutev1.ListWaitingRevisionsResponse) {
	p.Headingf("%s behind an overruling or a void.",
		figure.Count(int(list.GetTotal()), "revision waits", "revisions wait"))
	for _, r := range list.GetRevisions() {
		record := r.GetRecord()
		p.Linef("  %s, revision %d, %s",
			records.KeyOf(record), record.GetRevision(), storedBy(r.GetStoredAt().AsTime(), r.GetAuthor()))
		p.Wrap("    ", records.Describe(record))
	}
	if list.GetTotal() > 0 {
		p.Headingf("To let one count: scute overrule SOURCE ID --hand-back --reason TEXT")
		p.Linef("To turn one down: scute overrule SOURCE ID --keep --reason TEXT")
	}
}

// Bounds shows bounds, and the last change of each.
func Bounds(p *term.Page, all []*scutev1.Bound) {
	number := func(b *scutev1.Bound, x float64) string {
		bound, _ := records.BoundNamed(b.GetName())
		if bound == records.EarliestYear || bound == records.EarliestObserved {
			return fmt.Sprint(x)
		}
		return figure.Number(x)
	}
	rows := [][]string{{"Bound", ">Value", ">Default", "Meaning"}}
	for _, b := range all {
		value, byDefault := number(b, b.GetValue()), number(b, b.GetDefaultValue())
		rows = append(rows, []string{b.GetName(), value, byDefault, b.GetMeaning()})
	}
	p.Table(rows)
	for _, b := range all {
		last := b.GetProvenance()
		if last != nil {
			p.Headingf("%s, %s", b.GetName(), storedBy(last.GetStoredAt().AsTime(), last.GetAuthor()))
			p.Wrap("  Reason: ", b.GetReason())
		}
	}
}
