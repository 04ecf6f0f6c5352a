package pva

import (
	"context"
	"math"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/memo"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/units"
)

// projection turns plans into scenarios.
type projection struct {
	model diffusion.Model
	// replicates is nil if there are to be no intervals.
	replicates *diffusion.Ensemble
	level      float64
	years      []uint32
	// target is 0 if there is none.
	target units.AdultFemales
	// full adds curves, and intervals for times.
	full bool
	// recentDetails, in a full projection, is [projection.details] with a memory.
	recentDetails func(relief units.YearlyRemoval) *scutev1.RiskScenario
}

// inFull returns the projection with curves. The scenario with no take keeps its own while the baseline stays.
func (p projection) inFull() projection {
	const mainScenarios = 3
	p.full = true
	p.recentDetails = memo.Of(mainScenarios, p.details)
	return p
}

// relieved returns the projection under a take that is less than the baseline by so much.
func (p projection) relieved(relief units.YearlyRemoval) projection {
	p.model = p.model.WithTake(relief, 0)
	if p.replicates != nil {
		p.replicates = p.replicates.WithTake(relief, 0)
	}
	return p
}

// outcome is a scenario with its replicates' risks at each horizon, for pairing.
type outcome struct {
	*scutev1.RiskScenario
	samples []diffusion.Sample
}

// scenarios follows the trend as fitted with the plans. It stops short if the context ends.
func (p projection) scenarios(ctx context.Context, reference outcome, baseline *scutev1.Quantity, plans []plan) []*scutev1.RiskScenario {
	all := []*scutev1.RiskScenario{proto.CloneOf(reference.RiskScenario)}
	all[0].Take = baseline
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)
	for _, plan := range plans {
		if ctx.Err() != nil {
			break
		}
		o := p.scenario(plan, reference, space)
		if o.GetKind() == scutev1.ScenarioKind_SCENARIO_KIND_CURRENT_TAKE {
			reference = o
			space.keep()
		}
		all = append(all, o.RiskScenario)
	}
	return all
}

const asFittedName = "as fitted"

func (p projection) asFitted() outcome {
	head := &scutev1.RiskScenario{Name: asFittedName, Kind: scutev1.ScenarioKind_SCENARIO_KIND_AS_FITTED}
	return p.scenario(plan{head: head}, outcome{}, &workspace{})
}

// scenario works out a plan. Its samples are in the workspace.
func (p projection) scenario(plan plan, reference outcome, space *workspace) outcome {
	o := outcome{RiskScenario: plan.head}
	p = p.relieved(plan.relief)
	o.Mu, o.MedianYears, o.UltimateRisk = p.model.Mu, finite(p.model.MedianTime()), p.model.UltimateRisk()
	if p.replicates != nil {
		var times []units.Years
		for _, years := range p.years {
			times = append(times, units.Years(years))
		}
		space.risks = p.replicates.RisksInto(space.risks, times)
		o.samples = space.risks
	}
	for i, years := range p.years {
		at := &scutev1.RiskAtYear{Years: years, Probability: p.model.Risk(units.Years(years))}
		o.Risks = append(o.Risks, at)
		if reference.RiskScenario != nil {
			at.Change = proto.Float64(at.GetProbability() - reference.GetRisks()[i].GetProbability())
		}
		if p.replicates == nil {
			continue
		}
		sample, bands := o.samples[i], space.bands(i)
		at.Interval95 = interval(bands.risk.Band(sample))
		at.Mean, at.ShareAboveLevel = proto.Float64(sample.Mean()), proto.Float64(sample.ShareAbove(p.level))
		if reference.RiskScenario != nil {
			at.ChangeInterval95 = interval(bands.change.Band(space.minus(sample, reference.samples[i])))
		}
	}
	// A stock may have dozens of fisheries, so the costly parts are for the few main scenarios.
	if p.full && o.GetKind() <= scutev1.ScenarioKind_SCENARIO_KIND_NEW_TAKE {
		details := p.recentDetails(plan.relief)
		o.Curve, o.MedianInterval, o.Recovery = details.GetCurve(), details.GetMedianInterval(), details.GetRecovery()
		return o
	}
	p.replicates = nil
	if p.target > 0 {
		o.Recovery = p.recovery()
	}
	if p.full && o.GetKind() != scutev1.ScenarioKind_SCENARIO_KIND_WITHOUT_FISHERY {
		o.Curve = p.curve()
	}
	return o
}

// details returns the costly parts of a main scenario.
func (p projection) details(relief units.YearlyRemoval) *scutev1.RiskScenario {
	p = p.relieved(relief)
	s := &scutev1.RiskScenario{Curve: p.curve()}
	if p.replicates != nil {
		s.MedianInterval = yearsInterval(p.replicates.MedianTimeBand())
	}
	if p.target > 0 {
		s.Recovery = p.recovery()
	}
	return s
}

func (p projection) recovery() *scutev1.Recovery {
	r := &scutev1.Recovery{UltimateProbability: p.model.UltimateRecovery(p.target), MedianYears: finite(p.model.MedianRecoveryTime(p.target))}
	for _, years := range p.years {
		chance := func(m diffusion.Model) float64 { return m.Recovery(p.target, units.Years(years)) }
		at := &scutev1.RecoveryAtYear{Years: years, Probability: chance(p.model)}
		if p.replicates != nil {
			at.Interval95 = interval(p.replicates.Sample(chance).Band())
		}
		r.Probabilities = append(r.Probabilities, at)
	}
	if p.replicates != nil {
		r.MedianInterval = yearsInterval(p.replicates.MedianRecoveryTimeBand(p.target))
	}
	return r
}

func (p projection) curve() *scutev1.RiskCurve {
	c := &scutev1.RiskCurve{}
	last := p.years[len(p.years)-1]
	var times []units.Years
	for i, points := uint32(1), min(last, 100); i <= points; i++ {
		year := i * last / points
		times = append(times, units.Years(year))
		c.Years, c.Probability = append(c.Years, year), append(c.Probability, p.model.Risk(units.Years(year)))
	}
	if p.replicates != nil {
		for _, band := range p.replicates.RiskBands(times) {
			c.Lower, c.Upper = append(c.Lower, band.Lower), append(c.Upper, band.Upper)
		}
	}
	return c
}

func interval(band diffusion.Band[float64]) *scutev1.Interval {
	return &scutev1.Interval{Lower: band.Lower, Upper: band.Upper}
}

func yearsInterval(b diffusion.Band[units.Years]) *scutev1.YearsInterval {
	return &scutev1.YearsInterval{Lower: finite(b.Lower), Upper: finite(b.Upper)}
}

// finite is nil for "never".
func finite(t units.Years) *float64 {
	if math.IsInf(float64(t), 1) {
		return nil
	}
	return proto.Float64(float64(t))
}
