package pva

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func beach(name string, first int32, counts ...float64) *scutev1.BeachSeries {
	b := &scutev1.BeachSeries{Beach: name}
	for i, n := range counts {
		b.Counts = append(b.Counts, &scutev1.YearCount{Year: first + int32(i), Count: n})
	}
	return b
}

// The totals of Merrick & Haas (2008), tables 1 and 3.
var (
	loggerheads = beach("two", 1989, 40512, 52732, 54929, 49411, 42739, 53375, 59327, 54780, 44256, 61730, 58644, 57752, 47183, 39668, 42724, 30096, 36638)
	lastDecade  = beach("four", 1996, 55195, 44680, 62128, 59171, 58175, 47539, 40027, 43027, 30369, 36917)
)

func parse[M proto.Message](t testing.TB, m M, json string) M {
	t.Helper()
	require.NoError(t, protojson.Unmarshal([]byte(json), m))
	return m
}

func assess(t *testing.T, json string, beaches ...*scutev1.BeachSeries) *scutev1.RiskAssessment {
	t.Helper()
	req := parse(t, &scutev1.AssessRiskRequest{}, json)
	req.Beaches = beaches
	res, err := Server{}.AssessRisk(t.Context(), req)
	require.NoError(t, err)
	return res.GetAssessment()
}

// paper runs the paper's analysis, with more settings.
func paper(t *testing.T, b *scutev1.BeachSeries, settings string) *scutev1.RiskAssessment {
	t.Helper()
	return assess(t, `{"adultFemales": 34881, "settings": {"runningSum": 2, "baselineTake": 102, "years": [100, 75], `+settings+`}}`, b)
}

func noteCodes(notes []*scutev1.Note) (all []string) {
	for _, n := range notes {
		all = append(all, n.GetCode())
	}
	return all
}

func TestTheScallopAnalysisMatchesTheRecomputedValues(t *testing.T) {
	var got []string
	for _, b := range []*scutev1.BeachSeries{loggerheads, lastDecade} {
		for _, s := range paper(t, b, `"threshold": 250, "bootstrap": {"replicates": 100}`).GetScenarios() {
			got = append(got, fmt.Sprintf("%.6f %.4f %.4f %.1f", s.GetMu(), s.GetRisks()[0].GetProbability(), s.GetRisks()[1].GetProbability(), s.GetMedianYears()))
		}
	}
	require.Equal(t, []string{"-0.022300 0.0005 0.0101 209.9", "-0.019376 0.0002 0.0049 239.7", "-0.049371 0.0987 0.5407 97.9", "-0.046447 0.0626 0.4286 103.9"}, got)

	fifty := paper(t, lastDecade, `"threshold": 50, "bootstrap": {"replicates": 100}`).GetScenarios()
	half := paper(t, loggerheads, `"threshold": 17441, "bootstrap": {"replicates": 100}`).GetScenarios()
	require.InDeltaSlice(t, []float64{0.0694, 0.9692, 0.9479},
		[]float64{fifty[0].GetRisks()[1].GetProbability(), half[0].GetRisks()[1].GetProbability(), half[1].GetRisks()[1].GetProbability()}, 5e-5)
}

func TestTheBootstrapCanBeHonestOrThePapers(t *testing.T) {
	at100 := func(bootstrap string) (with, without *scutev1.RiskAtYear) {
		s := paper(t, loggerheads, `"threshold": 250, "bootstrap": {"replicates": 2000`+bootstrap+`}`).GetScenarios()
		return s[0].GetRisks()[1], s[1].GetRisks()[1]
	}
	with, _ := at100(``)
	require.InDelta(t, 0.41, with.GetShareAboveLevel(), 0.03)
	require.Greater(t, with.GetInterval95().GetUpper(), 0.99)

	with, _ = at100(`, "muSd": 0.0285, "truncate": true`)
	require.InDelta(t, 0.39, with.GetShareAboveLevel(), 0.04)
	require.InDelta(t, 0.98, with.GetInterval95().GetUpper(), 0.015)

	with, without := at100(`, "muSd": 0.012, "truncate": true`)
	require.InDelta(t, 0.258, with.GetShareAboveLevel(), 0.04)
	require.InDelta(t, 0.178, without.GetShareAboveLevel(), 0.04)
}

