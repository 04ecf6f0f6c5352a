package ledger

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// An amendment can outrank a source's revision that it had not read: one sent later, or to a region that was cut off.
// That revision waits, and rules out an all-clear, until a person decides on it or its source sends a newer one.
// Nothing about this is stored. It follows from the revisions, and from what each amendment had read.

// indexMissed lists a record once an amendment outranks a source's revision that it had not read. No other can wait.
func (s *State) indexMissed(added *revision) {
	if len(s.amendments.byLink) == 0 {
		return
	}
	above := true
	for r := s.strongest(added.history); r != nil; r = s.weaker(r) {
		switch {
		case r == added:
			above = false
		case above && s.misses(r, added), !above && s.misses(added, r):
			s.amendments.missed[added.history] = true
		}
	}
}

// misses reports whether one revision is an amendment's, and another a source's that the amendment had not read.
func (s *State) misses(made, sent *revision) bool {
	return s.amended(made) && !s.amended(sent) && !s.hadRead(s.amendments.byLink[made.link], sent.link)
}

// replaced returns the revision that counted before another, as far as that one's writer knew, or nil.
func (v view) replaced(later *revision) *revision {
	for r := v.weaker(later); r != nil; r = v.weaker(r) {
		known := !v.amended(later) || v.hadRead(v.amendments.byLink[later.link], r.link)
		if known && v.includes(r.link) && v.allows(r) {
			return r
		}
	}
	return nil
}

// original returns the revision that an undo brought back, or nil if that is not in the view.
// Any other revision is its own original.
func (v view) original(r *revision) *revision {
	for r != nil && v.amendmentOf(r).GetKind() == kindUndo {
		handle := v.amendmentOf(r).GetUndoes()
		undone := v.weaker(r)
		for undone != nil && (v.amendmentOf(undone).GetHandle() != handle || !v.includes(undone.link)) {
			undone = v.weaker(undone)
		}
		if undone == nil {
			return nil
		}
		r = v.replaced(undone)
	}
	return r
}

// settles reports whether a later revision is the one that a source sent, a newer one, or a person's decision on it.
// An undo decides nothing: it settles what its original did.
func (v view) settles(later, sent *revision) bool {
	later = v.original(later)
	switch {
	case later == sent:
		return true
	case later == nil || v.rankOf(sent).compare(v.rankOf(later)) >= 0:
		return false
	case !v.amended(later):
		// In another term, a higher number is outranked only thanks to the amendment that began this one.
		return sent.term == later.term || sent.number < later.number || v.settles(v.termStart(later), sent)
	}
	a := v.amendments.byLink[later.link]
	switch {
	case a.GetKind() == kindHandBack && sent.term == later.term:
		return true // the hand-back has the number of the source's newer revision
	case !v.hadRead(a, sent.link):
		return false
	case a.GetSelection() != nil && !v.picks(a.GetSelection(), sent):
		return v.settles(v.replaced(later), sent)
	}
	return true
}

// termStart returns the amendment's revision that began the term of a source's, or nil.
func (v view) termStart(sent *revision) (start *revision) {
	for r := v.weaker(sent); r != nil && r.term == sent.term; r = v.weaker(r) {
		if v.amended(r) && v.includes(r.link) {
			start = r
		}
	}
	return start
}

// unsettled returns the source's revisions that an amendment missed and nothing has settled, strongest first.
func (v view) unsettled(current *revision) (all []*revision) {
	if current == nil || !v.amendments.missed[current.history] {
		return nil
	}
	var stronger []*revision
	for r := current; r != nil; r = v.weaker(r) {
		if !v.includes(r.link) || !v.allows(r) {
			continue
		}
		missed := slices.ContainsFunc(stronger, func(made *revision) bool { return v.misses(made, r) })
		if missed && !v.settles(current, r) {
			all = append(all, r)
		}
		if v.amended(r) {
			stronger = append(stronger, r)
		}
	}
	return all
}

// unseen returns the strongest of [view.unsettled], or nil.
func (v view) unseen(current *revision) *revision {
	all := v.unsettled(current)
	if all == nil {
		return nil
	}
	return all[0]
}

// waiting returns the revision that a person has to decide on, or nil.
// If the source's strongest agrees with what counts, only one that came after it still waits.
func (v view) waiting(current *revision) *revision {
	all := v.unsettled(current)
	for _, r := range all {
		if !v.sameContent(r, current) && v.storedBefore(r, all[0]) >= 0 {
			return r
		}
	}
	return nil
}

// wouldWait reports whether a new revision of a record that is not overruled is outranked only thanks to an amendment.
func (v view) wouldWait(r *scutev1.Record, current *revision) bool {
	if current == nil || !v.amended(current) || r.GetRevision() > current.number {
		return false
	}
	original := v.original(current)
	sourcesOwn := original != nil && (!v.amended(original) || v.amendmentOf(original).GetKind() == kindHandBack)
	superseded := sourcesOwn && original.term == current.term && original.number > r.GetRevision()
	_, differ := v.diff(current.history, r, v.record(current))
	return differ && !superseded
}

// noteWaiting keeps a source's correction from vanishing behind an amendment. It gives no id, which may name a vessel.
func (v view) noteWaiting(sc scope, notes *figure.Notes) {
	for history := range v.amendments.missed {
		if v.everInScope(history, sc) && v.waiting(v.current(history)) != nil {
			notes.Gapf("overruled", "A record of %s was overruled or voided, and a correction from its source is not "+
				`counted. "scute overrule --waiting" lists it, for an admin to let it count or turn it down.`, sc.owner)
			return
		}
	}
}

// WaitingRevisions returns the oldest n revisions that wait behind an amendment, and how many there are.
func (s *State) WaitingRevisions(n int) (oldest []*scutev1.Revision, total int) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v := s.view(nil)
	var found []*revision
	for history := range s.amendments.missed {
		r := v.waiting(v.current(history))
		if r != nil {
			found = append(found, r)
		}
	}
	slices.SortFunc(found, s.storedBefore)
	return s.describe(found[:min(n, len(found))]), len(found)
}
