package diffusion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/units"
)

// scallop is the base model of Merrick & Haas (2008).
var scallop = diffusion.Model{Mu: -0.0223, Sigma2: 0.012219, Start: 34881, Threshold: 250}

func model(mu, sigma2 float64, start, threshold units.AdultFemales) diffusion.Model {
	return diffusion.Model{Mu: mu, Sigma2: sigma2, Start: start, Threshold: threshold}
}

// Merrick & Haas (2008), table 2: with the scallop fisheries' take, and with it added back.
func ExampleModel() {
	m := diffusion.Model{Mu: -0.0223, Sigma2: 0.012219, Start: 34881, Threshold: 250}
	for _, m := range []diffusion.Model{m, m.WithTake(102, 0)} {
		fmt.Printf("risk in 100 years %.4f, median time %.0f years\n", m.Risk(100), m.MedianTime())
	}
	// Output:
	// risk in 100 years 0.0101, median time 210 years
	// risk in 100 years 0.0049, median time 240 years
}

func TestRiskMatchesTheRecomputedValues(t *testing.T) {
	for _, c := range []struct {
		m            diffusion.Model
		years        units.Years
		want, within float64
	}{
		{model(-0.05, 0.01, 40000, 250), 100, 0.509145038, 5e-10},
		{model(-0.05, 0.0005, 40000, 250), 100, 0.3767282, 5e-8},
		{model(-0.022, 0.012, 34881, 250), 25, 1.01963487e-15, 5e-24},
		{model(0.02, 0.04, 1000, 250), 100, 0.200344303, 5e-10},
		{model(-0.008, 0.02, 1000, 100), 100, 0.2331, 5e-5},
	} {
		require.InDelta(t, c.want, c.m.Risk(c.years), c.within, "%+v", c.m)
	}
}

func TestEdges(t *testing.T) {
	never := units.Years(math.Inf(1))
	for name, c := range map[string]struct {
		m              diffusion.Model
		risk, ultimate float64
		median         units.Years
	}{
		"below the threshold":   {model(0.1, 0.01, 100, 250), 1, 1, 0},
		"at the threshold":      {model(0.1, 0, 250, 250), 1, 1, 0},
		"nobody left":           {model(0.1, 0.01, 0, 250).WithTake(5, 0), 1, 1, 0},
		"steady fall, in time":  {model(-0.02, 0, math.E, 1), 1, 1, 50},
		"steady fall, too slow": {model(-0.005, 0, math.E, 1), 0, 1, 200},
		"standing still":        {model(0, 0, 1000, 250), 0, 0, never},
		"steady growth":         {model(0.02, 0, 1000, 250), 0, 0, never},
		"noisy growth":          {model(0.02, 0.04, 1000, 250), 0.200344303, 0.25, never},
		"ratio overflows":       {model(0.02, 0.01, 1e15, 1e-300), 0, 0, never},
	} {
		require.InDelta(t, c.risk, c.m.Risk(100), 1e-9, name)
		require.InDelta(t, c.ultimate, c.m.UltimateRisk(), 1e-9, name)
		require.InDelta(t, float64(c.median), float64(c.m.MedianTime()), 1e-9, name)
	}
}

// logUniform spreads draws evenly over orders of magnitude.
func logUniform(r *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, r.Float64())
}

func anyModel(r *rand.Rand) diffusion.Model {
	m := model(logUniform(r, 1e-9, 10), logUniform(r, 1e-12, 100), 0, units.AdultFemales(logUniform(r, 1e-3, 1e9)))
	m.Start = m.Threshold * units.AdultFemales(math.Exp(logUniform(r, 1e-6, 30)))
	m.Mu *= []float64{-1, -1, 0, 1}[r.IntN(4)]
	switch r.IntN(20) {
	case 0:
		m.Sigma2 = 0
	case 1:
		m.Sigma2 = 5e-324
	case 2:
		m.Start = m.Threshold / 2
	}
	return m
}

func TestRiskIsAProbabilityAndMonotone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 50000 {
		m, years, step := anyModel(r), units.Years(logUniform(r, 0.01, 1e5)), logUniform(r, 1e-6, 10)
		risk := m.Risk(years)
		slower, higher := m, m
		slower.Mu -= step / 10
		higher.Threshold *= units.AdultFemales(1 + step)
		for name, more := range map[string]float64{
			"1": 1, "time": m.Risk(years * units.Years(1+step)), "ultimate": m.UltimateRisk(), "drift": slower.Risk(years), "threshold": higher.Risk(years),
		} {
			if !(risk >= 0 && risk <= more*(1+1e-10)+1e-300) {
				t.Fatalf("%+v at %v years: risk %v, but %v by %s", m, years, risk, more, name)
			}
		}
	}
}

func TestRecoveryIsAProbabilityAndMonotone(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for range 20000 {
		m, years := anyModel(r), units.Years(logUniform(r, 0.01, 1e5))
		target := m.Start * units.AdultFemales(logUniform(r, 0.9, 1e3))
		p, faster := m.Recovery(target, years), m
		faster.Mu += 0.01
		for name, more := range map[string]float64{
			"1": 1, "time": m.Recovery(target, 2*years), "ultimate": m.UltimateRecovery(target), "drift": faster.Recovery(target, years), "target": m.Recovery(target*0.9, years),
		} {
			if !(p >= 0 && p <= more+1e-9) {
				t.Fatalf("%+v to %v at %v years: %v, but %v by %s", m, target, years, p, more, name)
			}
		}
	}
}

func TestMedianTimeIsWhereRiskIsOneHalf(t *testing.T) {
	for _, m := range []diffusion.Model{scallop, model(0, 0.05, 1000, 250), model(0.005, 0.04, 1000, 250)} {
		require.InDelta(t, 0.5, m.Risk(m.MedianTime()), 1e-12)
	}
	m := model(0.03, 0.02, 1000, 500)
	require.InDelta(t, 0.5, m.Recovery(3000, m.MedianRecoveryTime(3000)), 1e-12)
}

func TestClosedFormsAgreeWithSimulatedPaths(t *testing.T) {
	const paths, years = 10000, 40
	r := rand.New(rand.NewPCG(3, 1))
	for _, m := range []diffusion.Model{model(-0.03, 0.02, 1000, 250), model(0.02, 0.04, 1000, 600), model(0, 0.03, 1000, 400)} {
		const target = 2000
		floor, ceiling := math.Log(float64(m.Threshold)), math.Log(target)
		// A path may touch a level between two years; a Brownian bridge gives the chance.
		touched := func(before, after float64) bool { return r.Float64() < math.Exp(-2*before*after/m.Sigma2) }
		var fell, recovered float64
		for range paths {
			x, rose := math.Log(float64(m.Start)), false
			for range years {
				next := x + m.Mu + math.Sqrt(m.Sigma2)*r.NormFloat64()
				if touched(x-floor, next-floor) {
					fell++
					break
				}
				if !rose && touched(ceiling-x, ceiling-next) {
					rose = true
					recovered++
				}
				x = next
			}
		}
		const within = 3 * 0.5 / 100 // Three standard errors at most.
		require.InDelta(t, fell/paths, m.Risk(years), within, "%+v", m)
		require.InDelta(t, recovered/paths, m.Recovery(target, years), within, "%+v", m)
	}
}
