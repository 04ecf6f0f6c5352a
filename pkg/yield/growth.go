package yield

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/units"
)

// longest is above any turtle's length.
const longest = 300

// Growth is a von Bertalanffy curve, l(t) = L∞ − (L∞ − L0)·e^(−k·t).
type Growth struct {
	Linf, L0 units.StraightLength
	// K is per year.
	K float64
}

// Length is the length at an age.
func (g Growth) Length(age units.Years) units.StraightLength {
	return g.Linf - (g.Linf-g.L0)*units.StraightLength(math.Exp(-g.K*float64(age)))
}

// Age is the age at a length. It is +Inf from L∞ on, and negative below L0.
func (g Growth) Age(length units.StraightLength) units.Years {
	return units.Years(-math.Log(float64(max(0, g.Linf-length)/(g.Linf-g.L0))) / g.K)
}

func (g Growth) check() error {
	return cmp.Or(field.Between("linf_cm", g.Linf, 10, longest), field.Between("l0_cm", g.L0, 0.1, float64(g.Linf)/2), field.Between("k", g.K, 0.001, 5))
}

// Recapture is one turtle measured twice.
type Recapture struct {
	First, Second units.StraightLength
	Interval      units.Years
}

// GrowthRate is what recaptures say of k.
type GrowthRate struct {
	// K is the mean of Each, and SE its standard error, which is 0 for one turtle.
	K, SE float64
	Each  []float64
}

// EstimateK gives each turtle's k = −ln((L∞ − l₂)/(L∞ − l₁))/interval. The
// paper's equation 11 has the numerator's terms the wrong way round. A turtle
// that seems to have shrunk is kept, since leaving it out would bias k upward.
func EstimateK(linf units.StraightLength, recaptures []Recapture) (GrowthRate, error) {
	if err := field.Between("linf_cm", linf, 10, longest); err != nil {
		return GrowthRate{}, err
	}
	if len(recaptures) == 0 {
		return GrowthRate{}, field.Errorf("recaptures", "missing; there must be at least one")
	}
	var rate GrowthRate
	for i, r := range recaptures {
		err := cmp.Or(field.Between("first_cm", r.First, 1, longest), field.Between("second_cm", r.Second, 1, longest), field.Between("years", r.Interval, 0.01, 100))
		if length := max(r.First, r.Second); err == nil && length >= linf {
			err = field.Errorf(map[bool]string{true: "first_cm", false: "second_cm"}[r.First >= linf], "%v cm is not below L∞, %v cm, so it gives no k", length, linf)
		}
		if err != nil {
			return GrowthRate{}, field.At("recaptures", i, err)
		}
		rate.Each = append(rate.Each, -math.Log(float64((linf-r.Second)/(linf-r.First)))/float64(r.Interval))
	}
	if rate.K = stat.Mean(rate.Each, nil); rate.K <= 0 {
		return GrowthRate{}, field.Errorf("recaptures", "the turtles did not grow on average: k is %.4g", rate.K)
	}
	if n := len(rate.Each); n > 1 {
		rate.SE = stat.StdErr(stat.StdDev(rate.Each, nil), float64(n))
	}
	return rate, nil
}
