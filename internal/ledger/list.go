package ledger

import (
	"cmp"
	"slices"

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

// List returns the first n records after a key that count at a position, in order of key.
func (s *State) List(f Filter, at position.Position, after records.Key, n int) []*scutev1.Record {
	s.mu.RLock()
	defer s.mu.RUnlock()
	matches := s.matcher(f, at)
	var page []*scutev1.Record
	var beyond *records.Key
	trim := func() {
		slices.SortFunc(page, func(a, b *scutev1.Record) int { return records.KeyOf(a).Compare(records.KeyOf(b)) })
		if len(page) > n {
			page, beyond = page[:n], new(records.KeyOf(page[n]))
		}
	}
	for source, ids := range s.bySource {
		for id, h := range ids {
			key := records.Key{Source: source, ID: id}
			if key.Compare(after) <= 0 || beyond != nil && key.Compare(*beyond) >= 0 || !matches(h.current(at)) {
				continue
			}
			if page = append(page, h.current(at)); len(page) > 2*n {
				trim()
			}
		}
	}
	trim()
	return page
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
