package ledger

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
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
	// Amend is carried out in place of storing records.
	Amend *Amend
	// Author is kept with each record.
	Author string
	// Admin is true if the author may overrule.
	Admin bool
	// Permit, if set, is asked of each record, and of the revision that it would replace. It names a field and why the writer may not.
	Permit func(*scutev1.Record) (field, why string)

	// sound is true if every record has its revision, and has passed the checks that need no ledger.
	sound bool
	// preview is true if nothing will be stored. It asks for the records that the batch corrects or voids.
	preview bool
	// beyondBounds has a replacement's reason to pass every bound, if it gives one.
	beyondBounds *scutev1.Amendment
}

// prepared does the work that needs no ledger, which callers can do side by side.
func (b Batch) prepared(now time.Time) Batch {
	if b.Amend != nil {
		b.Amend = b.Amend.prepared(now)
	}
	reason := b.Replace.GetBeyondBounds()
	if reason != "" {
		b.beyondBounds = &scutev1.Amendment{Handle: newHandle(kindBeyondBounds), Kind: kindBeyondBounds, Reason: reason}
	}
	b.Records = slices.Clone(b.Records)
	c := check.New()
	for i, r := range b.Records {
		if records.Normalize(r); b.Replace == nil {
			if r.GetRevision() == 0 {
				b.Records[i] = withRevision(r, 1)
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
	// Missing is true if what an amendment names is not there.
	Missing bool
}

func (r *Refused) Error() string {
	first := r.GetFaults()[0]
	return fmt.Sprintf("record %d, %s: %s", first.GetIndex(), first.GetField(), first.GetDescription())
}

// admission is the decision on a batch.
type admission struct {
	// fresh is what to append.
	fresh []*scutev1.Record
	// terms has those of the fresh records that are not 0, or that wait.
	terms map[*scutev1.Record]uint64
	// amendment is stored with them. If it stands alone, it is stored even if there are none.
	amendment   *scutev1.Amendment
	standsAlone bool
	// report is that of an amendment.
	report *scutev1.AmendmentReport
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
	bounds records.Bounds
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
		Batch:       b,
		stored:      s.view(nil),
		region:      region,
		now:         now,
		bounds:      s.boundsOf(region),
		added:       make(map[records.Key]*addition, len(b.Records)),
		scoped:      map[scope][]*scutev1.Record{},
		definitions: map[scope]*scutev1.Record{},
		today:       map[string]civil.Date{},
	}
	switch {
	case b.Grant != nil:
		d.checkGrant()
	case b.Amend != nil:
		d.amend()
	default:
		d.addAll(d.completed())
	}
	return d.admission
}

// completed returns the batch's records with what their sender could not give: redacted values,
// and in a replacement the revisions and the voids.
func (d *draft) completed() []*scutev1.Record {
	all := slices.Clone(d.Records)
	if d.stored.anyRedaction() {
		for i, r := range all {
			all[i] = d.stored.unredacted(r)
		}
	}
	if d.Replace == nil {
		return all
	}
	for i, r := range all {
		all[i] = d.numbered(d.stored.withHiddenPosition(r))
	}
	return append(all, d.leftOut(all, d.Replace)...)
}

func (d *draft) addAll(all []*scutev1.Record) {
	d.outcomes = make([]scutev1.Outcome, len(all))
	c := check.New()
	if d.beyondBounds != nil {
		d.liftBounds(c)
		c = d.refuse(0, c)
	}
	for i, r := range all {
		d.outcomes[i] = d.add(c, i, r)
		c = d.blame(i, c)
	}
	// Ties are checked once the whole batch is in, so that its order does not
	// matter, and only if it is sound, so that one fault does not echo.
	if d.refused == nil {
		d.checkAllTies(all)
	}
	if d.refused == nil {
		return
	}
	d.fresh = nil
	for i, outcome := range d.outcomes {
		if outcome != scutev1.Outcome_OUTCOME_REFUSED && !isResend(outcome) {
			d.outcomes[i] = scutev1.Outcome_OUTCOME_NOT_STORED
		}
	}
}

// checkAllTies also tests the bounds, some of which depend on a fishery that the batch may define.
func (d *draft) checkAllTies(all []*scutev1.Record) {
	c := check.New()
	for i, r := range all {
		if isResend(d.outcomes[i]) {
			continue
		}
		if d.counts(r) {
			d.checkTies(c, r)
		}
		// A revision that does not count is bounded too, since a void or a hand-back can make it count.
		if len(c.Faults()) == 0 && !d.checkBounds(i, r) {
			d.outcomes[i] = scutev1.Outcome_OUTCOME_REFUSED
		}
		c = d.blame(i, c)
	}
}

// isResend reports whether an outcome is that of a record which adds nothing to the ledger.
func isResend(outcome scutev1.Outcome) bool {
	return outcome == scutev1.Outcome_OUTCOME_DUPLICATE || outcome == scutev1.Outcome_OUTCOME_SET_ASIDE
}

// storedRecord is the stored revision of a record that counts, or nil.
func (d *draft) storedRecord(key records.Key) *scutev1.Record {
	return d.stored.record(d.stored.current(d.stored.history(key)))
}

// permitted comes before all else, since even a refusal tells what is stored.
func (d *draft) permitted(c check.Checker, r *scutev1.Record, history uint32) bool {
	if d.Permit == nil {
		return true
	}
	field, why := d.Permit(r)
	if why == "" && !d.mayChange(history) {
		field, why = "id", "the record stored under this id is not one that this writer may change"
	}
	if why != "" {
		c.Failf(field, "%s", why)
		d.refusal().Forbidden = true
	}
	return why == ""
}

// mayChange reports whether the writer could have written every revision of a stored record.
func (d *draft) mayChange(history uint32) bool {
	if d.Permit == nil {
		return true
	}
	for old := d.stored.strongest(history); old != nil; old = d.stored.weaker(old) {
		_, why := d.Permit(d.stored.record(old))
		if why != "" {
			return false
		}
	}
	return true
}

func (d *draft) checkOwners(c check.Checker, r *scutev1.Record) {
	d.owned(c, "source", subject{"source", r.GetSource()})
	about, isDefinition := defines(r)
	if isDefinition {
		d.owned(c, about.kind+".id", about)
	}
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

func (d *draft) refusal() *Refused {
	d.refused = cmp.Or(d.refused, &Refused{Refusal: &scutev1.Refusal{}})
	return d.refused
}

// blame books the faults in c to a record, and returns an empty checker.
func (d *draft) blame(i int, c check.Checker) check.Checker {
	if len(c.Faults()) > 0 {
		d.outcomes[i] = scutev1.Outcome_OUTCOME_REFUSED
	}
	return d.refuse(i, c)
}

// refuse is [draft.blame] for a batch that has no outcomes.
func (d *draft) refuse(i int, c check.Checker) check.Checker {
	if len(c.Faults()) == 0 {
		return c
	}
	for _, f := range c.Faults() {
		d.addFault(&scutev1.Fault{Index: uint32(i), Field: f.Field, Description: f.Description})
	}
	return check.New()
}

func (d *draft) addFault(f *scutev1.Fault) {
	refused := d.refusal()
	refused.Total++
	if len(refused.Faults) < maxFaults {
		refused.Faults = append(refused.Faults, f)
	}
}

// counts reports whether a record, of the batch or one that counts in the store, has the highest rank of the two.
func (d *draft) counts(r *scutev1.Record) bool {
	key := records.KeyOf(r)
	stored := d.stored.rankOf(d.stored.current(d.stored.history(key)))
	own, highest := rank{term: stored.term, number: r.GetRevision()}, stored
	for a := d.added[key]; a != nil; a = a.earlier {
		added := rank{term: d.terms[a.record], number: a.record.GetRevision()}
		if a.record == r {
			own = added
		}
		if added.compare(highest) > 0 {
			highest = added
		}
	}
	return own.compare(highest) >= 0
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
