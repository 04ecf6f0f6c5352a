package ledger

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// add decides on one record that was sent, apart from its ties to others.
func (d *draft) add(c check.Checker, index int, r *scutev1.Record) scutev1.Outcome {
	key := records.KeyOf(r)
	history, added := d.stored.history(key), d.added[key]
	if !d.permitted(c, r, history) {
		return scutev1.Outcome_OUTCOME_REFUSED
	}
	current := d.stored.current(history)
	stored, taken := d.stored.sameNumber(r, current)
	var earlier []*scutev1.Record
	var highestAdded *scutev1.Record
	for a := added; a != nil; a = a.earlier {
		if a.record.GetRevision() == r.GetRevision() {
			earlier = append(earlier, a.record)
		}
		if a.record.GetRevision() > highestAdded.GetRevision() {
			highestAdded = a.record
		}
	}
	// A resend comes first, so that it stays harmless even if the checks grow stricter.
	duplicate, clash := d.twin(history, r, slices.Concat(earlier, stored))
	if duplicate {
		return scutev1.Outcome_OUTCOME_DUPLICATE
	}
	if added == nil && d.stored.repeatsSetAside(r, current) {
		return scutev1.Outcome_OUTCOME_SET_ASIDE
	}
	if !d.sound {
		records.Check(c, r)
	}
	d.checkOwners(c, r)
	d.checkPlaceholders(c, r, history)
	if len(stored) == 0 && taken == nil {
		d.checkRevision(c, r, history)
	}
	switch {
	case len(c.Faults()) > 0:
	case len(stored) > 0:
		c.Failf(clash.Field, "%s, but revision %d of %s is stored with %s; %s",
			clash.A, r.GetRevision(), key, clash.B, d.stored.howToCorrect(current, highestAdded.GetRevision()))
		d.refusal().Conflict = true
	case taken != nil:
		c.Failf("revision", "%d of %s was made by %s, and no longer counts; %s", r.GetRevision(), key,
			d.stored.amendmentOf(taken).GetHandle(), d.stored.howToCorrect(current, highestAdded.GetRevision()))
		d.refusal().Conflict = true
	case len(earlier) > 0:
		c.Failf(clash.Field, "%s, but %s came earlier with the same revision and %s; give each record its own id",
			clash.A, key, clash.B)
	}
	if len(c.Faults()) > 0 {
		return scutev1.Outcome_OUTCOME_REFUSED
	}
	d.keep(r, d.stored.sourceTerm(current))
	if d.stored.overrules(current) {
		return scutev1.Outcome_OUTCOME_OVERRULED
	}
	before := d.stored.record(current)
	if highestAdded.GetRevision() <= before.GetRevision() && d.stored.wouldWait(r, current) {
		// A stored term, even 0, stops an older reader, which would take this for superseded and give an all-clear.
		d.setTerm(r, d.stored.sourceTerm(current))
		return scutev1.Outcome_OUTCOME_OVERRULED
	}
	if highestAdded.GetRevision() > before.GetRevision() {
		before = highestAdded
	}
	outcome := outcomeOf(r, before)
	d.noteReplaced(index, outcome, history, before)
	return outcome
}

// sameNumber returns the stored revisions with a record's number, of which it could be a resend. It could not be one of
// an amendment's revision that has been replaced, other than by its source: that has only taken the number.
func (v view) sameNumber(r *scutev1.Record, current *revision) (stored []*scutev1.Record, taken *revision) {
	for old := current; old != nil; old = v.weaker(old) {
		if old.number != r.GetRevision() || !v.allows(old) {
			continue
		}
		superseded := !v.amended(current) && current.number > old.number
		if v.amended(old) && !superseded && !v.sameContent(old, current) {
			taken = old
		} else {
			stored = append(stored, v.record(old))
		}
	}
	return stored, taken
}

// twin compares a record with those of the same revision. If none is the same, it gives the last difference.
func (d *draft) twin(history uint32, r *scutev1.Record, others []*scutev1.Record) (bool, records.Difference) {
	var clash records.Difference
	for _, old := range others {
		var differ bool
		clash, differ = d.stored.diff(history, r, old)
		if !differ {
			return true, clash
		}
	}
	return false, clash
}

// keep adds a revision to those to append.
func (d *draft) keep(r *scutev1.Record, term uint64) {
	key := records.KeyOf(r)
	d.added[key] = &addition{record: r, earlier: d.added[key]}
	d.fresh = append(d.fresh, r)
	for _, sc := range scopes(r) {
		d.scoped[sc] = append(d.scoped[sc], r)
	}
	if term != 0 {
		d.setTerm(r, term)
	}
}

func (d *draft) setTerm(r *scutev1.Record, term uint64) {
	if d.terms == nil {
		d.terms = map[*scutev1.Record]uint64{}
	}
	d.terms[r] = term
}

// outcomeOf is that of a fresh revision, given the highest before it, which may be nil.
func outcomeOf(r, before *scutev1.Record) scutev1.Outcome {
	switch {
	case before.GetRevision() > r.GetRevision():
		return scutev1.Outcome_OUTCOME_SUPERSEDED
	case r.GetVoid():
		return scutev1.Outcome_OUTCOME_VOIDED
	case before.GetBody() != nil:
		return scutev1.Outcome_OUTCOME_CORRECTED
	}
	return scutev1.Outcome_OUTCOME_CREATED
}

func (d *draft) noteReplaced(index int, outcome scutev1.Outcome, history uint32, stored *scutev1.Record) {
	if !d.preview || stored.GetBody() == nil || outcome == scutev1.Outcome_OUTCOME_SUPERSEDED {
		return
	}
	d.replaced = append(d.replaced, &scutev1.ReplacedRecord{
		Index:   uint32(index),
		Outcome: outcome,
		Stored:  d.stored.redacted(history, stored),
	})
}