func TestTheSeedAloneSetsTheReplicates(t *testing.T) {
	run := func(seed string) *scutev1.RiskAssessment {
		return paper(t, loggerheads, `"threshold": 250, "bootstrap": {"replicates": 100, "seed": `+seed+`}`)
	}
	first := run("7")
	require.True(t, proto.Equal(first, run("7")))
	require.False(t, proto.Equal(first.GetScenarios()[0], run("8").GetScenarios()[0]))
}

func TestEachScenarioMovesTheDriftByItsTakeAgainstTheBaseline(t *testing.T) {
	drifts := func(json string) map[string]string {
		all := map[string]string{}
		for _, s := range assess(t, `{"mu": -0.02, "sigma2": 0.01, "adultFemales": 1000, `+json+`}`).GetScenarios() {
			all[s.GetName()] = fmt.Sprintf("%.3f %s", s.GetMu(), s.GetComparedWith())
		}
		return all
	}
	require.Equal(t, map[string]string{
		"as fitted": "-0.020 ", "take added back": "-0.010 as fitted", "with the new take": "-0.024 as fitted",
		"3× take": "-0.040 as fitted", "3× added back": "0.010 as fitted", "without a": "-0.013 as fitted", "without b": "-0.017 as fitted",
	}, drifts(`"fisheries": [{"fishery": "a", "take": 7}, {"fishery": "b", "take": 3}], "settings": {"threshold": 50, "newTake": 4, "takeMultiples": [3]}`))
	require.Equal(t, map[string]string{
		"as fitted": "-0.020 ", "proposed take": "-0.025 as fitted", "take added back": "-0.010 proposed take", "with the new take": "-0.029 proposed take",
	}, drifts(`"take": 15, "settings": {"threshold": 50, "baselineTake": 10, "newTake": 4}`))
	require.Equal(t, map[string]string{"as fitted": "-0.020 ", "with the new take": "-0.024 as fitted"}, drifts(`"settings": {"threshold": 50, "newTake": 4}`))
}

func TestCurvesEndAtTheReportedRisk(t *testing.T) {
	s := assess(t, `{"adultFemales": 34881, "settings": {"threshold": 250, "years": [250], "bootstrap": {"replicates": 200}}}`, loggerheads).GetScenarios()[0]
	c, at := s.GetCurve(), s.GetRisks()[0]
	require.Equal(t, []uint32{2, 250}, []uint32{c.GetYears()[0], c.GetYears()[99]})
	require.Equal(t, []float64{at.GetProbability(), at.GetInterval95().GetLower(), at.GetInterval95().GetUpper()}, []float64{c.GetProbability()[99], c.GetLower()[99], c.GetUpper()[99]})
}

func TestAnUncertainAbundanceWidensTheRiskUnlessTheThresholdIsADecline(t *testing.T) {
	width := func(threshold string) float64 {
		i := assess(t, `{"mu": -0.02, "sigma2": 0.01, "adultFemales": 1000, "adultFemalesCv": 0.5,
			"settings": {"years": [100], "bootstrap": {"replicates": 200, "muSd": 0}, `+threshold+`}}`).GetScenarios()[0].GetRisks()[0].GetInterval95()
		return i.GetUpper() - i.GetLower()
	}
	require.Greater(t, width(`"threshold": 100`), 0.5)
	require.InDelta(t, 0, width(`"declinePercent": 90`), 1e-12)
}

func TestAllowance(t *testing.T) {
	// Heppell's example, on 16,000 nests.
	a := assess(t, `{"mu": -0.008, "sigma2": 0.02, "allBeachNests": 16000, "nesting": {"nestsPerFemale": 3.5, "remigrationYears": 2.5},
		"settings": {"declinePercent": 90}, "tolerance": {"percent": 5}, "surface": {}}`).GetAllowance()
	require.InDelta(t, 720, a.GetOnce().GetNests().GetValue(), 1)
	require.Nil(t, a.GetYearlyTotal(), "the baseline is unknown")
	require.Len(t, a.GetSurface(), 25)
	require.True(t, proto.Equal(a.GetYearly(), a.GetSurface()[12].GetYearly()))
	require.InEpsilon(t, 2*a.GetYearly().GetFemales().GetValue(), a.GetSurface()[13].GetYearly().GetFemales().GetValue(), 1e-9)

	r := assess(t, `{"adultFemales": 34881, "settings": {"threshold": 250, "runningSum": 2, "bootstrap": {"replicates": 100}}, "tolerance": {"percent": 5, "lowerBound": true}}`, loggerheads)
	require.InDelta(t, -0.0835, r.GetAllowance().GetMu(), 5e-5)
	require.Nil(t, r.GetAllowance().GetYearly(), "a risk of 99.9% cannot rise by 5%")
	require.Equal(t, []string{"no_allowance"}, noteCodes(r.GetAllowance().GetNotes()))
}

