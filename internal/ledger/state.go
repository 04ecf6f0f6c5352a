package ledger

import (
	"bytes"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// abandonAfter is how long, by its chain's own clock, a transaction may pause before it is dropped.
const abandonAfter = time.Hour

// State is everything read of the ledger. It is safe for concurrent use. The
// records that it returns are shared, and must not be changed.
//
// A method that takes a position answers as of then; nil means the present.
type State struct {
	mu sync.RWMutex
	shelf
	position position.Position
	hashes   map[position.Chain][]byte
	// links has every entry, in the order read.
	links []*link
	// latest is each region's last entry.
	latest map[string]*link
	open   map[string]*transaction
	reach
	// takes counts the takes and estimates that each fishery has of each species.
	takes    map[catch]int
	listings listings
}

// transaction is the parts of a large write that has not been committed.
type transaction struct {
	last    *link
	records []*scutev1.Record
}

type catch struct {
	fishery string
	species scutev1.Species
}

// NewState returns an empty ledger.
func NewState() *State {
	return &State{
		shelf: newShelf(), position: position.Position{}, hashes: map[position.Chain][]byte{}, latest: map[string]*link{},
		open: map[string]*transaction{}, reach: newReach(), takes: map[catch]int{},
	}
}

// apply adds the next entry of a chain.
func (s *State) apply(e sealed) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := &link{position.Chain{Region: e.GetRegion(), Epoch: e.GetEpoch()}, e.GetSequence(), e.GetTime().AsTime()}
	if last := s.position[l.chain]; l.sequence != last+1 {
		return damagedf("entry %d of region %s follows entry %d", l.sequence, l.chain.Region, last)
	}
	if !bytes.Equal(e.GetPreviousHash(), s.hashes[l.chain]) {
		return damagedf("entry %d of region %s does not chain to the one before it", l.sequence, l.chain.Region)
	}
	s.position[l.chain], s.hashes[l.chain], s.latest[l.chain.Region] = l.sequence, e.hash, l
	s.links = append(s.links, l)
	for _, r := range s.committed(e.Entry, l) {
		s.store(revision{r, l})
	}
	return nil
}

// committed returns the records that count from this entry on.
func (s *State) committed(e *scutev1.Entry, l *link) []*scutev1.Record {
	defer maps.DeleteFunc(s.open, func(_ string, t *transaction) bool {
		return t.last.chain == l.chain && l.time.Sub(t.last.time) > abandonAfter
	})
	id, all := e.GetTransaction(), e.GetRecords()
	if id == "" {
		return all
	}
	if t := s.open[id]; t != nil {
		all = append(t.records, all...)
	}
	if !e.GetCommit() {
		s.open[id] = &transaction{l, all}
		return nil
	}
	delete(s.open, id)
	return all
}

func (s *State) store(r revision) {
	before := s.history(records.KeyOf(r.record)).current(nil)
	after := s.add(r).current(nil)
	s.learn(r.record)
	s.touch(before, r.link)
	s.touch(r.record, r.link)
	s.count(before, -1)
	s.count(after, +1)
}

func (s *State) count(r *scutev1.Record, n int) {
	if r.GetTake() != nil || r.GetEstimate().GetAmount() > 0 {
		s.takes[catch{records.Fishery(r), records.Species(r)}] += n
	}
}

// Position returns how much has been read.
func (s *State) Position() position.Position {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.position.Clone()
}

// PositionAt returns the entries that were stored up to a time.
func (s *State) PositionAt(t time.Time) position.Position {
	s.mu.RLock()
	defer s.mu.RUnlock()
	p := position.Position{}
	for _, l := range s.links {
		if !l.time.After(t) {
			p[l.chain] = l.sequence
		}
	}
	return p
}

// TimeOf returns when the latest entry of a position was stored.
func (s *State) TimeOf(at position.Position) time.Time {
	s.mu.RLock()
	defer s.mu.RUnlock()
	var t time.Time
	for _, l := range s.links {
		if l.in(at) && l.time.After(t) {
			t = l.time
		}
	}
	return t
}

// Stocks returns the stocks defined at a position, in order of id.
func (s *State) Stocks(at position.Position) []*scutev1.Stock {
	s.mu.RLock()
	defer s.mu.RUnlock()
	var all []*scutev1.Stock
	for _, id := range slices.Sorted(maps.Keys(s.stocks)) {
		if r := s.definition(kindStock, id, at); r != nil {
			all = append(all, r.GetStock())
		}
	}
	return all
}

// Fisheries returns the fisheries defined at a position, in order of id.
func (s *State) Fisheries(at position.Position) []*scutev1.Fishery {
	s.mu.RLock()
	defer s.mu.RUnlock()
	var all []*scutev1.Fishery
	for _, id := range slices.Sorted(maps.Keys(s.fisheries)) {
		if r := s.definition(kindFishery, id, at); r != nil {
			all = append(all, r.GetFishery())
		}
	}
	return all
}

// SpeciesTaken returns the species of which a fishery has takes or estimates at a position.
func (s *State) SpeciesTaken(fishery string, at position.Position) []scutev1.Species {
	s.mu.RLock()
	defer s.mu.RUnlock()
	takes := s.takes
	if at != nil {
		past := State{takes: map[catch]int{}}
		for _, kind := range []scutev1.RecordKind{kindTake, kindEstimate} {
			for r := range s.within(scope{kind: kind, owner: fishery}, at) {
				past.count(r, +1)
			}
		}
		takes = past.takes
	}
	var all []scutev1.Species
	for species := range scutev1.Species(len(scutev1.Species_name)) {
		if takes[catch{fishery, species}] > 0 {
			all = append(all, species)
		}
	}
	return all
}
