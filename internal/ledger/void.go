package ledger

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A confirmation is a digest of the changes that were previewed, then the position of the preview.
const confirmationSeparator = "@"

// planVoid voids the record that is named, or takes back what a selection picks.
func (d *draft) planVoid(c check.Checker) []change {
	selection := d.amendment.GetSelection()
	if selection == nil {
		return d.planVoidOfOne(c)
	}
	d.checkSelection(c.In("selection"), selection)
	if len(c.Faults()) > 0 {
		return nil
	}
	present := d.selected(d.stored, selection)
	for _, region := range slices.Sorted(maps.Keys(present.elsewhere)) {
		d.notef("elsewhere", "Left out: %s of sources that the region %s owns. Run the same void there.",
			figure.Count(present.elsewhere[region], "record", "records"), region)
	}
	changes := present.changes
	if d.preview {
		d.report.Confirmation = d.confirmation(selection, changes, d.stored.chains.position())
	} else {
		changes = d.confirmed(c, selection, changes)
	}
	for _, ch := range changes {
		d.checkReversal(c, selection, ch)
	}
	return changes
}

// checkReversal refuses a change that takes back an amendment which the writer could not undo.
// To withdraw a whole record takes back none, since its source could do that too.
func (d *draft) checkReversal(c check.Checker, selection *scutev1.Selection, ch change) {
	if d.Admin || ch.earlier == nil || ch.effect == leftAlone {
		return
	}
	for _, r := range d.stored.reversedBy(selection, ch) {
		a := d.stored.amendments.byLink[r.link]
		switch {
		case isForAdmins(a.GetKind()) || d.stored.overrules(r):
			c.Failf("selection", "%s: this would take back %s, so only an admin can do this", ch.key, a.GetHandle())
		case d.Permit != nil && a.author != d.Author:
			c.Failf("selection", "%s: this would take back %s, which is not yours; ask an analyst or an admin",
				ch.key, a.GetHandle())
		default:
			continue
		}
		d.refusal().Forbidden = true
		return
	}
}

// reversedBy returns the revisions, made by amendments, that a change takes back.
// One that has been undone is among them only if its author is named.
func (v view) reversedBy(selection *scutev1.Selection, ch change) (all []*revision) {
	standing := v.original(ch.current)
	for r := ch.current; r != nil && r != ch.earlier; r = v.weaker(r) {
		named := selection.GetAuthor() != "" && v.picks(selection, r)
		if v.amended(r) && (named || r == standing) {
			all = append(all, r)
		}
		if r == standing {
			standing = v.original(v.replaced(r))
		}
	}
	return all
}

// noteSources tells what a void means for the revisions that sources have sent, and will send.
func (d *draft) noteSources(changes []change) {
	turnedDown, skipped := 0, 0
	for _, ch := range changes {
		if ch.effect == leftAlone {
			continue
		}
		turnedDown += btoi(d.stored.picksWaiting(d.amendment.GetSelection(), ch.current))
		next, _ := d.rankFor(ch)
		skips := int64(ch.current.number) > int64(len(d.stored.revisionsOf(ch.current.history)))
		skipped += btoi(skips && !isOverruling(next.term))
	}
	if turnedDown > 0 {
		d.notef("turned_down", "Turned down: %s waiting.",
			figure.Count(turnedDown, "revision that was", "revisions that were"))
	}
	if skipped > 0 {
		d.notef("leaped", "The revisions of %s skip numbers. If the source goes on with a lower number, that revision "+
			`waits, and the status says so. An admin then lets it count with "scute overrule SOURCE ID --hand-back".`,
			figure.Count(skipped, "record", "records"))
	}
}

// picksWaiting reports whether a revision waits that a void picks. With no selection, it picks any.
func (v view) picksWaiting(selection *scutev1.Selection, current *revision) bool {
	waiting := v.waiting(current)
	return waiting != nil && v.picks(selection, waiting)
}

