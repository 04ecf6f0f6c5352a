package ledger

import (
	"iter"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// link is where and when an entry was stored.
type link struct {
	chain    uint32
	sequence uint64
	unixNano int64
}

// view is the ledger at one position. It must be used under the state's lock.
type view struct {
	*State
	// upTo has the last entry included of each chain. It is nil for the present.
	upTo []uint64
}

func (s *State) view(at position.Position) view {
	v := view{State: s}
	if at != nil {
		v.upTo = make([]uint64, len(s.chains.heads))
		for chain, id := range s.chains.ids.values {
			v.upTo[chain] = at[id]
		}
	}
	return v
}

// includes reports whether an entry is in the view.
func (v view) includes(entry uint32) bool {
	if v.upTo == nil {
		return true
	}
	l := v.links.at(entry)
	return v.upTo[l.chain] >= l.sequence
}

// current is the revision that counts, which may be a void or nil.
func (v view) current(history uint32) *revision {
	r := v.strongest(history)
	for r != nil && (!v.includes(r.link) || !v.allows(r)) {
		r = v.weaker(r)
	}
	return r
}

// everInScope reports whether the view includes a revision of a record that is in a scope.
func (v view) everInScope(history uint32, sc scope) bool {
	for r := v.strongest(history); r != nil; r = v.weaker(r) {
		if v.includes(r.link) && v.inScope(r, sc) {
			return true
		}
	}
	return false
}

// counting yields the revisions that count in a scope.
func (v view) counting(sc scope) iter.Seq[*revision] {
	return func(yield func(*revision) bool) {
		for _, history := range v.byScope[sc] {
			r := v.current(history)
			// A record with one revision is in every scope that lists it.
			if r != nil && (r.weaker == 0 && r == v.strongest(history) || v.inScope(r, sc)) && !yield(r) {
				return
			}
		}
	}
}

// within is counting, as records.
func (v view) within(sc scope) iter.Seq[*scutev1.Record] {
	return func(yield func(*scutev1.Record) bool) {
		for r := range v.counting(sc) {
			if !yield(v.record(r)) {
				return
			}
		}
	}
}

// definition is the record that defines a stock or fishery, or nil.
func (v view) definition(kind scutev1.RecordKind, id string) *scutev1.Record {
	return winner(v.within(scope{kind: kind, owner: id}))
}
