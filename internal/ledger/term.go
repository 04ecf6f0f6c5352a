package ledger

import (
	"cmp"
	"time"

	"github.com/scute-project/scute/internal/domain/records"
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

func (s *shelf) sameContent(a, b *revision) bool {
	_, differ := records.Diff(s.record(a), s.record(b))
	return !differ
}
