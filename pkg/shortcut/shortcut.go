// Package shortcut holds the methods of Heppell (2005, report to the Southeast
// Fisheries Science Center) that need only part of a life history.
//
// All of them assume a stable age distribution. She advises them for
// comparisons, and not for setting a limit. An error about an input has a
// method Field() string, which names it.
package shortcut

import (
	"cmp"
	"math"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/units"
)

const largest = 1e15

// Recruitment describes the females that nest for the first time, all at one age.
type Recruitment struct {
	Neophytes     units.Females
	MaturityYears int
	// Survival is yearly, for subadults.
	Survival float64
	// Lambda is the yearly growth in the size of cohorts.
	Lambda float64
}

// Subadults returns the females of each age from youngestAge to the year before
// maturity: N(a − 1) = N(a)·λ/S. A younger cohort was born larger by λ, so it
// multiplies, though the report's equation 2 prints it as a divisor.
func (r Recruitment) Subadults(youngestAge int) ([]units.Females, error) {
	err := cmp.Or(
		field.Between("neophytes", r.Neophytes, 0.001, largest), field.Between("maturity_years", r.MaturityYears, 2, 100),
		field.Between("survival", r.Survival, 0.1, 1), field.Between("lambda", r.Lambda, 0.5, 2),
		field.Between("youngest_age", youngestAge, 1, float64(r.MaturityYears-1)))
	if err != nil {
		return nil, err
	}
	var females []units.Females
	for age := youngestAge; age < r.MaturityYears; age++ {
		females = append(females, r.Neophytes*units.Females(math.Pow(r.Lambda/r.Survival, float64(r.MaturityYears-age))))
	}
	return females, nil
}

// AdultValue is F·s/(λ − s): the daughters that an adult female can expect
// after this season, each discounted by the population's growth until its birth.
// Fertility is daughters per adult female per year.
func AdultValue(fertility, survival, lambda float64) (float64, error) {
	if err := cmp.Or(field.Between("fertility", fertility, 1e-6, 1e6), field.Between("survival", survival, 0.01, 1), field.Between("lambda", lambda, 0.01, 100)); err != nil {
		return 0, err
	}
	if lambda <= survival {
		return 0, field.Errorf("lambda", "%v is not above adult survival, %v; a population that breeds cannot shrink faster than its adults die", lambda, survival)
	}
	return fertility * survival / (lambda - survival), nil
}

// Stage is a life stage from which turtles are removed.
type Stage struct {
	// Survival is yearly, without the removal, and Elasticity that of λ to it.
	Survival, Elasticity float64
	// Abundance counts the same sexes as the removal does.
	Abundance float64
}

// GrowthChange returns the stage's survival under a yearly removal, S₂ = S − R/N,
// and the proportional change in λ, elasticity × (S₂/S − 1). It is a first-order
// result, so it is good only for a small change in survival.
func (s Stage) GrowthChange(removal units.Deaths) (survival, change float64, err error) {
	err = cmp.Or(field.Between("survival", s.Survival, 0.001, 1), field.Between("elasticity", s.Elasticity, 0, 10),
		field.Between("abundance", s.Abundance, 0.001, largest), field.Between("removal", removal, 0, largest))
	if err != nil {
		return 0, 0, err
	}
	if survival = s.Survival - float64(removal)/s.Abundance; survival < 0 {
		return 0, 0, field.Errorf("removal", "%v is more than the %.6g turtles that survive the year", removal, s.Survival*s.Abundance)
	}
	if change = s.Elasticity * (survival/s.Survival - 1); change < -1 {
		return 0, 0, field.Errorf("removal", "%v is too large for an elasticity, which would make λ negative", removal)
	}
	return survival, change, nil
}
