package ledger

import (
	"slices"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// reach knows which stocks a record can bear on. It never forgets a tie: a
// stock recomputed for nothing is harmless, and one that is missed is wrong.
type reach struct {
	stocks    map[string]*stockTies
	fisheries map[string]*fisheryTies
	// trace is the trace context of the entry that is being read.
	trace string
	// lastRelinked is the last entry that could have changed which fisheries are unlinked.
	lastRelinked uint32
}

// touches is the entries that bore on something, in the order read.
type touches []uint32

// add reports whether the entry is new.
func (t *touches) add(entry uint32) bool {
	fresh := len(*t) == 0 || (*t)[len(*t)-1] != entry
	if fresh {
		*t = append(*t, entry)
	}
	return fresh
}

type stockTies struct {
	species   speciesSet
	fisheries map[string]bool
	touches
	// last has the latest of those entries in each chain, and trace the latest traced one's context.
	last  map[uint32]uint64
	trace string
	// regions has the first entry with a record from each.
	regions map[string]uint32
}

type fisheryTies struct {
	stocks map[string]bool
	// partners share a limit with it. It is its own partner.
	partners map[string]bool
	sources  map[uint32]bool
	touches
	// spread has, for each species, the last entry whose takes have been passed on to the stocks.
	spread map[scutev1.Species]uint32
	// taken has the species of every take, and estimate above 0, that it has ever had.
	taken speciesSet
	// unlinked has those for which it now links to no stock.
	unlinked speciesSet
	// unidentified turtles are divided by the mix of all species, so then each bears on the others.
	unidentified bool
	// observedLimit is true if a take of any species shows that its observers are reporting.
	observedLimit bool
}

func newReach() reach {
	return reach{stocks: map[string]*stockTies{}, fisheries: map[string]*fisheryTies{}}
}

func (r *reach) stock(id string) *stockTies {
	if r.stocks[id] == nil {
		r.stocks[id] = &stockTies{fisheries: map[string]bool{}, last: map[uint32]uint64{}, regions: map[string]uint32{}}
	}
	return r.stocks[id]
}

func (r *reach) fishery(id string) *fisheryTies {
	f := r.fisheries[id]
	if f == nil {
		f = &fisheryTies{stocks: map[string]bool{}, partners: map[string]bool{id: true}, sources: map[uint32]bool{}, spread: map[scutev1.Species]uint32{}}
		r.fisheries[id] = f
	}
	return f
}

func (r *reach) learn(record *scutev1.Record) {
	if s := record.GetStock(); s != nil {
		r.stock(s.GetId()).species |= setOf(s.GetSpecies())
	}
	for _, share := range record.GetFishery().GetStocks() {
		r.stock(share.GetStock()).fisheries[records.Fishery(record)] = true
		r.fishery(records.Fishery(record)).stocks[share.GetStock()] = true
	}
	for _, id := range record.GetLimit().GetFisheries() {
		if record.GetLimit().GetCounted() == scutev1.Counted_COUNTED_OBSERVED || record.GetLimit().GetWindow() == scutev1.Window_WINDOW_PER_TRIP {
			r.fishery(id).observedLimit = true
		}
		for _, partner := range record.GetLimit().GetFisheries() {
			r.fishery(id).partners[partner] = true
		}
	}
	if records.Species(record) == scutev1.Species_SPECIES_UNIDENTIFIED {
		r.fishery(records.Fishery(record)).unidentified = true
	}
}

// bearing is what a record is about, and where it comes from.
type bearing struct {
	stock, fishery string
	// sharers are a limit's fisheries.
	sharers []string
	species scutev1.Species
	take    bool
	// definition is true if it defines its stock or fishery.
	definition bool
	source     uint32
}

func (s *State) touch(b bearing, entry uint32) {
	if b.definition && b.fishery != "" {
		s.relink(b.fishery, entry)
	}
	if b.definition && b.stock != "" {
		for id := range s.stock(b.stock).fisheries {
			s.relink(id, entry)
		}
	}
	if b.stock != "" {
		s.touchStock(s.stock(b.stock), entry)
	}
	if b.fishery != "" {
		s.touchFishery(s.fishery(b.fishery), b, entry)
	}
	for _, id := range b.sharers {
		s.touchFishery(s.fishery(id), b, entry)
	}
}

func (s *State) touchFishery(f *fisheryTies, b bearing, entry uint32) {
	if f.add(entry); !f.sources[b.source] {
		f.sources[b.source] = true
	}
	if b.take {
		if f.spread[b.species] == entry {
			return
		}
		f.spread[b.species] = entry
	}
	species := setOf(b.species)
	if f.unidentified || b.take && f.observedLimit || b.species == scutev1.Species_SPECIES_UNSPECIFIED {
		species = everySpecies
	}
	s.markSpecies(f.unlinked&species, entry)
	for partner := range f.partners {
		for id := range s.fishery(partner).stocks {
			stock := s.stock(id)
			if species == everySpecies || stock.species&species != 0 {
				s.touchStock(stock, entry)
			}
		}
	}
}

func (s *State) touchStock(stock *stockTies, entry uint32) {
	if _, known := stock.regions[s.regionOf(entry)]; !known {
		stock.regions[s.regionOf(entry)] = entry
	}
	s.mark(stock, entry)
}

func (s *State) mark(stock *stockTies, entry uint32) {
	if l := s.links.at(entry); stock.add(entry) {
		if stock.last[l.chain] = l.sequence; s.trace != "" {
			stock.trace = s.trace
		}
	}
}

// touchAll is for a change in who may write, which can bear on anything.
func (s *State) touchAll(entry uint32) {
	for _, stock := range s.stocks {
		s.mark(stock, entry)
	}
	for id, f := range s.fisheries {
		f.add(entry)
		s.relink(id, entry)
	}
}

// Mark is how much a [State] had read at some moment. Its zero value is nothing.
type Mark struct{ Entries, Revisions uint32 }

// TouchedSince returns the stocks that entries after a mark bear on, in order of id, and the present mark.
func (s *State) TouchedSince(m Mark) (stocks []string, now Mark) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for id, ties := range s.stocks {
		if n := len(ties.touches); n > 0 && ties.touches[n-1] > m.Entries {
			stocks = append(stocks, id)
		}
	}
	slices.Sort(stocks)
	return stocks, Mark{s.links.length, s.revisions.length}
}

