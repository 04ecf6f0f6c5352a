package popmodel

import (
	"context"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
	"github.com/scute-project/scute/pkg/yield"
)

// yieldFigures are what a fit is read for.
var yieldFigures = []struct {
	name, unit string
	read       yield.Result
}{
	{"survival under fishing", "a year", func(s yield.Stock) float64 { return s.Survival }},
	{"fishing mortality", "a year", func(s yield.Stock) float64 { return s.F }},
	{"exploitation rate", "a year", func(s yield.Stock) float64 { return s.Exploitation }},
	{"catchable biomass", "tonnes", catchable},
	{"recruits", "turtles aged 1", recruits},
	{"adults", "turtles", adults},
	{"recruits per adult", "", func(s yield.Stock) float64 { return s.Recruits / s.Adults }},
	{"share of unfished adults", "", func(s yield.Stock) float64 { return s.Adults / s.UnfishedAdults }},
}

func catchable(s yield.Stock) float64 { return float64(s.Catchable) }
func recruits(s yield.Stock) float64  { return s.Recruits }
func adults(s yield.Stock) float64    { return s.Adults }

// AssessYield implements the RPC.
func (Server) AssessYield(ctx context.Context, req *scutev1.AssessYieldRequest) (*scutev1.AssessYieldResponse, error) {
	c := check.New()
	m, doubt := yieldModel(c, req)
	res := &scutev1.AssessYieldResponse{K: m.Growth.K, NestChecks: nestChecks(c, req), Trends: catchTrends(c, req), Matrices: harvestOutcomes(ctx, c, req)}
	if err := c.Err(); err != nil {
		return nil, err
	}
	stock, err := m.Fit()
	if err != nil {
		return nil, refuse(ctx, c, err)
	}
	var reads []yield.Result
	for _, f := range yieldFigures {
		reads, res.Figures = append(reads, f.read), append(res.Figures, &scutev1.YieldFigure{Name: f.name, Unit: f.unit, Value: f.read(stock)})
	}
	spread, err := m.Resample(ctx, doubt, reads...)
	if err != nil {
		return nil, refuse(ctx, c, err)
	}
	for i, interval := range spread.Intervals {
		if interval.Upper > interval.Lower {
			res.Figures[i].Interval95 = &scutev1.Interval{Lower: interval.Lower, Upper: interval.Upper}
		}
	}
	res.FullAge = uint32(stock.FullAge)
	for i, a := range stock.Ages {
		res.Ages = append(res.Ages, &scutev1.YieldAge{
			Age: uint32(i + 1), LengthCm: float64(a.Length), Kilograms: a.Kilograms, Mature: a.Mature, Available: a.Available, Sampled: a.Sampled, Turtles: a.Turtles,
		})
	}
	notes := yieldNotes(m, doubt, spread)
	res.Curves = yieldCurves(stock, req.Steepness, &notes)
	res.Estimators, res.Sensitivities, res.UnseenChanges = survivalEstimates(m), yieldSensitivities(m), unseenChanges(m)
	res.Notes, res.Explanation = notes, explainYield(m, req.GetSource())
	return res, nil
}

func yieldModel(c check.Checker, req *scutev1.AssessYieldRequest) (yield.Model, yield.Doubt) {
	g, u := req.GetGrowth(), req.GetUncertainty()
	m := yield.Model{
		Growth: yield.Growth{Linf: units.StraightLength(g.GetLinfCm()), L0: units.StraightLength(g.GetL0Cm()), K: g.GetK()},
		MaxAge: int(req.GetMaxAge()), Weight: req.GetWeightCoefficient(), Yield: units.Tonnes(req.GetYieldTonnes()),
		NaturalSurvival: req.GetNaturalSurvival(), Survival: req.GetSurvival(), FullAge: int(req.GetFullAge()),
	}
	doubt := yield.Doubt{K: u.GetKCv(), Yield: u.GetYieldCv(), NaturalSurvival: u.GetNaturalSurvivalCv(), Survival: u.GetSurvivalCv(), Replicates: 1000, Seed: u.GetSeed()}
	if u != nil {
		doubt.Replicates = int(lifespec.Or(u.Replicates, 1000))
	}
	c.Text("source", req.GetSource(), 2000)
	if c.Enum("estimator", req.GetEstimator()); req.GetEstimator() == scutev1.SurvivalEstimator_SURVIVAL_ESTIMATOR_CATCH_CURVE {
		m.Estimator = yield.CatchCurve
	}
	if req.Survival != nil && c.Positive("survival", req.GetSurvival(), 1) && req.GetEstimator() != 0 {
		c.Failf("estimator", "given together with a survival, which it would replace; give one of them")
	}
	c.Optional("steepness", req.Steepness, 0.201, 1)
	if len(g.GetRecaptures()) > 0 {
		if g.GetK() != 0 {
			c.Failf("growth.k", "given together with recaptures, which would replace it; give one of them")
		}
		var recaptures []yield.Recapture
		for _, r := range g.GetRecaptures() {
			recaptures = append(recaptures, yield.Recapture{First: units.StraightLength(r.GetFirstCm()), Second: units.StraightLength(r.GetSecondCm()), Interval: units.Years(r.GetYears())})
		}
		rate, err := yield.EstimateK(m.Growth.Linf, recaptures)
		if lifespec.Blame(c.In("growth"), err); err == nil && (u == nil || u.KCv == nil) {
			doubt.K = min(3, rate.SE/rate.K)
		}
		m.Growth.K = rate.K
	}
	for i, p := range req.GetMaturity() {
		point := yield.Maturity{Length: units.StraightLength(p.GetLengthCm()), Share: p.GetShare()}
		if (p.GetAge() == 0) == (p.GetLengthCm() == 0) {
			c.At("maturity", i).Failf("", "give length_cm or age, and not both")
		} else if p.GetAge() != 0 && c.At("maturity", i).Between("age", p.GetAge(), 0, 200) {
			point.Length = m.Growth.Length(units.Years(p.GetAge()))
		}
		m.Maturity = append(m.Maturity, point)
	}
	pooled := map[float64]float64{}
	for i, n := range req.GetCatch() {
		if c := c.At("catch", i); c.Between("length_cm", n.GetLengthCm(), 1, 300) && c.Between("turtles", n.GetTurtles(), 0, 1e9) {
			pooled[n.GetLengthCm()] += n.GetTurtles()
		}
	}
	for _, length := range slices.Sorted(maps.Keys(pooled)) {
		m.Catch = append(m.Catch, yield.Count{Length: units.StraightLength(length), Turtles: pooled[length]})
	}
	return m, doubt
}

