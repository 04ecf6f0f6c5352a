package census_test

import (
	"math"
	"math/rand/v2"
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

// lastSeason is [halving], on the latest season alone.
func lastSeason() *scutev1.Nesting {
	settings := halving()
	settings.Abundance = scutev1.AbundanceMethod_ABUNDANCE_METHOD_LAST_SEASON
	return settings
}

type table = [][]*scutev1.NestCount

type abundanceCase struct {
	counts  table
	adults  float64
	seasons []int32
	notes   []string
}

// check assesses each case in 2010, with its records in both orders.
func check(t *testing.T, settings *scutev1.Nesting, cases map[string]abundanceCase) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			records := slices.Concat(c.counts...)
			_, a, notes := census.Take(settings, records, 2010)
			require.InDelta(t, c.adults, a.GetAdultFemales().GetValue(), 1e-9)
			require.Equal(t, c.seasons, a.GetSeasons())
			require.Equal(t, c.notes, codes(notes))
			require.Equal(t, notes.Has("stale_nests"), a.GetStale())
			if a != nil {
				require.Equal(t, slices.Max(c.seasons), a.GetYear())
			}
			slices.Reverse(records)
			_, again, _ := census.Take(settings, records, 2010)
			require.True(t, proto.Equal(a, again))
		})
	}
}

func years(all ...int32) []int32   { return all }
func noted(all ...string) []string { return all }

func TestOneCount(t *testing.T) {
	base := counts(allBeach, "", 2005, 1000)
	females := counts(allBeach, "f", 2005, 300)
	females[0].Unit = scutev1.Unit_UNIT_NESTING_FEMALES
	check(t, lastSeason(), map[string]abundanceCase{
		"nests":                        {table{base}, 500, years(2005), nil},
		"females":                      {table{females}, 600, years(2005), nil},
		"a later count is not yet due": {table{base, counts(allBeach, "", 2011, 9000)}, 500, years(2005), nil},
		"stale":                        {table{counts(allBeach, "", 2004, 1000)}, 500, years(2004), noted("stale_nests")},
		"no nests":                     {table{counts(allBeach, "", 2005, 0)}, 0, years(2005), noted("zero_abundance")},
		"only an index":                {table{counts(index, "a", 2005, 100)}, 0, nil, noted("no_abundance")},
		"mixed units":                  {table{base, females}, 0, nil, noted("mixed_units")},
		"overflow":                     {table{base, counts(index, "a", 2005, 100, 1e300)}, 0, nil, noted("no_abundance")},
	})
	_, a, notes := census.Take(nil, base, 2010)
	require.Nil(t, a)
	require.Contains(t, notes.Gaps()[0].GetText(), "needs nesting.nests_per_female and nesting.remigration_years")
}

func TestTheIndexCarriesACensus(t *testing.T) {
	base := counts(allBeach, "", 2005, 1000)
	a := func(first int32, values ...float64) []*scutev1.NestCount { return counts(index, "a", first, values...) }
	b := func(first int32, values ...float64) []*scutev1.NestCount { return counts(index, "b", first, values...) }
	unscaled := noted("not_scaled")
	check(t, lastSeason(), map[string]abundanceCase{
		"down":                           {table{base, a(2005, 100, 120, 80)}, 400, years(2007), nil},
		"up":                             {table{base, a(2005, 100, 120)}, 600, years(2006), nil},
		"to nothing":                     {table{base, a(2005, 100, 0)}, 0, years(2006), noted("zero_abundance")},
		"from nothing":                   {table{base, a(2005, 0, 10)}, 500, years(2005), unscaled},
		"a beach joins":                  {table{base, a(2005, 100, 120, 80), b(2007, 900)}, 400, years(2007), nil},
		"a cove is dropped":              {table{base, a(2005, 400, 200, 100), b(2005, 10)}, 125, years(2007), nil},
		"half of the nests are enough":   {table{base, a(2005, 50, 60), b(2005, 50)}, 600, years(2006), nil},
		"a cove alone cannot raise it":   {table{base, a(2005, 990), b(2005, 10, 50)}, 500, years(2005), unscaled},
		"a cove's loss is only its own":  {table{base, a(2005, 990), b(2005, 10, 0)}, 495, years(2005), unscaled},
		"a cove outlasts the main beach": {table{base, a(2003, 990), b(2003, 10, 10, 10, 50)}, 500, years(2005), unscaled},
		"a cove falls after the main beach is dropped": {table{base, a(2004, 990), b(2004, 10, 10, 0)}, 495, years(2005), unscaled},
		"the main beach joins, and falls":              {table{base, a(2006, 990, 90), b(2005, 10, 10, 10)}, 50, years(2007), nil},
		"the main beach is long gone":                  {table{base, a(1990, 990), b(2005, 100, 50)}, 250, years(2006), nil},
		"the main beach missed the census":             {table{base, a(2004, 990), a(2006, 90), b(2004, 10, 10, 10)}, 50, years(2006), nil},
		"it starts after the census, down":             {table{base, a(2007, 100, 50)}, 250, years(2008), nil},
		"it starts after the census, up":               {table{base, a(2007, 100, 200)}, 500, years(2005), unscaled},
		"it has one year":                              {table{base, a(2006, 120)}, 500, years(2005), unscaled},
		"it does not renew an old census": {
			table{counts(allBeach, "", 2004, 1000), a(2004, 100, 100, 100, 100, 100, 100, 120)}, 600, years(2010), noted("stale_nests"),
		},
	})
}