func TestDiagnostics(t *testing.T) {
	for want, c := range map[string]struct {
		settings string
		beaches  []*scutev1.BeachSeries
	}{
		"short_series":    {`"runningSum": 1`, []*scutev1.BeachSeries{beach("", 2000, 50, 60, 55, 40)}},
		"zeros":           {`"zeros": "ZERO_COUNTS_SKIP"`, []*scutev1.BeachSeries{beach("", 2000, 5, 0, 6, 4)}},
		"outlier":         {`"runningSum": 1`, []*scutev1.BeachSeries{beach("", 2000, 100, 104, 99, 101, 105, 210, 205, 214, 208, 215)}},
		"autocorrelation": {`"runningSum": 2`, []*scutev1.BeachSeries{beach("", 2000, 100, 200, 110, 190, 100, 210, 90, 200, 105, 195)}},
		"zero_variance":   {`"estimator": "ESTIMATOR_STATE_SPACE"`, []*scutev1.BeachSeries{beach("", 2000, 100, 200, 110, 190, 100, 210, 90, 200, 105, 195)}},
		"partial_years":   {`"runningSum": 1`, []*scutev1.BeachSeries{loggerheads, lastDecade}},
		"beaches_joined":  {`"estimator": "ESTIMATOR_STATE_SPACE"`, []*scutev1.BeachSeries{loggerheads, lastDecade}},
		"beaches_apart":   {`"estimator": "ESTIMATOR_STATE_SPACE"`, []*scutev1.BeachSeries{loggerheads, beach("new", 2010, 5, 6)}},
	} {
		const request = `{"adultFemales": 1000, "settings": {"threshold": 50, "years": [10], "bootstrap": {"replicates": 100}, %s}}`
		require.Contains(t, noteCodes(assess(t, fmt.Sprintf(request, c.settings), c.beaches...).GetNotes()), want)
		require.NotContains(t, noteCodes(assess(t, fmt.Sprintf(request, c.settings), loggerheads).GetNotes()), want)
	}
}

func TestAVarianceEstimatedAtZeroGivesNoCertainty(t *testing.T) {
	r := assess(t, `{"adultFemales": 1000, "tolerance": {"percent": 5}, "settings": {"threshold": 250, "estimator": "ESTIMATOR_STATE_SPACE", "bootstrap": {"replicates": 100}}}`,
		beach("", 2000, 100, 200, 110, 190, 100, 210, 90, 200, 105, 195, 100))
	require.Zero(t, r.GetTrend().GetSigma2())
	require.Greater(t, r.GetScenarios()[0].GetRisks()[3].GetProbability(), 0.01)
	require.Less(t, r.GetAllowance().GetYearly().GetFemales().GetValue(), 1.0, "with σ² of 0 it would be about 14")
}

