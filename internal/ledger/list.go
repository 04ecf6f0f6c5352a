package ledger

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"
	"sync"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Filter picks records. An empty field picks all.
type Filter struct {
	Kind                   scutev1.RecordKind
	Stock, Fishery, Source string
	// Totals leaves out takes and effort.
	Totals bool
	// Among keeps the reports of some fisheries, whose ids have spaces between.
	Among string
}

func (v view) matcher(f Filter) func(*revision) bool {
	species := v.definition(kindStock, f.Stock).GetStock().GetSpecies()
	linked, among := map[string]bool{}, strings.Fields(f.Among)
	if ties := v.stocks[f.Stock]; ties != nil {
		for id := range ties.fisheries {
			linked[id] = records.ShareOf(v.definition(kindFishery, id).GetFishery(), f.Stock) != nil
		}
	}
	return func(r *revision) bool {
		if r == nil {
			return false
		}
		kind := kindTake
		if r.fishing() != 0 {
			kind = kindEffort
		} else if r.turtle() == 0 {
			kind = records.Kind(v.record(r))
		}
		if kind == 0 || f.Kind != 0 && kind != f.Kind || f.Totals && records.Confidential(kind) || f.Source != "" && v.source(r.history) != f.Source {
			return false
		}
		b := v.bearing(r)
		if len(among) > 0 && !slices.Contains(among, b.fishery) {
			return false
		}
		ofStock := b.stock == f.Stock || records.Bears(b.species, species) && (linked[b.fishery] || slices.ContainsFunc(b.sharers, func(id string) bool { return linked[id] }))
		return (f.Fishery == "" || b.fishery == f.Fishery || slices.Contains(b.sharers, f.Fishery)) && (f.Stock == "" || ofStock)
	}
}

// listing is every revision that a filter picks at one position, in order of key. It never changes.
type listing struct {
	filter    Filter
	token     string
	revisions []*revision
}

// listings keeps the latest few that have pages left, so that each page does not search the ledger again.
type listings struct {
	mu     sync.Mutex
	recent []listing
}

// Listed is a record as it may be shown.
type Listed struct {
	Record     *scutev1.Record
	Provenance *scutev1.Provenance
	// Hidden has the details that it has, and that are redacted.
	Hidden records.Details
}

// List is [State.ListInDetail] with the records alone.
func (s *State) List(f Filter, at position.Position, after records.Key, n int) (page []*scutev1.Record) {
	for _, listed := range s.ListInDetail(f, at, after, n) {
		page = append(page, listed.Record)
	}
	return page
}

