package yield_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/units"
	"github.com/scute-project/scute/pkg/yield"
)

// cuba has the inputs of Heppell et al. 1995: equations 1 and 2, table 2 and appendix 1.
func cuba() yield.Model {
	m := yield.Model{Growth: yield.Growth{Linf: 100, L0: 8.18, K: 0.101}, MaxAge: 50, Weight: 0.000129, Yield: 243.7, NaturalSurvival: 0.9, Survival: 0.812}
	for i, share := range []float64{0, .1, .2, .3, .4, .5, .6, .8, 1} {
		m.Maturity = append(m.Maturity, yield.Maturity{Length: m.Growth.Length(units.Years(6 + i)), Share: share})
	}
	for i, n := range []float64{
		1, 0, 1, 0, 0, 1, 1, 2, 1, 1, 3, 11, 3, 11, 5, 13, 20, 26, 27, 31, 86, 60, 70,
		75, 78, 83, 98, 63, 91, 98, 96, 96, 94, 116, 119, 110, 95, 104, 124, 111, 136, 114, 135, 120, 121, 110,
		120, 110, 127, 85, 92, 75, 51, 56, 41, 28, 31, 35, 18, 21, 13, 11, 4, 10, 6, 5, 5, 4, 2,
	} {
		m.Catch = append(m.Catch, yield.Count{Length: units.StraightLength(30 + i), Turtles: n})
	}
	return m
}

// Cuba's hawksbills in 1985–1990. The paper prints 2,623.63 t and 28,698 adults.
func Example() {
	s, _ := cuba().Fit()
	fmt.Printf("F %.5f, E %.5f, %.1f t catchable, %.0f adults\n", s.F, s.Exploitation, s.Catchable, s.Adults)
	// Output: F 0.10289, E 0.09289, 2623.6 t catchable, 28661 adults
}

func fit(t *testing.T, m yield.Model) yield.Stock {
	t.Helper()
	s, err := m.Fit()
	require.NoError(t, err)
	return s
}

func catchable(s yield.Stock) float64 { return float64(s.Catchable) }

func adults(s yield.Stock) float64 { return s.Adults }

func TestCuba(t *testing.T) {
	s := fit(t, cuba())
	require.Equal(t, 8, s.FullAge)
	require.InDelta(t, 0.748, s.Recruits/s.Adults, 5e-4)
	require.InDelta(t, 0.381, s.Adults/s.UnfishedAdults, 5e-4)

	for estimator, want := range map[yield.Estimator]float64{yield.ChapmanRobson: 0.80, yield.CatchCurve: 0.81} {
		m := cuba()
		m.Survival, m.Estimator = 0, estimator
		require.InDelta(t, want, fit(t, m).Survival, 0.005)
	}
	for rates, want := range map[[2]float64]float64{{2.3, 2.6}: 29657, {4.52, 2.53}: 14685} {
		got, err := yield.NestCheck{Nests: 20988, NestsPerFemale: rates[0], Remigration: units.Years(rates[1]), FemaleShare: .8}.Adults()
		require.NoError(t, err)
		require.InDelta(t, want, got, 0.5)
	}
}

func TestBiomassesOfTables4And7(t *testing.T) {
	for _, row := range [][3]float64{
		{.9, .797, 2241.17}, {.9, .806, 2456.01}, {.9, .826, 3120.45}, {.9, .769, 1761.61}, {.9, .799, 2285.64},
		{.95, .886, 3709.77}, {.95, .928, 10794.60}, {.95, .894, 4240}, // the last is printed as 4,329.91
	} {
		m := cuba()
		m.NaturalSurvival, m.Survival = row[0], row[1]
		require.InEpsilon(t, row[2], catchable(fit(t, m)), 1e-4)
	}
}