func yieldCurves(s yield.Stock, steepness *float64, notes *figure.Notes) (curves []*scutev1.YieldCurve) {
	point := func(p yield.Point) *scutev1.YieldPoint {
		return &scutev1.YieldPoint{F: p.F, YieldTonnes: float64(p.Yield), Adults: p.Adults}
	}
	add := func(name string, r yield.Recruitment) {
		if !s.Sustains(r) {
			notes.Addf("unsustainable", "Under %s recruitment the present yield has no equilibrium: the stock would die out.", name)
			return
		}
		curve := &scutev1.YieldCurve{Recruitment: name}
		for _, p := range s.Curve(r, 200) {
			curve.Points = append(curve.Points, point(p))
		}
		if best, peaked := s.Maximum(r); peaked {
			curve.Maximum = point(best)
		}
		curves = append(curves, curve)
	}
	add("constant", yield.Constant)
	add("two-segment", yield.TwoSegment)
	add("proportional", yield.Proportional)
	if steepness != nil {
		add("beverton-holt", yield.BevertonHolt(*steepness))
	}
	return curves
}

func yieldNotes(m yield.Model, d yield.Doubt, spread yield.Spread) (notes figure.Notes) {
	notes.Addf("equilibrium", "An equilibrium model cannot detect a decline. It takes the present yield to be sustainable, and reads a shrinking stock's catch as that of a larger, steady one. "+
		"Heppell, Crowder & Priddy (1995) judge it unfit for management.")
	notes.Addf("recruitment", "The maximum yield depends on how recruits follow adults, which the catch cannot show.")
	var exact []string
	for _, input := range []struct {
		name string
		cv   float64
	}{{"k", d.K}, {"the yield", d.Yield}, {"natural survival", d.NaturalSurvival}} {
		if input.cv == 0 {
			exact = append(exact, input.name)
		}
	}
	if m.Survival != 0 && d.Survival == 0 {
		exact = append(exact, "the stated survival")
	}
	if exact != nil {
		notes.Addf("taken_as_exact", "The intervals take %s as exact, so they are too narrow; give CVs under uncertainty.", figure.List(exact))
	}
	if spread.NoFishing > 0 {
		notes.Addf("unbounded", "In %s of replicates the catch shows no fishing mortality, so the stock has no upper bound. The intervals leave those out.", figure.Percent(spread.NoFishing))
	}
	if spread.Failed > 0 {
		notes.Addf("failed_replicates", "%s of replicates have no fit, and are left out.", figure.Percent(spread.Failed))
	}
	return notes
}

func explainYield(m yield.Model, source string) *scutev1.Explanation {
	e := &scutev1.Explanation{
		Formula: "F = −ln S − M, E = F/(F + M)·(1 − S), catchable biomass = yield/E",
		Inputs: []*scutev1.Input{
			figure.Input("L∞", m.Growth.Linf, "cm"), figure.Input("k", m.Growth.K, "a year"),
			figure.Input("natural survival", m.NaturalSurvival, "a year"), figure.Input("yield", m.Yield, "tonnes a year"),
		},
		Assumptions: []string{"The stock is closed and steady. All turtles follow one growth curve, and have the same natural survival from age 1."},
		Source:      "Heppell, Crowder & Priddy 1995, equations 1 to 11",
	}
	if source != "" {
		e.Source += ". Inputs: " + source
	}
	return e
}