// Need is what a stock's results must have been computed from to be current.
type Need struct {
	// Position has the last entries that bore on the stock.
	Position position.Position
	// AsOf is the day to assess.
	AsOf civil.Date
	// DayStart is when the day last changed for the stock or any of its
	// fisheries. It is zero if the stock fixes its day.
	DayStart time.Time
	// Trace is the W3C trace context of the latest traced write that bore on the stock.
	Trace string
}

// Need returns what a stock's results need at a position and an instant.
func (s *State) Need(stock string, at position.Position, now time.Time) Need {
	s.mu.RLock()
	defer s.mu.RUnlock()
	need, v := Need{Position: at, AsOf: civil.At(now, time.UTC)}, s.view(at)
	ties := s.stocks[stock]
	if ties == nil {
		return need
	}
	if at == nil {
		need.Position, need.Trace = make(position.Position, len(ties.last)), ties.trace
		for chain, sequence := range ties.last {
			need.Position[s.chains.ids.values[chain]] = sequence
		}
	}
	if fixed := v.definition(kindStock, stock).GetStock().GetAsOf(); fixed != "" {
		need.AsOf = civil.ParseOr(fixed, need.AsOf)
		return need
	}
	need.DayStart = need.AsOf.Start(time.UTC)
	for _, f := range v.circle(stock) {
		// The easternmost date, so that no take is ever after the day assessed.
		zone := records.Zone(f)
		today := civil.At(now, zone)
		need.AsOf = max(need.AsOf, today)
		if start := today.Start(zone); start.After(need.DayStart) {
			need.DayStart = start
		}
	}
	return need
}

// BehindSince returns when the first entry was stored that bore on a stock and
// is not in a position. It is zero if there is none.
func (s *State) BehindSince(stock string, at position.Position) (since time.Time) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	ties := s.stocks[stock]
	if ties == nil {
		return since
	}
	v, caughtUp := s.view(at), map[uint32]bool{}
	for _, entry := range slices.Backward(ties.touches) {
		if !v.includes(entry) {
			since = s.timeOf(entry)
		} else if caughtUp[s.links.at(entry).chain] = true; len(caughtUp) == len(ties.last) {
			break
		}
	}
	return since
}
