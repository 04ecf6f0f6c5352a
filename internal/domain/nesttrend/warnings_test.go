package nesttrend_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/nesttrend"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

type survey = []*scutev1.BeachSeries

func beach(name string, first int32, counts ...float64) *scutev1.BeachSeries {
	series := &scutev1.BeachSeries{Beach: name}
	for i, count := range counts {
		series.Counts = append(series.Counts, &scutev1.YearCount{Year: first + int32(i), Count: count})
	}
	return series
}

func TestDeclining(t *testing.T) {
	dennis := &scutev1.PvaSettings{Estimator: scutev1.Estimator_ESTIMATOR_DENNIS}
	falling := beach("main", 2010, 100000, 80000, 64000, 51200, 40960, 32768)
	steady := beach("main", 2010, 4000, 4000, 4000, 4000, 4000, 4000)
	for name, c := range map[string]struct {
		settings        *scutev1.PvaSettings
		index, allBeach survey
		want            string
	}{
		"no counts": {},
		"steady":    {index: survey{steady}},
		"regular":   {index: survey{falling}, want: "Nests are falling 20% a year."},
		// The log changes are ln 0.7 and ln 0.9, twice each: μ = −0.2310 ± 3.182 × 0.07255.
		"with an interval": {
			settings: dennis,
			index:    survey{beach("main", 2010, 10000, 7000, 6300, 4410, 3969)},
			want:     "Nests are falling 21% a year (95% interval 0.014 to 37%).",
		},
		"the interval reaches above 0": {settings: dennis, index: survey{beach("main", 2010, 1000, 500, 900, 400, 700)}},
		"outside the years to fit": {
			settings: &scutev1.PvaSettings{FirstYear: proto.Int32(2012)},
			index:    survey{beach("main", 2010, 400, 200, 100, 100, 100, 100, 100)},
		},
		"too few years for state-space": {index: survey{beach("main", 2010, 400, 200, 100)}, want: "Nests are falling 50% a year."},
		"zeros are refused": {
			settings: &scutev1.PvaSettings{Zeros: scutev1.ZeroCounts_ZERO_COUNTS_REFUSE},
			index:    survey{beach("main", 2010, 8, 4, 2, 1, 0)},
			want:     "Nests are falling 50% a year.",
		},
		"a dropped cove leaves no sum to fit": {
			settings: dennis,
			index:    survey{beach("main", 2010, 400, 200, 100), beach("cove", 2010, 10)},
			want:     "Nests are falling 50% a year on the beaches still counted.",
		},
		"a new cove leaves no sum to fit": {
			settings: dennis,
			index:    survey{falling, beach("cove", 2015, 10)},
			want:     "Nests are falling 20% a year over all the years counted.",
		},
		"the beach is renamed, and falls": {
			index: survey{steady, beach("Main", 2016, 4000, 2000, 1000)},
			want:  "Nests are falling 50% a year on the beaches still counted.",
		},
		"a dropped cove is no decline": {index: survey{steady, beach("cove", 2010, 10, 10, 10)}},
		"a cove does not speak for the stock": {
			settings: dennis,
			index:    survey{beach("main", 2010, 4000), beach("cove", 2010, 40, 20, 10)},
		},
		"no index":          {allBeach: survey{falling}, want: "Nests are falling 20% a year in the all-beach counts."},
		"the index decides": {index: survey{steady}, allBeach: survey{falling}},
		"the index has lapsed": {
			index:    survey{beach("main", 1990, 50, 50, 50, 50, 50)},
			allBeach: survey{falling},
			want:     "Nests are falling 20% a year in the all-beach counts.",
		},
	} {
		warnings := nesttrend.Warnings(&scutev1.Stock{Pva: c.settings}, c.index, c.allBeach, nil)
		if c.want == "" {
			require.Empty(t, warnings, name)
			continue
		}
		require.Len(t, warnings, 1, name)
		require.Equal(t, "declining", warnings[0].GetCode(), name)
		require.Equal(t, c.want, warnings[0].GetText(), name)
		require.Empty(t, warnings.Gaps(), name)
	}
}

func TestADroppedCoveHidesNoCollapseFromAnyEstimator(t *testing.T) {
	index := survey{
		beach("main", 2010, 4000, 4000, 4000, 4000, 4000, 4000, 4000, 4000, 4000, 4000, 4000, 2000, 1000, 500, 250),
		beach("cove", 2010, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10),
	}
	for estimator := range scutev1.Estimator_name {
		stock := &scutev1.Stock{Pva: &scutev1.PvaSettings{Estimator: scutev1.Estimator(estimator)}}
		require.True(t, nesttrend.Warnings(stock, index, nil, nil).Has("declining"), "estimator %d", estimator)
	}
}