func (d *draft) planVoidOfOne(c check.Checker) []change {
	current := d.named(c)
	if current == nil {
		return nil
	}
	if d.stored.record(current).GetVoid() {
		d.notef("already_void", "%s is void already.", d.stored.key(current.history))
		if d.stored.waiting(current) != nil {
			d.notef("waiting",
				`A revision of it still waits. An admin can turn that down with "scute overrule --keep".`)
		}
		return nil
	}
	return []change{d.stored.changeTo(current, nil)}
}

func (d *draft) checkSelection(c check.Checker, s *scutev1.Selection) {
	c.Text("source", s.GetSource(), records.MaxLabel)
	c.Text("author", s.GetAuthor(), records.MaxProse)
	since, until := s.GetSince(), s.GetUntil()
	switch {
	case s.GetSource() == "" && s.GetAuthor() == "" && since == nil && until == nil:
		c.Failf("", "nothing is picked; give a source and an id, or an author, a source or a time")
	case since != nil && !since.IsValid():
		c.Failf("since", "not a valid time")
	case until != nil && !until.IsValid():
		c.Failf("until", "not a valid time")
	case since != nil && until != nil && until.AsTime().Before(since.AsTime()):
		c.Failf("until", "%s is before since, %s",
			until.AsTime().Format(time.RFC3339), since.AsTime().Format(time.RFC3339))
	case s.GetSource() != "":
		d.permitted(c, &scutev1.Record{Source: s.GetSource()}, 0)
		d.owned(c, "source", subject{"source", s.GetSource()})
	}
}

// picks reports whether a revision passes a selection.
func (s *State) picks(selection *scutev1.Selection, r *revision) bool {
	author, stored := s.authors.values[r.author], s.timeOf(r.link)
	wanted := selection.GetAuthor()
	switch {
	case wanted != "" && author != wanted && author != "token:"+wanted:
		return false
	case selection.GetSince() != nil && stored.Before(selection.GetSince().AsTime()):
		return false
	case selection.GetUntil() != nil && stored.After(selection.GetUntil().AsTime()):
		return false
	}
	return selection.GetSource() == "" || s.source(r.history) == selection.GetSource()
}

// selected is what a selection would change.
type selected struct {
	changes []change
	// elsewhere counts the records that each other region would have to change.
	elsewhere map[string]int
}

func (d *draft) selected(v view, selection *scutev1.Selection) selected {
	found := selected{elsewhere: map[string]int{}}
	for source, histories := range v.bySource {
		about := subject{"source", v.sources.values[source]}
		if selection.GetSource() != "" && about.id != selection.GetSource() {
			continue
		}
		writable := v.may(d.region, about, 0)
		for _, history := range histories {
			ch, changed := v.takeBack(selection, history)
			if (!changed || ch.effect == leftAlone) && v.picksWaiting(selection, v.current(history)) {
				// What counts is stored again, which turns the waiting revision down.
				ch, changed = v.changeTo(v.current(history), v.current(history)), true
			}
			switch {
			case !changed || !d.mayChange(history):
			case writable:
				found.changes = append(found.changes, ch)
			case ch.effect != leftAlone:
				found.elsewhere[v.owner(v.titles[about])]++
			}
		}
	}
	return found
}

// takeBack returns the change that leaves a record as it was before the revisions that a selection picks.
func (v view) takeBack(selection *scutev1.Selection, history uint32) (ch change, changed bool) {
	all := v.withoutDetours(selection, history)
	picked := func(r *revision) bool { return v.picks(selection, r) }
	if !slices.ContainsFunc(all, picked) {
		return change{}, false
	}
	// An amendment that happens to lie in the same hours must not be taken back: that would bring back what it mended.
	// It goes only with its whole record, or if its author is named.
	stands := func(r *revision) bool { return !picked(r) || v.amended(r) && selection.GetAuthor() == "" }
	var earlier *revision
	if slices.ContainsFunc(all, func(r *revision) bool { return !picked(r) }) {
		earlier = all[slices.IndexFunc(all, stands)]
	}
	current := v.current(history)
	switch {
	case v.record(current).GetVoid() && (earlier == nil || v.record(earlier).GetVoid()):
		return change{}, false
	case earlier == all[0]:
		return v.leaveAlone(current), true
	case earlier != nil && v.sameContent(earlier, current):
		return change{}, false
	}
	return v.changeTo(current, earlier), true
}

