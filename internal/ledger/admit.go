package ledger

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// maxFaults bounds the faults that a refusal lists.
const maxFaults = 100

// Batch is records to store, all or none. The ledger keeps them, so the caller must not change them.
type Batch struct {
	Records []*scutev1.Record
	Replace *scutev1.Replacement
}

// Refused says why a batch was not stored.
type Refused struct {
	*scutev1.Refusal
	// Conflict is true if a revision is already stored with other content.
	Conflict bool
}

func (r *Refused) Error() string {
	first := r.GetFaults()[0]
	return fmt.Sprintf("record %d, %s: %s", first.GetIndex(), first.GetField(), first.GetDescription())
}

// admission is the decision on a batch.
type admission struct {
	// fresh is what to append.
	fresh []*scutev1.Record
	// outcomes has one for each record of the batch, then one for each void that a replacement adds.
	outcomes []scutev1.Outcome
	refused  *Refused
}

// draft is the ledger as it would be with a batch in it.
type draft struct {
	admission
	stored *State
	added  shelf
	now    time.Time
	// definitions spares a search for each take.
	definitions map[scope]*scutev1.Record
}

// admit decides on a batch, and changes nothing.
func (s *State) admit(b Batch, now time.Time) admission {
	s.mu.RLock()
	defer s.mu.RUnlock()
	d := &draft{stored: s, added: newShelf(), now: now, definitions: map[scope]*scutev1.Record{}}
	all := slices.Clone(b.Records)
	for i, r := range all {
		records.Normalize(r)
		if r.GetRevision() == 0 {
			all[i] = d.numbered(r, b.Replace)
		}
	}
	all = append(all, d.leftOut(all, b.Replace)...)
	d.outcomes = make([]scutev1.Outcome, len(all))
	c := check.New()
	for i, r := range all {
		d.outcomes[i] = d.add(c, r)
		c = d.blame(i, c)
	}
	// Ties are checked once the whole batch is in, so that its order does not
	// matter, and only if it is sound, so that one fault does not echo.
	if d.refused == nil {
		for i, r := range all {
			if d.outcomes[i] != scutev1.Outcome_OUTCOME_DUPLICATE && d.current(records.KeyOf(r)) == r {
				d.checkTies(c, r)
				c = d.blame(i, c)
			}
		}
	}
	if d.refused != nil {
		d.fresh = nil
		for i, outcome := range d.outcomes {
			if outcome != scutev1.Outcome_OUTCOME_REFUSED && outcome != scutev1.Outcome_OUTCOME_DUPLICATE {
				d.outcomes[i] = scutev1.Outcome_OUTCOME_NOT_STORED
			}
		}
	}
	return d.admission
}

// numbered returns a copy of a record that came without a revision, with the one that it gets.
func (d *draft) numbered(r *scutev1.Record, replace *scutev1.Replacement) *scutev1.Record {
	next := &scutev1.Record{Source: r.GetSource(), Id: r.GetId(), Revision: 1, Void: r.GetVoid(), Body: r.GetBody()}
	next.ProtoReflect().SetUnknown(r.ProtoReflect().GetUnknown())
	if old := d.stored.history(records.KeyOf(r)).current(nil); old != nil && replace != nil {
		next.Revision = old.GetRevision()
		if _, differ := records.Diff(old, r); differ {
			next.Revision = after(old)
		}
	}
	return next
}

// after is the next revision. At the last possible one it stays, and is then refused as a conflict.
func after(r *scutev1.Record) uint32 { return min(r.GetRevision(), math.MaxUint32-1) + 1 }

// leftOut returns voids for the records that a replacement does not have.
func (d *draft) leftOut(all []*scutev1.Record, replace *scutev1.Replacement) []*scutev1.Record {
	if replace == nil {
		return nil
	}
	gone := maps.Clone(d.stored.bySource[replace.GetSource()])
	for _, r := range all {
		if r.GetSource() == replace.GetSource() {
			delete(gone, r.GetId())
		}
	}
	var voids []*scutev1.Record
	for _, id := range slices.Sorted(maps.Keys(gone)) {
		if old := gone[id].current(nil); !old.GetVoid() && strings.HasPrefix(id, replace.GetIdPrefix()) {
			voids = append(voids, &scutev1.Record{Source: old.GetSource(), Id: id, Revision: after(old), Void: true})
		}
	}
	return voids
}

func (d *draft) add(c check.Checker, r *scutev1.Record) scutev1.Outcome {
	key := records.KeyOf(r)
	stored, earlier := d.stored.history(key).numbered(r.GetRevision()), d.added.history(key).numbered(r.GetRevision())
	var clash records.Difference
	// A duplicate comes first, so that it stays harmless even if the checks grow stricter.
	for _, old := range slices.Concat(stored, earlier) {
		var differ bool
		if clash, differ = records.Diff(r, old); !differ {
			return scutev1.Outcome_OUTCOME_DUPLICATE
		}
	}
	switch records.Check(c, r); {
	case len(c.Faults()) > 0:
	case len(stored) > 0:
		c.Failf(clash.Field, "%s, but revision %d of %s is stored with %s; to correct it, send revision %d", clash.A, r.GetRevision(), key, clash.B, after(d.current(key)))
		d.refusal().Conflict = true
	case len(earlier) > 0:
		c.Failf(clash.Field, "%s, but %s came earlier with the same revision and %s; give each record its own id", clash.A, key, clash.B)
	}
	if len(c.Faults()) > 0 {
		return scutev1.Outcome_OUTCOME_REFUSED
	}
	before := d.current(key)
	d.added.add(revision{record: r})
	d.fresh = append(d.fresh, r)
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

func (d *draft) refusal() *Refused {
	d.refused = cmp.Or(d.refused, &Refused{Refusal: &scutev1.Refusal{}})
	return d.refused
}

// blame books the faults in c to a record, and returns an empty checker.
func (d *draft) blame(i int, c check.Checker) check.Checker {
	if len(c.Faults()) == 0 {
		return c
	}
	d.outcomes[i] = scutev1.Outcome_OUTCOME_REFUSED
	refused := d.refusal()
	for _, f := range c.Faults() {
		if refused.Total++; len(refused.Faults) < maxFaults {
			refused.Faults = append(refused.Faults, &scutev1.Fault{Index: uint32(i), Field: f.Field, Description: f.Description})
		}
	}
	return check.New()
}

func (d *draft) current(key records.Key) *scutev1.Record {
	stored, added := d.stored.history(key).current(nil), d.added.history(key).current(nil)
	if added.GetRevision() > stored.GetRevision() {
		return added
	}
	return stored
}

// matching yields the records of a scope that pass a test. The test comes
// first because it is quicker than asking whether the batch replaces the record.
func (d *draft) matching(sc scope, test func(*scutev1.Record) bool) iter.Seq[*scutev1.Record] {
	return func(yield func(*scutev1.Record) bool) {
		for _, s := range []shelf{d.stored.shelf, d.added} {
			for r := range s.within(sc, nil) {
				if test(r) && d.current(records.KeyOf(r)) == r && !yield(r) {
					return
				}
			}
		}
	}
}

func (d *draft) within(kind scutev1.RecordKind, owner string) iter.Seq[*scutev1.Record] {
	return d.matching(scope{kind: kind, owner: owner}, func(*scutev1.Record) bool { return true })
}

func (d *draft) definition(kind scutev1.RecordKind, id string) *scutev1.Record {
	sc := scope{kind: kind, owner: id}
	r, known := d.definitions[sc]
	if !known {
		r = winner(d.within(kind, id))
		d.definitions[sc] = r
	}
	return r
}
