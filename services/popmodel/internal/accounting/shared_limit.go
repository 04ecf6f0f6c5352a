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

// shareOut gives each fishery its recorded take, and then what the limits have left. That goes where it would do
// most harm, since it may all be taken there. So a fishery that joins a shared limit idle lowers nothing.
// The take of a fishery that is heldByOthers is counted by other limits, so it comes last.
func shareOut(limits []*scutev1.Limit, recorded []*fisheryYear, heldByOthers map[string]bool, harm harmOf) (claims []*claim) {
	rooms := map[string][]*room{}
	for _, l := range limits {
		r := &room{limit: l, left: yearly(l)}
		for _, id := range l.GetFisheries() {
			rooms[id] = append(rooms[id], r)
		}
	}
	for _, y := range recorded {
		if rooms[y.id] == nil || y.scaledBy == 0 {
			continue
		}
		c := newClaim(y, rooms[y.id])
		if slices.ContainsFunc(c.limits, (*room).shared) && !heldByOthers[y.id] {
			unit := c.limits[0].limit.GetUnit()
			c.harm = harm(y.weights.weighAmount(1, unit, y.measures.females)) / c.uses
		}
		claims = append(claims, c)
	}
	takeMostHarmful(slices.DeleteFunc(slices.Clone(claims), func(c *claim) bool { return c.harm == 0 }))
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

// newClaim has the fishery's recorded take. A proposal's factor also multiplies the limits that it has to itself.
func newClaim(y *fisheryYear, limits []*room) *claim {
	l := limits[0].limit
	c := &claim{id: y.id, uses: 1, limits: limits}
	if countsObserved(l) {
		c.coverage = y.observations.coverage
		c.uses = cmp.Or(c.coverage, 1)
	}
	c.amount = y.figure(y.measures.of(l.GetUnit())).best
	for _, r := range limits {
		if !r.shared() {
			r.left *= y.scaledBy
		}
		r.left -= c.amount * c.uses
	}
	return c
}

// takeShare takes the claim's fair share.
func (c *claim) takeShare(among []*claim) {
	var share float64
	share, c.limit = c.fairShare(among)
	c.take(share)
}

// fairShare is the claim's part of what its limits have left, which it divides with those of some claims that are
// under them too. It also gives the limit that holds it to that.
func (c *claim) fairShare(among []*claim) (share float64, tightest *scutev1.Limit) {
	share = math.Inf(1)
	for _, r := range c.limits {
		var members float64
		for _, other := range among {
			if slices.Contains(other.limits, r) {
				members++
			}
		}
		if own := max(0, r.left) / members; own < share {
			share, tightest = own, r.limit
		}
	}
	return share, tightest
}

func (c *claim) take(share float64) {
	c.amount += share / c.uses
	for _, r := range c.limits {
		r.left -= share
	}
}
