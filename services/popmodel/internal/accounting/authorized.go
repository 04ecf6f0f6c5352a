package accounting

import (
	"cmp"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// allowance is what a fishery may take in a year, as a total for its fleet.
type allowance struct {
	// amount is its part when shared limits go where the best estimate of harm is most, and amountAtWorst where its upper end is.
	amount, amountAtWorst float64
	// limit is the one that holds it to that. It is nil if the fishery has no allowance.
	limit *scutev1.Limit
	// coverage is what a limit on observed turtles was raised by. It is 0 if that is unknown.
	coverage float64
}

type allowances struct{ captures, deaths allowance }

func (a *allowances) in(unit scutev1.Unit) *allowance {
	if unit == scutev1.Unit_UNIT_DEATHS {
		return &a.deaths
	}
	return &a.captures
}

// yearly is a limit's amount for one year.
func yearly(l *scutev1.Limit) float64 {
	if l.GetWindow() == scutev1.Window_WINDOW_BLOCK || l.GetWindow() == scutev1.Window_WINDOW_ROLLING_SUM {
		return l.GetAmount() / float64(l.GetYears())
	}
	return l.GetAmount()
}

func countsObserved(l *scutev1.Limit) bool { return l.GetCounted() == scutev1.Counted_COUNTED_OBSERVED }

// allowancesIn gives each fishery, by id, the most that the limits in force in a period let it take.
// A limit on observed turtles counts only for a fishery that has none on its fleet.
func allowancesIn(period civil.Period, series []limitSeries, recorded []*fisheryYear) map[string]*allowances {
	all := map[string]*allowances{}
	for _, y := range recorded {
		all[y.id] = &allowances{}
	}
	for _, observed := range []bool{false, true} {
		open := map[string]bool{}
		for id, a := range all {
			open[id] = *a == allowances{}
		}
		for _, unit := range []scutev1.Unit{scutev1.Unit_UNIT_CAPTURES, scutev1.Unit_UNIT_DEATHS} {
			var limits []*scutev1.Limit
			for _, s := range series {
				l := s.inForce(period)
				if l.GetUnit() == unit && countsObserved(l) == observed && l.GetWindow() != scutev1.Window_WINDOW_PER_TRIP {
					limits = append(limits, l)
				}
			}
			atWorst := shareOut(limits, recorded, upperHarm)
			for i, c := range shareOut(limits, recorded, bestHarm) {
				c.amountAtWorst = atWorst[i].amount
				if open[c.id] {
					*all[c.id].in(unit) = c.allowance
				}
			}
		}
	}
	return all
}

// claim is one fishery's part in some limits of one unit.
type claim struct {
	id string
	allowance
	// uses is how much of a limit one of its turtles uses, and harm the adult female equivalents for each unit used.
	uses, harm float64
	limits     []*room
}

// room is what is left of a limit.
type room struct {
	limit *scutev1.Limit
	left  float64
}

// harmOf reads the harm of one turtle off its weight.
type harmOf func(takeSum) float64

func bestHarm(one takeSum) float64  { return one.best }
func upperHarm(one takeSum) float64 { return one.in[high].mean + 2*math.Sqrt(one.in[high].variance) }

// shareOut gives each fishery its recorded take, and then what the limits have left. That goes first to the fisheries
// in which it would do most harm, since they may take it all. So a fishery that joins a shared limit idle lowers nothing.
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
	c.amount = y.figure(y.measures.of(l.GetUnit())).best
	if shared := slices.ContainsFunc(limits, func(r *room) bool { return len(r.limit.GetFisheries()) > 1 }); shared {
		c.harm = harm(y.weights.weighAmount(1, l.GetUnit(), y.measures.females)) / c.uses
	}
	for _, r := range limits {
		r.left -= c.amount * c.uses
	}
	return c
}

// takeShare takes the claim's part of what its limits have left, which it divides with those of some claims that are under them too.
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

// withAllowances is the year on the authorized basis.
func (y *fisheryYear) withAllowances(a allowances) *fisheryYear {
	if a == (allowances{}) {
		return y
	}
	if y.authorized == nil || y.authorized.allowances != a {
		y.authorized = y.variant()
		y.authorized.allowances = a
	}
	return y.authorized
}

// allowed is the fishery's allowance in a measure; ok is false if it has none.
func (y *fisheryYear) allowed(m *measure) (f takeFigure, ok bool) {
	own := *y.allowances.in(m.basis())
	if own.limit == nil {
		own = cmp.Or(y.allowances.deaths, y.allowances.captures)
	}
	if own.limit == nil {
		return f, false
	}
	unit, amount := own.limit.GetUnit(), own.amount*y.scaledBy
	f.takeSum = y.weights.weighAmount(amount, unit, m)
	if own.amountAtWorst != own.amount {
		atWorst := y.weights.weighAmount(own.amountAtWorst*y.scaledBy, unit, m)
		f.in[high], f.most = atWorst.in[high], max(f.most, atWorst.most)
	}
	f.incomplete = unit == scutev1.Unit_UNIT_DEATHS && m.basis() == scutev1.Unit_UNIT_CAPTURES
	f.from(scutev1.Origin_ORIGIN_LIMIT)
	f.cite(own.limit.GetCitation())
	f.inputs = append(f.inputs, figure.Input("authorized each year", amount, figure.Word(unit)))
	if y.scaledBy != 1 {
		f.from(scutev1.Origin_ORIGIN_PROPOSAL)
	}
	if len(own.limit.GetFisheries()) > 1 {
		f.remarks |= y.weights.weighAmount(1, unit, m).remarks & unknown // it might be the one that does most harm
		f.notes.Addf("shared_limit", "What is left of a shared limit goes to the fisheries in which it would do most harm.")
	}
	switch {
	case !countsObserved(own.limit) || m.last >= stockShareStep && y.weights.stockShare.most == 0:
	case own.coverage > 0:
		f.notes.Addf("observed_limit", "Its limit on observed turtles is raised to the fleet at a coverage of %s.", figure.Percent(own.coverage))
	default:
		f.leavesOut("observed_limit_unraised", "Its limit is on observed turtles, and with no known coverage the fleet may take any number more.")
	}
	return f, true
}

// authorize raises a recorded figure to the fishery's allowance.
func (y *fisheryYear) authorize(recorded takeFigure, m *measure) takeFigure {
	allowed, ok := y.allowed(m)
	if !ok {
		return recorded
	}
	if !bycatch.Above(allowed.best, recorded.best) && !recorded.unknown() {
		recorded.takeSum = larger(recorded.takeSum, allowed.takeSum)
		for _, gap := range allowed.notes.Gaps() {
			recorded.leavesOut(gap.GetCode(), "%s", gap.GetText())
		}
		return recorded
	}
	// A missing report could still pass the allowance, so its gaps stay.
	for _, n := range recorded.allNotes() {
		if n.GetGap() && !allowed.allNotes().Has(n.GetCode()) || n.GetCode() == "no_interval" {
			allowed.notes.Add(n)
		}
	}
	recorded.remarks = 0
	allowed.takeSum = larger(allowed.takeSum, recorded.withNextTurtle())
	return allowed
}
