package ledger

import (
	"cmp"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// losses is what the entries read so far say of entries that are missing.
type losses struct {
	// marked has the runs of entries that are marked as lost.
	marked []gap
	// ends has the chains' last entries that a salvage lacked. They may have arrived since.
	ends        []lostEnd
	settlements []settlement
	// messages has what each region's salvages lacked beside the ledger.
	messages map[string][]*scutev1.LostMessages
}

// gap is a run of missing entries in one chain.
type gap struct {
	chain       position.Chain
	first, last uint64
	// after and before are the times between which they were stored. Each is zero if it is not known.
	after, before time.Time
}

// entryID names an entry.
type entryID struct {
	chain    position.Chain
	sequence uint64
}

func idOf(e *scutev1.Entry) entryID { return entryID{chainOf(e), e.GetSequence()} }

func (id entryID) in(at position.Position) bool { return at[id.chain] >= id.sequence }

type lostEnd struct {
	gap
	storedIn entryID
}

type settlement struct {
	*scutev1.Settlement
	storedIn entryID
}

func chainOfRange(r *scutev1.EntryRange) position.Chain {
	return position.Chain{Region: r.GetRegion(), Epoch: r.GetEpoch()}
}

// note takes in the next entry of a chain.
func (l *losses) note(e *scutev1.Entry) {
	id, stored := idOf(e), e.GetTime().AsTime()
	justBefore := slices.IndexFunc(l.marked, func(g gap) bool { return g.chain == id.chain && g.last+1 == id.sequence })
	switch {
	case justBefore >= 0 && e.GetLost():
		l.marked[justBefore].last = id.sequence
	case justBefore >= 0:
		l.marked[justBefore].before = stored
	case e.GetLost() && id.sequence > 1: // a mark has the time of the entry before it
		l.marked = append(l.marked, gap{chain: id.chain, first: id.sequence, last: id.sequence, after: stored})
	case e.GetLost():
		l.marked = append(l.marked, gap{chain: id.chain, first: 1, last: 1})
	}
	for _, end := range e.GetSalvage().GetLostEnds() {
		lost := gap{chain: chainOfRange(end), first: end.GetFirst(), last: end.GetLast(), before: stored}
		l.ends = append(l.ends, lostEnd{lost, id})
	}
	for _, lost := range e.GetSalvage().GetLostMessages() {
		if l.messages == nil {
			l.messages = map[string][]*scutev1.LostMessages{}
		}
		dated := &scutev1.LostMessages{Stream: lost.GetStream(), Count: lost.GetCount(), Time: e.GetTime()}
		l.messages[e.GetRegion()] = append(l.messages[e.GetRegion()], dated)
	}
	if e.GetSettlement() != nil {
		settled := proto.CloneOf(e.GetSettlement())
		settled.Time = e.GetTime()
		for _, run := range e.GetAuthors() {
			settled.Author = run.GetAuthor()
		}
		l.settlements = append(l.settlements, settlement{settled, id})
	}
}

// Holes returns the runs of entries that are missing at a position, settled ones too. nil is the present.
// A hole is settled for a region by its own admin, or by one of the region that wrote the entries.
func (c *Chains) Holes(region string, at position.Position) []*scutev1.Hole {
	if len(c.losses.marked)+len(c.losses.ends) == 0 {
		return nil
	}
	if at == nil {
		at = c.position()
	}
	var holes []*scutev1.Hole
	for _, g := range c.gaps(at) {
		holes = append(holes, &scutev1.Hole{
			Id:         position.Position{g.chain: g.first}.Token(),
			Entries:    &scutev1.EntryRange{Region: g.chain.Region, Epoch: g.chain.Epoch, First: g.first, Last: g.last},
			After:      knownTime(g.after),
			Before:     knownTime(g.before),
			Settlement: c.losses.settlementOf(g, region, at),
		})
	}
	return holes
}

// gaps returns the missing entries in order, with runs that touch joined.
func (c *Chains) gaps(at position.Position) (joined []gap) {
	var all []gap
	for _, g := range c.losses.marked {
		g.last = min(g.last, at[g.chain])
		all = append(all, g)
	}
	for _, end := range c.losses.ends {
		g, arrived := end.gap, c.head(end.chain)
		g.first = max(g.first, at[g.chain]+1)
		if uint64(len(arrived.prints)) < g.first {
			g.after = arrived.time
		}
		// A position from before the salvage may still reach into the lost end, as a stored assessment's can.
		if !end.storedIn.in(at) {
			g.first = max(end.first, uint64(len(arrived.prints))+1)
			g.last = min(g.last, at[g.chain])
		}
		all = append(all, g)
	}
	all = slices.DeleteFunc(all, func(g gap) bool { return g.first > g.last })
	slices.SortFunc(all, func(a, b gap) int {
		return cmp.Or(a.chain.Compare(b.chain), cmp.Compare(a.first, b.first))
	})
	for _, g := range all {
		n := len(joined)
		switch {
		case n == 0 || joined[n-1].chain != g.chain || joined[n-1].last+1 < g.first:
			joined = append(joined, g)
		case g.last > joined[n-1].last:
			joined[n-1].last, joined[n-1].before = g.last, g.before
		}
	}
	return joined
}

// settlementOf returns the first settlement that covers the whole of a gap, or nil.
func (l *losses) settlementOf(g gap, region string, at position.Position) *scutev1.Settlement {
	for _, s := range l.settlements {
		entries, by := s.GetEntries(), s.storedIn.chain.Region
		covers := chainOfRange(entries) == g.chain && entries.GetFirst() <= g.first && entries.GetLast() >= g.last
		if covers && s.storedIn.in(at) && (by == region || by == g.chain.Region) {
			return s.Settlement
		}
	}
	return nil
}

func knownTime(t time.Time) *timestamppb.Timestamp {
	if t.IsZero() {
		return nil
	}
	return timestamppb.New(t)
}

// Holes is [Chains.Holes] for this region.
func (l *Ledger) Holes(at position.Position) []*scutev1.Hole {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.chains.Holes(l.bus.Region, at)
}

// LostMessages returns what this region's salvages lacked beside the ledger.
func (l *Ledger) LostMessages() []*scutev1.LostMessages {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return slices.Clone(l.chains.losses.messages[l.bus.Region])
}

// tellsOfLoss reports whether an entry opens or settles a hole, which may have held a record of any stock.
func tellsOfLoss(e *scutev1.Entry) bool {
	return e.GetLost() || e.GetSalvage() != nil || e.GetSettlement() != nil
}
