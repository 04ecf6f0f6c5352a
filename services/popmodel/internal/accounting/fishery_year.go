package accounting

import (
	"math"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// fisheryYear is one fishery's take in one calendar year, on one basis.
type fisheryYear struct {
	id, name string
	// source is where the fishery's parameters come from.
	source   string
	measures *measures
	weights  *weights
	// captures and deaths are the fleet's take, for the measures that start from each.
	captures, deaths fleetTake
	observations     observations
	// allowances is empty on the recorded basis. scaledBy is a proposal's factor.
	allowances allowances
	scaledBy   float64
	// equivalentsOnly is set for a proposal that is given in adult female equivalents.
	equivalentsOnly *takeFigure

	// The rest is worked out when it is first needed.
	figures    map[*measure]*takeFigure
	message    *scutev1.FisheryTake
	authorized *fisheryYear
	ladder     []takeSum
}

// year is the fishery's recorded take.
func (f *fishery) year(year int) *fisheryYear {
	if f.years[year] == nil {
		days := civil.Year(year)
		f.years[year] = &fisheryYear{
			id:           f.GetId(),
			name:         f.name(),
			source:       f.GetSource(),
			measures:     f.measures,
			weights:      f.weights(days),
			captures:     f.fleetTake(days, scutev1.Unit_UNIT_CAPTURES),
			deaths:       f.fleetTake(days, scutev1.Unit_UNIT_DEATHS),
			observations: f.observations(days),
			scaledBy:     1,
		}
	}
	return f.years[year]
}

// variant is a copy to be changed, with nothing worked out.
func (y *fisheryYear) variant() *fisheryYear {
	v := *y
	v.figures, v.message, v.authorized, v.ladder = nil, nil, nil, nil
	return &v
}

// changeTake makes one change to its captures and its deaths.
func (y *fisheryYear) changeTake(change func(fleetTake) fleetTake) {
	y.captures, y.deaths = change(y.captures), change(y.deaths)
}

// figure is the take in one measure. It is shared.
func (y *fisheryYear) figure(m *measure) *takeFigure {
	if y.equivalentsOnly != nil && m == y.measures.females {
		return y.equivalentsOnly
	}
	if y.figures[m] == nil {
		f := y.authorize(y.weights.weighEither(y.captures, y.deaths, m, y.measures, standInForOverdue), m)
		if y.figures == nil {
			y.figures = map[*measure]*takeFigure{}
		}
		y.figures[m] = &f
	}
	return y.figures[m]
}

// weighEither weighs the take that a measure starts from. Captures are never fewer than an estimate of deaths.
func (w *weights) weighEither(captures, deaths fleetTake, m *measure, all *measures, overdue overdueDays) takeFigure {
	if m.basis() == scutev1.Unit_UNIT_DEATHS {
		return w.weigh(deaths, m, overdue)
	}
	caught, killed := w.weigh(captures, m, overdue), takeFigure{}
	if deaths.hasEstimateOf(scutev1.Unit_UNIT_DEATHS) || len(deaths.missing) > 0 {
		killed = w.weigh(deaths, all.deaths, overdue)
	}
	if !bycatch.Above(killed.best, caught.best) {
		return caught
	}
	killed.leavesOut("deaths_only", "The estimate is of deaths; captures are at least as many.")
	return killed
}

// detail is how much a quantity says of its doubt.
type detail int

const (
	bestOnly detail = iota
	withInterval
	withDistribution
)

// quantity is nil if the figure is unknown.
func (f *takeFigure) quantity(m *measure, wanted detail) *scutev1.Quantity {
	if f.unknown() {
		return nil
	}
	q := &scutev1.Quantity{Value: f.best, Unit: m.unit, PerYear: true, LowerBound: f.lowerBound()}
	take := f.estimate()
	fullyObserved := slices.Equal(f.origins, []scutev1.Origin{scutev1.Origin_ORIGIN_EXPANSION})
	if wanted >= withInterval && (!take.Exact() || fullyObserved) {
		q.Interval95 = take.Interval95()
	}
	if wanted >= withDistribution && !take.Exact() {
		q.Distribution = take.Message()
	}
	return q
}

func (f *takeFigure) allNotes() figure.Notes { return slices.Concat(f.notes, f.remarks.notes()) }

// describe is the fishery's row in an account. It is shared.
func (y *fisheryYear) describe() *scutev1.FisheryTake {
	if y.message != nil {
		return y.message
	}
	byRegion := y.weights.stock.GetRules().GetPbr().GetRegional() != nil
	chain := y.measures.chain(func(m *measure) *scutev1.Quantity {
		if byRegion && m == y.measures.females {
			return y.figure(m).quantity(m, withDistribution)
		}
		return y.figure(m).quantity(m, withInterval)
	})
	lead := y.leadingFigure()
	y.message = &scutev1.FisheryTake{
		Fishery:      y.id,
		Name:         y.name,
		Origins:      lead.origins,
		Chain:        chain,
		Explanation:  y.explain(lead),
		Notes:        y.figure(y.measures.females).allNotes(),
		DeathsStated: y.deathsStated(lead),
	}
	if lead.fleet > 0 {
		y.message.Coverage = new(float64(lead.observed / lead.fleet))
	}
	var observed, measured float64
	for _, c := range y.observations.turtles {
		if c.identity == stockSpecies {
			observed += c.turtles
		}
		if c.identity == stockSpecies && c.size.stage > 0 {
			measured += c.turtles
		}
	}
	y.message.Observed, y.message.Measured = uint32(min(observed, math.MaxUint32)), uint32(min(measured, math.MaxUint32))
	return y.message
}

// deathsStated reports whether the leading figure starts from deaths, and not from captures.
func (y *fisheryYear) deathsStated(lead *takeFigure) bool {
	if slices.Contains(lead.origins, scutev1.Origin_ORIGIN_LIMIT) {
		return y.allowances.deaths.limit != nil
	}
	standsIn := func(m missingDays) bool { return m.lastKnown.hasEstimateOf(scutev1.Unit_UNIT_DEATHS) }
	return y.deaths.hasEstimateOf(scutev1.Unit_UNIT_DEATHS) || slices.ContainsFunc(y.deaths.missing, standsIn)
}

func (m *measures) fromCapturesToFemales() []*measure {
	return []*measure{m.captures, m.deaths, m.stockDeaths, m.adults, m.females}
}

// leadingFigure is that of the last step that has any take. Its provenance stands for all the steps.
func (y *fisheryYear) leadingFigure() *takeFigure {
	for _, m := range slices.Backward(y.measures.fromCapturesToFemales()) {
		if f := y.figure(m); f.best > 0 {
			return f
		}
	}
	return y.figure(y.measures.females)
}

func (y *fisheryYear) explain(lead *takeFigure) *scutev1.Explanation {
	why := &scutev1.Explanation{
		Formula: "adult female equivalents = captures × mortality × share from the stock × reproductive value × share of females",
		Inputs:  slices.Clone(lead.inputs),
	}
	if lead.fleet > 0 {
		why.Inputs = append(why.Inputs, figure.Input("dispersion", y.weights.dispersion.estimated, ""))
		why.Assumptions = []string{
			"Captures = Σ turtles seen / observed effort × fleet effort, over strata. Observed effort is a random sample of its stratum.",
		}
	}
	chain := y.measures.fromCapturesToFemales()
	for i, name := range []string{"mean mortality", "share from the stock", "mean reproductive value", "share of females"} {
		before, after := y.figure(chain[i]), y.figure(chain[i+1])
		if before.best > 0 && !after.unknown() && before.lowerBound() == after.lowerBound() {
			why.Inputs = append(why.Inputs, figure.Input(name, after.best/before.best, ""))
		}
	}
	cited := lead.copied()
	cited.cite(y.source)
	cited.cite(y.weights.stock.GetTake().GetSource())
	why.Source = strings.Join(cited.sources, "; ")
	return why
}
