package ledger

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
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
	chains Chains
	// links has every entry, in the order read.
	links column[link]
	open  map[transactionID]*transaction
	reach
	titles map[subject]*title
	// contested is true once two regions have written about one subject. Until then every revision counts.
	contested bool
	// rumoured is the furthest that any region is known to have read of each chain.
	rumoured position.Position
	// takes counts the takes and estimates that each fishery has of each species.
	takes        map[catch]int
	listings     listings
	amendments   amendments
	hiddenValues hiddenValues
}

type transactionID struct {
	chain uint32
	id    string
}

// transaction is the parts of a large write that has not been committed.
type transaction struct {
	last  time.Time
	parts []part
}

// part is an entry whose body is on the shelf.
type part struct {
	*scutev1.Entry
	body uint32
}

type catch struct {
	fishery string
	species scutev1.Species
}

// NewState returns an empty ledger.
func NewState() *State {
	return &State{
		shelf:      newShelf(),
		open:       map[transactionID]*transaction{},
		reach:      newReach(),
		titles:     map[subject]*title{},
		rumoured:   position.Position{},
		takes:      map[catch]int{},
		amendments: newAmendments(),
	}
}

// apply adds the next entry of a chain, unless it is there already.
func (s *State) apply(e sealed) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	chain, fresh, err := s.chains.extend(e)
	if !fresh {
		return err
	}
	entry := s.links.add(link{chain, e.GetSequence(), e.GetTime().AsTime().UnixNano()})
	s.trace = e.trace
	for id, sequence := range position.Of(e.GetSeen()) {
		s.rumoured[id] = max(s.rumoured[id], sequence)
	}
	if e.GetGrant() != nil {
		s.addGrant(e.Entry, entry)
	}
	if tellsOfLoss(e.Entry) {
		s.touchAll(entry)
	}
	s.bodies = append(s.bodies, e.body)
	parts := s.committed(part{e.Entry, uint32(len(s.bodies) - 1)}, chain)
	if parts != nil && e.GetAmendment() != nil {
		s.addAmendment(e.Entry, entry)
	}
	for _, p := range parts {
		s.storeAll(p, entry)
	}
	return nil
}

// committed returns the parts that count from this entry on.
func (s *State) committed(p part, chain uint32) []part {
	now := p.GetTime().AsTime()
	defer maps.DeleteFunc(s.open, func(id transactionID, t *transaction) bool {
		abandoned := id.chain == chain && now.Sub(t.last) > abandonAfter
		for i := 0; abandoned && i < len(t.parts); i++ {
			s.bodies[t.parts[i].body] = nil
		}
		return abandoned
	})
	id, parts := transactionID{chain, p.GetTransaction()}, []part{p}
	if t := s.open[id]; t != nil {
		parts = slices.Concat(t.parts, parts)
	}
	if id.id != "" && !p.GetCommit() {
		s.open[id] = &transaction{now, parts}
		return nil
	}
	delete(s.open, id)
	return parts
}

// held counts the records of a transaction that has not been committed or dropped.
func (s *State) held(region, id string) (n int) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if t := s.open[transactionID{s.chains.epochs[region], id}]; t != nil {
		for _, p := range t.parts {
			n += len(p.GetRecords())
		}
	}
	return n
}

func (s *State) storeAll(p part, entry uint32) {
	all, runs, terms := p.GetRecords(), p.GetAuthors(), p.GetTerms()
	author, left, claimed := s.authors.number(""), uint32(0), ""
	spans(s.bodies[p.body], entryRecords, func(at span) bool {
		for ; left == 0 && len(runs) > 0; runs = runs[1:] {
			author, left = s.authors.number(runs[0].GetAuthor()), runs[0].GetRecords()
		}
		r := all[0]
		if all, left = all[1:], max(1, left)-1; r.GetSource() != claimed {
			claimed = r.GetSource()
			s.claim(subject{"source", claimed}, entry)
		}
		stored := revision{body: p.body, span: at, link: entry, author: author}
		if len(terms) > 0 {
			stored.term = s.terms.number(terms[0])
			terms = terms[1:]
		}
		s.store(r, stored)
		return true
	})
}

func (s *State) store(record *scutev1.Record, r revision) {
	if about, ok := defines(record); ok {
		s.claim(about, r.link)
	}
	history := s.add(record, r)
	s.learn(record)
	s.noteTaken(record, r.link)
	added, strongest := s.revisions.at(s.revisions.length), s.strongest(history)
	if r.term != 0 {
		s.amendments.overruled[history] = true
	}
	s.indexMissed(added)
	// With several chains, which revision it displaces depends on the position, and on who may write.
	// After an amendment, a revision that displaces none still gets a note wherever the record has been.
	anyRevision := len(s.chains.heads) > 1 || strongest.term != 0 || s.amendments.missed[history]
	for old := strongest; old != nil; old = s.weaker(old) {
		if anyRevision || old == added || old == s.weaker(added) {
			s.touch(s.bearing(old), r.link)
		}
	}
	if added == strongest {
		s.count(s.weaker(added), -1)
		s.count(added, +1)
	}
}

// bearing is what the reach of a revision depends on.
func (s *State) bearing(r *revision) bearing {
	b := bearing{source: s.histories.at(r.history).source}
	if r.turtle() != 0 {
		t := s.turtles.at(r.turtle())
		b.fishery, b.species, b.take = s.labels.values[t.Labels].Fishery, t.Fate.Species(), true
		return b
	}
	if r.fishing() != 0 {
		b.fishery = s.labels.values[s.fishing.at(r.fishing()).Labels].Fishery
		return b
	}
	record := s.record(r)
	b.stock, b.fishery, b.sharers, b.species = records.Stock(record), records.Fishery(record), record.GetLimit().GetFisheries(), records.Species(record)
	_, b.definition = defines(record)
	return b
}