func TestMaximumYieldDependsOnRecruitment(t *testing.T) {
	s := fit(t, cuba())
	for _, c := range []struct {
		r                yield.Recruitment
		tonnes, f, slack float64
	}{{yield.Constant, 266, .22, .005}, {yield.Proportional, 287, .055, .0025}, {yield.TwoSegment, 243.7, s.F, 0}, {yield.BevertonHolt(1), 266, .22, .005}} {
		best, peaked := s.Maximum(c.r)
		require.True(t, peaked)
		require.InDelta(t, c.tonnes, float64(best.Yield), 0.5)
		require.InDelta(t, c.f, best.F, c.slack)
		require.InDelta(t, 243.7, float64(s.At(s.F, c.r).Yield), 1e-9)
	}
	require.False(t, s.Sustains(yield.BevertonHolt(.3)))

	// Every point of a Beverton-Holt curve lies on R = 4h·R0·A/(A0·(1 − h) + A·(5h − 1)).
	const h = .6
	recruits := func(f float64) (adults, recruits float64) {
		p := s.At(f, yield.BevertonHolt(h))
		return p.Adults, p.Adults / s.At(f, yield.Constant).Adults
	}
	a0, r0 := recruits(0)
	a, r := recruits(.15)
	require.InEpsilon(t, 4*h*r0*a/(a0*(1-h)+a*(5*h-1)), r, 1e-9)
}

func TestSensitivitiesOfTable3(t *testing.T) {
	for p, want := range map[yield.Parameter][]float64{yield.WeightCoefficient: {0, -1.002}, yield.PresentYield: {1, 1}} {
		got, err := cuba().Sensitivity(p, catchable, adults)
		require.NoError(t, err)
		require.InDeltaSlice(t, want, got, 0.001)
	}
	got, err := cuba().Sensitivity(yield.NaturalSurvival, catchable, adults)
	require.NoError(t, err)
	require.InDelta(t, -13.157, got[0], 0.001)
	require.InDelta(t, -13.175, got[1], 0.15)

	// The paper prints 0.507, but P = Y/E, and E is nearly in proportion to F.
	got, err = cuba().Sensitivity(yield.FishingMortality, catchable)
	require.NoError(t, err)
	require.InDelta(t, -0.95, got[0], 0.005)
}

// A stock is run year by year, with recruits falling by 4% a year.
func TestAnEquilibriumModelCannotSeeDecline(t *testing.T) {
	const lambda, natural, fished = .96, .9, .75
	m := cuba()
	available := func(i int) float64 { return min(1, math.Pow(float64(i)/7, 3)) }
	turtles := make([]float64, m.MaxAge)
	for year := range 60 {
		for i := m.MaxAge - 1; i > 0; i-- {
			turtles[i] = turtles[i-1] * (natural + available(i-1)*(fished-natural))
		}
		turtles[0] = 1e6 * math.Pow(lambda, float64(year))
	}
	m.Catch, m.Yield, m.Survival, m.Estimator, m.FullAge = nil, 0, 0, yield.CatchCurve, 8
	var tonnes float64
	exploitation := math.Log(natural/fished) / -math.Log(fished) * (1 - fished)
	for i, n := range turtles {
		length := m.Growth.Length(units.Years(i + 1))
		m.Catch = append(m.Catch, yield.Count{Length: length, Turtles: n * available(i) * exploitation})
		tonnes += n * available(i) * m.Weight * math.Pow(float64(length), 3) / 1000
	}
	m.Yield = units.Tonnes(tonnes * exploitation)

	fooled := fit(t, m)
	require.InDelta(t, fished/lambda, fooled.Survival, 1e-9)
	require.Greater(t, catchable(fooled), 1.25*tonnes)

	m.Lambda = lambda
	told := fit(t, m)
	require.InEpsilon(t, tonnes, catchable(told), 1e-9)
	for i, n := range turtles {
		require.InEpsilon(t, n, told.Ages[i].Turtles, 1e-9)
		require.InDelta(t, available(i), told.Ages[i].Available, 1e-9)
	}
}

