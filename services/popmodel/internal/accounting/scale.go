package accounting

import (
	"cmp"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/units"
)

// scale gives a stock's value for a turtle of some size.
type scale struct {
	*scutev1.TakeWeighting
	// stageValues has the mean reproductive value of each length stage.
	stageValues []float64
	// pattern is the value of a turtle of unknown size.
	pattern weight
	// juvenile, if set, replaces the juvenile value that a fishery states, and adult is an adult's value.
	juvenile *weight
	adult    float64
	// heads is true if the scale counts turtles, not their reproductive value.
	heads bool
	// nesters is nil if the stock has no nester model.
	nesters *bycatch.Nesters
}

func newScale(stock *scutev1.Stock) scale {
	s := scale{TakeWeighting: stock.GetTake(), pattern: weight{remarks: noValue}, adult: 1}
	if s.TakeWeighting == nil {
		s.TakeWeighting = &scutev1.TakeWeighting{}
	}
	if s.GetUnmeasuredAges() == scutev1.AgePattern_AGE_PATTERN_ADULT {
		s.pattern = weight{1, agePattern}
	}
	if values, err := lifespec.Values(stock.GetLifeHistory()); err == nil {
		s.weighAges(values)
	}
	if m, interval := s.GetNesterModel(), stock.GetNesting().GetRemigrationYears(); m != nil && interval > 0 {
		s.nesters = &bycatch.Nesters{
			Linf: units.StraightLength(m.GetLinfSclCm()), K: m.GetK(), T0: units.Years(m.GetT0Years()),
			Maturity: units.Years(m.GetMaturityYears()), JuvenileSurvival: m.GetJuvenileSurvival(), Remigration: units.Years(interval),
		}
		if m.L0SclCm != nil {
			s.nesters.T0 = bycatch.AgeAtZero(units.StraightLength(m.GetL0SclCm()), s.nesters.Linf, m.GetK())
		}
	}
	return s
}

func (s *scale) weighAges(values lifehistory.Values) {
	switch s.GetUnmeasuredAges() {
	case scutev1.AgePattern_AGE_PATTERN_RISING:
		s.pattern = weight{values.MeanOfRisingBycatch(), agePattern}
	case scutev1.AgePattern_AGE_PATTERN_ADULT:
		s.pattern = weight{s.adult, agePattern}
	}
	s.stageValues = nil
	first := 1
	for _, stage := range s.GetLengthStages() {
		s.stageValues = append(s.stageValues, values.MeanOfAges(first, int(stage.GetLastAge())))
		first = int(stage.GetLastAge()) + 1
	}
}

// lengths returns a turtle's two lengths, each 0 if it is not known.
func (s *scale) lengths(t *records.Turtle) (curved units.CurvedLength, straight units.StraightLength) {
	curved, straight = t.Curved, t.Straight
	switch c := s.GetLengthConversion(); {
	case c == nil:
	case curved == 0 && straight > 0:
		curved = units.CurvedLength(max(1, c.GetInterceptCm()+c.GetSlope()*float64(straight)))
	case straight == 0 && curved > 0:
		straight = units.StraightLength(max(1, (float64(curved)-c.GetInterceptCm())/c.GetSlope()))
	}
	return curved, straight
}

// value is a measured turtle's reproductive value, with an adult as 1.
func (s *scale) value(t *records.Turtle) weight {
	curved, _ := s.lengths(t)
	if curved == 0 || s.stageValues == nil {
		return weight{remarks: noValue}
	}
	for i, stage := range s.GetLengthStages() {
		if float64(curved) <= stage.GetMaxCclCm() {
			return weight{value: s.stageValues[i]}
		}
	}
	return weight{value: s.adult}
}

// stated is the value of a turtle by a fishery's stated proportions.
func (s *scale) stated(mature, juvenileValue float64) weight {
	juvenile := cmp.Or(s.juvenile, &weight{value: juvenileValue})
	if !juvenile.known() {
		return *juvenile
	}
	return weight{mature*s.adult + (1-mature)*juvenile.value, statedValues}
}

// headScale counts every turtle as 1.
func headScale(stock *scutev1.Stock) scale {
	s := newScale(stock)
	s.stageValues, s.pattern, s.juvenile = nil, one, &one
	return s
}

// stageScale counts a turtle as the chance that it is in one of the stock's stages.
func stageScale(stock *scutev1.Stock, values lifehistory.Values, stage lifespec.Stage) scale {
	s := newScale(stock)
	values.Value = make([]float64, len(values.Value))
	for age := stage.First; age <= stage.Last; age++ {
		values.Value[age-1] = 1
	}
	s.adult, s.juvenile = values.Value[values.JuvenileAges()], &weight{remarks: noValue}
	s.weighAges(values)
	if s.GetUnmeasuredAges() == scutev1.AgePattern_AGE_PATTERN_RISING {
		// The same pattern among the juveniles alone.
		values.Stable = append(slices.Clone(values.Stable[:values.JuvenileAges()]), 0)
		if share := values.MeanOfRisingBycatch(); !math.IsNaN(share) {
			s.juvenile = &weight{value: share}
		}
	}
	return s
}

// nesterValue is a measured female's adult nester equivalent.
func (s *scale) nesterValue(t *records.Turtle) weight {
	_, straight := s.lengths(t)
	if straight == 0 || s.nesters == nil {
		return weight{remarks: noNesterValue}
	}
	return weight{value: float64(s.nesters.Value(straight))}
}