func TestBadRequestsNameTheFieldAndTheValue(t *testing.T) {
	const good = `{"adultFemales": 1000, "settings": {"threshold": 50}, "beaches": [{"counts": [{"year": 2000, "count": 5}, {"year": 2001, "count": 6}, {"year": 2002, "count": 4}]}]}`
	for change, want := range map[string]string{
		`{"adultFemales": "NaN"}`: "adult_females: NaN is not a finite number",
		`{"mu": 0.1}`:             "mu: given, but there are counts",
		`{"take": 5}`:             "take: given, but the take that the trend already contains is not",
		`{"beaches": [{"counts": [{"year": 2000}]}]}`:                                  `beaches[1].beach: "" is listed twice`,
		`{"beaches": [{"beach": "b", "counts": [{"year": 2000}, {"year": 2000}]}]}`:    "beaches[1].counts[1].year: 2000 is listed twice",
		`{"beaches": [{"beach": "b", "counts": [{"year": 2000, "count": -1}]}]}`:       "beaches[1].counts[0].count: -1 is negative",
		`{"beaches": [{"beach": "b", "counts": [{"year": 2000, "count": 1}]}]}`:        "1 of the 3 years have every beach",
		`{"settings": {"declinePercent": 90}}`:                                         "settings.decline_percent: 90, but there is a threshold too",
		`{"settings": {"baselineTake": 1001}}`:                                         "settings.baseline_take: 1001 a year is more than all 1,000 adult females",
		`{"settings": {"estimator": 9}}`:                                               "settings.estimator: 9 is not a known Estimator",
		`{"settings": {"estimator": "ESTIMATOR_STATE_SPACE", "runningSum": 2}}`:        "settings.running_sum: 2, but the state-space estimator fits single years",
		`{"settings": {"firstYear": 2010}}`:                                            "no count falls in the years to fit",
		`{"settings": {"recoveryTarget": 40}}`:                                         "settings.recovery_target: 40 is not above the threshold, 50",
		`{"settings": {"bootstrap": {"replicates": 4000000000}}}`:                      "settings.bootstrap.replicates: 4e+09 is above 20000",
		`{"settings": {"runs": [{"name": "x", "firstYear": 2002, "lastYear": 2001}]}}`: "settings.runs[0].last_year: 2001 is before the first year, 2002",
		`{"tolerance": {"percent": 5, "recovery": true}}`:                              "tolerance.recovery: set, but there is no recovery target",
		`{"surface": {}}`: "tolerance.percent: missing",
	} {
		req := parse(t, &scutev1.AssessRiskRequest{}, good)
		proto.Merge(req, parse(t, &scutev1.AssessRiskRequest{}, change))
		_, err := Server{}.AssessRisk(t.Context(), req)
		require.Equal(t, codes.InvalidArgument, status.Code(err), change)
		require.ErrorContains(t, err, want)
	}
	_, err := Server{}.AssessRisk(t.Context(), &scutev1.AssessRiskRequest{})
	require.ErrorContains(t, err, "settings.threshold: missing")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Server{}.AssessRisk(ctx, parse(t, &scutev1.AssessRiskRequest{}, good))
	require.Equal(t, codes.Canceled, status.Code(err))
}

func TestExtremeRequestsGiveFiniteResultsOrARefusal(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	pick := func(values ...float64) *float64 { return &values[r.IntN(len(values))] }
	size := func() *float64 { return pick(5e-324, 1e-5, 1, 250, 251, 1e15) }
	var answered int
	for range 150 {
		req := &scutev1.AssessRiskRequest{
			AdultFemales: size(), AdultFemalesCv: pick(0, 5),
			Tolerance: &scutev1.Tolerance{Percent: *pick(1e-300, 5, 100), Points: r.IntN(2) == 0, Recovery: r.IntN(2) == 0, LowerBound: r.IntN(2) == 0},
			Settings: &scutev1.PvaSettings{
				Threshold: size(), RecoveryTarget: pick(252, 1e15), Years: []uint32{uint32(*pick(1, 3, 10000))}, TakeMultiples: []float64{*pick(1e-300, 1000)},
				Bootstrap: &scutev1.BootstrapSettings{Replicates: 100, MuSd: pick(0, 1e-320, 10), Truncate: r.IntN(2) == 0},
			},
		}
		req.Settings.Baseline = &scutev1.PvaSettings_BaselineTake{BaselineTake: *pick(0, req.GetAdultFemales())}
		if r.IntN(3) == 0 {
			req.Settings.Threshold, req.Settings.DeclinePercent = nil, pick(1, 99.9999)
		}
		if r.IntN(2) == 0 {
			req.Mu, req.Sigma2 = pick(-10, -1e-300, 0, 0.01, 10), pick(0, 5e-324, 0.01, 100)
		} else {
			level := *pick(1e-320, 1, 1e12)
			req.Beaches = []*scutev1.BeachSeries{beach("a", 2000, level, level**pick(0, 1, 900), level, level**pick(0, 1), level, level*2), beach("b", 2002, *size(), level, level, 0)}
			req.Settings.Estimator = scutev1.Estimator(1 + r.IntN(3))
		}
		res, err := Server{}.AssessRisk(t.Context(), req)
		if err != nil {
			require.Equal(t, codes.InvalidArgument, status.Code(err))
			continue
		}
		answered++
		require.Empty(t, notFinite(res.ProtoReflect()), "%v", req)
	}
	require.Greater(t, answered, 60)
}

// notFinite returns the path of a NaN or an infinity in a message, if it has one.
func notFinite(m protoreflect.Message) (path string) {
	_ = protorange.Range(m, func(p protopath.Values) error {
		if x, ok := p.Index(-1).Value.Interface().(float64); ok && !(math.Abs(x) < math.Inf(1)) {
			path = p.Path.String()
		}
		return nil
	})
	return path
}
