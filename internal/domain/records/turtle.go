package records

import (
	"cmp"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// Turtle is what accounting needs of a take. It holds no pointer, so that
// millions cost the garbage collector nothing.
type Turtle struct {
	// Curved and Straight are 0 if the turtle was not measured.
	Curved   units.CurvedLength
	Straight units.StraightLength
	// Trip is a hash of vessel and trip, or 0 if the take names no trip.
	Trip uint64
	// first and last are its days. A timed take has its day in UTC, and the second of that day.
	first, last civil.Date
	Count       uint32
	// Labels is an index into a table of them.
	Labels uint32
	Fate   Fate
	// Total is true if the take is a total for a period.
	Total, timed bool
}

// Fate is a turtle's species, condition and sex, each as a byte.
type Fate struct{ species, condition, sex uint8 }

// Species is the turtle's.
func (f Fate) Species() scutev1.Species { return scutev1.Species(f.species) }

// Condition is the turtle's.
func (f Fate) Condition() scutev1.Condition { return scutev1.Condition(f.condition) }

// Sex is the turtle's.
func (f Fate) Sex() scutev1.Sex { return scutev1.Sex(f.sex) }

// Labels are the words that many records share.
type Labels struct{ Fishery, Area, Season, Gear, InjuryClass, Unit string }

// LabelsOf returns a take's labels.
func LabelsOf(t *scutev1.Take) Labels {
	return Labels{Fishery: t.GetFishery(), Area: t.GetArea(), Season: t.GetSeason(), Gear: t.GetGear(), InjuryClass: t.GetInjuryClass()}
}

// TurtleOf packs a checked take, with the index of its labels.
func TurtleOf(t *scutev1.Take, labels uint32) Turtle {
	turtle := Turtle{
		Curved: units.CurvedLength(t.GetCclCm()), Straight: units.StraightLength(t.GetSclCm()), Count: t.GetCount(), Labels: labels,
		Fate: Fate{uint8(t.GetSpecies()), uint8(t.GetCondition()), uint8(t.GetSex())}, Total: t.GetEndDate() != "", timed: t.GetTime() != nil,
	}
	if turtle.timed {
		turtle.first = civil.At(t.GetTime().AsTime(), time.UTC)
		turtle.last = civil.Date(t.GetTime().GetSeconds() - turtle.first.Start(time.UTC).Unix())
	} else {
		p := Period(t.GetDate(), t.GetEndDate())
		turtle.first, turtle.last = p.First, p.Last
	}
	if t.GetTrip() != "" {
		turtle.Trip = fnv(fnv(fnv(14695981039346656037, t.GetVessel()), "\n"), t.GetTrip()) | 1
	}
	return turtle
}

// fnv goes on with an FNV-1a hash, which is the same in every process.
func fnv(hash uint64, text string) uint64 {
	for i := range len(text) {
		hash = (hash ^ uint64(text[i])) * 1099511628211
	}
	return hash
}

// Timed reports whether the take has an instant, and not a date.
func (t *Turtle) Timed() bool { return t.timed }

// Period returns the local day of a take, or the period of a total.
func (t *Turtle) Period(zone *time.Location) civil.Period {
	if !t.timed {
		return civil.Period{First: t.first, Last: t.last}
	}
	day := civil.At(t.first.Start(time.UTC).Add(time.Duration(t.last)*time.Second), zone)
	return civil.Period{First: day, Last: day}
}

// Compare orders turtles by day and then by content, so that sums do not depend on the order of arrival.
func (t *Turtle) Compare(u *Turtle, labels []Labels) int {
	if t.first != u.first {
		return int(t.first - u.first)
	}
	if t.last == u.last && t.Trip != u.Trip { // most ties end here
		return cmp.Compare(t.Trip, u.Trip)
	}
	code := func(t *Turtle) uint32 {
		c := uint32(t.Fate.species)<<24 | uint32(t.Fate.condition)<<16 | uint32(t.Fate.sex)<<8
		for i, flag := range [...]bool{t.Total, t.timed} {
			if flag {
				c |= 1 << i
			}
		}
		return c
	}
	order := cmp.Or(int(t.last-u.last), cmp.Compare(t.Trip, u.Trip), cmp.Compare(t.Curved, u.Curved), cmp.Compare(t.Straight, u.Straight), cmp.Compare(t.Count, u.Count), cmp.Compare(code(t), code(u)))
	if order != 0 || t.Labels == u.Labels {
		return order
	}
	a, b := &labels[t.Labels], &labels[u.Labels]
	return cmp.Or(strings.Compare(a.Area, b.Area), strings.Compare(a.Season, b.Season), strings.Compare(a.Gear, b.Gear), strings.Compare(a.InjuryClass, b.InjuryClass))
}

// TakePeriod is [Turtle.Period] for a take as it was sent.
func TakePeriod(t *scutev1.Take, zone *time.Location) civil.Period {
	turtle := TurtleOf(t, 0)
	return turtle.Period(zone)
}
