package lifehistory

import (
	"fmt"
	"math"
)

// With returns the model with the named rates (see [Model.FindRates]) set to value.
func (m Model) With(name string, value float64) (Model, error) {
	return m.changed(name, func(float64) float64 { return value })
}

// Scaled returns the model with the named rates multiplied by factor.
func (m Model) Scaled(name string, factor float64) (Model, error) {
	return m.changed(name, func(old float64) float64 { return old * factor })
}

func (m Model) changed(name string, change func(float64) float64) (Model, error) {
	found, err := m.FindRates(name)
	if err != nil {
		return Model{}, err
	}
	m.rates = m.Rates()
	for _, k := range found {
		m.rates[k].Value = change(m.rates[k].Value)
	}
	return m.assembled()
}

// Solve finds the value of the named rate that makes the model grow at lambda,
// and returns the model with that value. If the name stands for several rates,
// they all get it.
func (m Model) Solve(name string, lambda float64) (Model, float64, error) {
	found, err := m.FindRates(name)
	if err != nil {
		return Model{}, 0, err
	}
	if !(lambda > 0) || math.IsInf(lambda, 0) {
		return Model{}, 0, fmt.Errorf("the target λ, %v, is not a finite number above 0", lambda)
	}
	// λ never falls as a rate rises, and positive floats sort as their bits do.
	largest := m.rates[found[0]].largest()
	low, high := uint64(0), math.Float64bits(largest)
	for high-low > 1 {
		middle := low + (high-low)/2
		trial, err := m.With(name, math.Float64frombits(middle))
		if err != nil {
			return Model{}, 0, err
		}
		if trial.cycle.Reaches(lambda) {
			high = middle
		} else {
			low = middle
		}
	}
	value := math.Float64frombits(high)
	if low == 0 {
		value = 0
	}
	solved, err := m.With(name, value)
	if err != nil {
		return Model{}, 0, err
	}
	if got := solved.cycle.Lambda(); math.Abs(got-lambda) > 1e-9*lambda {
		return Model{}, 0, fmt.Errorf("no value of %s gives λ = %v: the nearest is %.6g, at %.6g", name, lambda, got, value)
	}
	return solved, value, nil
}
