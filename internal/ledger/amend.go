package ledger

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Amend asks for an amendment. The ledger works out its revisions each time that it decides on the batch,
// so they always fit what is stored.
type Amend struct {
	// Amendment lacks its handle.
	*scutev1.Amendment
	// Record is what an overruling makes count, or only names the record to void or hand back.
	Record *scutev1.Record
	// Redact is what a redaction is to hide.
	Redact *scutev1.RedactRequest
	// Confirmation is that of the preview of a void of many records.
	Confirmation string
	// Listed is the most changes to list in the report.
	Listed int

	// asked is fixed, so that a second decision gives the same terms, and can keep the parts already written.
	asked time.Time
}

// prepared returns a copy with a handle.
func (a *Amend) prepared(now time.Time) *Amend {
	next := *a
	next.Amendment = proto.CloneOf(a.Amendment)
	next.Handle = newHandle(a.GetKind())
	next.asked = now
	return &next
}

func newHandle(kind scutev1.AmendmentKind) string {
	return figure.Token(kind) + "-" + strings.ToLower(rand.Text()[:10])
}

// control says who may revise a record after a change.
type control int

const (
	// asBefore adds a revision as the source would, unless only an overruling can do it.
	asBefore control = iota
	byAdmins
	bySource
)

// The effects, for short.
const (
	voided    = scutev1.Effect_EFFECT_VOIDED
	restored  = scutev1.Effect_EFFECT_RESTORED
	corrected = scutev1.Effect_EFFECT_CORRECTED
	kept      = scutev1.Effect_EFFECT_KEPT
	leftAlone = scutev1.Effect_EFFECT_LEFT_ALONE
)

// change is what an amendment does to one record.
type change struct {
	key     records.Key
	current *revision
	// earlier is the revision whose content is to count. If it is nil, content is, and if both are, a void.
	earlier *revision
	content *scutev1.Record
	control control
	effect  scutev1.Effect
}

// changeTo makes an earlier revision's content count, or a void if there is none.
func (v view) changeTo(current, earlier *revision) change {
	ch := change{key: v.key(current.history), current: current, earlier: earlier, effect: restored}
	switch {
	case earlier != nil && v.sameContent(earlier, current):
		ch.effect = kept
	case v.record(earlier).GetBody() == nil:
		ch.effect = voided
	}
	return ch
}

func (v view) leaveAlone(current *revision) change {
	return change{key: v.key(current.history), current: current, earlier: current, effect: leftAlone}
}

// contentOf returns what a change makes count.
func (v view) contentOf(ch change) *scutev1.Record {
	return cmp.Or(v.record(ch.earlier), ch.content, &scutev1.Record{Source: ch.key.Source, Id: ch.key.ID, Void: true})
}

// amend decides on a batch that is an amendment.
func (d *draft) amend() {
	d.amendment = proto.CloneOf(d.Amend.Amendment)
	d.report = &scutev1.AmendmentReport{}
	c := check.New()
	if !d.preview || d.amendment.GetReason() != "" {
		checkReason(c, "reason", d.amendment.GetReason())
	}
	var changes []change
	switch d.amendment.GetKind() {
	case kindVoid:
		changes = d.planVoid(c)
		d.noteSources(changes)
	case kindOverrule:
		changes = d.planOverruling(c)
	case kindHandBack:
		changes = d.planHandBack(c)
	case kindUndo:
		changes = d.planUndo(c)
	case kindRedact:
		d.planRedaction(c)
	case kindBound:
		records.CheckBoundSetting(c.In("bound"), d.amendment.GetBound())
		d.standsAlone = true
	default:
		c.Failf("kind", "%s is not an amendment that can be asked for", figure.Word(d.amendment.GetKind()))
	}
	d.refuse(0, c)
	if d.refused == nil {
		d.makeChanges(changes)
	}
}

func checkReason(c check.Checker, field, reason string) {
	switch {
	case !strings.ContainsFunc(reason, isVisible):
		c.Failf(field, "missing; say why, for whoever reads the history")
	case strings.ContainsFunc(reason, reordersText):
		c.Failf(field, "it has a control character that changes the direction of text; take that out")
	default:
		c.Text(field, reason, records.MaxProse)
	}
}

func isVisible(r rune) bool {
	drawn := unicode.In(r, unicode.L, unicode.N, unicode.P, unicode.S)
	return drawn && !unicode.Is(unicode.Other_Default_Ignorable_Code_Point, r)
}

// reordersText is true of the embeddings, overrides and isolates, which also reorder what is printed after them.
// The plain marks that Arabic and Hebrew need are let in.
func reordersText(r rune) bool {
	return '\u202a' <= r && r <= '\u202e' || '\u2066' <= r && r <= '\u2069'
}