func TestBelowThreshold(t *testing.T) {
	stock := &scutev1.Stock{Pva: &scutev1.PvaSettings{Threshold: proto.Float64(250)}}
	for adults, want := range map[units.AdultFemales]bool{0: true, 250: true, 251: false} {
		abundance := &scutev1.Abundance{AdultFemales: figure.Adults(adults)}
		require.Equal(t, want, nesttrend.Warnings(stock, nil, nil, abundance).Has("below_threshold"), adults)
		require.Empty(t, nesttrend.Warnings(&scutev1.Stock{}, nil, nil, abundance), "no threshold is stated")
	}
	require.Empty(t, nesttrend.Warnings(stock, nil, nil, nil), "unknown is not 0")
}

func TestACrash(t *testing.T) {
	steady := []float64{4000, 4400, 3700, 4100, 3900, 4300, 3800, 4000, 4200, 3900}
	green := []float64{5895, 37341, 5393, 53102, 4545, 53011, 26656, 32680, 37028, 76600}
	stock := &scutev1.Stock{Nesting: &scutev1.Nesting{NestsPerFemale: proto.Float64(4), RemigrationYears: proto.Float64(3)}}
	for name, c := range map[string]struct {
		before, latest []float64
		want           bool
	}{
		"two seasons of none":      {steady, []float64{0, 0}, true},
		"next to none":             {steady, []float64{1, 1}, true},
		"one season at a third":    {steady, []float64{1300}, true},
		"a few nests after none":   {steady, []float64{0, 0, 50}, true},
		"a poor season":            {steady, []float64{2500}, false},
		"it has recovered":         {steady, []float64{0, 4000}, false},
		"green turtles' swings":    {green, []float64{14308}, false},
		"green turtles' low":       {green, []float64{4500}, false},
		"green turtles crash":      {green, []float64{100}, true},
		"one season before":        {[]float64{30000}, []float64{0, 0}, true},
		"a swing in a new series":  {[]float64{76600}, []float64{14308}, false},
		"too few nests to tell by": {[]float64{2, 3, 2, 2, 3, 2}, []float64{0}, false},
	} {
		counts := survey{beach("main", 2010, slices.Concat(c.before, c.latest)...)}
		require.Equal(t, c.want, nesttrend.Warnings(stock, nil, counts, nil).Has("declining"), "%s, on all beaches", name)
		require.Equal(t, c.want, nesttrend.Warnings(stock, counts, nil, nil).Has("declining"), "%s, in the index", name)
	}
}

func TestACrashIsToldFromItsStartInRealCounts(t *testing.T) {
	for want, counts := range map[string][]float64{
		"0 in 2021–2023, against 1,900 in 2020":                     {1900, 0, 0, 0},
		"0 to 50 in 2022–2024, against 1,900 to 2,100 in 2020–2021": {1900, 2100, 0, 0, 50},
		"0 in 2023, against 0 to 1,900 in 2020–2022":                {1900, 0, 1900, 0},
		"0 in 2023–2028, against 1,900 in 2020–2022":                {1900, 1900, 1900, 0, 0, 0, 0, 0, 0},
	} {
		// With one year to fit there is no trend, whose warning would come first.
		stock := &scutev1.Stock{Pva: &scutev1.PvaSettings{LastYear: proto.Int32(2020)}}
		warnings := nesttrend.Warnings(stock, survey{beach("main", 2020, counts...)}, nil, nil)
		require.Len(t, warnings, 1, want)
		require.Equal(t, "Nesting has crashed: the count on the index beaches is "+want+".", warnings[0].GetText())
	}
}

func TestOldSeasonsShowACrashButHideNone(t *testing.T) {
	stock := &scutev1.Stock{Nesting: &scutev1.Nesting{NestsPerFemale: proto.Float64(4), RemigrationYears: proto.Float64(3)}}
	for name, counts := range map[string][]*scutev1.YearCount{
		"after a long gap": {{Year: 2000, Count: 4000}, {Year: 2024, Count: 100}},
		"after growth":     {{Year: 2000, Count: 10}, {Year: 2023, Count: 4000}, {Year: 2024, Count: 100}},
	} {
		require.True(t, nesttrend.Warnings(stock, nil, survey{{Counts: counts}}, nil).Has("declining"), name)
	}
}

func TestTheLatestSeasonAloneIsBelowTheThreshold(t *testing.T) {
	stock := &scutev1.Stock{
		Nesting: &scutev1.Nesting{NestsPerFemale: proto.Float64(4), RemigrationYears: proto.Float64(2)},
		Pva:     &scutev1.PvaSettings{Threshold: proto.Float64(250)},
	}
	for nests, want := range map[float64]bool{0: true, 500: true, 502: false} {
		abundance := &scutev1.Abundance{AdultFemales: figure.Adults(units.AdultFemales(1300+nests) / 4)}
		warnings := nesttrend.Warnings(stock, nil, survey{beach("main", 2010, 1300, nests)}, abundance)
		require.Equal(t, want, warnings.Has("below_threshold"), nests)
	}
}