func TestAllBeachCountsThatChangeTheirBeaches(t *testing.T) {
	main := func(first int32, values ...float64) []*scutev1.NestCount {
		return counts(allBeach, "main", first, values...)
	}
	cove := func(first int32, values ...float64) []*scutev1.NestCount {
		return counts(allBeach, "cove", first, values...)
	}
	partial := noted("partial_years")
	check(t, halving(), map[string]abundanceCase{
		// 500 and 250 nests.
		"a cove is dropped": {table{main(2005, 900, 450, 225), cove(2005, 100)}, 187.5, years(2006, 2007), partial},
		"they come before the index": {
			table{main(2005, 900, 450), cove(2005, 100), counts(index, "a", 2005, 10, 90)}, 375, years(2005, 2006), partial,
		},
		// 500 and 1,000 nests.
		"a cove is added": {table{main(2005, 450, 900), cove(2006, 100)}, 375, years(2005, 2006), partial},
		"the main beach is late": {
			table{main(2005, 900, 900), cove(2005, 100, 100, 900)}, 500, years(2005, 2006), noted("partial_years", "not_scaled"),
		},
		"one cove goes and another comes": {
			table{main(2005, 900, 450, 225), cove(2005, 100), counts(allBeach, "new", 2007, 5)},
			187.5, years(2006, 2007), noted("beaches_left_out", "partial_years"),
		},
		"the beach is renamed": {
			table{main(2005, 900), counts(allBeach, "Main", 2006, 9)}, 0, nil, noted("partial_years", "no_abundance"),
		},
	})
}

func TestSmoothing(t *testing.T) {
	settings := halving()
	settings.NestsPerFemale = proto.Float64(5)
	settings.RemigrationYears = proto.Float64(2.5)
	check(t, settings, map[string]abundanceCase{
		"a freak season":      {table{counts(allBeach, "", 2005, 9000, 400, 400, 1600)}, 400, years(2006, 2007, 2008), nil},
		"a season of none":    {table{counts(allBeach, "", 2006, 600, 0, 600)}, 200, years(2006, 2007, 2008), nil},
		"the latest has none": {table{counts(allBeach, "", 2006, 600, 600, 0)}, 200, years(2006, 2007, 2008), noted("zero_abundance")},
		"a freak season after a gap": {
			table{counts(allBeach, "", 2003, 400, 400, 400), counts(allBeach, "", 2008, 1600)}, 400, years(2004, 2005, 2008), nil,
		},
		"a freak season after a long gap": {
			table{counts(allBeach, "", 1980, 400, 400), counts(allBeach, "", 2008, 1600)}, 400, years(1980, 1981, 2008), nil,
		},
		"a year is missed": {table{counts(allBeach, "", 2005, 9000, 400), counts(allBeach, "", 2008, 800)}, 300, years(2006, 2008), nil},
		"one season":       {table{counts(allBeach, "", 2005, 9000), counts(allBeach, "", 2008, 800)}, 400, years(2008), noted("one_season")},
		"carried back": {
			table{counts(allBeach, "", 2008, 1600), counts(index, "a", 2006, 40, 40, 160)}, 400, years(2006, 2007, 2008), nil,
		},
		// 2006 is 1,000 × 20/10, and 2007 is 500 × 40/20.
		"from the nearest census": {
			table{counts(allBeach, "", 2005, 1000), counts(allBeach, "", 2008, 500), counts(index, "a", 2005, 100, 200, 400, 200)},
			3500.0 / 6, years(2006, 2007, 2008), nil,
		},
	})
}

