package lifehistory

import "errors"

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
	if adult == 0 || e.Stable[len(e.Stable)-1] == 0 {
		return Values{}, errors.New("no juvenile becomes an adult, or no adult breeds")
	}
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
