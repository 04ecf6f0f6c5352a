package ledger

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Chains checks that entries follow one another. Its zero value is ready.
type Chains struct {
	ids   names[position.Chain]
	heads []head
	// epochs has the chain that each region started last.
	epochs map[string]uint32
	losses losses
}

// head is how far one chain has been read.
type head struct {
	hash []byte
	time time.Time
	// prints has the start of each entry's hash, by which a copy is told from a fork.
	prints  []uint64
	records uint64
}

// lostPrint stands in a head's prints for an entry that is marked as lost.
const lostPrint = 0

func printOf(e sealed) uint64 {
	if e.GetLost() {
		return lostPrint
	}
	return binary.BigEndian.Uint64(e.hash)
}

// next reports whether an entry comes next in the chain. It is false, with no error, for one that is already there.
// A mark of a lost entry agrees with any entry in its place, and with any before or after it.
func (h head) next(e sealed) (bool, error) {
	sequence, last := e.GetSequence(), uint64(len(h.prints))
	if sequence >= 1 && sequence <= last {
		known := h.prints[sequence-1]
		if known != printOf(e) && known != lostPrint && !e.GetLost() {
			return false, damagedf("entry %d of region %s is not the one that was read before", sequence, e.GetRegion())
		}
		return false, nil
	}
	if sequence != last+1 {
		return false, damagedf("entry %d of region %s follows entry %d", sequence, e.GetRegion(), last)
	}
	atHole := e.GetLost() || last > 0 && h.prints[last-1] == lostPrint
	if !atHole && !bytes.Equal(e.GetPreviousHash(), h.hash) {
		return false, damagedf("entry %d of region %s does not chain to the one before it", sequence, e.GetRegion())
	}
	return true, nil
}

func chainOf(e *scutev1.Entry) position.Chain {
	return position.Chain{Region: e.GetRegion(), Epoch: e.GetEpoch()}
}

// head returns how far a chain has been read, which may be not at all.
func (c *Chains) head(id position.Chain) head {
	chain, known := c.ids.numbers[id]
	if !known {
		return head{}
	}
	return c.heads[chain]
}

// extend adds an entry to its chain. One that is already there is not fresh: a restored region sends its entries again.
func (c *Chains) extend(e sealed) (chain uint32, fresh bool, err error) {
	id := chainOf(e.Entry)
	before := c.head(id)
	fresh, err = before.next(e)
	if !fresh {
		return 0, false, err
	}
	chain = c.ids.number(id)
	if len(before.prints) == 0 {
		c.heads = append(c.heads, head{})
		if c.epochs == nil {
			c.epochs = map[string]uint32{}
		}
		c.epochs[id.Region] = chain
	}
	c.heads[chain] = head{
		hash:    e.hash,
		time:    e.GetTime().AsTime(),
		prints:  append(before.prints, printOf(e)),
		records: before.records + uint64(len(e.GetRecords())),
	}
	c.losses.note(e.Entry)
	return chain, true, nil
}

// Add checks the message at a sequence of its stream, and reports whether its entry is new.
func (c *Chains) Add(sequence uint64, data []byte) (fresh bool, err error) {
	e, err := unseal(sequence, data)
	if err == nil {
		_, fresh, err = c.extend(e)
	}
	return fresh, err
}

func (c *Chains) position() position.Position {
	p := make(position.Position, len(c.heads))
	for chain, h := range c.heads {
		p[c.ids.values[chain]] = uint64(len(h.prints))
	}
	return p
}

// Witness tests a region's chains against a position that was once in them. A
// chain cannot show that its own last entries are gone. Those that a salvage has recorded as lost are no news.
func (c *Chains) Witness(region string, p position.Position) error {
	here := c.position()
	for _, end := range c.losses.ends {
		here[end.chain] = max(here[end.chain], end.last)
	}
	for chain, sequence := range p {
		if chain.Region == region && here[chain] < sequence {
			return damagedf("entry %d of region %s is missing, though it was once stored", here[chain]+1, region)
		}
	}
	return nil
}

// Summary describes each chain, by region and then as they were started.
func (c *Chains) Summary() (all []*scutev1.ChainSummary) {
	for chain, h := range c.heads {
		id := c.ids.values[chain]
		all = append(all, &scutev1.ChainSummary{Region: id.Region, Epoch: id.Epoch, Entries: uint64(len(h.prints)), Records: h.records, Hash: hex.EncodeToString(h.hash)})
	}
	slices.SortStableFunc(all, func(a, b *scutev1.ChainSummary) int { return strings.Compare(a.GetRegion(), b.GetRegion()) })
	return all
}

// chainOn makes e the next entry of a region. The first starts an epoch.
func (c *Chains) chainOn(e *scutev1.Entry, region string, now time.Time) {
	e.Region, e.Epoch, e.Sequence, e.PreviousHash, e.Seen = region, strings.ToLower(rand.Text()[:8]), 1, nil, ""
	chain, started := c.epochs[region]
	if started {
		h := c.heads[chain]
		if e.Epoch, e.Sequence, e.PreviousHash = c.ids.values[chain].Epoch, uint64(len(h.prints))+1, h.hash; now.Before(h.time) {
			now = h.time
		}
	}
	if e.Time = timestamppb.New(now); len(c.epochs) > 1 || len(c.epochs) == 1 && !started {
		e.Seen = c.position().Token()
	}
}
