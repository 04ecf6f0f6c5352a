package bycatch

import (
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Nesters weighs a turtle by her chance of reaching maturity and nesting in a
// given year, as in Martin et al. 2020. Growth follows von Bertalanffy.
type Nesters struct {
	Linf units.StraightLength
	K    float64
	// T0 is the age at length 0; see [AgeAtZero].
	T0               units.Years
	Maturity         units.Years
	JuvenileSurvival float64
	Remigration      units.Years
}

// AgeAtZero is T0 for a curve that is stated by its length at age 0.
func AgeAtZero(l0, linf units.StraightLength, k float64) units.Years {
	return units.Years(math.Log1p(-float64(l0/linf)) / k)
}

// Age is t0 − ln(1 − length/L∞)/k, at least 0. It is infinite from L∞ on.
func (n Nesters) Age(length units.StraightLength) units.Years {
	return max(0, n.T0-units.Years(math.Log1p(-min(1, float64(length/n.Linf)))/n.K))
}

// Value is what a dead female counts for: 1 if she is adult, and else
// survival^(maturity − age)/remigration.
func (n Nesters) Value(length units.StraightLength) units.AdultNesterEquivalents {
	left := n.Maturity - n.Age(length)
	if left <= 0 {
		return 1
	}
	return units.AdultNesterEquivalents(math.Pow(n.JuvenileSurvival, float64(left)) / float64(n.Remigration))
}
