package trend

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scute-project/scute/pkg/nesting"
)

// joint is several beaches as one series, by the model count = beach's share × year's total.
type joint struct {
	// counted is the sum of whichever beaches were counted in each year.
	counted nesting.Series
	cells   [][]cell
	shares  []float64
	// shape is the covariance of the log totals, if a beach's log count has
	// variance 1/share. It is nil if every year has every beach: the identity.
	shape *mat.SymDense
}

// cell is a beach's count in the year at an index of counted. A 0 is halved:
// that only serves to estimate the shares.
type cell struct {
	at    int
	value float64
}

func join(beaches []nesting.Beach) (joint, error) {
	linked, apart := nesting.Linked(beaches)
	if len(apart) > 0 {
		return joint{}, fmt.Errorf("the beach %q shares no year with %q, even through others", apart[0].Name, linked[0].Name)
	}
	var j joint
	years := nesting.Years(linked)
	for _, year := range years {
		j.counted = append(j.counted, nesting.Count{Year: year})
	}
	complete := true
	for _, b := range linked {
		var cells []cell
		standIn := half(b.Counts)
		for i, c := range b.Counts {
			if !(c.Value >= 0) || i > 0 && c.Year <= b.Counts[i-1].Year {
				return joint{}, fmt.Errorf("the beach %q has %v for %d; counts must not be negative, and years must rise", b.Name, c.Value, c.Year)
			}
			at, _ := slices.BinarySearch(years, c.Year)
			j.counted[at].Value += c.Value
			cells = append(cells, cell{at, max(c.Value, standIn)})
		}
		j.cells = append(j.cells, cells)
		complete = complete && len(cells) == len(years)
	}
	if complete {
		return j, nil
	}
	return j, j.estimateShares()
}

func (j *joint) partial() bool { return j.shape != nil }

// estimateShares starts from least squares on the logs, which is direct however
// weakly the beaches overlap, and then fits in proportion, which weighs them as a sum does.
func (j *joint) estimateShares() error {
	totals := slices.Repeat([]float64{1}, len(j.counted))
	j.share(totals)
	logs, err := j.leastSquares()
	if err != nil {
		return err
	}
	for i := range totals {
		totals[i] = math.Exp(logs.AtVec(i))
	}
	for range 50 {
		j.share(totals)
		clear(totals)
		for _, cells := range j.cells {
			for _, c := range cells {
				totals[c.at] += c.value
			}
		}
		floats.Div(totals, j.coverage())
	}
	_, err = j.leastSquares()
	return err
}

// share sets each beach's share, given numbers in proportion to the years' totals.
func (j *joint) share(totals []float64) {
	j.shares = make([]float64, len(j.cells))
	for b, cells := range j.cells {
		var own, all float64
		for _, c := range cells {
			own, all = own+c.value, all+totals[c.at]
		}
		j.shares[b] = own / all
	}
	floats.Scale(1/floats.Sum(j.shares), j.shares)
}

// coverage is the share of the total that was counted in each year.
func (j *joint) coverage() []float64 {
	covered := make([]float64, len(j.counted))
	for b, cells := range j.cells {
		for _, c := range cells {
			covered[c.at] += j.shares[b]
		}
	}
	return covered
}

// leastSquares fits ln(count) = beach + year with the shares as weights. It
// returns the years' terms, and sets shape.
func (j *joint) leastSquares() (*mat.VecDense, error) {
	n := len(j.counted)
	// The constant fixes the terms' mean, which the counts leave open.
	information, score := slices.Repeat([]float64{1 / float64(n)}, n*n), make([]float64, n)
	for b, cells := range j.cells {
		weight, mean := j.shares[b], 0.0
		for _, c := range cells {
			mean += math.Log(c.value) / float64(len(cells))
		}
		for i, c := range cells {
			score[c.at] += weight * (math.Log(c.value) - mean)
			information[c.at*n+c.at] += weight
			for _, other := range cells[i:] {
				information[c.at*n+other.at] -= weight / float64(len(cells))
			}
		}
	}
	var factor mat.Cholesky
	j.shape = mat.NewSymDense(n, nil)
	if !factor.Factorize(mat.NewSymDense(n, information)) || !(factor.Cond() < 1e12) || factor.InverseTo(j.shape) != nil {
		return nil, errors.New("some years have only beaches that are too small to stand for the rest")
	}
	var terms mat.VecDense
	terms.MulVec(j.shape, mat.NewVecDense(n, score))
	return &terms, nil
}

// positions returns the index in counted of each point of a series.
func (j *joint) positions(s nesting.Series) []int {
	at := make([]int, len(s))
	for i, c := range s {
		at[i] = slices.IndexFunc(j.counted, func(other nesting.Count) bool { return other.Year == c.Year })
	}
	return at
}

// raise turns sums of the beaches counted into totals of all.
func (j *joint) raise(s nesting.Series) {
	if j.partial() {
		covered := j.coverage()
		for i, at := range j.positions(s) {
			s[i].Value /= covered[at]
		}
	}
}

// errorShape is the covariance of the errors of a series' log totals, over the
// variance in a complete year. It takes the share of the error that is each
// beach's own, and the correlation of successive years' errors.
func (j *joint) errorShape(s nesting.Series, own, correlation float64) *mat.SymDense {
	shape, at := mat.NewSymDense(len(s), nil), j.positions(s)
	for i := range s {
		for k := i; k < len(s); k++ {
			c := math.Pow(correlation, float64(s[k].Year-s[i].Year))
			if j.partial() {
				c += own * j.shape.At(at[i], at[k])
				if i == k {
					c -= own
				}
			}
			shape.SetSym(i, k, c)
		}
	}
	return shape
}

// ownShare is the part of an observation variance that shows as disagreement
// between beaches. It is 1 if they overlap too little to tell.
func (j *joint) ownShare(observation float64) float64 {
	covered, totals := j.coverage(), make([]float64, len(j.counted))
	for b, cells := range j.cells {
		for _, c := range cells {
			totals[c.at] += j.shares[b] * math.Log(c.value/j.shares[b]) / covered[c.at]
		}
	}
	squares, freedom := 0.0, 1-len(j.counted)-len(j.cells)
	for b, cells := range j.cells {
		for _, c := range cells {
			residual := math.Log(c.value/j.shares[b]) - totals[c.at]
			squares += j.shares[b] * residual * residual
			freedom++
		}
	}
	if freedom < 3 {
		return 1
	}
	return min(1, squares/float64(freedom)/observation)
}
