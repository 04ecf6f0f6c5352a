package monitor_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/monitor"
	"github.com/scute-project/scute/pkg/projection"
)

// Haas, Warden & Richards (2015) count 4 nests a female and sum 3 years. Were
// half of all hatchlings lost, nest counts would say nothing until the first of
// them failed to nest, 30 years on. The survey errors here are made up.
func Example() {
	published, _ := lifehistory.Named("loggerhead-spatial")
	model, _ := published.Model()
	lost := projection.Scenario{Perturbations: []projection.Perturbation{{Rates: "fertility", Factor: 0.5}}}
	indices, _ := monitor.Study{
		Simulation: projection.Simulation{Model: model, AdultFemales: 34882, Years: 50, Runs: 100, Scenarios: []projection.Scenario{lost}},
		Nests:      &monitor.NestSurvey{CV: 0.1, NestsPerFemale: 4, RunningSum: 3},
		Aerial:     &monitor.AerialSurvey{CV: 0.1, EveryYears: 1, Sees: []string{"juvenile-2", "juvenile-3", "adult"}},
		Alpha:      0.05, Power: 0.8,
	}.Run(context.Background())
	fmt.Println("nests:", indices[1].YearsToDetect, "years; from the air:", indices[3].YearsToDetect)
	// Output: nests: 35 years; from the air: 17
}

// decline lowers λ by 2% and leaves the structure as it is.
func decline(t *testing.T) monitor.Study {
	t.Helper()
	m, err := lifehistory.Fast().Model()
	require.NoError(t, err)
	change := projection.Scenario{Perturbations: []projection.Perturbation{{Rates: "survival", Factor: .98}, {Rates: "fertility", Factor: .98}}}
	return monitor.Study{
		Simulation: projection.Simulation{Model: m, AdultFemales: 900, Years: 30, Runs: 3000, Scenarios: []projection.Scenario{change}},
		Nests:      &monitor.NestSurvey{CV: .2, NestsPerFemale: 4, RunningSum: 3},
		Aerial:     &monitor.AerialSurvey{CV: .2, EveryYears: 5, Sees: []string{"adult"}},
		Alpha:      .05, Power: .8,
	}
}

func TestPowerIsThatOfARegression(t *testing.T) {
	indices, err := decline(t).Run(t.Context())
	require.NoError(t, err)
	truth, nests, adults, aerial := indices[0], indices[1], indices[2], indices[3]
	sigma := math.Sqrt(math.Log1p(.2 * .2))
	for step, index := range map[float64]monitor.Index{1: nests, 5: aerial} {
		for k := 1; k < len(index.Years); k++ {
			n := float64(k + 1)
			z := -math.Log(.98) * step * math.Sqrt(n*(n*n-1)/12) / sigma
			require.InDelta(t, distuv.UnitNormal.CDF(z-1.6449), index.Power[k], .05, "year %d", index.Years[k])
		}
		require.InEpsilon(t, sigma, index.TrackingError, .02)
	}
	require.InDelta(t, 19, nests.YearsToDetect, 1)
	require.Equal(t, 30, aerial.YearsToDetect)
	require.Equal(t, 1, truth.YearsToDetect)
	require.Zero(t, truth.TrackingError)

	require.InEpsilon(t, 1200, nests.Baseline.Band(0).Mean, .01)
	require.Equal(t, 2, adults.Years[0])
	require.InEpsilon(t, 300*(1+1.199101+1.199101*1.199101), adults.Baseline.Band(2).Mean, .01)
	require.Less(t, adults.TrackingError, .65*nests.TrackingError)
	require.GreaterOrEqual(t, adults.YearsToDetect, nests.YearsToDetect-1, "smoothing adds no information")
}

func TestAnIncreaseIsDetectedToo(t *testing.T) {
	s := decline(t)
	s.Simulation.Runs = 200
	s.Simulation.Scenarios[0].Perturbations = []projection.Perturbation{{Rates: "survival", Factor: 1.05}}
	indices, err := s.Run(t.Context())
	require.NoError(t, err)
	require.InDelta(t, 11, indices[1].YearsToDetect, 2)
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*monitor.Study){
		"nothing to detect":             func(s *monitor.Study) { s.Simulation.Scenarios[0].Perturbations, s.Simulation.Runs = nil, 100 },
		"simulation.runs: 10 are too":   func(s *monitor.Study) { s.Simulation.Runs = 10 },
		"give a nest survey":            func(s *monitor.Study) { s.Nests, s.Aerial = nil, nil },
		`aerial.sees[0]: "eggs" is not`: func(s *monitor.Study) { s.Aerial.Sees = []string{"eggs"} },
		"nests.cv: -1":                  func(s *monitor.Study) { s.Nests.CV = -1 },
	} {
		s := decline(t)
		spoil(&s)
		_, err := s.Run(t.Context())
		require.ErrorContains(t, err, want)
	}
}
