package ledger

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// regionBound is one bound of one region. Each region guards its own door, so a peer's changes do not apply here.
type regionBound struct {
	region string
	bound  records.Bound
}

func (s *State) addBoundSetting(a *amendment) {
	bound, known := records.BoundNamed(a.GetBound().GetName())
	key := regionBound{region: s.regionOf(a.link), bound: bound}
	last := s.amendments.bounds[key]
	if known && (last == nil || s.earlier(last.link, a.link) < 0) {
		s.amendments.bounds[key] = a
	}
}

func (s *State) boundsOf(region string) records.Bounds {
	bounds := records.DefaultBounds()
	for key, a := range s.amendments.bounds {
		if key.region == region && a.GetBound().Value != nil {
			bounds[key.bound] = a.GetBound().GetValue()
		}
	}
	return bounds
}

// Bounds describes the bounds of this ledger's region.
func (l *Ledger) Bounds() (all []*scutev1.Bound) {
	l.mu.RLock()
	defer l.mu.RUnlock()
	for i, value := range l.boundsOf(l.bus.Region) {
		spec := records.BoundSpecs[i]
		bound := &scutev1.Bound{Name: spec.Name, Value: value, DefaultValue: spec.Default, Meaning: spec.Meaning}
		last := l.amendments.bounds[regionBound{region: l.bus.Region, bound: records.Bound(i)}]
		if last != nil {
			bound.Reason = l.scrubbed(last.GetReason())
			bound.Provenance = l.provenance(last.author, last.link)
		}
		all = append(all, bound)
	}
	return all
}

// liftBounds lets a replacement that gives a reason pass every bound, if it is an admin's.
func (d *draft) liftBounds(c check.Checker) {
	const field = "replace.beyond_bounds"
	checkReason(c, field, d.beyondBounds.GetReason())
	if !d.Admin {
		c.Failf(field, "only an admin can store records beyond the bounds")
		d.refusal().Forbidden = true
	}
	d.amendment = d.beyondBounds
}

// checkRevision refuses a number that would leave its record's source no room to correct it.
func (d *draft) checkRevision(c check.Checker, r *scutev1.Record, history uint32) {
	number := r.GetRevision()
	if float64(number) <= d.bounds[records.RevisionStep] && number != records.LastRevision {
		return
	}
	highest := uint32(0)
	for _, old := range d.stored.revisionsOf(history) {
		if old.number < number && d.stored.allows(old) {
			highest = max(highest, old.number)
		}
	}
	step := float64(number - highest)
	switch {
	case number == records.LastRevision && (!r.GetVoid() || step > 1):
		c.Failf("revision", "%d is the last there is, so nothing could correct it; send a lower one, "+
			`or have an admin correct the record with "scute overrule"`, number)
	case step > d.bounds[records.RevisionStep] && !records.UsualRevision(number, d.now):
		cause := fmt.Sprintf("%d leaps by more than %.0f, the bound revision-step, and is not a date or a Unix time; "+
			"send the next number", number, d.bounds[records.RevisionStep])
		c.Failf("revision", "%s", records.Breach{Bound: records.RevisionStep, Needed: step, Cause: cause}.Description())
	}
}

// checkBounds refuses the values of a fresh record that are beyond the bounds, other than those that count already.
func (d *draft) checkBounds(index int, r *scutev1.Record) (passed bool) {
	breaches := d.breaches(r)
	if len(breaches) == 0 || d.beyondBounds != nil {
		return true
	}
	stored := d.breaches(d.storedRecord(records.KeyOf(r)))
	breaches = slices.DeleteFunc(breaches, func(b records.Breach) bool { return slices.Contains(stored, b) })
	for _, b := range breaches {
		d.addFault(&scutev1.Fault{
			Index:       uint32(index),
			Field:       b.Field,
			Description: b.Description(),
			Bound:       records.BoundSpecs[b.Bound].Name,
		})
	}
	return len(breaches) == 0
}

func (d *draft) breaches(r *scutev1.Record) []records.Breach {
	var fishery *scutev1.Fishery
	id := records.Fishery(r)
	if id != "" {
		fishery = d.definition(kindFishery, id).GetFishery()
	}
	return d.bounds.Breaches(r, fishery, d.now.Year())
}
