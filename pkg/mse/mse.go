// Package mse evaluates a management strategy by simulation, after Curtis &
// Moore (2013, Aquatic Conservation).
//
// A [World] is the true population and the way it is observed. Each year a
// [Rule] turns the estimate of adult females into a limit, fisheries take that
// limit with error, and the population steps:
//
//	n′ = (A_d − U)·n,  A_d = A_m − (N/K)^θ·(A_m − A_K)
//
// floored at 0. A_K is A_m with its density-dependent rates scaled alike to λ = 1.
// U takes each class's bycatch off the class that it advances into.
//
// A replicate's random numbers depend only on the seed and its number, so rules
// are compared on the same ones, and no result depends on the number of workers.
// An error about an input has a method Field() string, which names it.
package mse

import (
	"cmp"
	"math"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/units"
)

// ExtinctBelow is the number of adult females under which a population counts as extinct.
const ExtinctBelow = 25

// World is the operating and the observation model. Start from [Base].
type World struct {
	// Believed is the life history at maximum growth that the managers use.
	Believed lifehistory.Model
	// GrowthBias is the believed λ − 1 over the true one. BiasedRate names the
	// rate that is truly lower; if it is empty, all are.
	GrowthBias float64
	BiasedRate string

	Capacity units.Females
	// AdultFemales, if above 0, sets the capacity so that there are this many at the target.
	AdultFemales units.AdultFemales
	Theta        float64
	// DensityFree names stages that neither feel density nor count towards capacity.
	DensityFree []string
	// Bycatch has each class's relative rate; see [Pattern.Rates].
	Bycatch []float64
	// StartShare is the start as a share of capacity. If it is 0, the start is the target.
	StartShare float64
	// Unstable, if it has years, replaces the steady age distribution at the start.
	Unstable  Disturbance
	Variation Variation

	// SurveyCV is the true CV of the estimate of adult females, whose mean is SurveyBias times their number.
	SurveyCV, SurveyBias float64
	SurveyEvery          int
	// True take has the CV TakeCV, and a mean of TakeBias times the limit.
	TakeCV, TakeBias float64
}

// Disturbance is some years of changed rates, from the stable distribution. The
// start is the distribution with the most adults among those years.
type Disturbance struct {
	Years   int
	Factors []Factor
}

// Factor multiplies the rates that a name stands for.
type Factor struct {
	Rate  string
	Value float64
}

// Variation draws each rate each year from a beta distribution, which for fertility is stretched to MaxFertility.
type Variation struct{ SurvivalCV, FertilityCV, MaxFertility float64 }

// Base is the world of the paper's first base trial.
func Base(life lifehistory.Model, surveyCV float64) World {
	return World{
		Believed: life, GrowthBias: 1, Capacity: 500_000, Theta: 1, Bycatch: Rising.Rates(life),
		SurveyCV: surveyCV, SurveyBias: 1, SurveyEvery: 1, TakeCV: 0.5, TakeBias: 1,
	}
}

func (w World) check() error {
	if lambda := w.Believed.Matrix().Lambda(); lambda < 1.001 {
		return field.Errorf("life_history", "its growth rate λ is %.4f, but density dependence needs a matrix at maximum growth, with λ above 1.001", lambda)
	}
	if len(w.Bycatch) != len(w.Believed.Classes()) {
		return field.Errorf("bycatch_rates", "there are %d rates for %d classes", len(w.Bycatch), len(w.Believed.Classes()))
	}
	err := cmp.Or(
		field.Between("growth_bias.factor", w.GrowthBias, 0.1, 10), field.Between("capacity", w.Capacity, 1, 1e15), field.Between("adult_females", w.AdultFemales, 0, 1e12),
		field.Between("theta", w.Theta, 0.1, 20), field.Between("start_share", w.StartShare, 0, 0.99), field.Between("unstable_start.years", w.Unstable.Years, 0, 1000),
		field.Between("variation.survival_cv", w.Variation.SurvivalCV, 0, 1), field.Between("variation.fertility_cv", w.Variation.FertilityCV, 0, 5),
		field.Between("cv_n", w.SurveyCV, 0, 5), field.Between("abundance_bias", w.SurveyBias, 0.01, 100), field.Between("survey_every_years", w.SurveyEvery, 1, 100),
		field.Between("cv_c", w.TakeCV, 0, 5), field.Between("take_bias", w.TakeBias, 0.01, 100))
	for _, u := range w.Bycatch {
		err = cmp.Or(err, field.Between("bycatch_rates", u, 0, 1e6))
	}
	return err
}

// Pattern is a way in which the rate of bycatch changes with age.
type Pattern int

// The paper's patterns.
const (
	// Rising is none in the first stage, then a linear rise to the adults.
	Rising Pattern = iota
	// Flat is none in the first stage, then one rate.
	Flat
	// FirstStage is the first stage only.
	FirstStage
	// Juveniles is Rising with no adults.
	Juveniles
	// Adults is adults only.
	Adults
)

// Rates gives each class's relative rate. In a model that is not by age, each class counts as one step of the rise.
func (p Pattern) Rates(life lifehistory.Model) []float64 {
	classes := life.Classes()
	rates, steps := make([]float64, len(classes)), map[string]float64{}
	for i, c := range classes {
		first, adult := c.Stage == classes[0].Stage, c.Mature >= 1
		rise := steps[c.Patch] + 1
		if !first && !adult {
			steps[c.Patch]++
		}
		switch {
		case p == FirstStage && first, p == Flat && !first, p == Adults && adult:
			rates[i] = 1
		case p == Rising && !first, p == Juveniles && !first && !adult:
			rates[i] = rise
		}
	}
	return rates
}

// ScaledTo returns a life history with the named rates, or all if the name is empty, scaled alike to grow at lambda.
func ScaledTo(life lifehistory.Model, rate string, lambda float64) (lifehistory.Model, error) {
	names := []string{rate}
	if rate == "" {
		names = []string{string(lifehistory.Survival), string(lifehistory.Fertility)}
	}
	scaled := func(factor float64) (m lifehistory.Model, err error) {
		m = life
		for _, name := range names {
			if m, err = m.Scaled(name, factor); err != nil {
				break
			}
		}
		return m, err
	}
	if _, err := scaled(1); err != nil {
		return life, err
	}
	// A survival above 1 is an error, and counts as too much.
	m, err := scaled(bisect(0, 1000, func(factor float64) bool {
		m, err := scaled(factor)
		return err == nil && !m.Matrix().Reaches(lambda)
	}))
	if err == nil && math.Abs(m.Matrix().Lambda()-lambda) > 1e-6 {
		err = field.Errorf("rate", "no scaling of %s gives λ = %.4g; the nearest is %.4g", cmp.Or(rate, "the rates"), lambda, m.Matrix().Lambda())
	}
	return m, err
}

// bisect returns the last x in [low, high) at which a test, true at low, still holds.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for range 55 {
		if middle := (low + high) / 2; holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
