package lifehistory

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/matrix"
)

const (
	// maxAges is well past the latest maturity of any turtle.
	maxAges = 200
	adult   = "adult"
)

// Stage is a run of juvenile ages that share a yearly survival.
type Stage struct {
	Years    int
	Survival float64
}

// Ages has one class for each juvenile age and a last one for all adults. Its
// stages are named juvenile-1, juvenile-2 and so on, and adult.
type Ages struct {
	Juveniles     []Stage
	AdultSurvival float64
	// Fertility is daughters reaching age 1, per adult female per year.
	Fertility float64
}

// Model builds the model, or returns an error that names the wrong rate.
func (a Ages) Model() (Model, error) {
	m, err := a.withAdults([]Class{{Name: adult, Stage: adult, Mature: 1}}, []float64{1})
	m.juveniles = slices.Clone(a.Juveniles)
	return m, err
}

// Matrix returns the projection matrix, or an error that names the wrong rate.
func (a Ages) Matrix() (matrix.Matrix, error) {
	m, err := a.Model()
	return m.cycle.Matrix, err
}

// Ages returns the model's rates by age, if it was made from [Ages].
func (m Model) Ages() (Ages, bool) {
	n := len(m.juveniles)
	if n == 0 {
		return Ages{}, false
	}
	a := Ages{slices.Clone(m.juveniles), m.rates[n].Value, m.rates[n+1].Value}
	for i := range n {
		a.Juveniles[i].Survival = m.rates[i].Value
	}
	return a, true
}

// withAdults puts adult classes after the juvenile ages. The first of them
// breeds. A survivor of each returns to it with that class's chance, and
// otherwise moves to the next.
func (a Ages) withAdults(adults []Class, returns []float64) (Model, error) {
	if len(a.Juveniles) == 0 {
		return Model{}, errors.New("there is no juvenile stage")
	}
	var m Model
	var flows []Flow
	for k, s := range a.Juveniles {
		if s.Years < 1 || s.Years > maxAges-len(m.classes) {
			return Model{}, fmt.Errorf("juvenile stage %d lasts %d years; each lasts at least 1, and all at most %d", k+1, s.Years, maxAges)
		}
		stage := fmt.Sprintf("juvenile-%d", k+1)
		m.rates = append(m.rates, Rate{Kind: Survival, Stage: stage, Value: s.Survival})
		for range s.Years {
			i := len(m.classes)
			m.classes = append(m.classes, Class{Name: fmt.Sprintf("age-%d", i+1), Stage: stage})
			flows = append(flows, Flow{i + 1, i, k, 1})
		}
	}
	first, survival := len(m.classes), len(m.rates)
	m.rates = append(m.rates, Rate{Kind: Survival, Stage: adult, Value: a.AdultSurvival}, Rate{Kind: Fertility, Stage: adult, Value: a.Fertility})
	flows = append(flows, Flow{0, first, survival + 1, 1})
	for i, chance := range returns {
		flows = append(flows, Flow{first, first + i, survival, chance})
		if i+1 < len(returns) {
			flows = append(flows, Flow{first + i + 1, first + i, survival, 1 - chance})
		}
	}
	m.classes, m.reference, m.flows = append(m.classes, adults...), first, fixed(flows)
	return m.assembled()
}

// Remigration is an age model whose adults are classed by years since they
// nested. Only the first class breeds, so Ages.Fertility is per nesting female.
type Remigration struct {
	Ages Ages
	// Intervals holds the shares of females that nest again after 1, 2, … years. They sum to 1.
	Intervals []float64
	// Survival, if above 0, corrects observed shares for the females that died
	// before they could return: each is divided by Survival^interval, and all are rescaled.
	Survival float64
}

// Model builds the model. The chance of returning after k years is that
// interval's share of the females that have not returned yet.
func (r Remigration) Model() (Model, error) {
	const longest = 30
	switch {
	case len(r.Intervals) > longest:
		return Model{}, fmt.Errorf("there are %d remigration intervals; the most is %d", len(r.Intervals), longest)
	case r.Survival != 0 && !(r.Survival >= 0.01 && r.Survival <= 1):
		return Model{}, fmt.Errorf("the survival that corrects the remigration intervals, %v, is not between 0.01 and 1", r.Survival)
	}
	if err := checkShares(r.Intervals, 0.005); err != nil {
		return Model{}, fmt.Errorf("remigration intervals: %w", err)
	}
	shares := slices.Clone(r.Intervals)
	for shares[len(shares)-1] == 0 {
		shares = shares[:len(shares)-1]
	}
	adults := make([]Class, len(shares))
	for i := range shares {
		if r.Survival > 0 {
			shares[i] /= math.Pow(r.Survival, float64(i+1))
		}
		adults[i] = Class{Name: fmt.Sprintf("resting-%d", i), Stage: adult, Mature: 1}
	}
	adults[0].Name, adults[0].Nesting = "nesting", true
	for i := range shares {
		shares[i] /= floats.Sum(shares[i:])
	}
	return r.Ages.withAdults(adults, shares)
}

// checkShares tests that shares sum to 1, give or take the rounding of a printed table.
func checkShares(shares []float64, rounding float64) error {
	for i, share := range shares {
		if !(share >= 0 && share <= 1) {
			return fmt.Errorf("share %d, %v, is not between 0 and 1", i+1, share)
		}
	}
	if sum := floats.Sum(shares); math.Abs(sum-1) > rounding {
		return fmt.Errorf("the shares %v sum to %.6g, not 1", shares, sum)
	}
	return nil
}