// withoutDetours returns a record's revisions, strongest first. One that an undo or a void has put back stands in
// place of its copy and of all between them, so that it is still picked by its own author and time.
func (v view) withoutDetours(selection *scutev1.Selection, history uint32) []*revision {
	outside := func(r *revision) bool { return !v.includes(r.link) || !v.allows(r) }
	all := slices.DeleteFunc(v.revisionsOf(history), outside)
	for i := 0; i < len(all); {
		r := all[i]
		original := -1
		named := selection.GetAuthor() != "" && v.picks(selection, r)
		if v.putsBack(r) && !named {
			original = slices.IndexFunc(all[i+1:], func(earlier *revision) bool { return v.sameContent(earlier, r) })
		}
		if original < 0 {
			i++
			continue
		}
		all = slices.Delete(all, i, i+1+original)
	}
	return all
}

// putsBack reports whether a revision is a copy of an earlier one.
func (v view) putsBack(r *revision) bool {
	kind := v.amendmentOf(r).GetKind()
	return kind == kindUndo || kind == kindVoid && v.record(r).GetBody() != nil
}

func (d *draft) confirmation(selection *scutev1.Selection, changes []change, at position.Position) string {
	instant := func(t *timestamppb.Timestamp) string { return fmt.Sprint(t != nil, t.GetSeconds(), t.GetNanos()) }
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q\n", selection.GetSource(), selection.GetAuthor())
	fmt.Fprintln(hash, instant(selection.GetSince()), instant(selection.GetUntil()))
	slices.SortFunc(changes, func(a, b change) int { return a.key.Compare(b.key) })
	for _, ch := range changes {
		fmt.Fprintf(hash, "%s\n%s\n%d\n", ch.key.Source, ch.key.ID, ch.effect)
	}
	return fmt.Sprintf("%x%s%s", hash.Sum(nil)[:6], confirmationSeparator, at.Token())
}

// confirmed returns the changes that were previewed, less those of records that have been revised since.
// So a sender that is still at work can neither widen a void nor keep it from being confirmed.
func (d *draft) confirmed(c check.Checker, selection *scutev1.Selection, present []change) []change {
	given := d.Amend.Confirmation
	if given == "" {
		c.Failf("confirmation", "missing; a void of many records needs the one that its preview gives")
		return nil
	}
	_, token, _ := strings.Cut(given, confirmationSeparator)
	at, err := position.Parse(token)
	var changes []change
	if err == nil && d.stored.chains.position().Covers(at) {
		changes = d.selected(d.stored.view(at), selection).changes
	}
	if d.confirmation(selection, changes, at) != given {
		c.Failf("confirmation", "%.80q is not from a preview of this selection here; preview it again", given)
		return nil
	}
	made, previewed := map[uint32]bool{}, d.stored.view(at)
	sentSince := func(r *revision) bool { return !previewed.includes(r.link) }
	for i, ch := range changes {
		current := cmp.Or(d.stored.current(ch.current.history), ch.current)
		if current != ch.current || slices.ContainsFunc(d.stored.unsettled(current), sentSince) {
			changes[i] = d.stored.leaveAlone(current)
		}
		made[current.history] = changes[i].effect != leftAlone
	}
	missed := slices.DeleteFunc(present, func(ch change) bool {
		return ch.effect == leftAlone || made[ch.current.history]
	})
	if len(missed) > 0 {
		d.notef("stored_since", "Not voided: %s stored or revised since the preview. Preview the same void again.",
			figure.Count(len(missed), "record that fits was", "records that fit were"))
	}
	return changes
}
