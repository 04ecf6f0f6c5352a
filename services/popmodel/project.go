package popmodel

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/projection"
)

// The measures of a projection. A life history may have no equivalents.
const (
	ofAdults = iota
	ofFemales
	ofEquivalents
)

func defaultQuantiles() []float64 { return []float64{0.025, 0.975} }

// ProjectPopulation implements the RPC.
func (Server) ProjectPopulation(ctx context.Context, req *scutev1.ProjectPopulationRequest) (*scutev1.ProjectPopulationResponse, error) {
	c := check.New()
	quantiles := req.GetQuantiles()
	switch {
	case len(quantiles) == 0:
		quantiles = defaultQuantiles()
	case len(quantiles) > 20:
		c.Failf("quantiles", "%d are more than the limit of 20", len(quantiles))
	default:
		for i, p := range quantiles {
			c.Between(check.Index("quantiles", i), p, 0, 1)
		}
	}
	sim, life, _ := lifespec.Simulation(c.In("simulation"), req.GetSimulation(), false)
	if err := c.Err(); err != nil {
		return nil, err
	}
	notes := simulationNotes(req.GetSimulation(), life)
	measures := [][]float64{life.Mature(), slices.Repeat([]float64{1}, life.Matrix().Size())}
	if v, err := life.Equivalents(); err != nil {
		notes.Addf("undefined", "No adult equivalents: %v.", err)
	} else {
		measures = append(measures, v)
	}
	outcomes, err := sim.Run(ctx, measures...)
	if err != nil {
		return nil, refuse(ctx, c.In("simulation"), err)
	}
	res := &scutev1.ProjectPopulationResponse{Lambda: life.Matrix().Lambda(), Runs: uint32(sim.Runs), Quantiles: quantiles, Explanation: explainSimulation(sim, life)}
	var wg sync.WaitGroup
	for i, stated := range slices.Concat([]*scutev1.ProjectionScenario{{Name: "no removal"}}, req.GetSimulation().GetScenarios()) {
		s := &scutev1.ProjectedScenario{Name: scenarioName(stated), RemovalUnit: removalUnit(stated.GetRemoval())}
		res.Scenarios = append(res.Scenarios, s)
		wg.Go(func() { summarize(ctx, s, outcomes[i], outcomes[0], quantiles) })
	}
	if wg.Wait(); ctx.Err() != nil {
		return nil, refuse(ctx, c, ctx.Err())
	}
	for _, s := range res.GetScenarios() {
		if first := slices.IndexFunc(s.GetYears(), func(y *scutev1.ProjectedYear) bool { return y.GetShortfall() > 0 }); first >= 0 {
			notes.Addf("shortfall", "Under %q, some classes run out and less is removed than asked: in %s of runs, and first in year %d.", s.GetName(), figure.Percent(s.GetRunsWithShortfall()), first)
		}
	}
	res.Notes = notes
	return res, nil
}

// refuse turns a science package's error into a status.
func refuse(ctx context.Context, c check.Checker, err error) error {
	if ctx.Err() != nil {
		return status.FromContextError(ctx.Err()).Err()
	}
	lifespec.Blame(c, err)
	return c.Err()
}

func summarize(ctx context.Context, s *scutev1.ProjectedScenario, o, baseline projection.Outcome, quantiles []float64) {
	short := make([]float64, len(o.Shortfall[0]))
	for year := 0; year < len(o.Shortfall) && ctx.Err() == nil; year++ {
		y := &scutev1.ProjectedYear{
			Year: uint32(year), Shortfall: stat.Mean(o.Shortfall[year], nil),
			AdultFemales: quantileBand(o.Measures[ofAdults], year, quantiles), Females: quantileBand(o.Measures[ofFemales], year, quantiles),
		}
		if len(o.Measures) > ofEquivalents {
			y.AdultFemaleEquivalents = quantileBand(o.Measures[ofEquivalents], year, quantiles)
			y.RatioToBaseline = quantileBand(o.Measures[ofEquivalents][year:year+1].Over(baseline.Measures[ofEquivalents][year:]), 0, quantiles)
		}
		s.Years = append(s.Years, y)
		floats.Add(short, o.Shortfall[year])
	}
	s.RunsWithShortfall = float64(floats.Count(func(x float64) bool { return x > 0 }, short)) / float64(len(short))
}

