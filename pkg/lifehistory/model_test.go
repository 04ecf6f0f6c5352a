package lifehistory_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/lifehistory"
)

// How far would hatchling survival have to rise to make up for Cuba's harvest
// of hawksbills? Heppell et al. (1995, table 11) print 0.086 and 0.154.
func ExampleModel_Solve() {
	published, _ := lifehistory.Named("hawksbill-cuba-antigua-harvested")
	m, _ := published.Model()
	_, needed, _ := m.Solve("survival.pelagic", 1)
	fmt.Printf("λ = %.3f; pelagic survival must rise from %.3f to %.3f\n", m.Matrix().Lambda(), m.Rates()[0].Value, needed)
	// Output: λ = 0.876; pelagic survival must rise from 0.086 to 0.154
}

func named(t *testing.T, name string) lifehistory.Model {
	t.Helper()
	p, err := lifehistory.Named(name)
	require.NoError(t, err)
	m, err := p.Model()
	require.NoError(t, err)
	return m
}

func TestSpatialLoggerhead(t *testing.T) {
	m := named(t, "loggerhead-spatial")
	require.Len(t, m.Classes(), 105)
	require.InDelta(t, 0.967306, m.Matrix().Lambda(), 5e-7)
	w, err := m.Matrix().Stable()
	require.NoError(t, err)
	v, err := m.Equivalents()
	require.NoError(t, err)
	group := func(name string) (share, value float64) {
		classes, err := m.FindClasses(name)
		require.NoError(t, err)
		for _, i := range classes {
			share, value = share+w[i], value+w[i]*v[i]
		}
		return share, value / share
	}
	removals := map[string][]float64{
		"north": {18.70, 285.06, 54.98, 14.21}, "south": {604.77, 2306.38, 444.85, 427.54}, "oceanic": {21.45, 41.33, 7.97, 0.75},
	}
	var heads, equivalents float64
	for i, stage := range []string{"juvenile-1", "juvenile-2", "juvenile-3", "adult"} {
		share, _ := group(stage)
		require.InDelta(t, []float64{0.9452, 0.0417, 0.0080, 0.0050}[i], share, 5e-5)
		_, value := group(stage + ".south")
		require.InDelta(t, []float64{0.0086, 0.1503, 0.5457, 0.8845}[i], value, 5e-5)
		for patch, removed := range removals {
			_, value := group(stage + "." + patch)
			heads, equivalents = heads+removed[i], equivalents+removed[i]*value
		}
	}
	require.InDelta(t, 0.2530, equivalents/heads, 5e-5)

	elasticities, err := m.Elasticities()
	require.NoError(t, err)
	require.InDelta(t, 1, floats.Sum(elasticities), 1e-9)
}

func TestHawksbillTables10And11(t *testing.T) {
	lowest, highest := 1.0, 0.0
	for growth, printed := range map[string][3]float64{
		"cuba": {0.144, 0.086, 0.154}, "bahamas": {0.142, 0.085, 0.152}, "st-thomas": {0.255, 0.180, 0.280},
		"australia": {0.485, 0.407, 0.520}, "mona": {0.559, 0.498, 0.614},
	} {
		for i, rates := range []string{"doi", "antigua"} {
			name := "hawksbill-" + growth + "-" + rates
			require.InDelta(t, 1, named(t, name).Matrix().Lambda(), 1e-12)
			require.InDelta(t, printed[i], named(t, name).Rates()[0].Value, 0.0015, name)
			lambda := named(t, name+"-harvested").Matrix().Lambda()
			lowest, highest = min(lowest, lambda), max(highest, lambda)
		}
		_, needed, err := named(t, "hawksbill-"+growth+"-antigua-harvested").Solve("survival.pelagic", 1)
		require.NoError(t, err)
		require.InDelta(t, printed[2], needed, 0.0015, growth)
	}
	require.InDelta(t, 0.874, lowest, 5e-4)
	require.InDelta(t, 0.948, highest, 5e-4)
}

func TestElasticitiesOfRatesPredictLambda(t *testing.T) {
	for _, name := range []string{"fast", "loggerhead-crouse", "hawksbill-mona-antigua-harvested"} {
		m := named(t, name)
		elasticities, err := m.Elasticities()
		require.NoError(t, err)
		for k, r := range m.Rates() {
			nudged, err := m.With(r.Name(), r.Value*(1+1e-7))
			require.NoError(t, err)
			require.InDelta(t, (nudged.Matrix().Lambda()/m.Matrix().Lambda()-1)/1e-7, elasticities[k], 1e-5, "%s: %s", name, r.Name())
		}
	}
}

