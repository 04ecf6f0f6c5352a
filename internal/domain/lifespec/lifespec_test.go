package lifespec_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/files/protoyaml"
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
