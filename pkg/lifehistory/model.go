// Package lifehistory builds female-only projection matrices from vital rates,
// and gives the reproductive values that turn deaths into adult equivalents.
//
// Each kind of life history makes a [Model]:
//
//   - [Ages] is the Leslie-Lefkovitch matrix of Curtis & Moore (2013, Aquatic
//     Conservation), with a census just before breeding.
//   - [Remigration] splits its adults by years since nesting, and [Patches] joins
//     regions by movement, as in Haas, Warden & Richards (2015, NEFSC).
//   - [Stages] has size classes of known duration, as in Heppell, Crowder &
//     Priddy (1995, NOAA Tech. Memo. NMFS-OPR-5).
//   - [Raw] is a matrix as someone wrote it down.
//
// Only [Ages] gives reproductive values by age, as [Values].
package lifehistory

import (
	"fmt"
	"math"
	"slices"

	"github.com/scute-project/scute/pkg/matrix"
)

// maxFertility is far above any turtle's, and keeps sums finite.
const maxFertility = 1e9

// Class is one row and column of a matrix.
type Class struct {
	// Stage is shared by the classes that have the same rates. Patch is empty unless the model is spatial.
	Name, Stage, Patch string
	// Mature is the share of the class that is adult.
	Mature float64
	// Nesting marks the adults that nest this year, in a model that tells them from the others.
	Nesting bool
}

// Kind tells a probability of survival from a number of daughters.
type Kind string

// The kinds of vital rate.
const (
	Survival  Kind = "survival"
	Fertility Kind = "fertility"
)

// Rate is a yearly vital rate of one stage in one patch.
type Rate struct {
	Kind         Kind
	Stage, Patch string
	Value        float64
}

// Name is such as "survival.adult" or "survival.adult.oceanic".
func (r Rate) Name() string { return join(string(r.Kind)+"."+r.Stage, r.Patch) }

func (r Rate) largest() float64 {
	if r.Kind == Survival {
		return 1
	}
	return maxFertility
}

func (r Rate) check() error {
	if !(r.Value >= 0 && r.Value <= r.largest()) {
		return fmt.Errorf("%s: %v is not between 0 and %v", r.Name(), r.Value, r.largest())
	}
	return nil
}

func join(name, patch string) string {
	if patch == "" {
		return name
	}
	return name + "." + patch
}

// Flow adds Weight × the rate with index Rate to entry (To, From) of the matrix.
type Flow struct {
	To, From, Rate int
	Weight         float64
}

// Model is a matrix that remembers its classes and vital rates. It never changes.
type Model struct {
	classes []Class
	rates   []Rate
	// flows depends on the rates where survival sets the chance of leaving a stage.
	flows func(rates []Rate) []Flow
	// reference is the class whose reproductive value is one adult equivalent.
	reference int
	// juveniles is set only by Ages.
	juveniles []Stage
	cycle     matrix.Cycle
}

// assembled checks the rates and builds the matrix.
func (m Model) assembled() (Model, error) {
	n := len(m.classes)
	if n > matrix.MaxClasses {
		return Model{}, fmt.Errorf("the model has %d classes; the most is %d", n, matrix.MaxClasses)
	}
	for _, r := range m.rates {
		if err := r.check(); err != nil {
			return Model{}, err
		}
	}
	all, births := square(n), square(n)
	for _, f := range m.Flows() {
		x := f.Weight * m.rates[f.Rate].Value
		all[f.To][f.From] += x
		if m.rates[f.Rate].Kind == Fertility {
			births[f.To][f.From] += x
		}
	}
	a, err := matrix.New(all)
	if err != nil {
		return Model{}, err
	}
	m.cycle, err = a.Split(births)
	return m, err
}

func square(n int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, n*n), n)) }

func fixed(flows []Flow) func([]Rate) []Flow {
	return func([]Rate) []Flow { return slices.Clone(flows) }
}

// Matrix returns the projection matrix, split into births and survival.
func (m Model) Matrix() matrix.Cycle { return m.cycle }

// Classes describes the matrix's rows.
func (m Model) Classes() []Class { return slices.Clone(m.classes) }

// Rates returns the vital rates.
func (m Model) Rates() []Rate { return slices.Clone(m.rates) }

// Flows returns the matrix in sparse form.
func (m Model) Flows() []Flow { return m.flows(m.rates) }

// Reference is the class that counts as one adult equivalent.
func (m Model) Reference() Class { return m.classes[m.reference] }

// Equivalents gives each class's reproductive value, with the [Model.Reference] class as 1.
func (m Model) Equivalents() ([]float64, error) {
	v, err := m.cycle.Values()
	if err != nil {
		return nil, err
	}
	adult := v[m.reference]
	if adult < 1e-200 {
		return nil, fmt.Errorf("the adult class %q adds nothing to long-run growth, so nothing can be measured against it", m.Reference().Name)
	}
	for i := range v {
		v[i] /= adult
	}
	return v, nil
}

// Mature gives the share of each class that is adult.
func (m Model) Mature() []float64 {
	mature := make([]float64, len(m.classes))
	for i, c := range m.classes {
		mature[i] = c.Mature
	}
	return mature
}

// Elasticities gives the proportional change in λ for a proportional change in
// each of the [Model.Rates]. They sum to 1, except in [Stages], where higher
// survival also lets more turtles finish a stage.
func (m Model) Elasticities() ([]float64, error) {
	e, err := m.cycle.Dominant()
	if err != nil {
		return nil, err
	}
	const step = 1e-6
	sensitivity, rates := e.Sensitivities(), m.Rates()
	elasticities := make([]float64, len(rates))
	for _, f := range m.Flows() {
		elasticities[f.Rate] += sensitivity[f.To][f.From] * f.Weight * rates[f.Rate].Value / e.Lambda
	}
	// A rate moves only the weights of its own flows, so all can be nudged at once.
	nudged := func(sign float64) []Flow {
		for k, r := range m.rates {
			rates[k].Value = r.Value * math.Exp(sign*step)
		}
		return m.flows(rates)
	}
	below := nudged(-1)
	for i, f := range nudged(1) {
		slope := (f.Weight - below[i].Weight) / (2 * step)
		elasticities[f.Rate] += sensitivity[f.To][f.From] * slope * m.rates[f.Rate].Value / e.Lambda
	}
	return elasticities, nil
}
