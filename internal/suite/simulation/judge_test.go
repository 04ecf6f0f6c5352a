package simulation

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/controlrule"
	"github.com/scute-project/scute/services/popmodel"
)

const (
	femaleShare = 0.6
	// Its PBR is a hundredth of its nests, so that a test can set the limit.
	stockText = `stock: {id: s, species: loggerhead, life_history: slow, nesting: {nests_per_female: 1, remigration_years: 1},
		take: {female_share: 0.6, unmeasured_ages: rising,
			length_stages: [{max_ccl_cm: 55, last_age: 10}, {max_ccl_cm: 75, last_age: 22}, {max_ccl_cm: 90, last_age: 33}]},
		rules: {pbr: {binding: true, cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5}}}`
)

// judge is the two services, called directly.
type judge struct {
	t        *testing.T
	popmodel popmodel.Describer
}

// verdict assesses some records on a day, under a limit in adult female equivalents.
func (j *judge) verdict(all []*scutev1.Record, asOf string, limit float64) (*scutev1.Verdict, *scutev1.Population) {
	dossier := recordtest.Dossier(all)
	dossier.Nests = []*scutev1.NestCount{{Stock: "s", Year: 2024, Count: new(100 * limit), Survey: scutev1.Survey_SURVEY_ALL_BEACH}}
	described, judged := &scutev1.Result{}, &scutev1.Result{}
	require.NoError(j.t, j.popmodel.Describe(j.t.Context(), dossier, &scutev1.Result{Stamp: &scutev1.Stamp{AsOf: asOf}}, described))
	require.NoError(j.t, controlrule.Worker().Compute(j.t.Context(), described, judged))
	require.InEpsilon(j.t, limit, judged.GetVerdict().GetRulings()[0].GetLimit().GetValue(), 1e-9)
	return judged.GetVerdict(), described.GetPopulation()
}

func cleared(v *scutev1.Verdict) bool { return v.GetLevel() == scutev1.Level_LEVEL_WITHIN_LIMITS }

// takeOf is a year's recorded take in adult female equivalents.
func takeOf(pop *scutev1.Population, year int32) *scutev1.Quantity {
	for _, a := range pop.GetAccounts() {
		if a.GetYear() == year && a.GetBasis() == scutev1.Basis_BASIS_RECORDED {
			return a.GetTotal().GetAdultFemaleEquivalents()
		}
	}
	return nil
}
