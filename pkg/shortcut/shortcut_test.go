package shortcut_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/shortcut"
	"github.com/scute-project/scute/pkg/units"
)

// Kemp's ridleys in 2004 (Heppell 2005), of which 70% are female.
func ExampleRecruitment_Subadults() {
	females, _ := shortcut.Recruitment{Neophytes: 1547, MaturityYears: 12, Survival: 0.8, Lambda: 1.14}.Subadults(11)
	fmt.Printf("%.0f females and %.0f turtles aged 11\n", females[0], females[0]/0.7)
	// Output: 2204 females and 3149 turtles aged 11
}

func TestShortcutsAgreeWithTheWholeModel(t *testing.T) {
	fast := lifehistory.Fast()
	v, err := fast.Values()
	require.NoError(t, err)

	// Those aged 11 a year ago, and so fewer by λ, are this year's neophytes.
	neophytes := units.Females(1e6 * v.Stable[10] * .88 / v.Lambda)
	females, err := shortcut.Recruitment{Neophytes: neophytes, MaturityYears: 12, Survival: .88, Lambda: v.Lambda}.Subadults(6)
	require.NoError(t, err)
	require.Len(t, females, 6)
	for i, n := range females {
		require.InEpsilon(t, 1e6*v.Stable[5+i], float64(n), 1e-9)
	}

	// The matrix counts an adult just before she breeds, so her value there has this season's daughters too.
	value, err := shortcut.AdultValue(fast.Fertility, fast.AdultSurvival, v.Lambda)
	require.NoError(t, err)
	require.InEpsilon(t, v.Lambda/v.Value[0]-fast.Fertility, value, 1e-9)

	m, err := fast.Model()
	require.NoError(t, err)
	elasticities, err := m.Elasticities()
	require.NoError(t, err)
	survival, change, err := shortcut.Stage{Survival: .9, Elasticity: elasticities[2], Abundance: 10000}.GrowthChange(10)
	require.NoError(t, err)
	require.InDelta(t, .899, survival, 1e-12)
	fished, err := m.With("survival.adult", survival)
	require.NoError(t, err)
	require.InEpsilon(t, fished.Matrix().Lambda()/v.Lambda-1, change, 0.005)
}

func TestImpossibleInputs(t *testing.T) {
	_, err := shortcut.AdultValue(20, .92, .9)
	require.ErrorContains(t, err, "lambda: 0.9 is not above adult survival")
	_, err = shortcut.AdultValue(math.NaN(), .92, 1)
	require.ErrorContains(t, err, "fertility: NaN")
	_, _, err = shortcut.Stage{Survival: .9, Elasticity: .3, Abundance: 100}.GrowthChange(95)
	require.ErrorContains(t, err, "more than the 90 turtles")
	_, err = shortcut.Recruitment{Neophytes: 5, MaturityYears: 12, Survival: .8, Lambda: 1}.Subadults(12)
	require.ErrorContains(t, err, "youngest_age: 12 is not between 1 and 11")
}
