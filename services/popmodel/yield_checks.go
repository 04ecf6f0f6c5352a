package popmodel

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
	"github.com/scute-project/scute/pkg/yield"
)

const maxHarvestMatrices = 50

func survivalEstimates(m yield.Model) (all []*scutev1.YieldFigure) {
	// With no natural deaths, any survival that the catch shows has a fit.
	m.Survival, m.NaturalSurvival = 0, 1
	for estimator, name := range []string{yield.ChapmanRobson: "Chapman-Robson", yield.CatchCurve: "catch curve"} {
		m.Estimator = yield.Estimator(estimator)
		if s, err := m.Fit(); err == nil {
			all = append(all, &scutev1.YieldFigure{Name: name, Value: s.Survival, Unit: "a year"})
		}
	}
	return all
}

func yieldSensitivities(m yield.Model) (all []*scutev1.YieldSensitivity) {
	maximum := func(s yield.Stock) float64 {
		best, _ := s.Maximum(yield.Constant)
		return float64(best.Yield)
	}
	for p, name := range []string{
		yield.GrowthK: "k", yield.WeightCoefficient: "weight coefficient", yield.PresentYield: "yield",
		yield.FishingMortality: "fishing mortality", yield.NaturalSurvival: "natural survival",
	} {
		row := &scutev1.YieldSensitivity{Parameter: name}
		if s, err := m.Sensitivity(yield.Parameter(p), catchable, recruits, adults, maximum); err == nil {
			row.CatchableBiomass, row.Recruits, row.Adults, row.MaximumYield = &s[0], &s[1], &s[2], &s[3]
		}
		all = append(all, row)
	}
	return all
}

func unseenChanges(m yield.Model) (all []*scutev1.UnseenChange) {
	for _, m.Lambda = range []float64{1, 0.98, 0.95, 0.9} {
		if s, err := m.Fit(); err == nil {
			all = append(all, &scutev1.UnseenChange{Lambda: m.Lambda, Survival: s.Survival, CatchableTonnes: catchable(s), Adults: s.Adults})
		}
	}
	return all
}

func nestChecks(c check.Checker, req *scutev1.AssessYieldRequest) (all []*scutev1.YieldFigure) {
	for i, n := range req.GetNestChecks() {
		c := c.At("nest_checks", i)
		c.Text("name", n.GetName(), 200)
		count, err := yield.NestCheck{
			Nests: units.Nests(n.GetNests()), NestsPerFemale: n.GetNestsPerFemale(), Remigration: units.Years(n.GetRemigrationYears()), FemaleShare: n.GetFemaleShare(),
		}.Adults()
		lifespec.Blame(c, err)
		all = append(all, &scutev1.YieldFigure{Name: cmp.Or(n.GetName(), "nest survey"), Value: count, Unit: "adults"})
	}
	return all
}

func catchTrends(c check.Checker, req *scutev1.AssessYieldRequest) (all []*scutev1.CatchTrend) {
	if len(c.Faults()) > 0 {
		return nil
	}
	add := func(name, unit string, t yield.Trend) {
		trend := &scutev1.CatchTrend{Name: name, Unit: unit, Values: t.Values}
		for _, year := range t.Years {
			trend.Years = append(trend.Years, int32(year))
		}
		if t.Fitted {
			trend.Slope, trend.SlopeInterval95 = &t.Slope, &scutev1.Interval{Lower: t.Interval.Lower, Upper: t.Interval.Upper}
		}
		if len(t.Years) > 1 {
			all = append(all, trend)
		}
	}
	byYear := map[int][]yield.Count{}
	for _, n := range req.GetCatch() {
		if year := int(n.GetYear()); year != 0 {
			byYear[year] = append(byYear[year], yield.Count{Length: units.StraightLength(n.GetLengthCm()), Turtles: n.GetTurtles()})
		}
	}
	lengths, err := yield.MeanLength(byYear)
	lifespec.Blame(c, err)
	add("mean length", "cm", lengths)

	var landings []yield.Landing
	for i, l := range req.GetLandings() {
		c.At("landings", i).Text("zone", l.GetZone(), 200)
		landings = append(landings, yield.Landing{Zone: l.GetZone(), Year: int(l.GetYear()), Catch: units.Tonnes(l.GetCatchTonnes()), Vessels: l.GetVessels()})
	}
	whole, zones, err := yield.CatchPerVessel(landings)
	lifespec.Blame(c, err)
	add("catch per vessel", "tonnes", whole)
	for _, zone := range slices.Sorted(maps.Keys(zones)) {
		if len(zones) > 1 {
			add("catch per vessel in "+zone, "tonnes", zones[zone])
		}
	}
	return all
}

func harvestOutcomes(ctx context.Context, c check.Checker, req *scutev1.AssessYieldRequest) (all []*scutev1.HarvestOutcome) {
	if !c.Between("matrices", float64(len(req.GetMatrices())), 0, maxHarvestMatrices) {
		return nil
	}
	for i, m := range req.GetMatrices() {
		c := c.At("matrices", i)
		c.Text("name", m.GetName(), 200)
		before, sound := lifespec.Build(c.In("unharvested"), m.GetUnharvested())
		after, ok := lifespec.Build(c.In("harvested"), m.GetHarvested())
		if !sound || !ok || !c.Present("compensate", m.GetCompensate() != "") || ctx.Err() != nil {
			continue
		}
		rates, err := after.FindRates(m.GetCompensate())
		if err != nil {
			c.Failf("compensate", "%v", err)
			continue
		}
		outcome := &scutev1.HarvestOutcome{
			Name: cmp.Or(m.GetName(), m.GetUnharvested().GetName(), check.Index("matrices", i)), Rate: m.GetCompensate(), RateNow: after.Rates()[rates[0]].Value,
			UnharvestedLambda: before.Matrix().Lambda(), HarvestedLambda: after.Matrix().Lambda(),
		}
		if _, needed, err := after.Solve(m.GetCompensate(), outcome.GetUnharvestedLambda()); err == nil {
			outcome.RateNeeded = &needed
		}
		all = append(all, outcome)
	}
	return all
}
