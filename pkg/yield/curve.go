package yield

import (
	"math"

	"github.com/scute-project/scute/pkg/units"
)

// Recruitment says how recruits follow adults. Given the adults that the
// present recruits would keep up at some fishing mortality, it returns the
// recruits there as a share of the present ones. The catch cannot tell which is right.
type Recruitment func(s Stock, adults float64) float64

// Constant recruitment does not depend on adults, however few.
func Constant(Stock, float64) float64 { return 1 }

// TwoSegment is the paper's figure 6: level above the present adults, and a line
// through the origin below. No harder fishing then has an equilibrium above 0.
func TwoSegment(s Stock, adults float64) float64 {
	if adults < s.Adults*(1-1e-12) {
		return 0
	}
	return 1
}

// Proportional recruitment follows adults for one generation. It is no
// equilibrium: from there the stock would go on growing or shrinking.
func Proportional(s Stock, adults float64) float64 { return adults / s.Adults }

// BevertonHolt passes through the present stock. Steepness, above 0.2 and at
// most 1, is the share of unfished recruitment left at a fifth of unfished adults.
func BevertonHolt(steepness float64) Recruitment {
	return func(s Stock, adults float64) float64 {
		recruits := func(adults float64) float64 { return max(0, 4*steepness-(1-steepness)*s.UnfishedAdults/adults) }
		if now := recruits(s.Adults); now > 0 && adults > 0 {
			return recruits(adults) / now
		}
		return 0
	}
}

// Sustains reports whether the present stock can be at equilibrium under r.
func (s Stock) Sustains(r Recruitment) bool { return r(s, s.Adults) > 0 }

// Point is the stock at one fishing mortality.
type Point struct {
	F      float64
	Yield  units.Tonnes
	Adults float64
}

// At gives the yearly yield at a fishing mortality of 0 or more.
func (s Stock) At(f float64, r Recruitment) Point {
	tonnes, adults := s.perRecruit(f)
	recruits := s.Recruits * r(s, s.Recruits*adults)
	return Point{f, units.Tonnes(recruits * tonnes * s.exploitation(f)), recruits * adults}
}

// Curve gives the yield in even steps from no fishing to an F of 1, or to twice the present F if that is more.
func (s Stock) Curve(r Recruitment, steps int) []Point {
	points := make([]Point, steps+1)
	for i := range points {
		points[i] = s.At(max(1, 2*s.F)*float64(i)/float64(steps), r)
	}
	return points
}

// Maximum is the highest point of the [Stock.Curve]. If peaked is false, yield
// is still rising at its end.
func (s Stock) Maximum(r Recruitment) (best Point, peaked bool) {
	const steps = 25
	curve := s.Curve(r, steps)
	best = s.At(s.F, r) // two segments meet here
	for _, p := range curve {
		if p.Yield > best.Yield {
			best = p
		}
	}
	end := curve[steps].F
	for step := curve[1].F / 2; step > 1e-6; step /= 2 {
		for _, f := range [2]float64{math.Max(0, best.F-step), math.Min(end, best.F+step)} {
			if p := s.At(f, r); p.Yield > best.Yield {
				best = p
			}
		}
	}
	return best, best.F < end
}