func TestALostBeachStaysLost(t *testing.T) {
	a := func(survey scutev1.Survey, values ...float64) []*scutev1.NestCount {
		return counts(survey, "a", 2005, values...)
	}
	b := func(survey scutev1.Survey, values ...float64) []*scutev1.NestCount {
		return counts(survey, "b", 2005, values...)
	}
	base := counts(allBeach, "", 2005, 5000)
	partial := noted("partial_years")
	check(t, lastSeason(), map[string]abundanceCase{
		"in the index": {table{base, a(index, 2600, 2600, 2600), b(index, 2400, 0)}, 1300, years(2007), nil},
		// 1,300 nests, and 600 × 1,300/2,600.
		"it follows the others from its last count": {table{base, a(index, 2600, 2600, 1300), b(index, 2400, 600)}, 800, years(2007), nil},
		"a shared poor season is no loss":           {table{base, a(index, 2600, 260, 2600), b(index, 2400, 240)}, 2500, years(2007), nil},
		"a gain is not kept":                        {table{base, a(index, 2600, 2600, 2600), b(index, 2400, 9000)}, 2500, years(2007), nil},
		"it is counted again": {
			table{base, a(index, 2600, 2600, 2600), b(index, 2400, 0, 2400)}, 2500, years(2007), nil,
		},
		"it was last counted alone": {
			table{a(allBeach, 2600), counts(allBeach, "a", 2007, 2600), b(allBeach, 2400, 0)}, 1300, years(2007), partial,
		},
		"the index does not restore it": {
			table{a(allBeach, 2600), b(allBeach, 2400, 0), a(index, 2600, 2600, 2600)}, 1300, years(2007), nil,
		},
		"its loss is not taken twice": {
			table{a(allBeach, 2600), b(allBeach, 2400, 0), a(index, 2600, 2600, 2600), b(index, 2400, 0, 0)}, 1300, years(2007), nil,
		},
		"two coves are lost in turn": {
			table{a(allBeach, 800), b(allBeach, 100, 0), counts(allBeach, "c", 2005, 100), counts(allBeach, "c", 2007, 0)},
			400, years(2005), noted("partial_years", "not_scaled"),
		},
	})
}

func TestAMissedBeachDoesNoBetterThanTheIndex(t *testing.T) {
	// Beach a doubles, and b is missed in 2007. By a alone, 2007 has 10,000 nests.
	with := func(indexCounts ...[]*scutev1.NestCount) table {
		return append(table{counts(allBeach, "a", 2005, 3000), counts(allBeach, "a", 2007, 6000), counts(allBeach, "b", 2005, 2000)},
			indexCounts...)
	}
	halves := func(beach string) []*scutev1.NestCount { return counts(index, beach, 2005, 200, 200, 100) }
	doubles := func(beach string) []*scutev1.NestCount { return counts(index, beach, 2005, 3000, 3000, 6000) }
	females := halves("b")
	for _, count := range females {
		count.Unit = scutev1.Unit_UNIT_NESTING_FEMALES
	}
	cases := map[string]abundanceCase{}
	for name, c := range map[string]struct {
		counts table
		// onB is the nests that b is given.
		onB float64
	}{
		"no index":                          {with(), 4000},
		"the index has part of it":          {with(halves("b")), 1000},
		"in another unit":                   {with(females), 1000},
		"under another name":                {with(halves("B")), 1000},
		"it is lost":                        {with(counts(index, "b", 2005, 2000, 0, 0)), 0},
		"it is lost, and leaves the index":  {with(counts(index, "b", 2005, 2000, 0)), 0},
		"the index starts after the census": {with(counts(index, "b", 2006, 200, 100)), 1000},
		"the index has only that year":      {with(counts(index, "b", 2007, 100)), 4000},
		"the index finds no nests at all":   {with(counts(index, "b", 2006, 0, 0)), 2000},
		"a smaller rise":                    {with(counts(index, "b", 2005, 200, 200, 300)), 3000},
		"a larger rise":                     {with(counts(index, "b", 2005, 200, 200, 900)), 4000},
		"its namesake comes first":          {with(halves("b"), doubles("c")), 1000},
		"a beach counted does not hide it":  {with(doubles("a"), halves("B")), 1000},
		"no name matches, and one fell":     {with(doubles("A"), halves("B")), 2000},
		"the index has only a, and is flat": {with(counts(index, "a", 2005, 300, 300, 300)), 2000},
		"its last all-beach count is lower": {with(counts(allBeach, "b", 2006, 500), halves("b")), 500},
		"the index is lower than that":      {with(counts(allBeach, "b", 2006, 1500), halves("b")), 1000},
	} {
		cases[name] = abundanceCase{c.counts, (6000 + c.onB) / 2, years(2007), noted("partial_years")}
	}
	check(t, lastSeason(), cases)
}

