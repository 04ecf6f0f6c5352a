package ledger

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A fishery is unlinked for a species when it has take of that species on record, and links to no stock
// of it. The turtles may be those of any such stock, so the fishery bears on them all.

// speciesSet has a bit for each species.
type speciesSet uint32

const (
	everySpecies = ^speciesSet(0)
	unidentified = scutev1.Species_SPECIES_UNIDENTIFIED
)

func setOf(species scutev1.Species) speciesSet { return 1 << uint32(species) }

func (set speciesSet) has(species scutev1.Species) bool { return set&setOf(species) != 0 }

// unlinkedSpecies returns the species for which a fishery may be unlinked. A take that
// is void or outside the view counts too, so the reader must count for itself.
func (v view) unlinkedSpecies(fishery *scutev1.Fishery) speciesSet {
	if fishery == nil {
		return 0
	}
	species := v.fisheries[fishery.GetId()].taken
	if species.has(unidentified) {
		for _, stated := range fishery.GetUnidentified() {
			if stated.GetShare() > 0 {
				species |= setOf(stated.GetSpecies())
			}
		}
	}
	for _, link := range fishery.GetStocks() {
		species &^= setOf(v.definition(kindStock, link.GetStock()).GetStock().GetSpecies())
	}
	return species &^ setOf(unidentified)
}

// unlinked returns the fisheries that may be unlinked for a species, in order of id.
func (v view) unlinked(species scutev1.Species) (all []*scutev1.Fishery) {
	// The present state is already worked out, and holds in any view with every entry that could have changed it.
	current := v.firstExcluded() > v.lastRelinked
	for id, ties := range v.fisheries {
		possible := ties.taken.has(species) || ties.taken.has(unidentified)
		if !possible || current && !ties.unlinked.has(species) {
			continue
		}
		fishery := v.definition(kindFishery, id).GetFishery()
		if v.unlinkedSpecies(fishery).has(species) {
			all = append(all, fishery)
		}
	}
	slices.SortFunc(all, func(a, b *scutev1.Fishery) int { return strings.Compare(a.GetId(), b.GetId()) })
	return all
}

// noteTaken remembers the species of a take, or of an estimate above 0.
func (s *State) noteTaken(record *scutev1.Record, entry uint32) {
	if record.GetTake() == nil && record.GetEstimate().GetAmount() <= 0 {
		return
	}
	id, species := records.Fishery(record), records.Species(record)
	ties := s.fishery(id)
	if !ties.taken.has(species) {
		ties.taken |= setOf(species)
		s.relink(id, entry)
	}
}

// relink works out for which species a fishery is now unlinked, and marks the stocks for which that is news.
func (s *State) relink(fishery string, entry uint32) {
	ties, present := s.fishery(fishery), s.view(nil)
	before := ties.unlinked
	ties.unlinked = present.unlinkedSpecies(present.definition(kindFishery, fishery).GetFishery())
	s.lastRelinked = entry
	s.markSpecies(before^ties.unlinked, entry)
}

// markSpecies has an entry bear on every stock of some species. Its region does not become one that those stocks wait for.
func (s *State) markSpecies(species speciesSet, entry uint32) {
	if species == 0 {
		return
	}
	for _, stock := range s.stocks {
		if stock.species&species != 0 {
			s.mark(stock, entry)
		}
	}
}
