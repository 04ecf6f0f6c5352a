package ledger

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// outranking returns the entries that were once marked as lost, have been found again, and would undo a later write.
// While such an entry was missing, its records' revision numbers could be given out a second time.
func (p *Pool) outranking() map[entryID]bool {
	type found struct {
		id     entryID
		record *scutev1.Record
	}
	byKey := map[records.Key][]found{}
	for id, e := range p.entries {
		if e.mark == nil || e.lost {
			continue
		}
		for _, r := range e.records() {
			byKey[records.KeyOf(r)] = append(byKey[records.KeyOf(r)], found{id, r})
		}
	}
	outranking := map[entryID]bool{}
	if len(byKey) == 0 {
		return outranking
	}
	for id, e := range p.entries {
		for _, later := range e.records() {
			rivals := byKey[records.KeyOf(later)]
			sentAgain := slices.ContainsFunc(rivals, func(f found) bool {
				_, differ := records.Diff(f.record, later)
				return !differ && f.record.GetRevision() == later.GetRevision()
			})
			for _, f := range rivals {
				// A salvage begins a new chain, so what was written without the entry is in another.
				writtenWithout := id.chain != f.id.chain && e.time.After(p.entries[f.id].time)
				if writtenWithout && !sentAgain && f.record.GetRevision() >= later.GetRevision() {
					outranking[f.id] = true
				}
			}
		}
	}
	return outranking
}

func (e pooled) records() []*scutev1.Record {
	entry, _ := unseal(0, e.data) // it was opened when it was added
	return entry.GetRecords()
}
