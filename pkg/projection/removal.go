package projection

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/units"
)

// Removal is a yearly take, in females or in adult female equivalents but not both.
type Removal struct {
	Females     units.Females
	Equivalents units.YearlyRemoval
	// From sends shares of the removal to some classes. What is left over comes
	// from the other classes. Within each part, turtles are taken in proportion
	// to the starting distribution.
	From []Target
	// Proportional takes the same share of each class every year, so that the
	// amount holds only at the starting abundance.
	Proportional bool
	During       Span
}

// Target is the share of a removal, in its own unit, that comes from some classes.
type Target struct {
	// Classes is a name for [lifehistory.Model.FindClasses].
	Classes string
	Share   float64
}

// removal is a Removal by class.
type removal struct {
	Removal
	// amounts holds turtles, or shares if proportional. It is nil if nothing is taken.
	amounts []float64
	// worth is one turtle in the removal's unit.
	worth []float64
}

var errCrowdedFishing = errors.New("it cannot be added back under a capacity, which needs a life history at maximum growth, without fishing")

func tooMuchIncluded(class string, survival float64) error {
	return fmt.Errorf("it is more than the deaths in the life history: without it, survival in %s would be %.3f", class, survival)
}

func (p *plan) removal(stated Removal, first []float64) (removal, error) {
	r := removal{Removal: stated, worth: slices.Repeat([]float64{1}, len(first))}
	err := cmp.Or(field.Between("females", r.Females, 0, largest), field.Between("equivalents", r.Equivalents, 0, largest), r.During.check(p.Years))
	switch {
	case err != nil:
		return r, err
	case r.Females > 0 && r.Equivalents > 0:
		return r, field.Errorf("equivalents", "given together with females; give one of them")
	case len(r.From) > maxList:
		return r, field.Errorf("from", "%d targets are more than the limit of %d", len(r.From), maxList)
	case r.Equivalents > 0:
		if r.worth, err = p.Model.Equivalents(); err != nil {
			return r, field.In("equivalents", err)
		}
	}
	shares, err := p.shareOut(r, first)
	total := float64(r.Females) + float64(r.Equivalents)
	if err != nil || total == 0 {
		return r, err
	}
	for i := range shares {
		if shares[i] *= total; !r.Proportional {
			shares[i] *= first[i]
		}
	}
	r.amounts = shares
	return r, nil
}

// shareOut gives the share of each class that one unit of removal takes.
func (p *plan) shareOut(r removal, first []float64) ([]float64, error) {
	shares, targeted := make([]float64, len(first)), make([]bool, len(first))
	add := func(classes []int, share float64) bool {
		var held float64
		for _, i := range classes {
			held += first[i] * r.worth[i]
		}
		if held < 1e-30 {
			return false
		}
		for _, i := range classes {
			shares[i], targeted[i] = shares[i]+share/held, true
		}
		return true
	}
	left := 1.0
	for k, target := range r.From {
		classes, err := p.Model.FindClasses(target.Classes)
		if err = cmp.Or(field.In("classes", err), field.Between("share", target.Share, 0, 1)); err == nil && !add(classes, target.Share) {
			err = field.Errorf("classes", "%q has nothing to take in this unit at the stable distribution", target.Classes)
		}
		if err != nil {
			return nil, field.At("from", k, err)
		}
		left -= target.Share
	}
	var others []int
	for i := range first {
		if !targeted[i] {
			others = append(others, i)
		}
	}
	switch {
	case left < -1e-6:
		return nil, field.Errorf("from", "the shares sum to %.7g, which is above 1", 1-left)
	case left > 1e-6 && !add(others, left):
		return nil, field.Errorf("from", "the shares sum to %.7g, and no other class is left for the rest", 1-left)
	}
	return shares, nil
}

// take removes turtles from n, which the year has just left, and returns the shortfall.
func (r removal) take(n, restored []float64, year int) (shortfall float64) {
	taking := r.amounts != nil && r.During.has(year)
	if !taking && restored == nil {
		return 0
	}
	for i, x := range n {
		if restored != nil {
			n[i] = x * restored[i]
		}
		switch {
		case !taking:
			continue
		case r.Proportional:
			n[i] -= x * r.amounts[i]
		default:
			n[i] -= r.amounts[i]
		}
		if n[i] < 0 {
			shortfall, n[i] = shortfall-n[i]*r.worth[i], 0
		}
	}
	return shortfall
}
