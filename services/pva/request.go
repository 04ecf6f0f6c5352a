package pva

import (
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// checkRequest finds what is wrong with a request before any of it is used.
func checkRequest(c check.Checker, req *scutev1.AssessRiskRequest) {
	records.CheckPva(c.In("settings"), req.GetSettings())
	if req.GetNesting() != nil {
		records.CheckNesting(c.In("nesting"), req.GetNesting())
		if len(req.GetNesting().GetIndexBeaches()) > 0 {
			c.Failf("nesting.index_beaches", "set, but it is only for a stock; send just the beaches to fit")
		}
	}
	checkTrend(c, req)
	checkSize(c, req)
	checkTake(c, req)
	if req.GetTolerance() != nil {
		records.CheckTolerance(c.In("tolerance"), req.GetTolerance(), req.GetSettings())
	}
	if grid := req.GetSurface(); grid != nil {
		if req.GetTolerance() == nil {
			c.Failf("tolerance.percent", "missing; a surface needs it")
		}
		c := c.In("surface")
		if records.CheckLength(c, "adult_females", len(grid.GetAdultFemales()), 50) && records.CheckLength(c, "mu", len(grid.GetMu()), 50) {
			for i, n := range grid.GetAdultFemales() {
				c.Positive(check.Index("adult_females", i), n, check.Largest)
			}
			for i, mu := range grid.GetMu() {
				c.Between(check.Index("mu", i), mu, -largestMu, largestMu)
			}
		}
	}
}

func checkTrend(c check.Checker, req *scutev1.AssessRiskRequest) {
	s := req.GetSettings()
	if len(req.GetBeaches()) > 0 {
		records.CheckSeries(c, req.GetBeaches())
		refuse(c, "there are counts to fit the trend to; give one or the other", given{"mu", req.Mu != nil}, given{"sigma2", req.Sigma2 != nil})
		return
	}
	if req.Mu == nil && req.Sigma2 == nil {
		c.Failf("beaches", "missing; give counts to fit, or state μ and σ²")
		return
	}
	c.Required("mu", req.Mu, -largestMu, largestMu)
	c.Required("sigma2", req.Sigma2, 0, largestSigma2)
	refuse(c.In("settings"), "the trend is stated, and there are no counts to fit",
		given{"estimator", s.GetEstimator() > dennis}, given{"running_sum", s.GetRunningSum() > 1}, given{"zeros", s.GetZeros() != 0},
		given{"first_year", s.GetFirstYear() != 0}, given{"last_year", s.GetLastYear() != 0})
	if b := s.GetBootstrap(); b == nil || b.MuSd == nil {
		refuse(c, "a stated μ has no interval without its standard deviation",
			given{"tolerance.lower_bound", req.GetTolerance().GetLowerBound()}, given{"settings.bootstrap.truncate", b.GetTruncate()})
	}
}

func checkSize(c check.Checker, req *scutev1.AssessRiskRequest) {
	n := req.GetNesting()
	if n == nil {
		n = &scutev1.Nesting{}
	}
	nests, share := given{"all_beach_nests", req.AllBeachNests != nil}, given{"nesting.index_share", n.IndexShare != nil}
	switch {
	case req.AdultFemales != nil:
		c.Positive("adult_females", req.GetAdultFemales(), check.Largest)
		c.Optional("adult_females_cv", req.AdultFemalesCv, 0, records.MaxCV)
		refuse(c, "the number of adult females is stated", nests, share,
			given{"nesting.count_cv", n.CountCv != nil}, given{"nesting.scaling_cv", n.ScalingCv != nil},
			given{"nesting.nests_per_female_cv", n.NestsPerFemaleCv != nil}, given{"nesting.remigration_cv", n.RemigrationCv != nil})
		return
	case nests.set:
		c.Positive(nests.field, req.GetAllBeachNests(), check.Largest)
		refuse(c, "the nests on all beaches are stated", share, given{"nesting.scaling_cv", n.ScalingCv != nil})
	case !share.set:
		c.Failf("adult_females", "missing; give it, or the nests on all beaches to work it out from")
		return
	case len(req.GetBeaches()) == 0:
		refuse(c, "there are no index counts to scale", share)
	}
	refuse(c, "the number of adult females is worked out from nests", given{"adult_females_cv", req.AdultFemalesCv != nil})
	c.Present("nesting.remigration_years", n.RemigrationYears != nil)
	if _, unit, _ := census.Beaches(req.GetBeaches()); nests.set || unit != scutev1.Unit_UNIT_NESTING_FEMALES {
		c.Present("nesting.nests_per_female", n.NestsPerFemale != nil)
	}
}

func checkTake(c check.Checker, req *scutev1.AssessRiskRequest) {
	s := req.GetSettings()
	c.Optional("take", req.Take, 0, check.Largest)
	refuse(c, "it is only for a stock; state the baseline", given{"settings.baseline_is_authorized", s.GetBaselineIsAuthorized()})
	_, hasBaseline := s.GetBaseline().(*scutev1.PvaSettings_BaselineTake)
	if len(req.GetFisheries()) == 0 && !hasBaseline {
		refuse(c, "the take that the trend already contains is not; give that too, even if it is 0",
			given{"take", req.Take != nil}, given{"settings.take_multiples", len(s.GetTakeMultiples()) > 0})
	}
	if len(req.GetFisheries()) == 0 || !records.CheckLength(c, "fisheries", len(req.GetFisheries()), 200) {
		return
	}
	refuse(c, "the take is given by fishery", given{"settings.baseline_take", hasBaseline}, given{"take", req.Take != nil})
	names := map[string]bool{}
	for i, f := range req.GetFisheries() {
		c := c.At("fisheries", i)
		if c.Present("fishery", f.GetFishery() != "") && c.Text("fishery", f.GetFishery(), 200) && names[f.GetFishery()] {
			c.Failf("fishery", "%q is listed twice", f.GetFishery())
		}
		names[f.GetFishery()] = true
		c.Between("take", f.GetTake(), 0, check.Largest)
	}
}

// given is a field, and whether the request sets it.
type given struct {
	field string
	set   bool
}

// refuse faults the fields that are set, which would otherwise be ignored in silence.
func refuse(c check.Checker, because string, fields ...given) {
	for _, f := range fields {
		if f.set {
			c.Failf(f.field, "given, but %s", because)
		}
	}
}

// requestAbundance is the stated number of adult females, or works it out.
func requestAbundance(c check.Checker, req *scutev1.AssessRiskRequest, notes *figure.Notes) *scutev1.Abundance {
	if req.AdultFemales != nil {
		return &scutev1.Abundance{AdultFemales: figure.Adults(units.AdultFemales(req.GetAdultFemales())), Cv: req.AdultFemalesCv}
	}
	field, all, index := "nesting.index_share", []*scutev1.BeachSeries(nil), req.GetBeaches()
	if req.AllBeachNests != nil {
		field, all, index = "all_beach_nests", []*scutev1.BeachSeries{{Counts: []*scutev1.YearCount{{Count: req.GetAllBeachNests()}}}}, nil
	}
	// A request has one count, or the index's last year, unless it asks to smooth the index.
	settings := proto.CloneOf(req.GetNesting())
	if index == nil || settings.GetAbundance() == scutev1.AbundanceMethod_ABUNDANCE_METHOD_UNSPECIFIED {
		settings.Abundance = scutev1.AbundanceMethod_ABUNDANCE_METHOD_LAST_SEASON
	}
	a := census.Adults(settings, all, index, notes)
	switch {
	case a == nil:
		c.Failf(field, "%s", strings.TrimSuffix(notes.Gaps()[0].GetText(), "."))
	case index == nil:
		// The request gives it no year.
		a.Explanation.Inputs[0].Name = "all-beach count"
	}
	return a
}

// requestTakes is the take that a request states. None of it may pass the population.
func requestTakes(c check.Checker, req *scutev1.AssessRiskRequest, adults float64) takes {
	t := takes{origin: "stated", fisheries: req.GetFisheries(), currentName: "proposed take", noneName: "take added back"}
	yearly := func(field string, take float64) *scutev1.Quantity {
		if take > adults {
			c.Failf(field, "%v a year is more than all %s adult females", take, figure.Number(adults))
		}
		return figure.Yearly(units.YearlyRemoval(take))
	}
	if stated, ok := req.GetSettings().GetBaseline().(*scutev1.PvaSettings_BaselineTake); ok {
		t.baseline = yearly("settings.baseline_take", stated.BaselineTake)
	}
	if len(t.fisheries) > 0 {
		var sum float64
		for _, f := range t.fisheries {
			sum += f.GetTake()
		}
		t.baseline = yearly("fisheries", sum)
	}
	if req.Take != nil {
		t.current = yearly("take", req.GetTake())
	}
	yearly("settings.new_take", req.GetSettings().GetNewTake())
	return t
}
