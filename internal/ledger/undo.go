package ledger

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
)

// planUndo gives each record that an amendment revised what counted before it.
func (d *draft) planUndo(c check.Checker) (changes []change) {
	handle := d.amendment.GetUndoes()
	if !c.Present("handle", handle != "") {
		return nil
	}
	undone := d.stored.amendments.byHandle[handle]
	// One answer for both, so that an observer learns nothing of other sources.
	if undone == nil || d.Permit != nil && undone.author != d.Author {
		c.Failf("handle", `%.80q is not one that you can undo; "scute history" shows the handles of a record`, handle)
		d.refusal().Missing = true
		return nil
	}
	if undone.GetRedaction() != nil {
		d.planLifting(c, undone)
		return nil
	}
	first, end := d.stored.firstRevision(undone.link), d.stored.firstRevision(undone.link+1)
	if first == end || !d.stored.amended(d.stored.revisions.at(first)) {
		c.Failf("handle", "%s is not a void, an overruling or a redaction, and cannot be undone", handle)
		return nil
	}
	if !d.Admin && isForAdmins(undone.GetKind()) {
		c.Failf("handle", "only an admin can undo an overruling or a hand-back")
		d.refusal().Forbidden = true
		return nil
	}
	for i := first; i < end; i++ {
		made := d.stored.revisions.at(i)
		if d.stored.allows(made) && d.mayChange(made.history) {
			changes = append(changes, d.stored.undo(undone, made))
		}
	}
	if !slices.ContainsFunc(changes, func(ch change) bool { return ch.effect != leftAlone }) {
		d.noteUndone(handle)
	}
	d.noteWaitingAgain(changes)
	return changes
}

func (d *draft) noteWaitingAgain(changes []change) {
	waiting := 0
	for _, ch := range changes {
		waiting += btoi(ch.effect != leftAlone && d.stored.waiting(ch.earlier) != nil)
	}
	if waiting > 0 {
		d.notef("waits_again", `%s again. "scute overrule --waiting" lists what waits.`,
			figure.Count(waiting, "revision waits", "revisions wait"))
	}
}

// undo returns the change that undoes one revision of an amendment.
func (v view) undo(undone *amendment, made *revision) change {
	current := v.current(made.history)
	// A later amendment that was itself undone leaves this one standing.
	stands := current == made || v.original(made) != nil && v.original(current) == v.original(made)
	sentSince := func(r *revision) bool { return !v.hadRead(undone, r.link) }
	if !stands || slices.ContainsFunc(v.unsettled(current), sentSince) {
		return v.leaveAlone(current)
	}
	before := v.replaced(made)
	ch := v.changeTo(current, before)
	switch {
	case v.overrules(before):
		ch.control = byAdmins
	case v.overrules(current) && before != nil:
		ch.control = bySource
	}
	return ch
}

func (d *draft) noteUndone(handle string) {
	var undos []string
	for _, a := range d.stored.amendments.byHandle {
		if a.GetUndoes() == handle {
			undos = append(undos, a.GetHandle())
		}
	}
	slices.Sort(undos)
	if undos != nil {
		d.notef("already_undone", "%s has been undone already, by %s.", handle, figure.List(undos))
	}
}