func TestABeachGivesTheSameAbundanceInEitherTable(t *testing.T) {
	settings := halving()
	settings.RemigrationYears = proto.Float64(3)
	common := slices.Concat(counts(allBeach, "a", 2006, 2100), counts(allBeach, "a", 2008, 4000, 4000, 4000), counts(allBeach, "b", 2006, 1900))
	inIndex := table{common, counts(index, "b", 2006, 1900), counts(index, "b", 2008, 1000, 1100, 1000)}
	check(t, settings, map[string]abundanceCase{
		"all-beach": {table{common, counts(allBeach, "b", 2008, 1000, 1100, 1000)}, 3775, years(2008, 2009, 2010), nil},
		"index":     {inIndex, 3775, years(2008, 2009, 2010), noted("partial_years")},
	})
}

func TestASmallIndexOnlyLowersAbundance(t *testing.T) {
	study := func(census float64, values ...float64) table {
		return table{counts(allBeach, "", 2005, census), counts(index, "a", 2005, values...)}
	}
	check(t, lastSeason(), map[string]abundanceCase{
		"few nests":     {study(200, 20, 90), 100, years(2005), noted("not_scaled")},
		"a small share": {study(20000, 200, 900), 10000, years(2005), noted("not_scaled")},
		"a fall":        {study(2000, 8, 4), 500, years(2006), nil},
	})
	_, a, _ := census.Take(lastSeason(), slices.Concat(study(2000, 8, 4)...), 2010)
	require.InDelta(t, math.Sqrt(1./8+1./4), a.GetCv(), 1e-9)
}

func TestAnIndexShareFollowsTheBeachesStillCounted(t *testing.T) {
	settings := halving()
	settings.IndexShare = proto.Float64(0.25)
	check(t, settings, map[string]abundanceCase{
		"a cove is dropped": {
			table{counts(index, "main", 2003, 90, 90, 45, 9), counts(index, "cove", 2003, 10)},
			60, years(2005, 2006), noted("index_share", "partial_years"),
		},
		"a cove does not renew it": {
			table{counts(index, "main", 2003, 90, 90), counts(index, "cove", 2003, 10, 10, 20, 30)},
			200, years(2003, 2004), noted("index_share", "partial_years", "not_scaled", "stale_nests"),
		},
	})
}

func TestTheExplanationCanBeCheckedByHand(t *testing.T) {
	_, a, _ := census.Take(halving(), slices.Concat(counts(allBeach, "", 2005, 1000), counts(index, "a", 2005, 100, 50)), 2006)
	var inputs []string
	for _, in := range a.GetExplanation().GetInputs() {
		inputs = append(inputs, in.GetName()+" = "+figure.Number(in.GetValue()))
	}
	require.Equal(t, []string{
		"all-beach count of 2005 = 1,000", "index of 2006 over index of 2005 = 0.50", "count of 2005 carried to 2006 = 500",
		"mean of the 2 seasons in 2005–2006 = 750", "nests per female = 4", "remigration interval = 2",
	}, inputs)
	require.Equal(t, "adult females = mean nests a season / nests per female × remigration interval", a.GetExplanation().GetFormula())
	require.EqualValues(t, 2005, a.GetCensusYear())
}

