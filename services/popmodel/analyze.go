package popmodel

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/lifehistory"
)

// ListLifeHistories implements the RPC.
func (Server) ListLifeHistories(context.Context, *scutev1.ListLifeHistoriesRequest) (*scutev1.ListLifeHistoriesResponse, error) {
	res := &scutev1.ListLifeHistoriesResponse{}
	for _, p := range lifehistory.Catalog() {
		m, err := p.Model()
		if err != nil {
			return nil, err
		}
		_, byAge := m.Ages()
		res.LifeHistories = append(res.LifeHistories, &scutev1.NamedLifeHistory{
			Name: p.Name, Description: p.Description, Source: p.Source, IncludesFishing: p.IncludesFishing, Lambda: m.Matrix().Lambda(), WeighsTake: byAge,
		})
	}
	return res, nil
}

// AnalyzeModel implements the RPC.
func (Server) AnalyzeModel(ctx context.Context, req *scutev1.AnalyzeModelRequest) (*scutev1.AnalyzeModelResponse, error) {
	c := check.New()
	spec := req.GetLifeHistory()
	life, ok := lifespec.Build(c.In("life_history"), spec)
	if !ok {
		return nil, c.Err()
	}
	a := &modelAnalysis{life: life, res: &scutev1.AnalyzeModelResponse{
		Matrix: matrixRows(life.Matrix().Rows()), ReferenceClass: life.Reference().Name, SolvedValue: life.Solved, IncludesFishing: life.IncludesFishing,
		Explanation: &scutev1.Explanation{
			Formula: "A·w = λ·w and v·A = λ·v. Sensitivity = v(i)·w(j)/(v·w), and elasticity = sensitivity × a(i,j)/λ. " +
				"With A split into births F and survival U, R0 is the largest root of F·(I − U)⁻¹, generation time = ln R0/ln λ, " +
				"and the mean age of mothers = λ·(v·w)/(v·F·w). Damping ratio = λ/|next root|.",
			Assumptions: []string{"Females only, in yearly steps, with rates that never change.", life.Fishing()},
			Source:      life.Source,
		},
	}}
	if life.Solved != nil {
		a.notes.Addf("solved", "%s was solved for: %.6g gives λ = %v.", spec.GetSolve().GetRate(), *life.Solved, spec.GetSolve().GetLambda())
	}
	if raw := spec.GetMatrix(); raw != nil {
		noteReading(raw, life, &a.notes)
	}
	for _, step := range []func(){a.growth, a.structure, a.sensitivity, a.generations} {
		if err := ctx.Err(); err != nil {
			return nil, status.FromContextError(err).Err()
		}
		step()
	}
	a.res.Notes = a.notes
	return a.res, nil
}

// noteReading says what was inferred about a raw matrix.
func noteReading(raw *scutev1.RawMatrix, life lifespec.Life, notes *figure.Notes) {
	classes := life.Classes()
	if len(raw.GetBirths()) == 0 {
		var births []string
		rates := life.Rates()
		for _, f := range life.Flows() {
			if rates[f.Rate].Kind == lifehistory.Fertility {
				births = append(births, fmt.Sprintf("(%d, %d)", f.To+1, f.From+1))
			}
		}
		if births == nil {
			births = []string{"none"}
		}
		notes.Addf("births_inferred", "Entries read as births, by row and column: %s. The others are read as survival. If that is wrong, give the births apart; λ and its vectors do not depend on it.", figure.List(births))
	}
	var adults []string
	for _, class := range classes {
		if class.Mature > 0 {
			adults = append(adults, class.Name)
		}
	}
	if len(raw.GetAdults()) == 0 && adults != nil {
		notes.Addf("adults_inferred", "Classes read as adult, since they breed: %s. If that is wrong, name the adult classes.", figure.List(adults))
	}
}

// modelAnalysis fills a response with the quantities that a matrix has.
type modelAnalysis struct {
	life  lifespec.Life
	res   *scutev1.AnalyzeModelResponse
	notes figure.Notes
}

// defined notes why a quantity is missing, if it is.
func (a *modelAnalysis) defined(quantity string, err error) bool {
	if err != nil {
		a.notes.Addf("undefined", "No %s: %v.", quantity, err)
	}
	return err == nil
}

