package accounting

import (
	"cmp"
	"maps"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// allowance is what a fishery may take in a year, as a total for its fleet.
type allowance struct {
	// amount is its part when shared limits go where the best estimate of harm is most, and amountAtWorst where
	// its upper end is.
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

func isShared(l *scutev1.Limit) bool { return len(l.GetFisheries()) > 1 }

// allowancesIn gives each fishery, by id, the most that the limits in force in a period let it take.
// Its harm is counted by a limit on deaths before one on captures, and by a limit
// on observed turtles only if it has none on its fleet.
func allowancesIn(period civil.Period, series []limitSeries, recorded []*fisheryYear) map[string]*allowances {
	all := map[string]*allowances{}
	for _, y := range recorded {
		all[y.id] = &allowances{}
	}
	held := map[string]bool{}
	for _, observed := range []bool{false, true} {
		heldAsFleet := maps.Clone(held)
		for _, unit := range []scutev1.Unit{scutev1.Unit_UNIT_DEATHS, scutev1.Unit_UNIT_CAPTURES} {
			var limits []*scutev1.Limit
			for _, s := range series {
				l := s.inForce(period)
				if l.GetUnit() == unit && countsObserved(l) == observed && l.GetWindow() != scutev1.Window_WINDOW_PER_TRIP {
					limits = append(limits, l)
				}
			}
			atWorst := shareOut(limits, recorded, held, upperHarm)
			for i, c := range shareOut(limits, recorded, held, bestHarm) {
				c.amountAtWorst = atWorst[i].amount
				if !heldAsFleet[c.id] {
					*all[c.id].in(unit) = c.allowance
				}
				held[c.id] = true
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

func (r *room) shared() bool { return isShared(r.limit) }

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
	unit, amount := own.limit.GetUnit(), own.amount
	f.takeSum = y.weights.weighAmount(amount, unit, m)
	if own.amountAtWorst != own.amount {
		atWorst := y.weights.weighAmount(own.amountAtWorst, unit, m)
		f.in[high], f.most = atWorst.in[high], max(f.most, atWorst.most)
	}
	f.incomplete = unit == scutev1.Unit_UNIT_DEATHS && m.basis() == scutev1.Unit_UNIT_CAPTURES
	f.from(scutev1.Origin_ORIGIN_LIMIT)
	f.cite(own.limit.GetCitation())
	f.inputs = append(f.inputs, figure.Input("authorized each year", amount, figure.Word(unit)))
	if y.scaledBy != 1 && !isShared(own.limit) {
		f.from(scutev1.Origin_ORIGIN_PROPOSAL)
		f.notes.Addf("limit_scaled", "The proposed factor multiplies what it is authorized to take, as well as its take.")
	}
	if isShared(own.limit) {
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
