package pva

import (
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/census"
	"github.com/scute-project/scute/internal/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/trend"
	"github.com/scute-project/scute/pkg/units"
)

func fit(beaches []*scutev1.BeachSeries, settings *scutev1.PvaSettings, notes *figure.Notes) (*scutev1.Trend, error) {
	length := max(1, settings.GetRunningSum())
	sums := trend.RunningSum(census.Sum("index", beaches, notes), int(length))
	f, err := trend.Dennis(sums)
	if err != nil {
		return nil, err
	}
	return &scutev1.Trend{
		Mu: f.Mu, Sigma2: f.Sigma2, Lambda: f.Lambda(), MuInterval: &scutev1.Interval{Lower: f.MuLower, Upper: f.MuUpper},
		FirstYear: int32(sums[0].Year) - int32(length) + 1, LastYear: int32(sums[len(sums)-1].Year), RunningSum: length,
		Explanation: &scutev1.Explanation{
			Formula: "μ = Σx/ΣΔt and σ² = Σ((x − μΔt)²/Δt)/(q − 1), over the q log changes x",
			Inputs:  []*scutev1.Input{figure.Input("q", float64(f.Changes), ""), figure.Input("running sum", float64(length), "years")},
			Source:  "Merrick & Haas 2008, after Dennis et al. 1991",
		},
	}, nil
}

// analysis adds scenarios to a result.
type analysis struct {
	model  diffusion.Model
	years  []uint32
	result *scutev1.RiskAssessment
}

func newAnalysis(t *scutev1.Trend, adults units.AdultFemales, settings *scutev1.PvaSettings) analysis {
	a := analysis{years: settings.GetYears()}
	if len(a.years) == 0 {
		a.years = []uint32{25, 50, 75, 100}
	}
	a.model = diffusion.Model{Mu: t.GetMu(), Sigma2: t.GetSigma2(), Start: adults, Threshold: units.AdultFemales(settings.GetThreshold())}
	a.result = &scutev1.RiskAssessment{
		Trend: t, AdultFemales: figure.Adults(adults), Threshold: figure.Adults(a.model.Threshold),
		Explanation: &scutev1.Explanation{
			Formula:     "P(T) = Φ((−d − μT)/√(σ²T)) + exp(−2μd/σ²)·Φ((−d + μT)/√(σ²T)), with d = ln(N/threshold)",
			Assumptions: []string{"The trend already contains past take, so a scenario's drift is μ + (baseline take − its take)/N."},
			Source:      "Merrick & Haas 2008",
		},
	}
	return a
}

func (a analysis) scenario(name string, m diffusion.Model, take *scutev1.Quantity) {
	s := &scutev1.RiskScenario{Name: name, Take: take, Mu: m.Mu}
	for _, years := range a.years {
		s.Risks = append(s.Risks, &scutev1.RiskAtYear{Years: years, Probability: m.Risk(units.Years(years))})
	}
	if median, ok := m.MedianTime(); ok {
		s.MedianYears = proto.Float64(float64(median))
	}
	a.result.Scenarios = append(a.result.Scenarios, s)
}