func TestResampling(t *testing.T) {
	m := cuba()
	spread, err := m.Resample(t.Context(), yield.Doubt{Yield: .2, Replicates: 1000}, catchable)
	require.NoError(t, err)
	sigma := math.Sqrt(math.Log1p(.04))
	require.InEpsilon(t, 2623.6*math.Exp(-sigma*sigma/2-1.96*sigma), spread.Intervals[0].Lower, .05)
	require.InEpsilon(t, 2623.6*math.Exp(-sigma*sigma/2+1.96*sigma), spread.Intervals[0].Upper, .05)

	// Chapman and Robson's variance is about S·(1 − S)²/n, and 3,003 turtles are 8 or older.
	m.Survival, m.FullAge = 0, 8
	spread, err = m.Resample(t.Context(), yield.Doubt{Replicates: 500}, func(s yield.Stock) float64 { return s.Survival })
	require.NoError(t, err)
	require.InDelta(t, 2*1.96*math.Sqrt(.8*.04/3003), spread.Intervals[0].Upper-spread.Intervals[0].Lower, .003)

	spread, err = m.Resample(t.Context(), yield.Doubt{NaturalSurvival: .1, Replicates: 200}, catchable)
	require.NoError(t, err)
	require.InDelta(t, .14, spread.NoFishing, .07)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = m.Resample(ctx, yield.Doubt{Replicates: 100})
	require.ErrorIs(t, err, context.Canceled)
}

func TestRecapturesGiveBackK(t *testing.T) {
	var recaptures []yield.Recapture
	for i, k := range []float64{.04, .06} {
		g := yield.Growth{Linf: 100, L0: 5, K: k}
		recaptures = append(recaptures, yield.Recapture{First: g.Length(7), Second: g.Length(units.Years(9 + i)), Interval: units.Years(2 + i)})
	}
	rate, err := yield.EstimateK(100, recaptures)
	require.NoError(t, err)
	require.InDelta(t, .05, rate.K, 1e-12)
	require.InDelta(t, .01, rate.SE, 1e-12)
	_, err = yield.EstimateK(100, []yield.Recapture{{First: 90, Second: 101, Interval: 2}})
	require.ErrorContains(t, err, "recaptures[0].second_cm: 101 cm is not below L∞")
}

func TestCatchPerVesselKeepsToTheYearsWithEveryZone(t *testing.T) {
	all, zones, err := yield.CatchPerVessel([]yield.Landing{
		{"a", 1, 2, 2}, {"a", 2, 4, 2}, {"a", 3, 8, 2}, {"a", 4, 99, 1}, {"b", 1, 1, 1}, {"b", 2, 2, 1}, {"b", 3, 4, 1},
	})
	require.NoError(t, err)
	require.Equal(t, []float64{1, 2, 4}, all.Values)
	require.Len(t, zones["a"].Years, 4)
	require.InDelta(t, 1.5, all.Slope, 1e-12)
	require.InDelta(t, 1.5+12.7062*math.Sqrt(1.0/12), all.Interval.Upper, 1e-4)
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*yield.Model){
		"natural_survival: 0.8 is not above survival": func(m *yield.Model) { m.NaturalSurvival = .8 },
		"growth.k: NaN":                          func(m *yield.Model) { m.Growth.K = math.NaN() },
		"catch[3].turtles: -1":                   func(m *yield.Model) { m.Catch[3].Turtles = -1 },
		"maturity[2].length_cm: 10 is not above": func(m *yield.Model) { m.Maturity[2].Length = 10 },
		"too few to read survival":               func(m *yield.Model) { m.Survival, m.Catch = 0, m.Catch[:1] },
		"no turtle matures":                      func(m *yield.Model) { m.MaxAge = 5 },
	} {
		m := cuba()
		spoil(&m)
		_, err := m.Fit()
		require.ErrorContains(t, err, want)
	}
}