func TestTheCVOfTheCount(t *testing.T) {
	// The log changes are ln 2, −ln 2 and ln 2, so s² = ⅔·(ln 2)² and a season's CV is 0.614446.
	swinging := counts(allBeach, "", 2005, 100, 200, 100, 200)
	byIndex := slices.Concat(counts(allBeach, "", 2008, 2000), counts(index, "a", 2005, 100, 200, 100, 200))
	stated := halving()
	stated.CountCv = proto.Float64(0.2)
	for name, c := range map[string]struct {
		settings *scutev1.Nesting
		counts   []*scutev1.NestCount
		want     float64
	}{
		"one season":                         {lastSeason(), swinging, 0.614446},
		"the mean of two":                    {halving(), swinging, 0.614446 / math.Sqrt2},
		"stated":                             {stated, swinging, 0.2 / math.Sqrt2},
		"from the index":                     {halving(), byIndex, 0.614446 / math.Sqrt2},
		"not from the index, for one season": {lastSeason(), byIndex, 0},
		"too few seasons":                    {halving(), swinging[1:], 0},
		"a trend is no error":                {halving(), counts(allBeach, "", 2005, 800, 400, 200, 100), 0},
		"0 is half a nest":                   {lastSeason(), counts(allBeach, "", 2005, 0, 1, 0, 1), 0.614446},
		"it has a ceiling":                   {lastSeason(), counts(allBeach, "", 2005, 0, 9000, 0, 9000), 5},
	} {
		_, a, _ := census.Take(c.settings, c.counts, 2010)
		require.InDelta(t, c.want, a.GetCv(), 1e-5, name)
		require.Equal(t, c.want > 0, a.GetAdultFemales().GetInterval95() != nil, name)
	}
}

func TestALaterCountOfACoveNeverRaisesAbundance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var records []*scutev1.NestCount
		for _, survey := range []scutev1.Survey{index, allBeach} {
			for year := int32(2000); year < 2008; year++ {
				if year == 2002 || random.IntN(3) > 0 {
					records = append(records, counts(survey, "main", year, 500+1000*random.Float64())...)
				}
				if year == 2002 || random.IntN(3) > 0 {
					records = append(records, counts(survey, "cove", year, float64(random.IntN(20)))...)
				}
			}
		}
		_, before, _ := census.Take(halving(), records, 2010)
		survey := []scutev1.Survey{index, allBeach}[random.IntN(2)]
		_, after, _ := census.Take(halving(), append(records, counts(survey, "cove", 2009, float64(random.IntN(200)))...), 2010)
		require.LessOrEqual(t, after.GetAdultFemales().GetValue(), before.GetAdultFemales().GetValue())
		require.Equal(t, before.GetYear(), after.GetYear())
		require.Equal(t, before.GetStale(), after.GetStale())
	}
}

func TestABeachSetAsideIsNoPartOfTheIndex(t *testing.T) {
	settings := lastSeason()
	settings.IndexBeaches = []string{"a", "typo"}
	series, a, notes := census.Take(settings, slices.Concat(counts(allBeach, "", 2005, 1000), counts(index, "a", 2005, 100, 50), counts(index, "b", 2005, 1, 900)), 2006)
	require.Equal(t, []bool{false, true}, []bool{series[0].GetSetAside(), series[1].GetSetAside()})
	require.InDelta(t, 250, a.GetAdultFemales().GetValue(), 1e-9)
	require.Equal(t, []string{"no_index_beach"}, codes(notes))
}

func TestUncertainty(t *testing.T) {
	settings := lastSeason()
	settings.IndexShare, settings.ScalingCv, settings.NestsPerFemaleCv = proto.Float64(0.25), proto.Float64(0.3), proto.Float64(0.4)
	_, a, _ := census.Take(settings, counts(index, "a", 2005, 100), 2005)
	require.InDelta(t, 200, a.GetAdultFemales().GetValue(), 1e-9)
	require.InDelta(t, 0.514198, a.GetCv(), 1e-6) // √(1.09 × 1.16 − 1)
	require.InDelta(t, 77.40, a.GetAdultFemales().GetInterval95().GetLower(), 0.01)
	require.Contains(t, a.GetExplanation().GetAssumptions(), "The interval is too narrow: no CV is known for the season's count and the remigration interval.")

	// The index held 10%, 20% and 40% of the nests, so s is ln 2.
	_, a, _ = census.Take(lastSeason(), slices.Concat(counts(allBeach, "", 2001, 1000, 1000, 1000), counts(index, "a", 2001, 100, 200, 400, 200)), 2005)
	require.InDelta(t, 250, a.GetAdultFemales().GetValue(), 1e-9)
	require.InDelta(t, 1.270458, a.GetCv(), 1e-6)
}
