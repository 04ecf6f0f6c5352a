package ledger

import (
	"slices"
	"time"

	"github.com/scute-project/scute/internal/civil"
	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// reach knows which stocks a record can bear on. It never forgets a tie: a
// stock recomputed for nothing is harmless, and one that is missed is wrong.
type reach struct {
	stocks    map[string]*stockTies
	fisheries map[string]*fisheryTies
}

type stockTies struct {
	species   map[scutev1.Species]bool
	fisheries map[string]bool
	// touches has the entries that bore on the stock, in the order read, and last the latest of each chain.
	touches []*link
	last    position.Position
}

type fisheryTies struct {
	stocks map[string]bool
	// partners share a limit with it. It is its own partner.
	partners map[string]bool
	// unidentified turtles are divided by the mix of all species, so then each bears on the others.
	unidentified bool
	// observedLimit is true if a take of any species shows that its observers are reporting.
	observedLimit bool
}

func newReach() reach { return reach{map[string]*stockTies{}, map[string]*fisheryTies{}} }

func (r reach) stock(id string) *stockTies {
	if r.stocks[id] == nil {
		r.stocks[id] = &stockTies{species: map[scutev1.Species]bool{}, fisheries: map[string]bool{}, last: position.Position{}}
	}
	return r.stocks[id]
}

func (r reach) fishery(id string) *fisheryTies {
	if r.fisheries[id] == nil {
		r.fisheries[id] = &fisheryTies{stocks: map[string]bool{}, partners: map[string]bool{id: true}}
	}
	return r.fisheries[id]
}

func (r reach) learn(record *scutev1.Record) {
	if s := record.GetStock(); s != nil {
		r.stock(s.GetId()).species[s.GetSpecies()] = true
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

func (r reach) touch(record *scutev1.Record, l *link) {
	if id := records.Stock(record); id != "" {
		r.stock(id).touch(l)
	}
	for _, id := range records.Fisheries(record) {
		f := r.fishery(id)
		everyStock := f.unidentified || record.GetTake() != nil && f.observedLimit || records.Species(record) == scutev1.Species_SPECIES_UNSPECIFIED
		for partner := range f.partners {
			for stock := range r.fishery(partner).stocks {
				if s := r.stock(stock); everyStock || s.species[records.Species(record)] {
					s.touch(l)
				}
			}
		}
	}
}

func (s *stockTies) touch(l *link) {
	if s.last[l.chain] != l.sequence {
		s.last[l.chain] = l.sequence
		s.touches = append(s.touches, l)
	}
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
}

// Need returns what a stock's results need at a position and an instant.
func (s *State) Need(stock string, at position.Position, now time.Time) Need {
	s.mu.RLock()
	defer s.mu.RUnlock()
	need := Need{Position: at, AsOf: civil.At(now, time.UTC)}
	ties := s.stocks[stock]
	if ties == nil {
		return need
	}
	if at == nil {
		need.Position = ties.last.Clone()
	}
	if fixed := s.definition(kindStock, stock, at).GetStock().GetAsOf(); fixed != "" {
		need.AsOf = civil.ParseOr(fixed, need.AsOf)
		return need
	}
	need.DayStart = need.AsOf.Start(time.UTC)
	for _, f := range s.circle(stock, at) {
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
func (s *State) BehindSince(stock string, at position.Position) time.Time {
	s.mu.RLock()
	defer s.mu.RUnlock()
	var since time.Time
	if ties := s.stocks[stock]; ties != nil {
		lacking := ties.last.Clone()
		for _, l := range slices.Backward(ties.touches) {
			if at[l.chain] < l.sequence {
				since = l.time
			} else if delete(lacking, l.chain); len(lacking) == 0 {
				break
			}
		}
	}
	return since
}
