package ledger

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// maxFaults bounds the faults that a refusal lists.
const maxFaults = 100

// Batch is records to store, all or none. The ledger keeps them, so the caller must not change them.
type Batch struct {
	Records []*scutev1.Record
	Replace *scutev1.Replacement
	// Grant is stored in place of records.
	Grant *scutev1.Grant
	// Settlement is stored in place of records.
	Settlement *scutev1.Settlement
	// Author is kept with each record.
	Author string
	// Permit, if set, is asked of each record, and of the revision that it would replace. It names a field and why the writer may not.
	Permit func(*scutev1.Record) (field, why string)

	// sound is true if every record has its revision, and has passed the checks that need no ledger.
	sound bool
	// listReplaced asks for the records that the batch corrects or voids, which a write has no use for.
	listReplaced bool
}

// prepared does the work that needs no ledger, which callers can do side by side.
func (b Batch) prepared() Batch {
	b.Records = slices.Clone(b.Records)
	c := check.New()
	for i, r := range b.Records {
		if records.Normalize(r); b.Replace == nil {
			if r.GetRevision() == 0 {
				b.Records[i] = firstRevision(r)
			}
			if len(c.Faults()) == 0 {
				records.Check(c, b.Records[i])
			}
		}
	}
	b.sound = b.Replace == nil && len(c.Faults()) == 0
	return b
}

// Refused says why a batch was not stored.
type Refused struct {
	*scutev1.Refusal
	// Conflict is true if a revision is already stored with other content.
	Conflict bool
	// Forbidden is true if the writer or its region may not write a record.
	Forbidden bool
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
	// replaced is filled only if the batch asks for it.
	replaced []*scutev1.ReplacedRecord
}

// draft is the ledger as it would be with a batch in it.
type draft struct {
	admission
	Batch
	stored view
	region string
	now    time.Time
	// added has the batch's fresh revisions of each record, and scoped the same by scope.
	added  map[records.Key]*addition
	scoped map[scope][]*scutev1.Record
	// definitions and each fishery's date spare a search for each take.
	definitions map[scope]*scutev1.Record
	today       map[string]civil.Date
}

type addition struct {
	record *scutev1.Record
	// earlier is another revision in the same batch.
	earlier *addition
}

