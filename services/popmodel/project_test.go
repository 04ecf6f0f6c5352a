package popmodel

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/files/protoyaml"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

func fromYAML[M proto.Message](t testing.TB, m M, yaml string) M {
	t.Helper()
	require.NoError(t, protoyaml.Unmarshal("test.yaml", []byte(yaml), m))
	return m
}

// populationTaking has 10,000 adult females in 2005, and a recorded take if one is given.
func populationTaking(take ...units.YearlyRemoval) *scutev1.Population {
	pop := &scutev1.Population{Abundance: &scutev1.Abundance{AdultFemales: figure.Adults(10000), Year: 2005}}
	for _, n := range take {
		pop.Accounts = append(pop.Accounts, &scutev1.TakeAccount{Basis: scutev1.Basis_BASIS_RECORDED, Total: &scutev1.TakeChain{AdultFemaleEquivalents: figure.Yearly(n)}})
	}
	return pop
}

func TestStockProjection(t *testing.T) {
	project := func(yaml string, take ...units.YearlyRemoval) (*scutev1.StockProjection, figure.Notes) {
		p, notes, err := projectStock(t.Context(), fromYAML(t, &scutev1.Stock{}, yaml), populationTaking(take...))
		require.NoError(t, err)
		return p, notes
	}

	p, _ := project("life_history: slow", 400)
	lambda, last := p.GetLambda(), p.GetYears()[25]
	grown := math.Pow(lambda, 25)
	require.True(t, p.GetBestCase())
	require.EqualValues(t, 2030, last.GetYear())
	require.InEpsilon(t, 10000*grown, last.GetAdultFemalesWithoutTake(), 1e-9)
	require.InEpsilon(t, 10000*grown-400/3.523845*(grown-1)/(lambda-1), last.GetAdultFemalesWithTake(), 1e-6)

	p, _ = project("life_history: slow")
	require.Nil(t, p.GetYears()[25].AdultFemalesWithTake, "unknown take is not no take")

	_, notes := project("life_history: slow", 20000)
	require.Contains(t, notes[0].GetText(), "cannot supply the whole take from 2007 on")

	// An equivalent of take is a mean adult, whichever female the model counts as 1.
	p, _ = project("projection: {life_history: loggerhead-spatial, from: adult}", 400)
	require.False(t, p.GetBestCase())
	require.InDelta(t, 400, p.GetYears()[1].GetAdultFemalesWithoutTake()-p.GetYears()[1].GetAdultFemalesWithTake(), 1e-6)

	// Where survival includes fishing, the matrix as it stands is the future with take.
	p, _ = project("projection: {life_history: loggerhead-crouse}", 400)
	require.InEpsilon(t, 10000*math.Pow(p.GetLambda(), 25), p.GetYears()[25].GetAdultFemalesWithTake(), 1e-9)
	require.Greater(t, p.GetYears()[25].GetAdultFemalesWithoutTake(), 1.3*p.GetYears()[25].GetAdultFemalesWithTake())

	p, notes = project("projection: {life_history: loggerhead-crouse}")
	require.Nil(t, p)
	require.Contains(t, notes[0].GetText(), "the take to add back is unknown")
}

func TestProjectionSettingsAreChecked(t *testing.T) {
	for yaml, want := range map[string]string{
		"projection: {years: 10}":                                        "projection.life_history: missing",
		"life_history: slow\nprojection: {years: 500}":                   "projection.years: 500 is above 200",
		"life_history: slow\nprojection: {from: eggs}":                   `projection.from[0].classes: "eggs" is not a stage`,
		"life_history: slow\nprojection: {included_take: 5}":             "projection.included_take: given, but",
		"projection: {life_history: loggerhead-spatial, capacity: 100}":  "projection.capacity: density dependence needs",
		"projection: {life_history: {matrix: {rows: [{entries: 1.1}]}}}": "projection.life_history.includes_fishing: missing",
	} {
		c := check.New()
		lifespec.CheckProjection(c.In("projection"), fromYAML(t, &scutev1.Stock{}, yaml))
		require.ErrorContains(t, c.Err(), want)
	}
	for _, yaml := range []string{"life_history: slow\nprojection: {capacity: 1}", "projection: {life_history: loggerhead-crouse, included_take: 100}"} {
		c := check.New()
		lifespec.CheckProjection(c, fromYAML(t, &scutev1.Stock{}, yaml))
		require.NoError(t, c.Err())
	}
}

// tenThousandRuns has a baseline and one scenario, with every rate random at both levels.
const tenThousandRuns = `
simulation:
  life_history: loggerhead-spatial
  adult_females: 34882
  years: 100
  runs: 10000
  uncertainty: [{rates: survival, cv: 0.02}, {rates: fertility, cv: 0.2}]
  variation: [{rates: survival, cv: 0.03}, {rates: fertility, cv: 0.3}]
  scenarios: [{removal: {females: 4228}}]
`

func TestProjectionCanBeCancelledOrRefused(t *testing.T) {
	req := fromYAML(t, &scutev1.ProjectPopulationRequest{}, tenThousandRuns)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Server{}.ProjectPopulation(ctx, req)
	require.Equal(t, codes.Canceled, status.Code(err))

	req.Simulation.Runs = new(uint32(1_000_000))
	_, err = Server{}.ProjectPopulation(t.Context(), req)
	require.Equal(t, codes.InvalidArgument, status.Code(err))
	require.ErrorContains(t, err, "simulation.runs: 1000000 runs")
}

func BenchmarkProjectPopulation(b *testing.B) {
	req := fromYAML(b, &scutev1.ProjectPopulationRequest{}, tenThousandRuns)
	for b.Loop() {
		_, err := Server{}.ProjectPopulation(b.Context(), req)
		require.NoError(b, err)
	}
}

func BenchmarkProjectStock(b *testing.B) {
	stock, pop := fromYAML(b, &scutev1.Stock{}, "projection: {life_history: loggerhead-spatial}"), populationTaking(400)
	for b.Loop() {
		_, _, err := projectStock(b.Context(), stock, pop)
		require.NoError(b, err)
	}
}