func (s *State) count(r *revision, n int) {
	if r != nil && r.fishing() == 0 && (r.turtle() != 0 || s.record(r).GetEstimate().GetAmount() > 0) {
		b := s.bearing(r)
		s.takes[catch{b.fishery, b.species}] += n
	}
}

// Position returns how much has been read.
func (s *State) Position() position.Position {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.chains.position()
}

// PositionAt returns the entries that were stored up to a time.
func (s *State) PositionAt(t time.Time) position.Position {
	s.mu.RLock()
	defer s.mu.RUnlock()
	p := position.Position{}
	for entry := uint32(1); entry <= s.links.length; entry++ {
		if l := s.links.at(entry); !s.timeOf(entry).After(t) {
			p[s.chains.ids.values[l.chain]] = l.sequence
		}
	}
	return p
}

func (s *State) timeOf(entry uint32) time.Time { return time.Unix(0, s.links.at(entry).unixNano).UTC() }

// TimeOf returns when the latest entry of a position was stored.
func (s *State) TimeOf(at position.Position) (t time.Time) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v := s.view(at)
	for entry := uint32(1); entry <= s.links.length; entry++ {
		if v.includes(entry) && s.timeOf(entry).After(t) {
			t = s.timeOf(entry)
		}
	}
	return t
}

// LastEntries returns when each region that has entries stored its latest.
func (s *State) LastEntries() map[string]time.Time {
	s.mu.RLock()
	defer s.mu.RUnlock()
	times := map[string]time.Time{}
	for region, chain := range s.chains.epochs {
		times[region] = s.chains.heads[chain].time
	}
	return times
}

// Lacks reports whether another region has read entries of a region that are not here.
func (s *State) Lacks(region string) bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	here := s.chains.position()
	for chain, sequence := range s.rumoured {
		if chain.Region == region && here[chain] < sequence {
			return true
		}
	}
	return false
}

// Stocks returns the stocks defined at a position, in order of id.
func (s *State) Stocks(at position.Position) []*scutev1.Stock {
	s.mu.RLock()
	ids := slices.Sorted(maps.Keys(s.stocks))
	s.mu.RUnlock()
	return s.StocksNamed(ids, at)
}

// StocksNamed returns those of some stocks that are defined at a position.
func (s *State) StocksNamed(ids []string, at position.Position) (all []*scutev1.Stock) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v := s.view(at)
	for _, id := range ids {
		if r := v.definition(kindStock, id); r != nil {
			all = append(all, r.GetStock())
		}
	}
	return all
}

// Fishery returns a fishery's definition at a position, or nil.
func (s *State) Fishery(id string, at position.Position) *scutev1.Fishery {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.view(at).definition(kindFishery, id).GetFishery()
}

// FisheriesOf returns the fisheries that take from a stock at a position, in order of id.
func (s *State) FisheriesOf(stock string, at position.Position) []*scutev1.Fishery {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.stocks[stock] == nil {
		return nil
	}
	return slices.DeleteFunc(s.view(at).circle(stock), func(f *scutev1.Fishery) bool { return records.ShareOf(f, stock) == nil })
}

// Fisheries returns the fisheries defined at a position, in order of id.
func (s *State) Fisheries(at position.Position) (all []*scutev1.Fishery) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v := s.view(at)
	for _, id := range slices.Sorted(maps.Keys(s.fisheries)) {
		if r := v.definition(kindFishery, id); r != nil {
			all = append(all, r.GetFishery())
		}
	}
	return all
}

// Waiting tells of records whose fishery or stock is not defined at a position, as when another region's definition has not arrived.
func (s *State) Waiting(at position.Position) (notes figure.Notes) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v := s.view(at)
	look := func(kind scutev1.RecordKind, id string, users ...scutev1.RecordKind) {
		if len(s.chains.epochs) < 2 || v.definition(kind, id) != nil {
			return
		}
		for _, user := range users {
			for range v.counting(scope{kind: user, owner: id}) {
				notes.Gapf("undefined", "Records of the %s %q are held, and count for nothing, until its definition arrives.", figure.Word(kind), id)
				return
			}
		}
	}
	for id := range s.fisheries {
		look(kindFishery, id, fisheryKinds...)
	}
	for id := range s.stocks {
		look(kindStock, id, kindNests)
	}
	sortNotes(notes)
	return notes
}

// SpeciesTaken returns the species of which a fishery has takes or estimates at a position.
func (s *State) SpeciesTaken(fishery string, at position.Position) (all []scutev1.Species) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	takes := s.takes
	if at != nil {
		takes = map[catch]int{}
		for _, kind := range []scutev1.RecordKind{kindTake, kindEstimate} {
			var last scutev1.Species
			for r := range s.view(at).counting(scope{kind: kind, owner: fishery}) {
				if species := s.bearing(r).species; species != last && (r.turtle() != 0 || s.record(r).GetEstimate().GetAmount() > 0) {
					takes[catch{fishery, species}], last = 1, species
				}
			}
		}
	}
	for species := range scutev1.Species(len(scutev1.Species_name)) {
		if takes[catch{fishery, species}] > 0 {
			all = append(all, species)
		}
	}
	return all
}
