package accounting

import (
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/units"
)

// step is one of the factors of a turtle's weight, in the order in which they apply.
type step int

const (
	speciesStep step = iota
	mortalityStep
	stockShareStep
	valueStep
	sexStep
	steps
)

// measure is a unit of take: the steps up to last, with a scale for the value of a turtle.
type measure struct {
	unit  scutev1.Unit
	last  step
	scale *scale
	// stage is set if it counts the female deaths of one stage.
	stage string
}

// basis is the unit of the fleet's take that the measure is weighed from.
func (m *measure) basis() scutev1.Unit {
	if m.last == speciesStep {
		return scutev1.Unit_UNIT_CAPTURES
	}
	return scutev1.Unit_UNIT_DEATHS
}

// measures are those that one stock needs.
type measures struct {
	captures, deaths, stockDeaths, adults, females *measure
	// nesters and femaleDeaths are nil, and stages empty, unless the stock needs them.
	nesters, femaleDeaths *measure
	stages                []*measure
}

func newMeasures(stock *scutev1.Stock) *measures {
	// Without a life history by age these are empty, and no rule or scale that needs them passes its checks.
	values, _ := lifespec.Values(stock.GetLifeHistory())
	reproductive := valueScale(stock.GetTake(), values, 1)
	ofFemales := func(unit scutev1.Unit, s *scale) *measure { return &measure{unit: unit, last: sexStep, scale: s} }
	m := &measures{
		captures:    &measure{unit: scutev1.Unit_UNIT_CAPTURES, last: speciesStep},
		deaths:      &measure{unit: scutev1.Unit_UNIT_DEATHS, last: mortalityStep},
		stockDeaths: &measure{unit: scutev1.Unit_UNIT_DEATHS, last: stockShareStep},
		adults:      &measure{unit: scutev1.Unit_UNIT_ADULT_EQUIVALENTS, last: valueStep, scale: reproductive},
		females:     ofFemales(scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS, reproductive),
	}
	if s := nesterScale(stock); s != nil {
		m.nesters = ofFemales(scutev1.Unit_UNIT_ADULT_NESTER_EQUIVALENTS, s)
	}
	rules := stock.GetRules()
	if rules.GetPbr().GetUndiscounted() != nil {
		m.femaleDeaths = ofFemales(scutev1.Unit_UNIT_FEMALE_DEATHS, &scale{countsHeads: true})
	}
	if needsStages := rules.GetPbr().GetByStage() != nil || rules.GetStageBalance() != nil; needsStages && values.Value != nil {
		for _, stage := range lifespec.Stages(stock) {
			inStage := ofFemales(scutev1.Unit_UNIT_FEMALE_DEATHS, stageScale(stock.GetTake(), values, stage))
			inStage.stage = stage.Name
			m.stages = append(m.stages, inStage)
		}
	}
	return m
}

// of is the measure of a limit's unit.
func (m *measures) of(unit scutev1.Unit) *measure {
	if unit == scutev1.Unit_UNIT_DEATHS {
		return m.deaths
	}
	return m.captures
}

// chain gives a figure in each measure. An unknown one is nil.
func (m *measures) chain(quantity func(*measure) *scutev1.Quantity) *scutev1.TakeChain {
	c := &scutev1.TakeChain{
		Captures:               quantity(m.captures),
		Deaths:                 quantity(m.deaths),
		StockDeaths:            quantity(m.stockDeaths),
		AdultEquivalents:       quantity(m.adults),
		AdultFemaleEquivalents: quantity(m.females),
	}
	if m.nesters != nil {
		c.AdultNesterEquivalents = quantity(m.nesters)
	}
	if m.femaleDeaths != nil {
		c.FemaleDeaths = quantity(m.femaleDeaths)
	}
	for _, stage := range m.stages {
		if q := quantity(stage); q != nil {
			c.Stages = append(c.Stages, &scutev1.StageTake{Stage: stage.stage, FemaleDeaths: q})
		}
	}
	return c
}

