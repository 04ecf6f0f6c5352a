package ledger

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Pool gathers entries from several copies of a ledger, in any order, and puts them back into their chains.
// Its zero value is ready.
type Pool struct {
	entries map[entryID]pooled
	// reach is the last entry of each chain that is known to have been stored.
	reach position.Position
	// began is the time of each chain's earliest entry.
	began map[position.Chain]time.Time
}

type pooled struct {
	data, hash []byte
	time       time.Time
	// lost is true of a mark, which gives way to the entry itself.
	lost bool
	// mark is set if any copy has the entry marked as lost.
	mark []byte
}

// Pooled is an entry's place in its chain.
type Pooled struct {
	Chain    position.Chain
	Sequence uint64
	// New is true if the pool did not have the entry, and it is not a mark.
	New bool
	// Seen is what its region had read of the others.
	Seen position.Position
}

// Add takes in a stored message, unless it is the entry of a region other than only. That may be "" for any.
func (p *Pool) Add(data []byte, only string) (Pooled, error) {
	e, err := unseal(0, data)
	if err != nil || only != "" && e.GetRegion() != only {
		return Pooled{}, err
	}
	id := idOf(e.Entry)
	added := Pooled{Chain: id.chain, Sequence: id.sequence, Seen: position.Of(e.GetSeen())}
	p.Expect(position.Position{id.chain: id.sequence})
	old, known := p.entries[id]
	switch {
	case known && !old.lost && !e.GetLost() && !bytes.Equal(old.hash, e.hash):
		return added, fmt.Errorf("there are two different entries %d of region %s, so one copy has been rewritten; "+
			"restore from the one that you trust", id.sequence, id.chain.Region)
	case known && (!old.lost || e.GetLost()):
		if e.GetLost() {
			old.mark = data
			p.entries[id] = old
		}
		return added, nil
	}
	stored, mark := e.GetTime().AsTime(), old.mark
	if e.GetLost() {
		mark = data
	}
	p.entries[id] = pooled{data: data, hash: e.hash, time: stored, lost: e.GetLost(), mark: mark}
	began := p.began[id.chain]
	if !e.GetLost() && (began.IsZero() || stored.Before(began)) {
		p.began[id.chain] = stored
	}
	added.New = !e.GetLost()
	return added, nil
}

// Expect notes that the entries of a position were once stored.
func (p *Pool) Expect(stored position.Position) {
	if p.entries == nil {
		p.entries, p.reach, p.began = map[entryID]pooled{}, position.Position{}, map[position.Chain]time.Time{}
	}
	for chain, sequence := range stored {
		p.reach[chain] = max(p.reach[chain], sequence)
	}
}

// Reach is the last entry of each chain that is known to have been stored.
func (p *Pool) Reach() position.Position { return p.reach.Clone() }

const keptOut = "Entry %d of the region %s has been found again, but stays out: it would undo a correction " +
	"that was made while it was missing. To see what it holds, restore the backup that has it into another folder."

// Chained is a pool's entries, with each chain in order.
type Chained struct {
	// Entries has a mark in the place of each that is missing. Marked counts those.
	Entries [][]byte
	Marked  uint64
	// LostEnds are the entries left out of the chains that end at their first gap.
	LostEnds []*scutev1.EntryRange
	// Warnings names each entry that was found again, and keeps its mark all the same.
	Warnings []string
}

// Chained puts the entries in order. The chain of a region that can send its entries again ends at its first gap,
// since a mark would keep the entry out when it comes.
func (p *Pool) Chained(sendsAgain func(region string) bool) (c Chained, err error) {
	chains, outranking := p.reach.Chains(), p.outranking()
	// A region writes to the chain that it started last.
	slices.SortStableFunc(chains, func(a, b position.Chain) int { return p.began[a].Compare(p.began[b]) })
	for _, chain := range chains {
		previous := p.began[chain]
		for sequence := uint64(1); sequence <= p.reach[chain]; sequence++ {
			e, found := p.entries[entryID{chain, sequence}]
			if !found && sendsAgain(chain.Region) {
				end := &scutev1.EntryRange{
					Region: chain.Region,
					Epoch:  chain.Epoch,
					First:  sequence,
					Last:   p.reach[chain],
				}
				c.LostEnds = append(c.LostEnds, end)
				break
			}
			if !found {
				e, err = lostMark(chain, sequence, previous)
			}
			if err != nil {
				return Chained{}, err
			}
			if outranking[entryID{chain, sequence}] {
				e.data, e.lost = e.mark, true
				c.Warnings = append(c.Warnings, fmt.Sprintf(keptOut, sequence, chain.Region))
			}
			if e.lost {
				c.Marked++
			}
			c.Entries, previous = append(c.Entries, e.data), e.time
		}
	}
	return c, nil
}

// lostMark has the time of the entry before it, so that a status of any later moment includes the hole.
func lostMark(chain position.Chain, sequence uint64, previous time.Time) (pooled, error) {
	previous = cmp.Or(previous, time.Unix(0, 0))
	_, data, err := seal(&scutev1.Entry{
		Region:   chain.Region,
		Epoch:    chain.Epoch,
		Sequence: sequence,
		Time:     timestamppb.New(previous),
		Lost:     true,
	})
	return pooled{data: data, time: previous, lost: true}, err
}
