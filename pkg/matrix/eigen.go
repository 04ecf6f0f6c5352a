package matrix

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var errDiesOut = errors.New("no class leads back to itself, so λ is 0 and every population dies out")

// Stable is the stable distribution w, with A·w = λ·w. It sums to 1. A periodic
// population has it only on average.
func (m Matrix) Stable() ([]float64, error) { return copied(m.stable()) }

// Values are the reproductive values v, with v·A = λ·v. They sum to 1.
func (m Matrix) Values() ([]float64, error) { return copied(m.values()) }

// copied lets a caller change a vector that the matrix keeps.
func copied(vector []float64, err error) ([]float64, error) { return slices.Clone(vector), err }

// vector is the eigenvector of a, which is the matrix or its transpose. Each
// leading loop that feeds no other has one, on the classes that it reaches.
func (m Matrix) vector(a square) ([]float64, error) {
	if m.Lambda() == 0 {
		return nil, errDiesOut
	}
	leading := m.leading()
	last := slices.DeleteFunc(slices.Clone(leading), func(l loop) bool {
		steps := a.steps(l.classes[0])
		return slices.ContainsFunc(leading, func(other loop) bool { return steps[other.classes[0]] > 0 })
	})
	if len(last) > 1 {
		return nil, tie(last, "the result depends on the starting population")
	}
	return a.vector(last[0].root, a.reached(last[0].classes[0]))
}

func tie(loops []loop, consequence string) error {
	return fmt.Errorf("classes %d and %d belong to separate life cycles that both grow at λ, so %s", loops[0].classes[0]+1, loops[1].classes[0]+1, consequence)
}

// Eigen is a matrix's dominant eigenvalue and its eigenvectors.
type Eigen struct {
	// Lambda is the long-run yearly growth rate.
	Lambda float64
	// Stable is the stable distribution w, with A·w = λ·w. It sums to 1.
	Stable []float64
	// Value holds the reproductive values v, with v·A = λ·v. They sum to 1.
	Value []float64
}

// Dominant returns λ and its vectors. It fails unless λ is a simple root above 0.
func (m Matrix) Dominant() (Eigen, error) {
	if leading := m.leading(); len(leading) > 1 && m.Lambda() > 0 {
		return Eigen{}, tie(leading, "λ is a repeated root and has no derivative")
	}
	w, err := m.Stable()
	if err != nil {
		return Eigen{}, err
	}
	v, err := m.Values()
	if err != nil {
		return Eigen{}, err
	}
	if !(floats.Dot(v, w) > 1e-200) {
		return Eigen{}, errScale
	}
	return Eigen{m.Lambda(), w, v}, nil
}

// Sensitivities gives ∂λ/∂a(i,j) = v(i)·w(j)/(v·w), for zero entries too.
func (e Eigen) Sensitivities() [][]float64 {
	s, scale := zeros(len(e.Stable)), floats.Dot(e.Value, e.Stable)
	for i, v := range e.Value {
		floats.ScaleTo(s[i], v/scale, e.Stable)
	}
	return s
}

// Elasticities gives the proportional sensitivities, a(i,j)/λ · ∂λ/∂a(i,j). They sum to 1.
func (m Matrix) Elasticities() ([][]float64, error) {
	e, err := m.Dominant()
	if err != nil {
		return nil, err
	}
	s := e.Sensitivities()
	for i, row := range s {
		floats.Mul(row, m.a[i])
		floats.Scale(1/e.Lambda, row)
	}
	return s, nil
}

// DampingRatio is λ over the modulus of the next eigenvalue: the factor by which
// a departure from the stable distribution shrinks each year. It is 1 for a
// periodic matrix or a repeated λ.
func (m Matrix) DampingRatio() (float64, error) {
	switch {
	case m.Lambda() == 0:
		return 0, errDiesOut
	case m.Period() > 1 || len(m.leading()) > 1:
		return 1, nil
	}
	moduli := []float64{0}
	for _, l := range m.loops() {
		var e mat.Eigen
		if n := len(l.classes); !e.Factorize(mat.NewDense(n, n, slices.Concat(m.a.part(l.classes)...)), mat.EigenNone) {
			return 0, errors.New("the eigenvalues did not converge")
		}
		for _, root := range e.Values(nil) {
			moduli = append(moduli, cmplx.Abs(root))
		}
	}
	slices.Sort(moduli)
	second := moduli[len(moduli)-2]
	if second <= 1e-7*m.Lambda() { // rounding leaves this much of a repeated zero
		return 0, errors.New("there is no second eigenvalue above 0, so the stable distribution is reached exactly")
	}
	return max(1, m.Lambda()/second), nil
}
