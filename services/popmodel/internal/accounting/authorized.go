package accounting

import (
	"cmp"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/memo"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// allowance is what a fishery may take in a year.
type allowance struct {
	amount float64
	limit  *scutev1.Limit
}

// allowances has each fishery's allowance of captures and of deaths, where it has one.
type allowances map[*folio]*[deaths + 1]*allowance

// yearly is a limit's amount for one year.
func yearly(l *scutev1.Limit) float64 {
	if l.GetWindow() == scutev1.Window_WINDOW_BLOCK || l.GetWindow() == scutev1.Window_WINDOW_ROLLING_SUM {
		return l.GetAmount() / float64(l.GetYears())
	}
	return l.GetAmount()
}

// allow shares out the limits in force in a period. A fishery gets its own
// before a shared one, one on the fleet before one on turtles seen, and then
// the tightest. What a shared limit has left, after its fisheries' own
// allowances and recorded take, is divided equally among those with none.
func (all *Books) allow(p civil.Period, recorded map[*folio]chain) allowances {
	var limits []*scutev1.Limit
	for _, s := range all.limits {
		if l := s.inForce(p); l != nil && l.GetWindow() != scutev1.Window_WINDOW_PER_TRIP {
			limits = append(limits, l)
		}
	}
	slices.SortStableFunc(limits, func(a, b *scutev1.Limit) int {
		return cmp.Or(cmp.Compare(a.GetCounted(), b.GetCounted()), cmp.Compare(len(a.GetFisheries()), len(b.GetFisheries())), cmp.Compare(yearly(a), yearly(b)))
	})
	allowed := allowances{}
	for _, b := range all.byID {
		allowed[b] = &[deaths + 1]*allowance{}
	}
	for _, l := range limits {
		m, left := measureOf(l.GetUnit()), yearly(l)
		var open []*folio
		for _, b := range all.members(l) {
			c, active := recorded[b]
			if own := allowed[b][m]; own != nil {
				left -= max(own.amount, c[m].Point)
			} else if active {
				left, open = left-c[m].Point, append(open, b)
			}
		}
		for _, b := range open {
			amount := yearly(l)
			if len(l.GetFisheries()) > 1 {
				amount = recorded[b][m].Point + max(0, left)/float64(len(open))
			}
			allowed[b][m] = &allowance{amount, l}
		}
	}
	return allowed
}

// part is a fishery's allowance in a measure; ok is false if it has none.
func (a allowances) part(b *folio, m measure) (p part, ok bool) {
	own := cmp.Or(a[b][min(m, deaths)], a[b][deaths], a[b][captures])
	if own == nil {
		return p, false
	}
	unit := measureOf(own.limit.GetUnit())
	w := weight{value: own.amount}.times(b.total(b.species, unit)[m])
	p = part{Tally: bycatch.Certain(w.value), remarks: w.remarks, lacking: unit > m, origins: []scutev1.Origin{scutev1.Origin_ORIGIN_LIMIT}}
	p.inputs = append(p.inputs, figure.Input("authorized each year", own.amount, figure.Word(own.limit.GetUnit())))
	p.cite(own.limit.GetCitation())
	if len(own.limit.GetFisheries()) > 1 {
		p.notes.Addf("shared_limit", "What is left of a shared limit is divided equally among its fisheries.")
	}
	return p, true
}

type floored struct {
	bycatch.Tally
	floor float64
}

var atLeast = memo.Of(1<<12, func(f floored) bycatch.Tally { return f.AtLeast(f.floor) })

// authorize raises each recorded figure to its fishery's allowance.
func (all *Books) authorize(year int, recorded map[*folio]chain) map[*folio]chain {
	allowed := all.allow(civil.Year(year).Overlap(civil.Period{First: never, Last: all.day.AsOf}), recorded)
	authorized := maps.Clone(recorded)
	for b, c := range recorded {
		for m := range measures {
			p, ok := allowed.part(b, m)
			switch {
			case !ok:
			case bycatch.Above(p.Point, c[m].Point) || c[m].unknown():
				// A missing report could still pass the allowance, so its gaps stay.
				p.Tally = atLeast(floored{c[m].Tally, p.Point})
				for _, n := range c[m].allNotes() {
					if n.GetGap() || n.GetCode() == "no_interval" {
						p.notes.Add(n)
					}
				}
				c[m] = p
			default:
				c[m].remarks |= p.remarks & unknown
			}
		}
		authorized[b] = c
	}
	return authorized
}

// Authorized is the sum of the limits in force today, in adult female
// equivalents a year. It is nil if there are none, or they cannot be weighed.
func (all *Books) Authorized() *scutev1.Quantity {
	today := civil.Period{First: all.day.AsOf, Last: all.day.AsOf}
	active := map[*folio]chain{}
	for _, b := range all.byID {
		if b.active.Meets(today) {
			active[b] = chain{}
		}
	}
	allowed := all.allow(today, active)
	var total part
	for _, b := range all.linked {
		if p, ok := allowed.part(b, females); ok {
			total.add(p)
		}
	}
	if total.origins == nil {
		return nil
	}
	return total.quantity(females)
}
