package ledger

import (
	"cmp"
	"slices"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A record's revisions are ranked by term, and then by number. Its source writes in term 0. An overruling starts an
// odd term, and a hand-back an even one, in which the source then writes. The writer stores each revision's term,
// so the ranking needs nothing but the revisions themselves, in any order.

// rank is a revision's strength among those of its record.
type rank struct {
	term   uint64
	number uint32
}

func (r rank) compare(other rank) int {
	return cmp.Or(cmp.Compare(r.term, other.term), cmp.Compare(r.number, other.number))
}

// rankOf is zero for no revision.
func (s *shelf) rankOf(r *revision) rank {
	if r == nil {
		return rank{}
	}
	return rank{term: s.terms.values[r.term], number: r.number}
}

// overrules reports whether a revision, which may be nil, is an overruling.
func (s *shelf) overrules(r *revision) bool { return isOverruling(s.rankOf(r).term) }

func isOverruling(term uint64) bool { return term%2 == 1 }

// nextTerm starts a term above all of a record's. It follows the clock,
// so that of two regions that were cut off, the one that acted later wins.
func (s *shelf) nextTerm(history uint32, now time.Time, overruling bool) uint64 {
	term := max(s.rankOf(s.strongest(history)).term+1, uint64(max(0, now.UnixMicro())))
	if isOverruling(term) != overruling {
		term++
	}
	return term
}

// sourceTerm is the term in which a record's source now writes, given the revision that counts.
func (v view) sourceTerm(current *revision) uint64 {
	r := current
	for r != nil && (v.overrules(r) || !v.allows(r)) {
		r = v.weaker(r)
	}
	return v.rankOf(r).term
}

// unseen returns the source's strongest revision that the admin who started the current term had not seen, or nil.
func (v view) unseen(current *revision) *revision {
	if current == nil || current.term == 0 {
		return nil
	}
	amendment := v.amendments.byLink[current.link]
	if amendment == nil {
		return nil
	}
	for r := v.weaker(current); r != nil; r = v.weaker(r) {
		outranked := r.term != current.term && !v.overrules(r)
		if outranked && v.includes(r.link) && v.allows(r) && !v.hadRead(amendment, r.link) {
			return r
		}
	}
	return nil
}

// waiting is [view.unseen], unless that agrees with what counts.
func (v view) waiting(current *revision) *revision {
	r := v.unseen(current)
	if r == nil || v.sameContent(r, current) {
		return nil
	}
	return r
}

func (s *shelf) sameContent(a, b *revision) bool {
	_, differ := records.Diff(s.record(a), s.record(b))
	return !differ
}

// noteWaiting keeps a source's correction from vanishing behind an overruling. It gives no id, which may name a vessel.
func (v view) noteWaiting(sc scope, notes *figure.Notes) {
	for history := range v.amendments.overruled {
		if v.waiting(v.current(history)) != nil && v.everInScope(history, sc) {
			notes.Gapf("overruled", "A record of %s was overruled, and its source has sent a correction since, which is not "+
				`counted. "scute overrule --waiting" lists it, for an admin to hand back or overrule again.`, sc.owner)
			return
		}
	}
}

// WaitingRevisions returns the oldest n revisions that sources have sent since an overruling, and how many there are.
func (s *State) WaitingRevisions(n int) (oldest []*scutev1.Revision, total int) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v := s.view(nil)
	var found []*revision
	for history := range s.amendments.overruled {
		r := v.waiting(v.current(history))
		if r != nil {
			found = append(found, r)
		}
	}
	slices.SortFunc(found, s.storedBefore)
	return s.describe(found[:min(n, len(found))]), len(found)
}
