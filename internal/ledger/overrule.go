package ledger

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// planOverruling makes an admin's content count. It may be what counts already, to turn down a waiting revision.
func (d *draft) planOverruling(c check.Checker) []change {
	current := d.named(c)
	if current == nil {
		return nil
	}
	sent := d.stored.unredacted(withRevision(d.Amend.Record, 0))
	content := d.stored.withHiddenPosition(sent)
	if records.DetailsIn(content.GetTake()) != records.DetailsIn(sent.GetTake()) {
		d.notef("hidden_position", "Its position is redacted, and stays stored. To clear it, undo the redaction, "+
			"overrule the position, and redact the record again for the sake of its history.")
	}
	records.Normalize(content)
	records.Check(c, content)
	d.checkPlaceholders(c, content, current.history)
	ch := change{key: records.KeyOf(content), current: current, content: content, control: byAdmins, effect: corrected}
	_, differ := d.stored.diff(current.history, content, d.stored.record(current))
	switch {
	case !differ:
		ch.earlier = current
		ch.effect = kept
	case content.GetVoid():
		ch.effect = voided
	}
	return []change{ch}
}

// planHandBack gives a record back to its source. A revision that was waiting then counts, and else the content stays.
func (d *draft) planHandBack(c check.Checker) []change {
	current := d.named(c)
	if current == nil {
		return nil
	}
	waiting := d.stored.waiting(current)
	if waiting == nil && !d.stored.overrules(current) {
		c.Failf("id", "%s is not overruled and no revision waits, so there is nothing to hand back",
			d.stored.key(current.history))
		return nil
	}
	ch := d.stored.changeTo(current, current)
	if waiting != nil {
		ch = d.stored.changeTo(current, waiting)
		d.notef("waiting", "Revision %d, which was waiting, is the one to count.", waiting.number)
	}
	if ch.effect == restored {
		ch.effect = corrected
	}
	ch.control = bySource
	return []change{ch}
}

// repeatsSetAside reports whether a record says what the revision that counts was made to set aside.
// A sender that numbers by the clock gives a new number to all that it sends again.
func (v view) repeatsSetAside(r *scutev1.Record, current *revision) bool {
	if current == nil || len(v.amendments.byLink) == 0 {
		return false
	}
	for _, old := range v.setAside(current) {
		_, differ := v.diff(current.history, r, v.record(old))
		if !differ && !v.sameContent(old, current) {
			return true
		}
	}
	return false
}

// setAside returns the source's revisions that a void or an overruling stands against.
func (v view) setAside(current *revision) (all []*revision) {
	if v.overrules(current) {
		return v.overruledRevisions(current)
	}
	void := v.original(current)
	if void == nil || v.amendmentOf(void).GetKind() != kindVoid {
		return nil
	}
	amendment, unsettled := v.amendments.byLink[void.link], v.unsettled(current)
	for r := v.weaker(void); r != nil; r = v.weaker(r) {
		if !v.hadRead(amendment, r.link) || slices.Contains(unsettled, r) {
			continue
		}
		picked := amendment.GetSelection() != nil && v.picks(amendment.GetSelection(), r)
		if all != nil && !picked {
			break
		}
		all = append(all, r)
	}
	if all == nil {
		return nil
	}
	// Only the source's last word is a resend. To go back to an earlier value is a correction.
	return []*revision{all[0], slices.MaxFunc(all, v.storedBefore)}
}

// overruledRevisions returns the source's last word: a revision since the overruling,
// or else its strongest and its latest.
func (v view) overruledRevisions(current *revision) []*revision {
	unseen := v.unseen(current)
	if unseen != nil {
		return []*revision{unseen}
	}
	var strongest, latest *revision
	for r := v.weaker(current); r != nil; r = v.weaker(r) {
		switch {
		case v.amended(r) || !v.allows(r):
		case strongest == nil:
			strongest, latest = r, r
		case v.storedBefore(latest, r) < 0:
			latest = r
		}
	}
	if strongest == nil {
		return nil
	}
	return []*revision{strongest, latest}
}