func (d *draft) makeChanges(changes []change) {
	slices.SortFunc(changes, func(a, b change) int {
		return cmp.Or(cmp.Compare(a.effect, b.effect), a.key.Compare(b.key))
	})
	c := check.New()
	for _, ch := range changes {
		if ch.effect != leftAlone {
			d.revise(c, ch)
			c = d.refuseNaming(ch.key, c)
		}
		// Only new content is bounded. What has been stored can always come back.
		if ch.content != nil {
			d.checkBounds(0, ch.content)
		}
		d.list(ch)
	}
	if d.refused == nil {
		for _, r := range d.fresh {
			d.checkTies(c, r)
			c = d.refuseNaming(records.KeyOf(r), c)
		}
	}
	if d.refused != nil {
		d.fresh = nil
	}
	if len(d.fresh) == 0 && !d.standsAlone {
		d.amendment = nil
	}
}

// refuseNaming books the faults in c to a record that the caller did not send, and so knows by its key.
func (d *draft) refuseNaming(key records.Key, c check.Checker) check.Checker {
	for i, f := range c.Faults() {
		c.Faults()[i].Field = strings.TrimSuffix(key.String()+", "+f.Field, ", ")
	}
	return d.refuse(0, c)
}

// revise adds the revision that makes a change.
func (d *draft) revise(c check.Checker, ch change) {
	content := d.stored.contentOf(ch)
	d.checkOwners(c, content)
	next, why := d.rankFor(ch)
	if why != "" && !d.Admin {
		c.Failf("", "%s, so only an admin can do this", why)
		d.refusal().Forbidden = true
	}
	if isOverruling(next.term) {
		d.report.Overruled++
	}
	if ch.earlier != nil && d.stored.storedWhileRunning(ch.earlier) {
		d.amendment.RestoresRunningEffort = true
	}
	d.keep(withRevision(content, next.number), next.term)
}

// rankFor returns the rank of a change's revision and, if that starts a term, why.
func (d *draft) rankFor(ch change) (next rank, why string) {
	history := ch.current.history
	overruled, stuck := d.stored.overrules(ch.current), ch.current.number == records.LastRevision
	switch {
	case overruled:
		why = "it has been overruled"
	case stuck:
		why = "it is at the last revision"
	case ch.control == asBefore:
		return rank{term: d.stored.rankOf(ch.current).term, number: ch.current.number + 1}, ""
	default:
		why = "this would overrule it, or hand it back"
	}
	if ch.control != bySource {
		return rank{term: d.stored.nextTerm(history, d.Amend.asked, true), number: d.usualNumber(history)}, why
	}
	// The lowest number lets any new revision count. One that was waiting keeps its own, which bars older ones.
	next = rank{term: d.stored.nextTerm(history, d.Amend.asked, false), number: 1}
	if ch.earlier == d.stored.waiting(ch.current) && records.UsualRevision(ch.earlier.number, d.now) {
		next.number = ch.earlier.number
	}
	return next, why
}

// usualNumber is the highest that a record has had, other than absurd ones.
// An overruling carries it, so that an export of the record can be imported anywhere.
func (d *draft) usualNumber(history uint32) uint32 {
	number := uint32(1)
	for _, r := range d.stored.revisionsOf(history) {
		if records.UsualRevision(r.number, d.Amend.asked) {
			number = max(number, r.number)
		}
	}
	return number
}

// list enters a change in the report.
func (d *draft) list(ch change) {
	switch ch.effect {
	case voided:
		d.report.Voided++
	case restored:
		d.report.Restored++
	case corrected:
		d.report.Corrected++
	case leftAlone:
		d.report.LeftAlone++
	default:
	}
	if len(d.report.GetChanges()) >= d.Amend.Listed {
		return
	}
	describe := func(r *scutev1.Record) string {
		return fmt.Sprintf("%.300s", records.Describe(d.stored.redacted(ch.current.history, r)))
	}
	d.report.Changes = append(d.report.Changes, &scutev1.RecordChange{
		Source:   ch.key.Source,
		Id:       ch.key.ID,
		Effect:   ch.effect,
		Before:   describe(d.stored.record(ch.current)),
		After:    describe(d.stored.contentOf(ch)),
		Author:   d.stored.authors.values[ch.current.author],
		StoredAt: timestamppb.New(d.stored.timeOf(ch.current.link)),
	})
}

func (d *draft) notef(code, format string, args ...any) {
	notes := figure.Notes(d.report.GetNotes())
	notes.Addf(code, format, args...)
	d.report.Notes = notes
}

// named returns the revision that counts of the record that an amendment names, or adds a fault.
func (d *draft) named(c check.Checker) *revision {
	key := records.KeyOf(d.Amend.Record)
	hasSource, hasID := c.Present("source", key.Source != ""), c.Present("id", key.ID != "")
	history := d.stored.history(key)
	if !hasSource || !hasID || !d.permitted(c, &scutev1.Record{Source: key.Source, Id: key.ID}, history) {
		return nil
	}
	current := d.stored.current(history)
	if current == nil {
		c.Failf("id", `there is no record %.1300s; "scute export" lists sources and ids`, key)
		d.refusal().Missing = true
	}
	return current
}
