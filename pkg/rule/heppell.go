package rule

import (
	"math"

	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/units"
)

// RecoveryScale is the factor of Heppell's third alternative to PBR: the yearly
// growth rate over the one that recovery needs, which is above 0. It is 0 for a
// population that is not growing, and may be above 1.
func RecoveryScale(growth, required float64) float64 { return max(0, growth) / required }

// Recruitment is Heppell's option 2.
type Recruitment struct {
	Precision
	// NeophyteShare is the share of nesting females that nest for the first time.
	NeophyteShare float64
	// FemaleShare is above 0.
	FemaleShare  float64
	MaxReduction float64
}

// Minimum is the percentile of the nesting females.
func (r Recruitment) Minimum(n units.NestingFemales) units.NestingFemales {
	return n * units.NestingFemales(r.OfMedian())
}

// Limit is neophyte share × Nmin / female share × largest reduction, each year.
func (r Recruitment) Limit(n units.NestingFemales) units.AdultEquivalents {
	return units.AdultEquivalents(r.NeophyteShare * float64(r.Minimum(n)) / r.FemaleShare * r.MaxReduction)
}

// StageBalance is Heppell's option 3, her equation 9: one stage's yearly flows.
type StageBalance struct{ Recruits, NaturalDeaths, Advancing units.Females }

// Limit is recruits − natural deaths − growth into the next stage, and at least 0.
func (b StageBalance) Limit() units.Females { return max(0, b.Recruits-b.NaturalDeaths-b.Advancing) }

// BalanceOfAges gives the flows of ages first to last, counted from 1, where the
// adults are the age after the last juvenile one. It needs the females of every age.
func BalanceOfAges(life lifehistory.Ages, females []float64, first, last int) StageBalance {
	survival := []float64{life.Fertility} // what leads into each age, and then out of the last
	for _, stage := range life.Juveniles {
		for range stage.Years {
			survival = append(survival, stage.Survival)
		}
	}
	survival = append(survival, life.AdultSurvival)
	adults := len(females)
	from := (first + adults - 2) % adults // the age before, or the adults for age 1
	b := StageBalance{Recruits: units.Females(survival[first-1] * females[from])}
	for age := first; age <= last; age++ {
		b.NaturalDeaths += units.Females((1 - survival[age]) * females[age-1])
	}
	if last < adults {
		b.Advancing = units.Females(survival[last] * females[last-1])
	}
	return b
}

// Replacement is option 3 by net reproductive rate. Removing a share h of each
// year's new adults makes it R0·(1 − h), and that must stay at 1 or more.
type Replacement struct {
	Precision
	// NewAdultShare is the share of adult females that matured this year.
	NewAdultShare float64
	// R0 is daughters per female over her life, discounted at the growth that must be left.
	R0 float64
}

// ReplacementOf takes the rates from a life history that grows at lambda, leaving a yearly growth.
func ReplacementOf(p Precision, life lifehistory.Ages, lambda, growth float64) Replacement {
	r0 := life.Fertility / (1 + growth - life.AdultSurvival)
	for _, stage := range life.Juveniles {
		r0 *= math.Pow(stage.Survival/(1+growth), float64(stage.Years))
	}
	return Replacement{p, 1 - life.AdultSurvival/lambda, r0}
}

// Limit is Nmin × new adult share × (1 − 1/R0), and at least 0.
func (r Replacement) Limit(n units.AdultFemales) units.YearlyRemoval {
	return units.YearlyRemoval(float64(n) * r.OfMedian() * r.NewAdultShare * max(0, 1-1/r.R0))
}
