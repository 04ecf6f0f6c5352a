package ledger

import (
	"slices"
	"sort"

	"github.com/scute-project/scute/internal/domain/records"
)

// A fishery's file has the version n when it is as it stood just after the n-th entry that bore on the fishery was read.

const (
	// To look at one revision costs at most a quarter as much as to read one take of a file.
	revisionsPerTake = 4
	// alwaysScanned is the number of revisions that are too few to matter.
	alwaysScanned = 4096
)

// firstExcluded returns the first entry read that is not in the view, or the one after the last.
func (v view) firstExcluded() uint32 {
	excluded := uint64(0)
	for chain, last := range v.upTo {
		read := uint64(len(v.chains.heads[chain].prints))
		excluded += read - min(read, last)
	}
	entry := v.links.length + 1
	for excluded > 0 {
		entry--
		if !v.includes(entry) {
			excluded--
		}
	}
	return entry
}

// version returns how many of a fishery's entries the view includes. It is 0 if the view
// skips an entry that was read before the last of those, as another process's position can.
func (v view) version(all touches, firstExcluded uint32) int {
	n, _ := slices.BinarySearch(all, firstExcluded)
	if len(v.upTo) > 1 && slices.ContainsFunc(all[n:], v.includes) {
		return 0
	}
	return n
}

// takesBetween returns how a fishery's takes differ between two versions of its
// file. It is false if anything else may differ, or if to read the file is quicker.
func (s *State) takesBetween(fishery string, earlier, later int) (records.TakeChange, bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if earlier <= 0 || earlier > later || s.contested {
		return records.TakeChange{}, false
	}
	entries := s.fisheries[fishery].touches
	histories, ok := s.takesRevised(fishery, entries[earlier:later])
	if !ok {
		return records.TakeChange{}, false
	}
	change := records.TakeChange{Labels: s.labels.values}
	for _, history := range histories {
		before := s.standingAfter(history, entries[earlier-1])
		after := s.standingAfter(history, entries[later-1])
		if before == after {
			continue
		}
		if s.isTakeOf(before, fishery) {
			change.Removed = append(change.Removed, *s.turtles.at(before.turtle()))
		}
		if s.isTakeOf(after, fishery) {
			change.Added = append(change.Added, *s.turtles.at(after.turtle()))
		}
	}
	return change, true
}

// takesRevised returns the histories of a fishery's takes to which some entries added.
// It is false if those entries bore on the fishery in another way, or are too large.
func (s *State) takesRevised(fishery string, entries touches) (histories []uint32, ok bool) {
	budget := alwaysScanned + revisionsPerTake*len(s.byScope[scope{kind: kindTake, owner: fishery}])
	for _, entry := range entries {
		first, end := s.firstRevision(entry), s.firstRevision(entry+1)
		budget -= int(end - first)
		if budget < 0 {
			return nil, false
		}
		found := len(histories)
		for i := first; i < end; i++ {
			history := s.revisions.at(i).history
			take, other := s.roles(history, fishery)
			if other || take && s.forked(history) {
				return nil, false
			}
			if take {
				histories = append(histories, history)
			}
		}
		if len(histories) == found {
			return nil, false // a grant
		}
	}
	slices.Sort(histories)
	return slices.Compact(histories), true
}

// firstRevision returns the first revision that counts from an entry or a later one. They are stored in that order.
func (s *shelf) firstRevision(entry uint32) uint32 {
	return 1 + uint32(sort.Search(int(s.revisions.length), func(i int) bool { return s.revisions.at(uint32(i+1)).link >= entry }))
}

// roles reports whether a record has ever been a take of a fishery, and whether it has been anything else of that fishery's.
func (s *State) roles(history uint32, fishery string) (take, other bool) {
	for r := s.strongest(history); r != nil; r = s.weaker(r) {
		about := s.bearing(r)
		if about.fishery == fishery || slices.Contains(about.sharers, fishery) {
			take = take || about.take
			other = other || !about.take
		}
	}
	return take, other
}

// forked reports whether a record has been overruled, may have a revision that waits, or has two with the same number.
// The file's notes may tell of each.
func (s *State) forked(history uint32) bool {
	if s.strongest(history).term != 0 || s.amendments.missed[history] {
		return true
	}
	for r := s.strongest(history); r.weaker != 0; r = s.weaker(r) {
		if r.number == s.weaker(r).number {
			return true
		}
	}
	return false
}

// standingAfter returns the revision that counted just after an entry was read, or nil. No regions may contest.
func (s *shelf) standingAfter(history, entry uint32) *revision {
	r := s.strongest(history)
	for r != nil && r.link > entry {
		r = s.weaker(r)
	}
	return r
}

func (s *shelf) isTakeOf(r *revision, fishery string) bool {
	return r != nil && r.turtle() != 0 && s.inScope(r, scope{kind: kindTake, owner: fishery})
}