// scale gives what a turtle of some size counts for.
type scale struct {
	// countsHeads is true if every turtle is 1.
	countsHeads bool
	// byStage has the value of each length stage, with the adults last. It is empty if the stock has none.
	byStage []float64
	// nesters, if it is not nil, gives the value of a straight length.
	nesters *bycatch.Nesters
	// pattern is the stock's mix of unmeasured turtles.
	pattern                   prior
	adult, lightest, heaviest float64
	// juvenile, if inStage, replaces the juvenile value that a fishery states. It is NaN if unknown.
	inStage  bool
	juvenile float64
}

// value is that of a measured turtle.
func (s *scale) value(of size) (value float64, measured bool) {
	switch {
	case s.countsHeads:
		return 1, true
	case s.nesters != nil && of.straight > 0:
		return float64(s.nesters.Value(of.straight)), true
	case s.nesters == nil && of.stage > 0 && s.byStage != nil:
		return s.byStage[of.stage-1], true
	}
	return 0, false
}

// valueScale gives a turtle the mean value of its length stage's ages.
func valueScale(take *scutev1.TakeWeighting, values lifehistory.Values, adult float64) *scale {
	s := &scale{adult: adult, lightest: adult, heaviest: adult}
	first := 1
	for _, stage := range take.GetLengthStages() {
		s.byStage = append(s.byStage, values.MeanOfAges(first, int(stage.GetLastAge())))
		first = int(stage.GetLastAge()) + 1
	}
	possible := values.Value
	if s.byStage != nil {
		s.byStage = append(s.byStage, adult)
		possible = s.byStage
	}
	switch take.GetUnmeasuredAges() {
	case scutev1.AgePattern_AGE_PATTERN_RISING:
		squared := values
		squared.Value = nil
		for _, v := range values.Value {
			squared.Value = append(squared.Value, v*v)
		}
		s.pattern.mix = sample{turtles: 1, sum: values.MeanOfRisingBycatch(), squares: squared.MeanOfRisingBycatch()}
	case scutev1.AgePattern_AGE_PATTERN_ADULT:
		s.pattern.mix = sampleOf(1, adult)
		possible = s.byStage
	}
	switch {
	case s.pattern.mix.turtles == 0:
	case take.GetPatternTurtles() > 0:
		s.pattern.kind, s.pattern.turtles = patternFromSample, float64(take.GetPatternTurtles())
	default:
		s.pattern.kind, s.pattern.turtles = pattern, statedWorth
	}
	for _, v := range possible {
		s.lightest, s.heaviest = min(s.lightest, v), max(s.heaviest, v)
	}
	return s
}

// stageScale counts a turtle as the chance that it is in one of the stock's stages.
func stageScale(take *scutev1.TakeWeighting, values lifehistory.Values, stage lifespec.Stage) *scale {
	values.Value = make([]float64, len(values.Value))
	for age := stage.First; age <= stage.Last; age++ {
		values.Value[age-1] = 1
	}
	s := valueScale(take, values, values.Value[values.JuvenileAges()])
	s.inStage, s.juvenile = true, math.NaN()
	if take.GetUnmeasuredAges() == scutev1.AgePattern_AGE_PATTERN_RISING {
		// The same pattern among the juveniles alone.
		values.Stable = append(slices.Clone(values.Stable[:values.JuvenileAges()]), 0)
		s.juvenile = values.MeanOfRisingBycatch()
	}
	return s
}

// nesterScale is nil if the stock has no nester model.
func nesterScale(stock *scutev1.Stock) *scale {
	model, interval := stock.GetTake().GetNesterModel(), stock.GetNesting().GetRemigrationYears()
	if model == nil || interval == 0 {
		return nil
	}
	nesters := &bycatch.Nesters{
		Linf:             units.StraightLength(model.GetLinfSclCm()),
		K:                model.GetK(),
		T0:               units.Years(model.GetT0Years()),
		Maturity:         units.Years(model.GetMaturityYears()),
		JuvenileSurvival: model.GetJuvenileSurvival(),
		Remigration:      units.Years(interval),
	}
	if model.L0SclCm != nil {
		nesters.T0 = bycatch.AgeAtZero(units.StraightLength(model.GetL0SclCm()), nesters.Linf, model.GetK())
	}
	return &scale{nesters: nesters, adult: 1, heaviest: 1}
}
