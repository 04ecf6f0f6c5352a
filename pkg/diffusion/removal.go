package diffusion

import (
	"errors"
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Tolerance is how much harm a removal may do: option 4 of Heppell (2005).
//
//	          relative                                in points
//	risk      rises by Share of itself                rises by Share
//	recovery  its median time grows by Share of it    its probability falls by Share
type Tolerance struct {
	// Share is above 0: 0.05 for 5%, or for 5 points.
	Share  float64
	Points bool
	// Horizon is the time over which a probability is taken.
	Horizon units.Years
	// Target, if it is above 0, makes the tolerance one on recovery to it.
	Target units.AdultFemales
}

// The reasons why a tolerance sets no limit. None means that any removal is safe.
var (
	ErrRiskSaturated = errors.New("the risk is already so near 100% that it cannot rise by that much")
	ErrNoRecovery    = errors.New("recovery is already too unlikely to be set back by that much")
	ErrRecovered     = errors.New("the population is already at its recovery target")
)

// Once is the largest removal from Start that stays within the tolerance. The
// threshold and the target stay where they are.
func (tol Tolerance) Once(m Model) (units.AdultFemaleEquivalents, error) {
	share, err := tol.largest(m, func(share float64) Model {
		after := m
		after.Start *= units.AdultFemales(1 - share)
		return after
	})
	return units.AdultFemaleEquivalents(share * float64(m.Start)), err
}

// Yearly is the largest removal each year that stays within the tolerance,
// where a removal R lowers μ by R/Start. It is never more than Start.
func (tol Tolerance) Yearly(m Model) (units.YearlyRemoval, error) {
	share, err := tol.largest(m, func(share float64) Model {
		after := m
		after.Mu -= share
		return after
	})
	return units.YearlyRemoval(share * float64(m.Start)), err
}

// largest finds the largest share of the population whose removal is tolerated.
func (tol Tolerance) largest(m Model, remove func(share float64) Model) (float64, error) {
	tolerated, err := tol.test(m)
	if err != nil {
		return 0, err
	}
	low, high := 0.0, 1.0
	for range 56 {
		if mid := (low + high) / 2; tolerated(remove(mid)) {
			low = mid
		} else {
			high = mid
		}
	}
	return low, nil
}

// test returns a function that reports whether a model is within the tolerance of m.
func (tol Tolerance) test(m Model) (func(Model) bool, error) {
	switch {
	case tol.Target == 0:
		// In logarithms, since 5% of a risk that underflows is still a limit.
		most := m.fall().logBy(tol.Horizon) + math.Log1p(tol.Share)
		if tol.Points {
			most = math.Log(m.Risk(tol.Horizon) + tol.Share)
		}
		if most >= 0 {
			return nil, ErrRiskSaturated
		}
		return func(after Model) bool { return after.fall().logBy(tol.Horizon) <= most }, nil
	case m.Start >= tol.Target:
		return nil, ErrRecovered
	case tol.Points:
		least := m.Recovery(tol.Target, tol.Horizon) - tol.Share
		if least <= 0 {
			return nil, ErrNoRecovery
		}
		return func(after Model) bool { return after.Recovery(tol.Target, tol.Horizon) >= least }, nil
	}
	latest := m.MedianRecoveryTime(tol.Target) * units.Years(1+tol.Share)
	if math.IsInf(float64(latest), 1) {
		return nil, ErrNoRecovery
	}
	return func(after Model) bool { return after.Recovery(tol.Target, latest) >= 0.5 }, nil
}
