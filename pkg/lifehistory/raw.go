package lifehistory

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/matrix"
)

// Raw is a matrix whose vital rates are not known apart from it. Each class is
// a stage, whose survival and fertility are the sums of its column's two parts.
type Raw struct {
	// Classes names the rows. Without it they are class-1, class-2 and so on.
	Classes []string
	Rows    [][]float64
	// Births is the part of each entry that is offspring. Without it, births are
	// what lies right of the diagonal in the first row, and in any row with an
	// entry above 1 there. The first entry of all is births only if its column
	// would otherwise sum to more than 1.
	Births [][]float64
	// Adults names the adult classes. Without it they are the first class that
	// breeds and those after it, up to the last that breeds.
	Adults []string
}

// Model builds the model. The last adult class that breeds is the reference adult.
func (r Raw) Model() (Model, error) {
	a, err := matrix.New(r.Rows)
	if err != nil {
		return Model{}, err
	}
	if len(r.Births) == 0 {
		r.Births = likelyBirths(r.Rows)
	}
	cycle, err := a.Split(r.Births)
	if err != nil {
		return Model{}, fmt.Errorf("births: %w", err)
	}
	if len(r.Classes) == 0 {
		for i := range r.Rows {
			r.Classes = append(r.Classes, fmt.Sprintf("class-%d", i+1))
		}
	}
	if len(r.Classes) != a.Size() {
		return Model{}, fmt.Errorf("there are %d class names for %d rows", len(r.Classes), a.Size())
	}
	if err := distinct("class", r.Classes); err != nil {
		return Model{}, err
	}
	m := Model{cycle: cycle}
	var flows []Flow
	var breeders []int
	for j, name := range r.Classes {
		m.classes = append(m.classes, Class{Name: name, Stage: name})
		survival, births, err := r.column(j)
		if err != nil {
			return Model{}, err
		}
		flows = m.addRate(flows, Survival, j, survival)
		if floats.Sum(births) > 0 {
			flows, breeders = m.addRate(flows, Fertility, j, births), append(breeders, j)
		}
	}
	m.flows = fixed(flows)
	return m, r.markAdults(&m, breeders)
}

// column splits what class j contributes into survival and births.
func (r Raw) column(j int) (survival, births []float64, err error) {
	for i, row := range r.Rows {
		survival, births = append(survival, row[j]-r.Births[i][j]), append(births, r.Births[i][j])
	}
	const advice = "if it holds offspring, give the births apart"
	i := floats.MaxIdx(survival)
	if survival[i] > 1 {
		return nil, nil, fmt.Errorf("row %d (%s), column %d (%s): a survival of %v is above 1; %s", i+1, r.Classes[i], j+1, r.Classes[j], survival[i], advice)
	}
	// Printed entries are rounded.
	if sum := floats.Sum(survival); sum > 1.0015 {
		return nil, nil, fmt.Errorf("column %d (%s): survival sums to %.6g, which is above 1, with %v in row %d (%s); %s", j+1, r.Classes[j], sum, survival[i], i+1, r.Classes[i], advice)
	}
	return survival, births, nil
}

// addRate makes a rate of a column's sum, and flows of its entries.
func (m *Model) addRate(flows []Flow, kind Kind, j int, column []float64) []Flow {
	rate := Rate{Kind: kind, Stage: m.classes[j].Stage}
	rate.Value = min(floats.Sum(column), rate.largest())
	for i, x := range column {
		if x > 0 {
			flows = append(flows, Flow{i, j, len(m.rates), x / rate.Value})
		}
	}
	m.rates = append(m.rates, rate)
	return flows
}

func (r Raw) markAdults(m *Model, breeders []int) error {
	adults := r.Adults
	if len(adults) == 0 && breeders != nil {
		adults = r.Classes[breeders[0] : slices.Max(breeders)+1]
	}
	for _, name := range adults {
		i := slices.Index(r.Classes, name)
		if i < 0 {
			return fmt.Errorf("the adult class %q is not one of %s", name, choices(r.Classes))
		}
		m.classes[i].Mature = 1
	}
	m.reference = len(r.Classes) - 1
	breeders = slices.DeleteFunc(breeders, func(j int) bool { return m.classes[j].Mature == 0 })
	if len(breeders) > 0 {
		m.reference = slices.Max(breeders)
	} else if len(r.Adults) > 0 {
		return fmt.Errorf("none of the adult classes (%s) breeds", choices(adults))
	}
	return nil
}

func likelyBirths(rows [][]float64) [][]float64 {
	births := square(len(rows))
	var first float64
	for i, row := range rows {
		if i == 0 || slices.ContainsFunc(row[i+1:], func(x float64) bool { return x > 1 }) {
			copy(births[i][i+1:], row[i+1:])
		}
		first += row[0]
	}
	if first > 1.0015 || rows[0][0] > 1 {
		births[0][0] = rows[0][0]
	}
	return births
}
