package accounting

import (
	"cmp"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// class is all that a turtle's weight depends on. The zero value is a turtle
// of the stock's species of which nothing else is known.
type class struct {
	identity identity
	sex      scutev1.Sex
	fate     fate
	size     size
}

// identity is how a turtle's species stands to the stock's.
type identity uint8

const (
	stockSpecies identity = iota
	unidentified
	otherSpecies
)

// fate is what a record says of a turtle's chance of death.
type fate struct {
	mortality, cv float64
	source        fateSource
	// observed is true if its condition was recorded, so that it is evidence on the fates of others.
	observed bool
}

type fateSource uint8

const (
	// fateOfTheMix is that of a turtle whose condition is unknown.
	fateOfTheMix fateSource = iota
	foundDead
	byRule
	byLethalShare
	// fateUnknown is that of a turtle released alive, where nothing says how many such die.
	fateUnknown
)

var dead = fate{source: foundDead, mortality: 1, observed: true}

// told reports whether the turtle's own record gives its chance of death.
func (f fate) told() bool { return f.source != fateOfTheMix && f.source != fateUnknown }

// size is what the stock's scales can use of a turtle's length.
type size struct {
	// straight is 0 unless the stock has a nester model.
	straight units.StraightLength
	// stage counts the length stages from 1, with the adults last. It is 0 if unknown.
	stage int32
	// unconverted is true if there is only a straight length, and no way to convert it.
	unconverted bool
}

// compare orders classes, so that sums do not depend on the order in which records came.
func (c class) compare(d class) int {
	return cmp.Or(
		cmp.Compare(c.identity, d.identity),
		cmp.Compare(c.fate.source, d.fate.source),
		cmp.Compare(c.fate.mortality, d.fate.mortality),
		cmp.Compare(c.fate.cv, d.fate.cv),
		compareBools(c.fate.observed, d.fate.observed),
		cmp.Compare(c.size.stage, d.size.stage),
		cmp.Compare(c.size.straight, d.size.straight),
		compareBools(c.size.unconverted, d.size.unconverted),
		cmp.Compare(c.sex, d.sex),
	)
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

func identityOf(species scutev1.Species, stock *scutev1.Stock) identity {
	switch species {
	case stock.GetSpecies():
		return stockSpecies
	case scutev1.Species_SPECIES_UNIDENTIFIED:
		return unidentified
	}
	return otherSpecies
}

// sizeOf classes a turtle by its lengths, each of which is 0 if it was not taken.
func sizeOf(curved units.CurvedLength, straight units.StraightLength, take *scutev1.TakeWeighting) (s size) {
	conversion, stages := take.GetLengthConversion(), take.GetLengthStages()
	switch {
	case conversion == nil:
	case curved == 0 && straight > 0:
		curved = units.CurvedLength(max(1, conversion.GetInterceptCm()+conversion.GetSlope()*float64(straight)))
	case straight == 0 && curved > 0:
		straight = units.StraightLength(max(1, (float64(curved)-conversion.GetInterceptCm())/conversion.GetSlope()))
	}
	if take.GetNesterModel() != nil {
		s.straight = straight
	}
	if len(stages) == 0 {
		return s
	}
	if curved == 0 {
		s.unconverted = straight > 0
		return s
	}
	s.stage = 1
	for int(s.stage) <= len(stages) && float64(curved) > stages[s.stage-1].GetMaxCclCm() {
		s.stage++
	}
	return s
}

// fateOf is a turtle's fate by its condition and its fishery's rules.
func fateOf(condition scutev1.Condition, labels *records.Labels, fishery *scutev1.Fishery) fate {
	if condition == scutev1.Condition_CONDITION_DEAD {
		return dead
	}
	observed := condition != scutev1.Condition_CONDITION_UNSPECIFIED
	rule := mortalityRule(condition, labels, fishery)
	// With no lethal share, the general rule is what the mix of fates leans on.
	leansOnRule := fishery.LethalShare == nil && rule == generalRule(fishery)
	switch {
	case !observed && (rule == nil || leansOnRule):
		return fate{source: fateOfTheMix}
	case rule != nil:
		return fate{source: byRule, mortality: rule.GetMortality(), cv: rule.GetCv(), observed: observed}
	case fishery.LethalShare != nil:
		return fate{source: byLethalShare, mortality: fishery.GetLethalShare(), cv: fishery.GetLethalShareCv(), observed: true}
	}
	return fate{source: fateUnknown, observed: true}
}

// statedMortality is the chance of death that a fishery states for any capture.
func statedMortality(fishery *scutev1.Fishery) (chance float64, stated bool) {
	if fishery.LethalShare != nil {
		return fishery.GetLethalShare(), true
	}
	rule := generalRule(fishery)
	return rule.GetMortality(), rule != nil
}

// generalRule is the mortality rule for a turtle of which nothing is known, or nil.
func generalRule(fishery *scutev1.Fishery) *scutev1.MortalityRule {
	return mortalityRule(scutev1.Condition_CONDITION_UNSPECIFIED, &records.Labels{}, fishery)
}

// mortalityRule is the deadliest of the rules that fit and name the most fields, or nil.
func mortalityRule(condition scutev1.Condition, labels *records.Labels, fishery *scutev1.Fishery) (best *scutev1.MortalityRule) {
	gear := cmp.Or(labels.Gear, fishery.GetGear())
	mostNamed := -1
	for _, rule := range fishery.GetMortality() {
		named, fits := 0, true
		for _, field := range []struct{ named, same bool }{
			{rule.GetGear() != "", records.SameLabel(rule.GetGear(), gear)},
			{rule.GetCondition() != scutev1.Condition_CONDITION_UNSPECIFIED, rule.GetCondition() == condition},
			{rule.GetInjuryClass() != "", records.SameLabel(rule.GetInjuryClass(), labels.InjuryClass)},
		} {
			if field.named {
				named++
				fits = fits && field.same
			}
		}
		deadlier := named == mostNamed && rule.GetMortality() > best.GetMortality()
		if fits && (named > mostNamed || deadlier) {
			best, mostNamed = rule, named
		}
	}
	return best
}

// classCount is a number of turtles of one class. A total for a period may count in part.
type classCount struct {
	class
	turtles float64
}