func TestSolve(t *testing.T) {
	m, survival, err := named(t, "fast").Solve("survival.adult", 1.2)
	require.NoError(t, err)
	// The characteristic equation: λ^11·(λ − s) = F·l.
	require.InDelta(t, 1.2-20*math.Pow(.75, 5)*math.Pow(.88, 6)/math.Pow(1.2, 11), survival, 1e-12)
	ages, ok := m.Ages()
	require.True(t, ok)
	require.Equal(t, survival, ages.AdultSurvival)

	_, _, err = m.Solve("survival.adult", 2)
	require.ErrorContains(t, err, "no value of survival.adult gives λ = 2: the nearest is 1.2")
	_, _, err = m.Solve("fertility", 0.5)
	require.ErrorContains(t, err, "at 0")
	_, _, err = m.Solve("survival.egg", 1)
	require.ErrorContains(t, err, "which has survival.juvenile-1, survival.juvenile-2, survival.adult, fertility.adult")
}

func TestSpecialCasesReduceToTheAgeModel(t *testing.T) {
	fast := named(t, "fast")
	for _, model := range []func() (lifehistory.Model, error){
		lifehistory.Remigration{Ages: lifehistory.Fast(), Intervals: []float64{1, 0}}.Model,
		lifehistory.Patches{Patches: []lifehistory.Patch{{"a", fast}, {"b", fast}}, Moves: []lifehistory.Move{{To: []float64{.3, .7}}}}.Model,
		lifehistory.Raw{Rows: fast.Matrix().Rows()}.Model,
	} {
		m, err := model()
		require.NoError(t, err)
		require.InDelta(t, fast.Matrix().Lambda(), m.Matrix().Lambda(), 1e-12)
		r0, err := m.Matrix().NetReproductiveRate()
		require.NoError(t, err)
		require.InDelta(t, 20*math.Pow(.75, 5)*math.Pow(.88, 6)/.1, r0, 1e-9)
		_, byAge := m.Ages()
		require.False(t, byAge)
	}
}

func TestStagesWithoutDeaths(t *testing.T) {
	m, err := lifehistory.Stages{{Name: "a", Years: 4, Survival: 1}, {Name: "b", Survival: .5, Fecundity: 2, Mature: 1}}.Model()
	require.NoError(t, err)
	require.Equal(t, [][]float64{{.75, 2}, {.25, .5}}, m.Matrix().Rows())
}

func TestRawMatrixFindsBirthsIntoSeveralClasses(t *testing.T) {
	m, err := lifehistory.Raw{Rows: [][]float64{{0, 0, 5}, {.2, 0, 3}, {0, .4, .8}}}.Model()
	require.NoError(t, err)
	r0, err := m.Matrix().NetReproductiveRate()
	require.NoError(t, err)
	require.InDelta(t, 8, r0, 1e-12)
}

func TestErrorsNameTheCell(t *testing.T) {
	fast := named(t, "fast")
	moving := func(moves ...lifehistory.Move) func() (lifehistory.Model, error) {
		return lifehistory.Patches{Patches: []lifehistory.Patch{{"a", fast}, {"b", fast}}, Moves: moves}.Model
	}
	even := []float64{.5, .5}
	for want, model := range map[string]func() (lifehistory.Model, error){
		"survival.juvenile-1: 1.2 is not between 0 and 1":         lifehistory.Ages{[]lifehistory.Stage{{3, 1.2}}, .9, 5}.Model,
		"fertility.adult: NaN":                                    lifehistory.Ages{[]lifehistory.Stage{{3, .5}}, .9, math.NaN()}.Model,
		"row 2 (class-2), column 1 (class-1): a survival of 1.2":  lifehistory.Raw{Rows: [][]float64{{0, 4}, {1.2, .5}}}.Model,
		"column 2 (class-2): survival sums to 1.2":                lifehistory.Raw{Rows: [][]float64{{0, 0, 4}, {.5, .7, 0}, {0, .5, .5}}}.Model,
		"movement 1 (adult from b): the shares [0.5 0.4] sum to":  moving(lifehistory.Move{Stage: "adult", From: "b", To: []float64{.5, .4}}),
		"already covers adult from a":                             moving(lifehistory.Move{To: even}, lifehistory.Move{Stage: "adult", To: even}),
		"the stages are juvenile-1, juvenile-2, adult":            moving(lifehistory.Move{Stage: "egg", To: even}),
		"remigration intervals: the shares [0.5 0.2] sum to 0.7,": lifehistory.Remigration{Ages: lifehistory.Fast(), Intervals: []float64{.5, .2}}.Model,
		"stage 1 (a): it lasts 0.5 years":                         lifehistory.Stages{{Name: "a", Years: .5}, {Name: "b", Mature: 1}}.Model,
		"does not have the same stages":                           lifehistory.Patches{Patches: []lifehistory.Patch{{"a", fast}, {"b", named(t, "slow")}}}.Model,
	} {
		_, err := model()
		require.ErrorContains(t, err, want)
	}
}
