package records

import (
	"cmp"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Fishing is what accounting needs of a record of effort. Like a [Turtle], it holds no pointer.
type Fishing struct {
	Period          civil.Period
	Fleet, Observed float64
	Trips           uint32
	// Labels is an index into a table of them.
	Labels uint32
}

// EffortLabels returns a record's labels.
func EffortLabels(e *scutev1.Effort) Labels {
	return Labels{Fishery: e.GetFishery(), Area: e.GetArea(), Season: e.GetSeason(), Gear: e.GetGear(), Unit: e.GetUnit()}
}

// FishingOf packs checked effort, with the index of its labels.
func FishingOf(e *scutev1.Effort, labels uint32) Fishing {
	return Fishing{Period(e.GetStartDate(), e.GetEndDate()), e.GetFleet(), e.GetObserved(), e.GetObservedTrips(), labels}
}

// Compare orders one fishery's effort by its days and stratum. It is 0 if the two have one natural key.
func (f *Fishing) Compare(g *Fishing, labels []Labels) int {
	if f.Period != g.Period {
		return cmp.Or(int(f.Period.First-g.Period.First), int(f.Period.Last-g.Period.Last))
	}
	return labels[f.Labels].CompareStrata(&labels[g.Labels])
}

// CompareStrata orders labels by area, season and gear, whatever their case.
func (l *Labels) CompareStrata(m *Labels) int {
	return cmp.Or(strings.Compare(Fold(l.Area), Fold(m.Area)), strings.Compare(Fold(l.Season), Fold(m.Season)), strings.Compare(Fold(l.Gear), Fold(m.Gear)))
}

// Meets reports whether two strata can hold some of the same fishing.
func (l *Labels) Meets(m *Labels) bool {
	return SameStratum(l.Area, m.Area) && SameStratum(l.Season, m.Season) && SameStratum(l.Gear, m.Gear)
}