func quantileBand(s projection.Series, year int, quantiles []float64) *scutev1.QuantileBand {
	b := s.Band(year, quantiles...)
	return &scutev1.QuantileBand{Mean: b.Mean, Median: b.Median, Quantiles: b.Quantiles}
}

func removalUnit(r *scutev1.ProjectedRemoval) string {
	switch {
	case r.GetFemales() > 0:
		return "females"
	case r.GetEquivalents() > 0:
		return "adult female equivalents"
	}
	return ""
}

// scenarioName describes a scenario that the user did not name.
func scenarioName(s *scutev1.ProjectionScenario) string {
	var parts []string
	if r := s.GetRemoval(); removalUnit(r) != "" {
		part := figure.Number(r.GetFemales()+r.GetEquivalents()) + " " + removalUnit(r) + " a year"
		if r.GetProportional() {
			part += " at first"
		}
		parts = append(parts, part+during(r.GetFirstYear(), r.GetLastYear()))
		for _, t := range r.GetFrom() {
			parts = append(parts, figure.Percent(lifespec.Or(t.Share, 1))+" from "+t.GetClasses())
		}
	}
	for _, p := range s.GetPerturbations() {
		parts = append(parts, fmt.Sprintf("%s × %v%s", p.GetRates(), p.GetFactor(), during(p.GetFirstYear(), p.GetLastYear())))
	}
	if len(parts) > 5 {
		parts = append(parts[:4], "…")
	}
	return cmp.Or(s.GetName(), strings.Join(parts, ", "), "no change")
}

func during(first, last uint32) string {
	switch {
	case last == 0 && first <= 1:
		return ""
	case last == 0:
		return fmt.Sprintf(" from year %d", first)
	case last == max(first, 1):
		return fmt.Sprintf(" in year %d", last)
	}
	return fmt.Sprintf(" in years %d–%d", max(first, 1), last)
}

func simulationNotes(spec *scutev1.PopulationSimulation, life lifespec.Life) figure.Notes {
	var notes figure.Notes
	if raw := spec.GetLifeHistory().GetMatrix(); raw != nil {
		noteReading(raw, life, &notes)
	}
	if lifespec.Or(life.IncludesFishing, false) && spec.GetIncludedTake() == nil {
		notes.Addf("removal_is_extra", "Survival already includes deaths in fisheries, so the baseline has them too, and any removal comes on top. State the included take to add it back.")
	}
	return notes
}

func explainSimulation(s projection.Simulation, life lifespec.Life) *scutev1.Explanation {
	e := &scutev1.Explanation{
		Formula:     "n(t+1) = max(0, A·n(t) − removal), class by class",
		Inputs:      []*scutev1.Input{figure.Input("λ", life.Matrix().Lambda(), ""), figure.Input("start", s.AdultFemales, "adult females")},
		Assumptions: []string{"Females only, starting at the stable distribution.", life.Fishing()},
		Source:      "Haas, Warden & Richards 2015",
	}
	if life.Source != "" {
		e.Source += ". Life history: " + life.Source
	}
	if s.Capacity > 0 {
		e.Inputs = append(e.Inputs, figure.Input("capacity", s.Capacity, "adult females"))
		e.Assumptions = append(e.Assumptions, "Births B become B/(1 + c·B), with c set so that the population settles at its capacity without removals.")
	} else {
		e.Assumptions = append(e.Assumptions, "No rate depends on density.")
	}
	if s.IncludedTake.Females > 0 || s.IncludedTake.Equivalents > 0 {
		e.Assumptions = append(e.Assumptions, "The take that survival includes is added back, as a share of each class.")
	}
	if len(s.Uncertainty)+len(s.Variation) == 0 {
		e.Assumptions = append(e.Assumptions, "The rates are taken as exact, and the same every year.")
		return e
	}
	for _, spread := range s.Uncertainty {
		e.Inputs = append(e.Inputs, figure.Input("CV of "+spread.Rates+" between runs", spread.CV, ""))
	}
	for _, spread := range s.Variation {
		e.Inputs = append(e.Inputs, figure.Input("CV of "+spread.Rates+" between years", spread.CV, ""))
	}
	e.Assumptions = append(e.Assumptions, fmt.Sprintf("Survival is beta and fertility lognormal, independent between stages and years. All scenarios of a run share their draws; the seed is %d.", s.Seed))
	return e
}
