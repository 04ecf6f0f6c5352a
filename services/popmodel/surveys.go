package popmodel

import (
	"context"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/monitor"
)

var surveyMetrics = map[monitor.Kind]scutev1.SurveyMetric{
	monitor.Truth:           scutev1.SurveyMetric_SURVEY_METRIC_TRUE_EQUIVALENTS,
	monitor.Nests:           scutev1.SurveyMetric_SURVEY_METRIC_NESTS,
	monitor.AdultsFromNests: scutev1.SurveyMetric_SURVEY_METRIC_ADULTS_FROM_NESTS,
	monitor.Aerial:          scutev1.SurveyMetric_SURVEY_METRIC_AERIAL,
}

// CompareSurveys implements the RPC.
func (Server) CompareSurveys(ctx context.Context, req *scutev1.CompareSurveysRequest) (*scutev1.CompareSurveysResponse, error) {
	c := check.New()
	sim, life, _ := lifespec.Simulation(c.In("simulation"), req.GetSimulation(), true)
	study := monitor.Study{Simulation: sim, Alpha: lifespec.Or(req.Alpha, 0.05), Power: lifespec.Or(req.Power, 0.8)}
	if n := req.GetNests(); n != nil && c.Present("nests.cv", n.Cv != nil) {
		study.Nests = &monitor.NestSurvey{CV: n.GetCv(), NestsPerFemale: lifespec.Or(n.NestsPerFemale, 4), RunningSum: int(lifespec.Or(n.RunningSum, 3))}
	}
	if a := req.GetAerial(); a != nil && c.Present("aerial.cv", a.Cv != nil) {
		study.Aerial = &monitor.AerialSurvey{CV: a.GetCv(), EveryYears: int(lifespec.Or(a.EveryYears, 1)), Sees: a.GetSees()}
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	indices, err := study.Run(ctx)
	if err != nil {
		return nil, refuse(ctx, c, err)
	}
	notes := simulationNotes(req.GetSimulation(), life)
	if len(sim.Uncertainty)+len(sim.Variation) == 0 {
		notes.Addf("no_variation", "Survey error is the only noise here. With doubt about the rates, or good and bad years, detection takes longer.")
	}
	res := &scutev1.CompareSurveysResponse{
		Scenario: scenarioName(req.GetSimulation().GetScenarios()[0]), Alpha: study.Alpha, Power: study.Power, Runs: uint32(sim.Runs),
		Quantiles: defaultQuantiles(), Explanation: explainSurveys(study, life), Notes: notes,
	}
	for _, index := range indices {
		if ctx.Err() != nil {
			return nil, refuse(ctx, c, ctx.Err())
		}
		res.Indices = append(res.Indices, surveyIndex(index))
	}
	return res, nil
}

func surveyIndex(index monitor.Index) *scutev1.SurveyIndex {
	x := &scutev1.SurveyIndex{Metric: surveyMetrics[index.Kind], TrackingError: index.TrackingError}
	if index.YearsToDetect > 0 {
		x.YearsToDetect = new(uint32(index.YearsToDetect))
	}
	ratios := index.Changed.Over(index.Baseline)
	for k, year := range index.Years {
		x.Years = append(x.Years, &scutev1.SurveyYear{
			Year: uint32(year), Power: index.Power[k], RatioToBaseline: ratios.Band(year).Median,
			Baseline: quantileBand(index.Baseline, year, defaultQuantiles()), Changed: quantileBand(index.Changed, year, defaultQuantiles()),
		})
	}
	return x
}

func explainSurveys(s monitor.Study, life lifespec.Life) *scutev1.Explanation {
	e := explainSimulation(s.Simulation, life)
	e.Formula = "Power is the share of runs whose slope of ln(index), from year 0, is beyond the one-sided critical value of the runs without the change. " +
		"Tracking error is the standard deviation of ln(index/true equivalents)."
	e.Assumptions = append(e.Assumptions, "Survey errors are lognormal, unbiased and independent between years.")
	if n := s.Nests; n != nil {
		e.Inputs = append(e.Inputs, figure.Input("CV of a nest count", n.CV, ""), figure.Input("nests per female", n.NestsPerFemale, "a season"), figure.Input("running sum", float64(n.RunningSum), "years"))
	}
	if a := s.Aerial; a != nil {
		e.Inputs = append(e.Inputs, figure.Input("CV of an aerial survey", a.CV, ""), figure.Input("between aerial surveys", float64(a.EveryYears), "years"))
		e.Assumptions = append(e.Assumptions, "The aerial survey sees "+figure.List(a.Sees)+".")
	}
	return e
}