// admit decides on a prepared batch that a region would write, and changes nothing.
func (s *State) admit(b Batch, region string, now time.Time) admission {
	s.mu.RLock()
	defer s.mu.RUnlock()
	d := &draft{
		Batch: b, stored: s.view(nil), region: region, now: now, added: make(map[records.Key]*addition, len(b.Records)),
		scoped: map[scope][]*scutev1.Record{}, definitions: map[scope]*scutev1.Record{}, today: map[string]civil.Date{},
	}
	if b.Grant != nil {
		d.checkGrant()
		return d.admission
	}
	all := slices.Clone(b.Records)
	for i, r := range all {
		if r.GetRevision() == 0 {
			all[i] = d.numbered(r)
		}
	}
	all = append(all, d.leftOut(all, b.Replace)...)
	d.outcomes = make([]scutev1.Outcome, len(all))
	c := check.New()
	for i, r := range all {
		d.outcomes[i] = d.add(c, i, r)
		c = d.blame(i, c)
	}
	// Ties are checked once the whole batch is in, so that its order does not
	// matter, and only if it is sound, so that one fault does not echo.
	if d.refused == nil {
		for i, r := range all {
			if d.outcomes[i] != scutev1.Outcome_OUTCOME_DUPLICATE && d.counts(r) {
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

// storedRecord is the stored revision of a record that counts, or nil.
func (d *draft) storedRecord(key records.Key) *scutev1.Record {
	return d.stored.record(d.stored.current(d.stored.history(key)))
}

func firstRevision(r *scutev1.Record) *scutev1.Record {
	first := &scutev1.Record{Source: r.GetSource(), Id: r.GetId(), Revision: 1, Void: r.GetVoid(), Body: r.GetBody()}
	first.ProtoReflect().SetUnknown(r.ProtoReflect().GetUnknown())
	return first
}

// numbered returns a copy of a replacement's record that came without a revision, with the one that it gets.
func (d *draft) numbered(r *scutev1.Record) *scutev1.Record {
	next := firstRevision(r)
	if old := d.storedRecord(records.KeyOf(r)); old != nil {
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
	source, known := d.stored.sources.numbers[replace.GetSource()]
	if !known {
		return nil
	}
	sent := map[uint32]bool{}
	for _, r := range all {
		sent[d.stored.history(records.KeyOf(r))] = true
	}
	var voids []*scutev1.Record
	for _, history := range d.stored.bySource[source] {
		if sent[history] || !bytes.HasPrefix(d.stored.id(history), []byte(replace.GetIdPrefix())) {
			continue
		}
		if old := d.stored.record(d.stored.current(history)); old.GetBody() != nil {
			voids = append(voids, &scutev1.Record{Source: old.GetSource(), Id: old.GetId(), Revision: after(old), Void: true})
		}
	}
	slices.SortFunc(voids, func(a, b *scutev1.Record) int { return strings.Compare(a.GetId(), b.GetId()) })
	return voids
}

// permitted comes before all else, since even a refusal tells what is stored.
func (d *draft) permitted(c check.Checker, r *scutev1.Record, history uint32) bool {
	if d.Permit == nil {
		return true
	}
	field, why := d.Permit(r)
	for old := d.stored.strongest(history); old != nil && why == ""; old = d.stored.weaker(old) {
		if _, why = d.Permit(d.stored.record(old)); why != "" {
			field, why = "id", "the record stored under this id is not one that this writer may change"
		}
	}
	if why != "" {
		c.Failf(field, "%s", why)
		d.refusal().Forbidden = true
	}
	return why == ""
}

// owned refuses what the merge would hold back.
func (d *draft) owned(c check.Checker, field string, about subject) {
	if !d.stored.may(d.region, about, 0) {
		c.Failf(field, "%s belongs to the region %s, which has not named %s; send this there, or have it run \"scute grant\"", about, d.stored.owner(d.stored.titles[about]), d.region)
		d.refusal().Forbidden = true
	}
}

func (d *draft) checkGrant() {
	c, about := check.New(), subjectOf(d.Grant)
	if c.Present("grant.source, stock or fishery", about.id != "") {
		c.Text("grant."+about.kind, about.id, 200)
	}
	for i, region := range d.Grant.GetRegions() {
		c.ID(check.Index("grant.regions", i), region)
	}
	records.CheckLength(c, "grant.regions", len(d.Grant.GetRegions()), 100)
	if owner := d.stored.owner(d.stored.titles[about]); owner != "" && owner != d.region {
		c.Failf("grant."+about.kind, "%s belongs to the region %s, and only it can name others", about, owner)
		d.refusal().Forbidden = true
	}
	d.outcomes = []scutev1.Outcome{scutev1.Outcome_OUTCOME_CREATED}
	d.blame(0, c)
}

// twin compares a record with those of the same revision. clash is the last difference found.
func twin(r *scutev1.Record, others []*scutev1.Record) (same bool, clash records.Difference) {
	for _, old := range others {
		var differ bool
		if clash, differ = records.Diff(r, old); !differ {
			return true, clash
		}
	}
	return false, clash
}

func (d *draft) add(c check.Checker, index int, r *scutev1.Record) scutev1.Outcome {
	key := records.KeyOf(r)
	history, added := d.stored.history(key), d.added[key]
	if !d.permitted(c, r, history) {
		return scutev1.Outcome_OUTCOME_REFUSED
	}
	var stored, earlier []*scutev1.Record
	for old := d.stored.strongest(history); old != nil; old = d.stored.weaker(old) {
		if old.number == r.GetRevision() && d.stored.allows(old) {
			stored = append(stored, d.stored.record(old))
		}
	}
	before := d.stored.record(d.stored.current(history))
	for a := added; a != nil; a = a.earlier {
		if a.record.GetRevision() == r.GetRevision() {
			earlier = append(earlier, a.record)
		}
		if a.record.GetRevision() > before.GetRevision() {
			before = a.record
		}
	}
	// A duplicate comes first, so that it stays harmless even if the checks grow stricter.
	duplicate, clash := twin(r, slices.Concat(earlier, stored))
	if duplicate {
		return scutev1.Outcome_OUTCOME_DUPLICATE
	}
	if !d.sound {
		records.Check(c, r)
	}
	d.owned(c, "source", subject{"source", key.Source})
	if about, ok := defines(r); ok {
		d.owned(c, about.kind+".id", about)
	}
	switch {
	case len(c.Faults()) > 0:
	case len(stored) > 0:
		c.Failf(clash.Field, "%s, but revision %d of %s is stored with %s; to correct it, send revision %d", clash.A, r.GetRevision(), key, clash.B, after(before))
		d.refusal().Conflict = true
	case len(earlier) > 0:
		c.Failf(clash.Field, "%s, but %s came earlier with the same revision and %s; give each record its own id", clash.A, key, clash.B)
	}
	if len(c.Faults()) > 0 {
		return scutev1.Outcome_OUTCOME_REFUSED
	}
	d.added[key], d.fresh = &addition{r, added}, append(d.fresh, r)
	for _, sc := range scopes(r) {
		d.scoped[sc] = append(d.scoped[sc], r)
	}
	switch {
	case before.GetRevision() > r.GetRevision():
		return scutev1.Outcome_OUTCOME_SUPERSEDED
	case r.GetVoid():
		d.noteReplaced(index, scutev1.Outcome_OUTCOME_VOIDED, before)
		return scutev1.Outcome_OUTCOME_VOIDED
	case before.GetBody() != nil:
		d.noteReplaced(index, scutev1.Outcome_OUTCOME_CORRECTED, before)
		return scutev1.Outcome_OUTCOME_CORRECTED
	}
	return scutev1.Outcome_OUTCOME_CREATED
}

func (d *draft) noteReplaced(index int, outcome scutev1.Outcome, stored *scutev1.Record) {
	if !d.listReplaced || stored.GetBody() == nil {
		return
	}
	d.replaced = append(d.replaced, &scutev1.ReplacedRecord{
		Index:   uint32(index),
		Outcome: outcome,
		Stored:  stored,
	})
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

// counts reports whether a record, of the batch or one that counts in the store, has the highest revision of the two.
func (d *draft) counts(r *scutev1.Record) bool {
	key := records.KeyOf(r)
	for a := d.added[key]; a != nil; a = a.earlier {
		if a.record.GetRevision() > r.GetRevision() {
			return false
		}
	}
	stored := d.stored.current(d.stored.history(key))
	return stored == nil || stored.number <= r.GetRevision()
}

// matching yields the records of a scope that pass a test. The test comes
// first because it is quicker than asking whether the batch replaces the record.
func (d *draft) matching(sc scope, test func(*scutev1.Record) bool) iter.Seq[*scutev1.Record] {
	return func(yield func(*scutev1.Record) bool) {
		for _, all := range []iter.Seq[*scutev1.Record]{d.stored.within(sc), slices.Values(d.scoped[sc])} {
			for r := range all {
				if test(r) && d.counts(r) && !yield(r) {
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
