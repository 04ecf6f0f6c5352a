package diffusion_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/units"
)

func replicates(n int) []diffusion.Model {
	r := rand.New(rand.NewPCG(4, 1))
	e := make([]diffusion.Model, n)
	for i := range e {
		e[i] = scallop
		e[i].Mu += 0.0285 * r.NormFloat64()
		e[i].Sigma2 *= logUniform(r, 0.5, 2)
	}
	return e
}

func TestBandsAreThoseOfASort(t *testing.T) {
	e := diffusion.NewEnsemble(replicates(1000))
	sorted := func(figure func(diffusion.Model) float64) diffusion.Band[float64] {
		s := e.Sample(figure)
		slices.Sort(s)
		return diffusion.Band[float64]{Lower: s[24], Upper: s[975]}
	}
	require.Equal(t, sorted(func(m diffusion.Model) float64 { return m.Risk(100) }), e.RiskBands([]units.Years{50, 100})[1])

	want, got := sorted(func(m diffusion.Model) float64 { return float64(m.MedianTime()) }), e.MedianTimeBand()
	require.Equal(t, want, diffusion.Band[float64]{Lower: float64(got.Lower), Upper: float64(got.Upper)})

	e = e.WithTake(4000, 0)
	want, got = sorted(func(m diffusion.Model) float64 { return float64(m.MedianRecoveryTime(70000)) }), e.MedianRecoveryTimeBand(70000)
	require.Equal(t, want, diffusion.Band[float64]{Lower: float64(got.Lower), Upper: float64(got.Upper)})
	require.Less(t, want.Upper, 100.0)

	require.Equal(t, diffusion.Band[float64]{Lower: 3, Upper: 3}, diffusion.Sample{3}.Band())
}

func TestRiskBandsAreThoseOfEveryReplicate(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 1))
	for _, n := range []int{1, 2, 79, 1000} {
		models := replicates(n)
		for i := range models {
			models[i].Start *= units.AdultFemales(logUniform(r, 0.005, 2))
		}
		if n == 79 {
			models[3].Sigma2 = 0
		}
		e := diffusion.NewEnsemble(models).WithTake(30, 0).WithTake(0, 10)
		var times []units.Years
		for year := range 100 {
			times = append(times, units.Years(year+1))
		}
		times = append(times, 7, 300, 0, 0, 40)
		for i, band := range e.RiskBands(times) {
			var risks diffusion.Sample
			for _, m := range models {
				risks = append(risks, m.WithTake(30, 10).Risk(times[i]))
			}
			require.Equal(t, risks, e.Risks(times[i]))
			want := risks.Band()
			require.InDelta(t, want.Lower, band.Lower, 1e-12*want.Lower, "%d replicates, year %v", n, times[i])
			require.InDelta(t, want.Upper, band.Upper, 1e-12*want.Upper, "%d replicates, year %v", n, times[i])
		}
	}
}

func TestPairedDifferencesShowWhatOverlappingBandsHide(t *testing.T) {
	e := diffusion.NewEnsemble(replicates(1000))
	with, without := e.Risks(100), e.WithTake(102, 0).Risks(100)
	require.Greater(t, without.Band().Upper, 0.9)
	change := with.Minus(without).Band()
	require.Positive(t, change.Lower)
	require.Less(t, change.Upper, 0.15)
}

func TestSusceptibilityCountsReplicatesOfHighRisk(t *testing.T) {
	// Without variance, μ −0.01 loses 63% in 100 years, and μ −0.02 loses 86%.
	e := diffusion.NewEnsemble([]diffusion.Model{model(-0.01, 0, 900, 1), model(-0.02, 0, 900, 1), model(-0.03, 0, 900, 1), model(0.01, 0, 900, 1)})
	require.Equal(t, []float64{0.75, 0.5, 0.25}, []float64{e.Susceptibility(0.5, 100), e.Susceptibility(0.7, 100), e.Susceptibility(0.9, 100)})
}

// BenchmarkRiskBands is 1,000 bootstrap curves of 100 years, and their band.
func BenchmarkRiskBands(b *testing.B) {
	models := replicates(1000)
	var times []units.Years
	for year := range 100 {
		times = append(times, units.Years(year+1))
	}
	for b.Loop() {
		diffusion.NewEnsemble(models).RiskBands(times)
	}
}
