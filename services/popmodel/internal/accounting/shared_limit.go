package accounting

import (
	"cmp"
	"math"
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// harmOf reads the harm of one turtle off its weight.
type harmOf func(takeSum) float64

func bestHarm(one takeSum) float64  { return one.best }
func upperHarm(one takeSum) float64 { return one.in[high].mean + 2*math.Sqrt(one.in[high].variance) }

// shareOut gives each fishery its recorded take, and then what the limits have left. That goes first to the
// fisheries in which it would do most harm, since they may take it all. So a fishery that joins a shared limit
// idle lowers nothing.
func shareOut(limits []*scutev1.Limit, recorded []*fisheryYear, harm harmOf) (claims []*claim) {
	rooms := map[string][]*room{}
	for _, l := range limits {
		shared := &room{limit: l, left: yearly(l)}
		for _, id := range l.GetFisheries() {
			rooms[id] = append(rooms[id], shared)
		}
	}
	for _, y := range recorded {
		if rooms[y.id] != nil {
			claims = append(claims, newClaim(y, rooms[y.id], harm))
		}
	}
	byHarm := slices.SortedStableFunc(slices.Values(claims), func(a, b *claim) int { return cmp.Compare(b.harm, a.harm) })
	for rest := byHarm; len(rest) > 0; {
		equals := 1
		for equals < len(rest) && !bycatch.Above(rest[0].harm, rest[equals].harm) {
			equals++
		}
		// Equals divide what is left. Then each takes what another had no room for.
		for i, c := range rest[:equals] {
			c.takeShare(rest[i:equals])
		}
		for _, c := range rest[:equals] {
			c.takeShare([]*claim{c})
		}
		rest = rest[equals:]
	}
	return claims
}

func newClaim(y *fisheryYear, limits []*room, harm harmOf) *claim {
	l := limits[0].limit
	c := &claim{id: y.id, uses: 1, limits: limits}
	if countsObserved(l) {
		c.coverage = y.observations.coverage
		c.uses = cmp.Or(c.coverage, 1)
	}
	// A proposal's factor multiplies the allowance later, so here it is taken out of the recorded take.
	if y.scaledBy > 0 {
		c.amount = y.figure(y.measures.of(l.GetUnit())).best / y.scaledBy
	}
	if shared := slices.ContainsFunc(limits, func(r *room) bool { return len(r.limit.GetFisheries()) > 1 }); shared {
		c.harm = harm(y.weights.weighAmount(1, l.GetUnit(), y.measures.females)) / c.uses
	}
	for _, r := range limits {
		r.left -= c.amount * c.uses
	}
	return c
}

// takeShare takes the claim's part of what its limits have left, which it divides with those of some claims that
// are under them too.
func (c *claim) takeShare(among []*claim) {
	share := math.Inf(1)
	for _, r := range c.limits {
		var members float64
		for _, other := range among {
			if slices.Contains(other.limits, r) {
				members++
			}
		}
		if own := max(0, r.left) / members; own < share {
			share, c.limit = own, r.limit
		}
	}
	c.amount += share / c.uses
	for _, r := range c.limits {
		r.left -= share
	}
}