// ListInDetail returns the first n records after a key that count at a position, in order of key.
func (s *State) ListInDetail(f Filter, at position.Position, after records.Key, n int) (page []Listed) {
	const kept = 4
	l := listing{filter: f, token: at.Token()}
	s.listings.mu.Lock()
	cached := slices.IndexFunc(s.listings.recent, func(old listing) bool { return old.filter == f && old.token == l.token })
	if cached >= 0 {
		l = s.listings.recent[cached]
	}
	s.listings.mu.Unlock()
	if cached < 0 {
		if l.revisions = s.sorted(f, at); len(l.revisions) > n {
			s.listings.mu.Lock()
			s.listings.recent = append([]listing{l}, s.listings.recent[:min(kept-1, len(s.listings.recent))]...)
			s.listings.mu.Unlock()
		}
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	first := sort.Search(len(l.revisions), func(i int) bool {
		return s.key(l.revisions[i].history).Compare(after) > 0
	})
	for _, r := range l.revisions[first:min(first+n, len(l.revisions))] {
		record := s.record(r)
		hidden := s.hiddenIn(r.history, record) & records.DetailsIn(record.GetTake())
		page = append(page, Listed{
			Record:     s.hide(hidden, record),
			Provenance: s.provenance(s.authors.values[r.author], r.link),
			Hidden:     hidden,
		})
	}
	return page
}

func (s *State) sorted(f Filter, at position.Position) (all []*revision) {
	type keyed struct {
		// start is that of the id. Comparing it first spares following a million pointers.
		start    uint64
		id       []byte
		revision *revision
	}
	bySource := map[string][]keyed{}
	s.mu.RLock()
	v := s.view(at)
	matches := v.matcher(f)
	for source, histories := range s.bySource {
		var found []keyed
		for _, history := range histories {
			if r := v.current(history); matches(r) {
				var start [8]byte
				id := s.id(history)
				copy(start[:], id)
				found = append(found, keyed{binary.BigEndian.Uint64(start[:]), id, r})
			}
		}
		bySource[s.sources.values[source]] = found
	}
	s.mu.RUnlock()
	for _, source := range slices.Sorted(maps.Keys(bySource)) {
		slices.SortFunc(bySource[source], func(a, b keyed) int {
			if a.start != b.start {
				return cmp.Compare(a.start, b.start)
			}
			return bytes.Compare(a.id, b.id)
		})
		for _, k := range bySource[source] {
			all = append(all, k.revision)
		}
	}
	return all
}

// History returns every revision of a record, lowest first, or in the order stored if an amendment has upset that.
func (s *State) History(key records.Key) []*scutev1.Revision {
	s.mu.RLock()
	defer s.mu.RUnlock()
	all := s.revisionsOf(s.history(key))
	slices.Reverse(all)
	if s.outOfOrder(s.history(key)) {
		slices.SortFunc(all, s.storedBefore)
	}
	return s.describe(all)
}

// outOfOrder reports whether an amendment keeps a record's numbers from telling the order of its revisions.
func (s *State) outOfOrder(history uint32) bool {
	return s.amendments.overruled[history] || s.amendments.missed[history]
}

func (s *State) revisionsOf(history uint32) (all []*revision) {
	for r := s.strongest(history); r != nil; r = s.weaker(r) {
		all = append(all, r)
	}
	return all
}

// Latest returns the last n revisions stored of a fishery's records of one kind, newest first.
func (s *State) Latest(kind scutev1.RecordKind, fishery string, n int) []*scutev1.Revision {
	s.mu.RLock()
	defer s.mu.RUnlock()
	var found []*revision
	for _, history := range s.byScope[scope{kind: kind, owner: fishery}] {
		for r := s.strongest(history); r != nil; r = s.weaker(r) {
			found = append(found, r)
		}
	}
	slices.SortFunc(found, func(a, b *revision) int { return s.storedBefore(b, a) })
	return s.describe(found[:min(n, len(found))])
}

func (s *State) storedBefore(a, b *revision) int {
	if a.link != b.link {
		return s.earlier(a.link, b.link)
	}
	return cmp.Or(cmp.Compare(a.body, b.body), cmp.Compare(a.start, b.start))
}

// Between returns the latest n of the revisions that to includes and from does
// not, oldest first, and how many there are in all. A revision matches the
// filter if any of its record's does.
func (s *State) Between(f Filter, from, to position.Position, n int) (latest []*scutev1.Revision, total int) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	then, now := s.view(from), s.view(to)
	matchedThen, matchesNow := then.matcher(f), now.matcher(f)
	matches := func(history []*revision) bool {
		hidden := f.Totals && slices.ContainsFunc(history, func(r *revision) bool { return r.turtle() != 0 || records.Confidential(records.Kind(s.record(r))) })
		return !hidden && (slices.ContainsFunc(history, matchedThen) || slices.ContainsFunc(history, matchesNow))
	}
	var found []*revision
	for i := uint32(1); i <= s.revisions.length; i++ {
		if r := s.revisions.at(i); now.includes(r.link) && !then.includes(r.link) && (f == Filter{} || matches(s.revisionsOf(r.history))) {
			found = append(found, r)
		}
	}
	slices.SortFunc(found, s.storedBefore)
	return s.describe(found[max(0, len(found)-n):]), len(found)
}

// previous returns the revision that another is best compared with: the next weaker,
// or in a record that is out of order, the strongest that was stored before it.
func (s *State) previous(r *revision) *revision {
	if !s.outOfOrder(r.history) {
		return s.weaker(r)
	}
	before := s.strongest(r.history)
	for before != nil && s.storedBefore(before, r) >= 0 {
		before = s.weaker(before)
	}
	return before
}

// describe gives each revision the position that this process had once it had read it.
func (s *State) describe(revisions []*revision) (all []*scutev1.Revision) {
	tokens, last, v := map[uint32]string{}, uint32(0), s.view(nil)
	for _, r := range revisions {
		tokens[r.link], last = "", max(last, r.link)
	}
	upTo := make([]uint64, len(s.chains.heads))
	for entry := uint32(1); entry <= last; entry++ {
		l := s.links.at(entry)
		upTo[l.chain] = l.sequence
		if _, wanted := tokens[entry]; wanted {
			p := position.Position{}
			for chain, sequence := range upTo {
				if sequence > 0 {
					p[s.chains.ids.values[chain]] = sequence
				}
			}
			tokens[entry] = p.Token()
		}
	}
	for _, r := range revisions {
		current := v.current(r.history)
		all = append(all, &scutev1.Revision{
			Record:     s.redacted(r.history, s.record(r)),
			Position:   tokens[r.link],
			StoredAt:   timestamppb.New(s.timeOf(r.link)),
			Author:     s.authors.values[r.author],
			Region:     s.regionOf(r.link),
			Current:    current == r,
			Held:       !v.allows(r),
			Change:     s.firstChange(r),
			Amendment:  s.shownAmendment(r),
			Overruling: s.overrules(r),
			Waiting:    v.waiting(current) == r,
		})
	}
	return all
}

// firstChange tells the first field in which a revision differs from the one before, if both have a body.
func (s *State) firstChange(r *revision) string {
	before := s.record(s.previous(r))
	if before.GetBody() == nil || s.record(r).GetVoid() {
		return ""
	}
	d, differ := s.diff(r.history, before, s.record(r))
	if !differ {
		return ""
	}
	return fmt.Sprintf("%s: %s to %s", d.Field, d.A, d.B)
}
