package lifespec_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/files/protoyaml"
	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func spec(t *testing.T, yaml string) *scutev1.LifeHistory {
	t.Helper()
	life := &scutev1.LifeHistory{}
	require.NoError(t, protoyaml.Unmarshal("life.yaml", []byte(yaml), life))
	return life
}

func TestOnlyModelsByAgeWeighTake(t *testing.T) {
	const rates = "ages: {juveniles: [{years: 2, survival: 0.5}], adult_survival: 0.9, fertility: 2"
	v, err := lifespec.Values(spec(t, rates+"}\nsolve: {rate: fertility, lambda: 1.1}"))
	require.NoError(t, err)
	require.InDelta(t, 1.1, v.Lambda, 1e-12)
	require.InDelta(t, 0.5/1.1, v.Value[1], 1e-12)

	for _, yaml := range []string{"name: loggerhead-spatial", "name: loggerhead-crouse", rates + ", remigration: {intervals: [0.5, 0.5]}}"} {
		_, err := lifespec.Values(spec(t, yaml))
		require.ErrorContains(t, err, "cannot weigh take by age", yaml)
		c := check.New()
		require.Nil(t, lifespec.Summary(c, spec(t, yaml)))
		require.ErrorContains(t, c.Err(), "cannot weigh take by age", yaml)
	}
	_, err = lifespec.Values(nil)
	require.ErrorContains(t, err, "missing")
}

func TestFaults(t *testing.T) {
	const stages = "stages: {stages: [{name: a, years: 2, survival: 0.5}, {name: b, survival: 0.9, mature: 1, fecundity: 3, available: 1}], harvest_survival: 0.7}\n"
	for yaml, want := range map[string]string{
		"name: quick": `name: "quick" is not a known life history`,
		"ages: {juveniles: [{years: 1}], fertility: 2}\nsolve: {rate: survival.adult, lambda: 1}": "survival.juvenile-1 is missing or 0 too",
		stages + "includes_fishing: false":                    "includes_fishing: false, but for this life history it is true",
		"spatial: {patches: [{name: a}]}":                     "spatial.patches[0]: missing its rates",
		"matrix: {rows: [{entries: [1, 2]}, {entries: [1]}]}": "matrix: row 2, column 2",
	} {
		c := check.New()
		_, ok := lifespec.Build(c, spec(t, yaml))
		require.False(t, ok)
		require.ErrorContains(t, c.Err(), want)
	}
}

func readMatrix(t *testing.T, text string) (*scutev1.RawMatrix, error) {
	t.Helper()
	cells, err := table.Read("m.csv", []byte(text), table.Options{})
	require.NoError(t, err)
	return lifespec.ReadMatrix(cells)
}

func TestLayoutsOfAMatrix(t *testing.T) {
	for text, classes := range map[string][]string{
		"0,4\n0.5,0.8\n":                              nil,
		"0 4\n0.5 0.8\n":                              nil,
		"0;4\n0,5;0,8\n":                              nil,
		"a,b\n0,4\n0.5,0.8\n":                         {"a", "b"},
		"a,0,4\nb,0.5,0.8\n":                          {"a", "b"},
		"a,b\na,0,4\nb,0.5,0.8\n":                     {"a", "b"},
		"Turtles\n\n,a,b\na,0,4\nb,0.5,0.8\nA note\n": {"a", "b"},
		",V1,V2\n1,0,4\n2,0.5,0.8\n":                  {"V1", "V2"},
		",0,1\n0,0,4\n1,0.5,0.8\n":                    {"0", "1"},
		"0,1\n0,4\n0.5,0.8\n":                         {"0", "1"},
	} {
		raw, err := readMatrix(t, text)
		require.NoError(t, err, text)
		require.Equal(t, classes, raw.GetClasses(), text)
		require.Len(t, raw.GetRows(), 2, text)
		require.Equal(t, []float64{0, 4}, raw.GetRows()[0].GetEntries(), text)
		require.Equal(t, []float64{.5, .8}, raw.GetRows()[1].GetEntries(), text)
	}
}

func TestTablesThatAreNoMatrix(t *testing.T) {
	for text, want := range map[string]string{
		",4\n0.5,0.8\n":            "row 1, column 1: the entry is missing",
		"0,x\n0.5,0.8\n":           "row 1, column 2",
		"0,4\n-0.5,0.8\n":          "row 2, column 1: -0.5 is negative",
		"a,b,c\n0,0,4\n0.5,0,0\n":  "row 2, column 3: the row has 3 entries, but the matrix has 2 rows",
		",a,b\nb,0.5,0.8\na,0,4\n": "same order",
		"nothing\n":                "has no numbers",
	} {
		_, err := readMatrix(t, text)
		require.ErrorContains(t, err, want, text)
	}
}
