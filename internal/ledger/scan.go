package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Scanned is what a fresh reading of every stored entry found.
type Scanned struct {
	// Chains has the entries that were passed on.
	Chains Chains
	// Streams has the region's own stream, and then its copies of its peers'.
	Streams []bus.Condition
	// Broken is why the entries passed on are not all there should be. It is nil if they are.
	Broken *DamageError
	// OwnBroken is true if that is in the region's own stream.
	OwnBroken bool
	// FromMemory counts, for each region, the entries that were not stored intact, and were passed on from memory.
	FromMemory map[string]int
}

// scanner passes each entry on once, with each chain in order.
type scanner struct {
	*Scanned
	visit func(data []byte) error
	// memory may be nil. inMemory is how far it had read before the scan began.
	memory   *State
	inMemory position.Position
	bodies   map[entryID][]byte
}

// Scan reads every stored entry afresh, this region's and its peers', from every copy, and checks it. It passes each
// to visit once, with each chain in order.
// A running service's memory, which may be nil, stands in for those that are damaged.
func Scan(ctx context.Context, b bus.Bus, memory *State, visit func(data []byte) error) (*Scanned, error) {
	s := &scanner{Scanned: &Scanned{FromMemory: map[string]int{}}, visit: visit, memory: memory}
	if memory != nil {
		s.inMemory = memory.Position()
	}
	peers, err := peerNames(ctx, b)
	if err != nil {
		return nil, err
	}
	slices.Sort(peers)
	for _, peer := range append([]string{""}, peers...) {
		if err := s.scanStream(ctx, b, peer); err != nil {
			return nil, err
		}
		if peer == "" {
			s.OwnBroken = s.Broken != nil
		}
	}
	for _, chain := range s.inMemory.Chains() {
		if err := s.fill(chain, s.inMemory[chain]); err != nil {
			return nil, err
		}
	}
	return s.Scanned, nil
}

// scanStream reads the copy of a peer's stream, or the region's own if that is "".
func (s *scanner) scanStream(ctx context.Context, b bus.Bus, peer string) error {
	name := streamName
	if peer != "" {
		name = peerPrefix + peer
	}
	stream, err := b.Stream(ctx, name)
	if err != nil {
		return fmt.Errorf("the stream %s: %w", name, err)
	}
	// The mark is not asked of NATS, which may cut a damaged file short when it reads it.
	var mark string
	condition, err := b.Inspect(ctx, stream, func(number uint64, m bus.Message) (intact bool, err error) {
		if peer == "" {
			mark = cmp.Or(mark, m.Restore)
		}
		e, err := unseal(number, m.Data)
		switch {
		case errors.Is(err, ErrDamaged):
			return false, nil
		case err != nil || peer != "" && e.GetRegion() != peer:
			return true, err
		}
		if err := s.fill(chainOf(e.Entry), e.GetSequence()-1); err != nil {
			return true, err
		}
		return true, s.pass(e, m.Data)
	})
	if err := cmp.Or(err, parseMark(stream, mark).ended(stream)); err != nil {
		return fmt.Errorf("the stream %s: %w", name, err)
	}
	s.Streams = append(s.Streams, condition)
	// A chain cannot show that its last entry is gone. Memory has everything that it has read.
	if condition.Lost.Count > 0 && s.memory == nil {
		s.Broken = &DamageError{Where: fmt.Sprintf("the stream %s has lost %s", name, condition.Lost)}
	}
	return nil
}

// pass passes on an entry that is the next of its chain. After the first that does not fit, none is.
func (s *scanner) pass(e sealed, data []byte) error {
	fresh := false
	if s.Broken == nil {
		var err error
		_, fresh, err = s.Chains.extend(e)
		s.Broken, _ = errors.AsType[*DamageError](err)
	}
	if !fresh {
		return nil
	}
	return s.visit(data)
}

// fill passes on from memory what a chain still lacks, up to a sequence.
func (s *scanner) fill(chain position.Chain, upTo uint64) error {
	first := uint64(len(s.Chains.head(chain).prints)) + 1
	for sequence := first; sequence <= min(upTo, s.inMemory[chain]) && s.Broken == nil; sequence++ {
		if s.bodies == nil {
			s.bodies = s.memory.entryBodies()
		}
		body, entry := s.bodies[entryID{chain, sequence}], &scutev1.Entry{}
		if body == nil || proto.Unmarshal(body, entry) != nil {
			s.Broken = &DamageError{
				Where: fmt.Sprintf("entry %d of region %s is not stored intact", sequence, chain.Region),
			}
			break
		}
		e, data, err := sealBody(entry, body)
		if err == nil {
			err = s.pass(e, data)
		}
		if err != nil {
			return err
		}
		s.FromMemory[chain.Region]++
	}
	return nil
}

// entryBodies returns every entry that has been read, as it was encoded. It is nil for a part of an abandoned write.
func (s *State) entryBodies() map[entryID][]byte {
	s.mu.RLock()
	defer s.mu.RUnlock()
	bodies := make(map[entryID][]byte, len(s.bodies))
	for i, body := range s.bodies {
		l := s.links.at(uint32(i + 1))
		bodies[entryID{s.chains.ids.values[l.chain], l.sequence}] = body
	}
	return bodies
}
