package census_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const index, allBeach = scutev1.Survey_SURVEY_INDEX, scutev1.Survey_SURVEY_ALL_BEACH

func counts(survey scutev1.Survey, beach string, first int32, values ...float64) (all []*scutev1.NestCount) {
	for i, v := range values {
		all = append(all, &scutev1.NestCount{Survey: survey, Beach: beach, Year: first + int32(i), Count: &v, Unit: scutev1.Unit_UNIT_NESTS})
	}
	return all
}

// halving makes adult females half the nests.
func halving() *scutev1.Nesting {
	return &scutev1.Nesting{NestsPerFemale: proto.Float64(4), RemigrationYears: proto.Float64(2)}
}

func codes(notes figure.Notes) (all []string) {
	for _, n := range notes {
		all = append(all, n.GetCode())
	}
	return all
}

func TestAbundance(t *testing.T) {
	base := counts(allBeach, "", 2005, 1000)
	females := counts(allBeach, "f", 2005, 300)
	females[0].Unit = scutev1.Unit_UNIT_NESTING_FEMALES
	for name, c := range map[string]struct {
		counts [][]*scutev1.NestCount
		adults float64
		year   int32
		notes  []string
	}{
		"nests":                        {[][]*scutev1.NestCount{base}, 500, 2005, nil},
		"females":                      {[][]*scutev1.NestCount{females}, 600, 2005, nil},
		"scaled by the index":          {[][]*scutev1.NestCount{base, counts(index, "a", 2005, 100, 120, 80)}, 400, 2007, nil},
		"a beach joins the index":      {[][]*scutev1.NestCount{base, counts(index, "a", 2005, 100, 120, 80), counts(index, "b", 2007, 900)}, 400, 2007, nil},
		"an index beach is late":       {[][]*scutev1.NestCount{base, counts(index, "a", 2005, 50, 60, 1), counts(index, "b", 2005, 50, 60)}, 600, 2006, nil},
		"no index in the year counted": {[][]*scutev1.NestCount{base, counts(index, "a", 2006, 120)}, 500, 2005, []string{"not_scaled"}},
		"a later count is not yet due": {[][]*scutev1.NestCount{base, counts(allBeach, "", 2011, 9000)}, 500, 2005, nil},
		"stale":                        {[][]*scutev1.NestCount{counts(allBeach, "", 2004, 1000)}, 500, 2004, []string{"stale_nests"}},
		"a region is late":             {[][]*scutev1.NestCount{counts(allBeach, "n", 2005, 100, 100), counts(allBeach, "s", 2005, 900)}, 500, 2005, []string{"partial_years"}},
		"no nests":                     {[][]*scutev1.NestCount{counts(allBeach, "", 2005, 0)}, 0, 2005, []string{"zero_abundance"}},
		"only an index":                {[][]*scutev1.NestCount{counts(index, "a", 2005, 100)}, 0, 0, []string{"no_abundance"}},
		"mixed units":                  {[][]*scutev1.NestCount{base, females}, 0, 0, []string{"mixed_units"}},
		"overflow":                     {[][]*scutev1.NestCount{base, counts(index, "a", 2005, 1e-300, 1e15)}, 0, 0, []string{"no_abundance"}},
	} {
		_, a, notes := census.Take(halving(), slices.Concat(c.counts...), 2010)
		require.InDelta(t, c.adults, a.GetAdultFemales().GetValue(), 1e-9, name)
		require.Equal(t, c.year, a.GetYear(), name)
		require.Equal(t, c.notes, codes(notes), name)
		require.Nil(t, a.GetAdultFemales().GetInterval95(), name)
	}
	_, a, notes := census.Take(nil, base, 2010)
	require.Nil(t, a)
	require.Contains(t, notes.Gaps()[0].GetText(), "needs nesting.nests_per_female and nesting.remigration_years")
}

func TestABeachSetAsideIsNoPartOfTheIndex(t *testing.T) {
	settings := halving()
	settings.IndexBeaches = []string{"a", "typo"}
	series, a, notes := census.Take(settings, slices.Concat(counts(allBeach, "", 2005, 1000), counts(index, "a", 2005, 100, 50), counts(index, "b", 2005, 1, 900)), 2006)
	require.Equal(t, []bool{false, true}, []bool{series[0].GetSetAside(), series[1].GetSetAside()})
	require.InDelta(t, 250, a.GetAdultFemales().GetValue(), 1e-9)
	require.Equal(t, []string{"no_index_beach"}, codes(notes))
}

func TestUncertainty(t *testing.T) {
	settings := halving()
	settings.IndexShare, settings.ScalingCv, settings.NestsPerFemaleCv = proto.Float64(0.25), proto.Float64(0.3), proto.Float64(0.4)
	_, a, _ := census.Take(settings, counts(index, "a", 2005, 100), 2005)
	require.InDelta(t, 200, a.GetAdultFemales().GetValue(), 1e-9)
	require.InDelta(t, 0.514198, a.GetCv(), 1e-6) // √(1.09 × 1.16 − 1)
	require.InDelta(t, 77.40, a.GetAdultFemales().GetInterval95().GetLower(), 0.01)
	require.Contains(t, a.GetExplanation().GetAssumptions(), "The interval is too narrow: no CV is known for the season's count and the remigration interval.")

	// The index held 10%, 20% and 40% of the nests, so s is ln 2.
	_, a, _ = census.Take(halving(), slices.Concat(counts(allBeach, "", 2001, 1000, 1000, 1000), counts(index, "a", 2001, 100, 200, 400, 200)), 2005)
	require.InDelta(t, 250, a.GetAdultFemales().GetValue(), 1e-9)
	require.InDelta(t, 1.270458, a.GetCv(), 1e-6)
}