func (a *modelAnalysis) number(quantity string, compute func() (float64, error)) *float64 {
	if x, err := compute(); a.defined(quantity, err) {
		return &x
	}
	return nil
}

func (a *modelAnalysis) growth() {
	m := a.life.Matrix()
	a.res.Lambda, a.res.PeriodYears = m.Lambda(), uint32(m.Period())
	if m.Period() > 1 {
		a.notes.Addf("periodic", "The class structure repeats every %d years and never settles, so λ and the stable distribution hold only on average.", m.Period())
	}
	a.res.DampingRatio = a.number("damping ratio", m.DampingRatio)
}

func (a *modelAnalysis) generations() {
	m := a.life.Matrix()
	a.res.NetReproductiveRate = a.number("R0", m.NetReproductiveRate)
	a.res.GenerationYears = a.number("generation time", m.GenerationTime)
	a.res.MeanParentAgeYears = a.number("mean age of mothers", m.MeanParentAge)
}

func (a *modelAnalysis) structure() {
	for _, class := range a.life.Classes() {
		a.res.Classes = append(a.res.Classes, &scutev1.ModelClass{Name: class.Name, Stage: class.Stage, Patch: class.Patch, Mature: class.Mature})
	}
	if v, err := a.life.Matrix().Values(); a.defined("reproductive values", err) {
		if v[0] > 1e-200 {
			a.res.ReproductiveValues = floats.ScaleTo(v, 1/v[0], v)
			a.res.ReproductiveValues[0] = 1
		} else {
			a.res.ReproductiveValues = v
			a.notes.Addf("values_rescaled", "The first class adds nothing to long-run growth, so the reproductive values are scaled to sum to 1.")
		}
		if equivalents, err := a.life.Equivalents(); a.defined("adult equivalents", err) {
			a.res.AdultEquivalents = equivalents
		}
	}
	w, err := a.life.Matrix().Stable()
	if !a.defined("stable distribution", err) {
		return
	}
	a.res.StableDistribution, a.res.Stages = w, stageSummaries(a.life.Classes(), w, a.res.GetAdultEquivalents())
	if adults := floats.Dot(a.life.Mature(), w); adults > 1e-100 && a.res.AdultEquivalents != nil {
		a.res.EquivalentsPerAdult = new(floats.Dot(a.res.GetAdultEquivalents(), w) / adults)
	}
}

func stageSummaries(classes []lifehistory.Class, stable, equivalents []float64) []*scutev1.StageSummary {
	var stages []*scutev1.StageSummary
	for i, class := range classes {
		if i == 0 || class.Stage != classes[i-1].Stage || class.Patch != classes[i-1].Patch {
			stages = append(stages, &scutev1.StageSummary{Stage: class.Stage, Patch: class.Patch})
		}
		s := stages[len(stages)-1]
		s.Share += stable[i]
		if equivalents != nil && stable[i] > 0 {
			s.AdultEquivalents = new(s.GetAdultEquivalents() + (equivalents[i]-s.GetAdultEquivalents())*stable[i]/s.GetShare())
		}
	}
	return stages
}

func (a *modelAnalysis) sensitivity() {
	for _, r := range a.life.Rates() {
		a.res.Rates = append(a.res.Rates, &scutev1.VitalRate{Name: r.Name(), Value: r.Value})
	}
	const quantity = "sensitivities or elasticities"
	e, err := a.life.Matrix().Dominant()
	if !a.defined(quantity, err) {
		return
	}
	a.res.Sensitivities = matrixRows(e.Sensitivities())
	if byEntry, err := a.life.Matrix().Elasticities(); a.defined(quantity, err) {
		a.res.Elasticities = matrixRows(byEntry)
	}
	if byRate, err := a.life.Elasticities(); a.defined(quantity, err) {
		for k, r := range a.res.GetRates() {
			r.Elasticity = &byRate[k]
			if r.GetValue() > 1e-100 {
				r.Sensitivity = new(byRate[k] * e.Lambda / r.GetValue())
			}
		}
	}
}

func matrixRows(rows [][]float64) []*scutev1.MatrixRow {
	var all []*scutev1.MatrixRow
	for _, row := range rows {
		all = append(all, &scutev1.MatrixRow{Entries: slices.Clip(row)})
	}
	return all
}
