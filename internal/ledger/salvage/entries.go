package salvage

import (
	"errors"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
)

// gatherer puts the intact entries of one stream into a pool, and tells the pool of those that must have been there.
type gatherer struct {
	pool *ledger.Pool
	// only is the peer whose stream this is, or "" for the region's own.
	only string
	// intact counts the entries that were new to the pool.
	intact uint64
	// seen has what each entry's region had read of the others.
	seen []position.Position
	// unplaced is true if messages are lost that no intact entry comes before.
	unplaced bool

	// reached is the last entry met of each chain, and previous the last of any.
	reached  position.Position
	previous ledger.Pooled
	// lost counts the messages lost since then.
	lost uint64
}

func gather(pool *ledger.Pool, only string, remnants []remnant) (*gatherer, error) {
	g := &gatherer{pool: pool, only: only, reached: position.Position{}}
	for _, m := range remnants {
		if err := g.take(m); err != nil {
			return nil, err
		}
	}
	g.placeLost(0)
	return g, nil
}

func (g *gatherer) take(m remnant) error {
	if m.lost == 0 {
		_, err := g.add(m.data)
		return err
	}
	carved := ledger.Carve(m.spoilt)
	lost := m.lost - min(m.lost, uint64(len(carved)))
	for _, data := range carved {
		skipped, err := g.add(data)
		if err != nil {
			return err
		}
		lost -= min(lost, skipped)
	}
	g.lost += lost
	return nil
}

// add takes in a message, and returns how many entries are missing just before it in its chain.
func (g *gatherer) add(data []byte) (skipped uint64, err error) {
	added, err := g.pool.Add(data, g.only)
	switch {
	case errors.Is(err, ledger.ErrDamaged):
		g.lost++
		return 0, nil
	case err != nil || added.Sequence == 0:
		return 0, err
	case added.New:
		g.intact++
	}
	skipped = added.Sequence - 1 - min(added.Sequence-1, g.reached[added.Chain])
	g.placeLost(skipped)
	g.reached[added.Chain] = added.Sequence
	g.previous = added
	g.seen = append(g.seen, added.Seen)
	return skipped, nil
}

// placeLost takes the lost messages that are not accounted for as the next entries of the chain before them.
// If they were something else, a hole is named that is none, which is the safer mistake.
func (g *gatherer) placeLost(accountedFor uint64) {
	rest := g.lost - min(g.lost, accountedFor)
	g.lost = 0
	switch {
	case rest == 0:
	case g.previous.Sequence == 0:
		g.unplaced = true
	default:
		g.pool.Expect(position.Position{g.previous.Chain: g.previous.Sequence + rest})
	}
}
