// Package yield is DOIRAP, an equilibrium model of Cuba's hawksbill harvest, as
// Heppell, Crowder & Priddy (1995, NOAA Tech. Memo. NMFS-OPR-5) describe it.
//
// It turns the lengths in a catch into ages, reads survival from how fast they
// thin out, and scales the stock to the yield. It assumes a closed stock of
// constant size, one growth curve for all turtles, and the same natural survival
// at every age. So it takes the present yield to be sustainable and cannot show
// that it is not; see [Model.Lambda]. The authors judge it unfit for management.
//
// An error about an input has a method Field() string, which names it.
package yield

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/units"
)

const (
	largest = 1e15
	// maxRows bounds the lists of a model.
	maxRows = 5000
)

// Count is the turtles of one length in a catch.
type Count struct {
	Length  units.StraightLength
	Turtles float64
}

// Maturity is the share of turtles that are mature at a length.
type Maturity struct {
	Length units.StraightLength
	Share  float64
}

// Estimator is a way to read survival from the fully available ages of a catch.
type Estimator int

const (
	// ChapmanRobson is T/(n + T − 1), for n turtles that are T years past full availability in all.
	ChapmanRobson Estimator = iota
	// CatchCurve is e to the slope of ln(catch) on age, over the ages with any catch.
	CatchCurve
)

// Model holds the inputs.
type Model struct {
	Growth Growth
	// MaxAge is the oldest age class. Turtles that seem older join it.
	MaxAge int
	// Weight is a in kilograms = a·centimetres³.
	Weight float64
	// Maturity is joined by straight lines, and level beyond its ends.
	Maturity []Maturity
	Catch    []Count
	// Yield is the catch of a year.
	Yield           units.Tonnes
	NaturalSurvival float64
	// Survival is that of fully available turtles as the catch shows it. If it is 0, the Estimator gives it.
	Survival  float64
	Estimator Estimator
	// FullAge is the age of full availability. If it is 0, it is the age caught most.
	FullAge int
	// Lambda is the stock's yearly growth rate; 0 stands for DOIRAP's 1. A stock
	// that shrinks has more old turtles than its survival explains, so that its
	// catch is exactly that of a steady stock with survival S/λ.
	Lambda float64
}

func (m Model) check() error {
	err := cmp.Or(field.In("growth", m.Growth.check()), field.Between("max_age", m.MaxAge, 3, 200), field.Between("weight_coefficient", m.Weight, 1e-6, 0.01),
		field.Between("yield_tonnes", m.Yield, 1e-6, 1e9), field.Between("natural_survival", m.NaturalSurvival, 0.01, 1),
		field.Between("survival", m.Survival, 0, 1), field.Between("full_age", m.FullAge, 0, float64(m.MaxAge)), field.Between("lambda", cmp.Or(m.Lambda, 1), 0.5, 2),
		field.Between("estimator", m.Estimator, 0, float64(CatchCurve)))
	switch {
	case err != nil:
		return err
	case len(m.Maturity) == 0 || len(m.Maturity) > maxRows:
		return field.Errorf("maturity", "give the share mature at 1 to %d lengths; there are %d", maxRows, len(m.Maturity))
	case len(m.Catch) == 0 || len(m.Catch) > maxRows:
		return field.Errorf("catch", "give the catch at 1 to %d lengths; there are %d", maxRows, len(m.Catch))
	}
	var before Maturity
	for i, point := range m.Maturity {
		err := cmp.Or(field.Between("length_cm", point.Length, 1, longest), field.Between("share", point.Share, before.Share, 1))
		if err == nil && point.Length <= before.Length {
			err = field.Errorf("length_cm", "%v is not above the length before, %v", point.Length, before.Length)
		}
		if before = point; err != nil {
			return field.At("maturity", i, err)
		}
	}
	for i, c := range m.Catch {
		if err := c.check(); err != nil {
			return field.At("catch", i, err)
		}
	}
	return nil
}

func (c Count) check() error {
	return cmp.Or(field.Between("length_cm", c.Length, 1, longest), field.Between("turtles", c.Turtles, 0, 1e9))
}

func (m Model) mature(length units.StraightLength) float64 {
	before := m.Maturity[0]
	if length <= before.Length {
		return before.Share
	}
	for _, point := range m.Maturity[1:] {
		if length < point.Length {
			return before.Share + (point.Share-before.Share)*float64((length-before.Length)/(point.Length-before.Length))
		}
		before = point
	}
	return before.Share
}

// catchAtAge rounds ages to the nearest year. Index 0 is age 1.
func (m Model) catchAtAge() []float64 {
	catch := make([]float64, m.MaxAge)
	for _, c := range m.Catch {
		age := min(max(1, math.Round(float64(m.Growth.Age(c.Length)))), float64(m.MaxAge))
		catch[int(age)-1] += c.Turtles
	}
	return catch
}

// estimate reads survival from the catch at the age of full availability and above.
func (e Estimator) estimate(catch []float64) (survival float64, ok bool) {
	var ages, logs []float64
	var years float64
	for past, n := range catch {
		if n > 0 {
			ages, logs, years = append(ages, float64(past)), append(logs, math.Log(n)), years+float64(past)*n
		}
	}
	if len(ages) < 3 || floats.Sum(catch) < 3 {
		return 0, false
	}
	if e == CatchCurve {
		_, slope := stat.LinearRegression(ages, logs, nil, false)
		return math.Exp(slope), true
	}
	return years / (floats.Sum(catch) + years - 1), true
}
