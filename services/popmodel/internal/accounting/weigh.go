package accounting

import (
	"cmp"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// measure is a step of the chain from captures to equivalents.
type measure int

const (
	captures measure = iota
	deaths
	stockDeaths
	adults
	females
	nesters
	measures
)

var measureUnits = [measures]scutev1.Unit{
	scutev1.Unit_UNIT_CAPTURES, scutev1.Unit_UNIT_DEATHS, scutev1.Unit_UNIT_DEATHS,
	scutev1.Unit_UNIT_ADULT_EQUIVALENTS, scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS, scutev1.Unit_UNIT_ADULT_NESTER_EQUIVALENTS,
}

// measureOf is the measure of an estimate's or a limit's unit.
func measureOf(u scutev1.Unit) measure {
	if u == scutev1.Unit_UNIT_DEATHS {
		return deaths
	}
	return captures
}

// weights is what one turtle counts for in each measure.
type weights [measures]weight

var one = weight{value: 1}

// weigher weighs one fishery's turtles for one stock.
type weigher struct {
	scale
	fishery *scutev1.Fishery
	species scutev1.Species
	// unidentified is the species' share of an unidentified turtle.
	unidentified weight
	share        weight
	female       weight
	// The rest stand in for what a record does not say.
	statedValue, measuredValue, measuredNesters, observedMortality weight
}

func newWeigher(s scale, stock *scutev1.Stock, f *scutev1.Fishery) weigher {
	w := weigher{scale: s, fishery: f, species: stock.GetSpecies(), statedValue: weight{remarks: noValue}}
	if link := records.ShareOf(f, stock.GetId()); link != nil {
		w.share, w.female = weight{value: records.Share(link)}, stated(cmp.Or(link.FemaleShare, s.FemaleShare), 0, noSex)
		if link.MatureShare != nil {
			w.statedValue = s.stated(link.GetMatureShare(), link.GetJuvenileValue())
		}
	}
	w.average(nil)
	return w
}

// average works out what stands in for what a record does not say, from all the takes.
func (w *weigher) average(takes []class) {
	var mix, value, nester, mortality mean
	for i := range takes {
		t := &takes[i]
		switch n := t.count; t.example.Fate.Species() {
		case scutev1.Species_SPECIES_UNIDENTIFIED:
		case w.species:
			mix.add(n, one)
			value.add(n, t.value)
			nester.add(n, t.nester)
			mortality.add(n, t.mortality)
		default:
			mix.add(n, weight{})
		}
	}
	w.measuredValue, w.measuredNesters = value.weight(lengthDistribution, noValue), nester.weight(lengthDistribution, noNesterValue)
	w.observedMortality = mortality.weight(meanMortality, noMortality)
	if mortality.n < mix.sum { // a mean of the dead alone would say that all die
		w.observedMortality = weight{remarks: noMortality}
	}
	w.unidentified = mix.weight(unidentifiedByMix, noValue).or(weight{1, unidentifiedWhole})
	if len(w.fishery.GetUnidentified()) > 0 {
		w.unidentified = weight{0, unidentifiedStated}
		for _, share := range w.fishery.GetUnidentified() {
			if share.GetSpecies() == w.species {
				w.unidentified.value = share.GetShare()
			}
		}
	}
}

// fate is a turtle's chance of death by its condition and the fishery's rules.
// Of the rules that name the most fields, the deadliest applies.
func (w *weigher) fate(condition scutev1.Condition, labels *records.Labels) weight {
	if condition == scutev1.Condition_CONDITION_DEAD {
		return one
	}
	fate, most := weight{remarks: noMortality}, -1
	for _, rule := range w.fishery.GetMortality() {
		named, fits := 0, true
		for _, field := range []struct{ named, same bool }{
			{rule.GetGear() != "", records.SameLabel(rule.GetGear(), cmp.Or(labels.Gear, w.fishery.GetGear()))},
			{rule.GetCondition() != 0, rule.GetCondition() == condition},
			{rule.GetInjuryClass() != "", records.SameLabel(rule.GetInjuryClass(), labels.InjuryClass)},
		} {
			if field.named {
				named, fits = named+1, fits && field.same
			}
		}
		if fits && (named > most || named == most && rule.GetMortality() > fate.value) {
			fate, most = weight{value: rule.GetMortality()}, named
		}
	}
	return fate
}

func (w *weigher) lethalShare() weight {
	return stated(w.fishery.LethalShare, lethalShare, noMortality)
}

func (w *weigher) of(species scutev1.Species) weight {
	if species == scutev1.Species_SPECIES_UNIDENTIFIED {
		return w.unidentified
	}
	return one
}

func (w *weigher) chain(capture, mortality, value, nester, female weight) weights {
	dead := capture.times(mortality)
	own := dead.times(w.share)
	return weights{capture, dead, own, own.times(value), own.times(value).times(female), own.times(nester).times(female)}
}

// weigh weighs one observed turtle of a class.
func (w *weigher) weigh(c *class) weights {
	t, value := c.example, c.value
	if !value.known() {
		if value = value.or(w.statedValue, w.measuredValue, w.pattern); t.Straight != 0 && w.stageValues != nil {
			value.remarks |= straightLength
		}
	}
	var female weight
	switch t.Fate.Sex() {
	case scutev1.Sex_SEX_UNSPECIFIED:
		female = w.female
	case scutev1.Sex_SEX_FEMALE:
		female = one
	}
	return w.chain(w.of(t.Fate.Species()), c.mortality.or(w.lethalShare()), value, c.nester.or(w.measuredNesters), female)
}

// totalValue prefers what the user stated, so that a few measured turtles cannot swing a fleet's total.
func (w *weigher) totalValue() weight { return w.statedValue.or(w.pattern, w.measuredValue) }

// total weighs one turtle of an estimate or a limit, which is in captures or deaths.
func (w *weigher) total(species scutev1.Species, unit measure) weights {
	mortality := one
	if unit == captures {
		// A rule leaves out the turtles found dead, and a few observed ones may all have lived.
		byRule := w.fate(scutev1.Condition_CONDITION_UNSPECIFIED, &records.Labels{})
		if w.observedMortality.value > byRule.value {
			byRule = w.observedMortality
		}
		mortality = w.lethalShare().or(byRule, w.observedMortality)
	}
	return w.chain(w.of(species), mortality, w.totalValue(), w.measuredNesters, w.female)
}

// unseen weighs the prior's turtle. Whatever is unknown of it is taken at its worst.
func (w *weigher) unseen() weights {
	return w.chain(one, w.lethalShare().or(one), w.statedValue.or(w.measuredValue, w.pattern, one), w.measuredNesters.or(one), w.female.or(one))
}
