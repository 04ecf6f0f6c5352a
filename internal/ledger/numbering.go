package ledger

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// withRevision returns a copy of a record that shares its body.
func withRevision(r *scutev1.Record, number uint32) *scutev1.Record {
	next := &scutev1.Record{
		Source:   r.GetSource(),
		Id:       r.GetId(),
		Revision: number,
		Void:     r.GetVoid(),
		Body:     r.GetBody(),
	}
	next.ProtoReflect().SetUnknown(r.ProtoReflect().GetUnknown())
	return next
}

// numbered gives a replacement's record its revision, if it came without one.
// A sender cannot know which numbers an overruled record has used, so then it gets one in any case.
func (d *draft) numbered(r *scutev1.Record) *scutev1.Record {
	current := d.stored.current(d.stored.history(records.KeyOf(r)))
	switch {
	case r.GetRevision() != 0 && d.stored.rankOf(current).term == 0:
		return r
	case current == nil:
		return withRevision(r, 1)
	}
	_, differ := d.stored.diff(current.history, r, d.stored.record(current))
	if differ {
		return withRevision(r, d.stored.nextNumber(current))
	}
	return withRevision(r, current.number)
}

// after is the next revision. At the last possible one it stays, and is then refused as a conflict.
func after(number uint32) uint32 { return min(number, records.LastRevision-1) + 1 }

// nextNumber is the lowest with which a source can correct what counts.
func (v view) nextNumber(current *revision) uint32 {
	next := after(max(current.number, v.rankOf(v.unseen(current)).number))
	if current.term == 0 {
		return next
	}
	used := map[uint32]bool{}
	for _, r := range v.revisionsOf(current.history) {
		used[r.number] = true
	}
	for used[next] && next < records.LastRevision {
		next++
	}
	return next
}

// howToCorrect ends the message about a revision that is stored with other content.
func (v view) howToCorrect(current *revision, highestInBatch uint32) string {
	next := max(v.nextNumber(current), after(highestInBatch))
	switch {
	case current.number == records.LastRevision:
		return `no revision is higher, so have an admin correct it with "scute overrule"`
	case v.overrules(current):
		return fmt.Sprintf("an admin has overruled the record, and will be shown a correction sent as revision %d", next)
	case v.amended(current):
		handle := v.amendmentOf(current).GetHandle()
		return fmt.Sprintf("its history shows why %s revised it; to correct it, send revision %d", handle, next)
	}
	return fmt.Sprintf("to correct it, send revision %d", next)
}

// leftOut returns voids for the records that a replacement does not have.
func (d *draft) leftOut(all []*scutev1.Record, replace *scutev1.Replacement) []*scutev1.Record {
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
		current := d.stored.current(history)
		old := d.stored.record(current)
		if old.GetBody() != nil {
			next := d.stored.nextNumber(current)
			voids = append(voids, &scutev1.Record{Source: old.GetSource(), Id: old.GetId(), Revision: next, Void: true})
		}
	}
	slices.SortFunc(voids, func(a, b *scutev1.Record) int { return strings.Compare(a.GetId(), b.GetId()) })
	return voids
}
