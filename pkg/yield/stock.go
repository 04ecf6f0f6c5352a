package yield

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/units"
)

// ErrNoFishing is the cause when survival under fishing is not below natural
// survival. The yield then fits a stock of any size.
var ErrNoFishing = errors.New("the catch shows no fishing mortality, so the stock's size has no bound")

// Age is one age class of a [Stock].
type Age struct {
	Length units.StraightLength
	// Kilograms is for one turtle.
	Kilograms float64
	// Mature and Available are shares.
	Mature, Available float64
	// Sampled is the turtles in the catch records, and Turtles those in the stock.
	Sampled, Turtles float64
}

// Stock is what a model implies. Its numbers are of both sexes.
type Stock struct {
	// Ages starts at age 1.
	Ages    []Age
	FullAge int
	// Survival is yearly, for fully available turtles.
	Survival float64
	// M = −ln S0 and F = −ln S − M are per year, and Exploitation = F/(F + M)·(1 − S).
	M, F, Exploitation float64
	// Catchable is the yield over the exploitation rate.
	Catchable units.Tonnes
	// Recruits are aged 1. UnfishedAdults is what as many recruits would give without fishing.
	Recruits, Adults, UnfishedAdults float64

	lambda float64
}

// Fit works out the stock.
func (m Model) Fit() (Stock, error) {
	if err := m.check(); err != nil {
		return Stock{}, err
	}
	catch := m.catchAtAge()
	s := Stock{FullAge: cmp.Or(m.FullAge, floats.MaxIdx(catch)+1), M: -math.Log(m.NaturalSurvival), lambda: cmp.Or(m.Lambda, 1)}
	if catch[s.FullAge-1] == 0 {
		return Stock{}, field.Errorf("catch", "it has no turtle of the age of full availability, %d", s.FullAge)
	}
	apparent := m.Survival
	if apparent == 0 {
		var ok bool
		if apparent, ok = m.Estimator.estimate(catch[s.FullAge-1:]); !ok {
			return Stock{}, field.Errorf("catch", "fewer than 3 ages from full availability at %d on have a catch, which is too few to read survival from", s.FullAge)
		}
	}
	s.Survival = apparent * s.lambda
	if s.F = math.Log(m.NaturalSurvival / s.Survival); !(s.F > 1e-9) {
		return Stock{}, field.Errorf("natural_survival", "%v is not above survival under fishing, %.4f: %w", m.NaturalSurvival, s.Survival, ErrNoFishing)
	}
	if s.Survival < 1e-6 {
		return Stock{}, field.Errorf("survival", "%v leaves no stock to speak of", s.Survival)
	}
	s.Exploitation = s.exploitation(s.F)
	s.Catchable = m.Yield / units.Tonnes(s.Exploitation)
	for i, n := range catch {
		length := m.Growth.Length(units.Years(i + 1))
		s.Ages = append(s.Ages, Age{Length: length, Kilograms: m.Weight * math.Pow(float64(length), 3), Mature: m.mature(length), Available: 1, Sampled: n})
	}
	s.setAvailability(apparent, m.NaturalSurvival/s.lambda)
	tonnes, adults := s.perRecruit(s.F)
	if adults < 1e-30 {
		return Stock{}, field.Errorf("maturity", "no turtle matures by age %d, when it is %.1f cm long", m.MaxAge, s.Ages[m.MaxAge-1].Length)
	}
	if s.Recruits = float64(s.Catchable) / tonnes; !(s.Recruits < largest*largest) {
		return Stock{}, field.Errorf("natural_survival", "%v lets no turtle live to be caught", m.NaturalSurvival)
	}
	_, unfished := s.perRecruit(0)
	s.Adults, s.UnfishedAdults = s.Recruits*adults, s.Recruits*unfished
	alive := s.Recruits
	for i, age := range s.Ages {
		s.Ages[i].Turtles = alive
		alive *= (m.NaturalSurvival + age.Available*(s.Survival-m.NaturalSurvival)) / s.lambda
	}
	return s, nil
}

// setAvailability works back from full availability, through
// C(t+1)/Q(t+1) = C(t)/Q(t)·(Q(t)·S + (1 − Q(t))·S0). This is the paper's
// equation 8 as its text and its equation 9 imply it.
func (s *Stock) setAvailability(fished, natural float64) {
	exposed := s.Ages[s.FullAge-1].Sampled
	for i := s.FullAge - 2; i >= 0; i-- {
		caught := s.Ages[i].Sampled
		exposed = max(caught, (exposed+caught*(natural-fished))/natural)
		s.Ages[i].Available = caught / exposed
	}
}

func (s Stock) exploitation(f float64) float64 {
	if f == 0 {
		return 0
	}
	return f / (f + s.M) * -math.Expm1(-f-s.M)
}

// perRecruit gives the catchable tonnes and the adults that one recruit a year keeps up.
func (s Stock) perRecruit(f float64) (tonnes, adults float64) {
	alive, natural, lost := 1.0, math.Exp(-s.M)/s.lambda, -math.Expm1(-f)
	for _, age := range s.Ages {
		tonnes, adults = tonnes+alive*age.Available*age.Kilograms/1000, adults+alive*age.Mature
		alive *= natural * (1 - age.Available*lost)
	}
	return tonnes, adults
}
