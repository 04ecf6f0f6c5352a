package ledger

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Filter picks records. An empty field picks all.
type Filter struct {
	Kind                   scutev1.RecordKind
	Stock, Fishery, Source string
}

// matcher must be used under the lock.
func (s *State) matcher(f Filter, at position.Position) func(*scutev1.Record) bool {
	species := s.definition(kindStock, f.Stock, at).GetStock().GetSpecies()
	linked := map[string]bool{}
	if ties := s.stocks[f.Stock]; ties != nil {
		for id := range ties.fisheries {
			linked[id] = records.ShareOf(s.definition(kindFishery, id, at).GetFishery(), f.Stock) != nil
		}
	}
	ofStock := func(r *scutev1.Record) bool {
		return records.Stock(r) == f.Stock || records.Concerns(r, species) && slices.ContainsFunc(records.Fisheries(r), func(id string) bool { return linked[id] })
	}
	return func(r *scutev1.Record) bool {
		return r.GetBody() != nil && (f.Kind == 0 || records.Kind(r) == f.Kind) && (f.Source == "" || r.GetSource() == f.Source) &&
			(f.Fishery == "" || slices.Contains(records.Fisheries(r), f.Fishery)) && (f.Stock == "" || ofStock(r))
	}
}

// listing is every record that a filter picks at one position, in order of key. It never changes.
type listing struct {
	filter  Filter
	token   string
	records []*scutev1.Record
}

// listings keeps the latest few that have pages left, so that each page does not search the ledger again.
type listings struct {
	mu     sync.Mutex
	recent []listing
}

// List returns the first n records after a key that count at a position, in order of key.
func (s *State) List(f Filter, at position.Position, after records.Key, n int) []*scutev1.Record {
	const kept = 4
	l := listing{filter: f, token: at.Token()}
	s.listings.mu.Lock()
	cached := slices.IndexFunc(s.listings.recent, func(old listing) bool { return old.filter == f && old.token == l.token })
	if cached >= 0 {
		l = s.listings.recent[cached]
	}
	s.listings.mu.Unlock()
	if cached < 0 {
		if l.records = s.sorted(f, at); len(l.records) > n {
			s.listings.mu.Lock()
			s.listings.recent = append([]listing{l}, s.listings.recent[:min(kept-1, len(s.listings.recent))]...)
			s.listings.mu.Unlock()
		}
	}
	first := sort.Search(len(l.records), func(i int) bool { return records.KeyOf(l.records[i]).Compare(after) > 0 })
	return slices.Clone(l.records[first:min(first+n, len(l.records))])
}

func (s *State) sorted(f Filter, at position.Position) []*scutev1.Record {
	var found []*scutev1.Record
	s.mu.RLock()
	matches := s.matcher(f, at)
	for _, ids := range s.bySource {
		for _, h := range ids {
			if r := h.current(at); matches(r) {
				found = append(found, r)
			}
		}
	}
	s.mu.RUnlock()
	records.Sort(found)
	return found
}

// History returns every revision of a record, lowest first.
func (s *State) History(key records.Key) []*scutev1.Revision {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if h := s.history(key); h != nil {
		return s.describe(h.revisions)
	}
	return nil
}

// Between returns the latest n of the revisions that to includes and from does
// not, oldest first, and how many there are in all. A revision matches the
// filter if any of its record's does.
func (s *State) Between(f Filter, from, to position.Position, n int) (latest []*scutev1.Revision, total int) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	matchedThen, matchesNow := s.matcher(f, from), s.matcher(f, to)
	matches := func(r revision) bool { return f == Filter{} || matchedThen(r.record) || matchesNow(r.record) }
	var found []revision
	for _, ids := range s.bySource {
		for _, h := range ids {
			for _, r := range h.revisions {
				if r.link.in(to) && !r.link.in(from) && slices.ContainsFunc(h.revisions, matches) {
					found = append(found, r)
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b revision) int {
		return cmp.Or(a.link.time.Compare(b.link.time), records.KeyOf(a.record).Compare(records.KeyOf(b.record)), cmp.Compare(a.record.GetRevision(), b.record.GetRevision()))
	})
	return s.describe(found[max(0, len(found)-n):]), len(found)
}

// describe gives each revision the position that this process had once it had read it.
func (s *State) describe(revisions []revision) []*scutev1.Revision {
	tokens := map[*link]string{}
	for _, r := range revisions {
		tokens[r.link] = ""
	}
	p := position.Position{}
	for _, l := range s.links {
		p[l.chain] = l.sequence
		if _, wanted := tokens[l]; wanted {
			tokens[l] = p.Token()
		}
	}
	var all []*scutev1.Revision
	for _, r := range revisions {
		all = append(all, &scutev1.Revision{Record: r.record, Position: tokens[r.link], StoredAt: timestamppb.New(r.link.time)})
	}
	return all
}
