package ledger

import (
	"maps"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Dossier returns everything that bears on a stock at a position. Its Stock is
// nil if the stock is not defined there.
func (s *State) Dossier(stock string, at position.Position) records.Dossier {
	d, raw := s.gather(stock, at)
	if d.Stock == nil {
		return d
	}
	// Sorting is the slow part, and needs no lock.
	for _, r := range settle(slices.Values(raw), &d.Notes) {
		f := d.Fishery(records.Fishery(r))
		switch body := r.GetBody().(type) {
		case *scutev1.Record_NestCount:
			d.Nests = append(d.Nests, body.NestCount)
		case *scutev1.Record_Limit:
			d.Limits = append(d.Limits, body.Limit)
		case *scutev1.Record_Effort:
			f.Effort = append(f.Effort, body.Effort)
		case *scutev1.Record_Estimate:
			f.Estimates = append(f.Estimates, body.Estimate)
		case *scutev1.Record_NoTake:
			f.Reports = append(f.Reports, body.NoTake)
		}
	}
	for _, f := range d.Fisheries {
		records.Sort(f.Takes)
	}
	return d
}

// gather fills in the definitions and the takes, and returns the records that have a natural key.
func (s *State) gather(stock string, at position.Position) (d records.Dossier, raw []*scutev1.Record) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if d.Stock = s.definition(kindStock, stock, at).GetStock(); d.Stock == nil {
		return d, nil
	}
	collect := func(kind scutev1.RecordKind, owner string) []*scutev1.Record {
		sc := scope{kind: kind, owner: owner}
		s.noteForks(sc, at, &d.Notes)
		return slices.Collect(s.within(sc, at))
	}
	raw = append(collect(kindStock, stock), collect(kindNests, stock)...)
	for _, f := range s.circle(stock, at) {
		id := f.GetId()
		d.Fisheries = append(d.Fisheries, &records.FisheryFile{Fishery: f, Takes: collect(kindTake, id)})
		raw = append(append(raw, collect(kindFishery, id)...), collect(kindEffort, id)...)
		for _, r := range slices.Concat(collect(kindEstimate, id), collect(kindNoTake, id), collect(kindLimit, id)) {
			if records.Concerns(r, d.Stock.GetSpecies()) {
				raw = append(raw, r)
			}
		}
	}
	slices.SortFunc(d.Notes, func(a, b *scutev1.Note) int { return strings.Compare(a.GetText(), b.GetText()) })
	return d, raw
}

// circle returns the fisheries that take from a stock, and those that share a limit with one, in order of id.
func (s *State) circle(stock string, at position.Position) []*scutev1.Fishery {
	found := map[string]*scutev1.Fishery{}
	for id := range s.stocks[stock].fisheries {
		f := s.definition(kindFishery, id, at).GetFishery()
		if records.ShareOf(f, stock) == nil {
			continue
		}
		found[id] = f
		for limit := range s.within(scope{kind: kindLimit, owner: id}, at) {
			for _, partner := range limit.GetLimit().GetFisheries() {
				if f := s.definition(kindFishery, partner, at).GetFishery(); f != nil {
					found[partner] = f
				}
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *scutev1.Fishery) int { return strings.Compare(a.GetId(), b.GetId()) })
}

// noteForks reports records whose current revision was stored with two
// contents, which only a merge of regions can bring about.
func (s *State) noteForks(sc scope, at position.Position, notes *figure.Notes) {
	for _, h := range s.byScope[sc] {
		if len(h.revisions) == 1 {
			continue
		}
		used := h.current(at)
		for _, r := range h.revisions {
			if !r.link.in(at) || r.record == used || r.record.GetRevision() != used.GetRevision() {
				continue
			}
			if d, differ := records.Diff(used, r.record); differ {
				notes.Addf("conflict", "Revision %d of %s was stored with two contents, which differ in %s. One is used, the same in every region; send revision %d to settle it.",
					used.GetRevision(), records.KeyOf(used), d.Field, used.GetRevision()+1)
			}
		}
	}
}
