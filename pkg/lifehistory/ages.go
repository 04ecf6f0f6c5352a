// Package lifehistory builds female-only projection matrices from vital rates,
// and gives the reproductive values that turn deaths into adult equivalents.
//
// The age model is the Leslie-Lefkovitch matrix of Curtis & Moore (2013,
// Aquatic Conservation), with a census just before breeding.
package lifehistory

import (
	"errors"
	"fmt"
	"math"

	"github.com/scute-project/scute/pkg/matrix"
)

// maxAges is well past the latest maturity of any turtle.
const maxAges = 200

// Stage is a run of juvenile ages that share a yearly survival.
type Stage struct {
	Years    int
	Survival float64
}

// Ages has one class for each juvenile age and a last one for all adults.
type Ages struct {
	Juveniles     []Stage
	AdultSurvival float64
	// Fertility is daughters reaching age 1, per adult female per year.
	Fertility float64
}

// Fast is the fast life history of Curtis & Moore's table 2, at maximum growth.
func Fast() Ages { return Ages{[]Stage{{5, 0.75}, {6, 0.88}}, 0.90, 20} }

// Slow is the slow life history of Curtis & Moore's table 2, at maximum growth.
func Slow() Ages { return Ages{[]Stage{{10, 0.80}, {23, 0.90}}, 0.96, 30} }

// Matrix returns the projection matrix, or an error that names the wrong rate.
func (a Ages) Matrix() (matrix.Matrix, error) {
	var survival []float64
	for i, s := range a.Juveniles {
		if s.Years < 1 || s.Years > maxAges-len(survival) {
			return matrix.Matrix{}, fmt.Errorf("juvenile stage %d lasts %d years; each lasts at least 1, and all at most %d", i+1, s.Years, maxAges)
		}
		if !(s.Survival > 0 && s.Survival <= 1) {
			return matrix.Matrix{}, fmt.Errorf("juvenile stage %d: survival %v is not above 0 and at most 1", i+1, s.Survival)
		}
		for range s.Years {
			survival = append(survival, s.Survival)
		}
	}
	switch {
	case len(survival) == 0:
		return matrix.Matrix{}, errors.New("there is no juvenile stage")
	case !(a.AdultSurvival >= 0 && a.AdultSurvival <= 1):
		return matrix.Matrix{}, fmt.Errorf("adult survival %v is not between 0 and 1", a.AdultSurvival)
	case !(a.Fertility > 0) || math.IsInf(a.Fertility, 0):
		return matrix.Matrix{}, fmt.Errorf("fertility %v is not a finite number above 0", a.Fertility)
	}
	adult := len(survival)
	rows := make([][]float64, adult+1)
	for i := range rows {
		rows[i] = make([]float64, adult+1)
		if i > 0 {
			rows[i][i-1] = survival[i-1]
		}
	}
	rows[0][adult], rows[adult][adult] = a.Fertility, a.AdultSurvival
	return matrix.New(rows)
}

// Values are a life history's reproductive values by age, with an adult as 1.
// Index 0 is age 1, and the last index is all adults.
type Values struct {
	Lambda float64
	Stable []float64
	Value  []float64
	// firstStage is the number of ages in the first juvenile stage.
	firstStage int
}

// Values analyses the model.
func (a Ages) Values() (Values, error) {
	m, err := a.Matrix()
	if err != nil {
		return Values{}, err
	}
	e, err := m.Dominant()
	if err != nil {
		return Values{}, err
	}
	adult := e.Value[len(e.Value)-1]
	for i := range e.Value {
		e.Value[i] /= adult
	}
	return Values{e.Lambda, e.Stable, e.Value, a.Juveniles[0].Years}, nil
}

// JuvenileAges is the number of age classes before the adults.
func (v Values) JuvenileAges() int { return len(v.Value) - 1 }

// EquivalentsPerAdult is Σ(v·w)/w_adult: the whole population's reproductive
// value for each adult female.
func (v Values) EquivalentsPerAdult() float64 {
	return v.mean(func(int) float64 { return 1 }) / v.Stable[len(v.Stable)-1]
}

// MeanOfAges is the mean value of ages first to last, on the stable
// distribution. It needs 1 ≤ first ≤ last ≤ JuvenileAges.
func (v Values) MeanOfAges(first, last int) float64 {
	return v.mean(func(age int) float64 {
		if age < first || age > last {
			return 0
		}
		return 1
	})
}

// MeanOfRisingBycatch is the mean value of a turtle taken under Curtis &
// Moore's pattern: none in the first juvenile stage, then a rate that rises
// linearly with age to the adults, on the stable distribution.
func (v Values) MeanOfRisingBycatch() float64 {
	return v.mean(func(age int) float64 { return float64(max(0, age-v.firstStage)) })
}

// mean is Σ(u·w·v)/Σ(u·w) for the relative rates u.
func (v Values) mean(rate func(age int) float64) float64 {
	var value, animals float64
	for i, w := range v.Stable {
		n := rate(i+1) * w
		animals += n
		value += n * v.Value[i]
	}
	return value / animals
}
