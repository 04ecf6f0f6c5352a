package accounting

import (
	"math"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// weights gives what each class of turtle counts for, in one fishery and period. What a record does
// not say comes from the mix of the turtles on record. The same weights serve turtles seen, estimates, limits and proposals.
type weights struct {
	stock   *scutev1.Stock
	fishery *scutev1.Fishery
	// link is nil if the fishery does not take from the stock.
	link *scutev1.StockShare
	// own are the turtles on record in the period, and otherYears the rest.
	own, otherYears []classCount
	dispersion      dispersion

	// These are for turtles whose records do not give them.
	species, mortality, sex factor
	values                  map[*scale]*factor
	stockShare              factor

	// measuredAtLeast, if it is above 0, supposes that so many were measured, with the same mean.
	measuredAtLeast float64
	// before, if it is not nil, is these weights without some proposed turtles. They may raise a mean, but not lower it.
	before *weights
}

// newWeights estimates the mixes from the turtles of a period, and from all on record, which include those. Both are in order of class.
func newWeights(stock *scutev1.Stock, fishery *scutev1.Fishery, own, all []classCount, d dispersion) *weights {
	w := &weights{stock: stock, fishery: fishery, link: records.ShareOf(fishery, stock.GetId()), own: own, dispersion: d}
	for _, c := range all {
		if len(own) > 0 && own[0].class == c.class {
			c.turtles -= own[0].turtles
			own = own[1:]
		}
		if c.turtles > 0 {
			w.otherYears = append(w.otherYears, c)
		}
	}
	if w.link != nil {
		w.stockShare = exactly(records.Share(w.link), w.link.GetShareCv())
	}
	w.estimateMixes()
	return w
}

func (w *weights) estimateMixes() {
	w.species, w.mortality, w.sex = w.speciesMix(), w.fateMix(), w.sexMix()
	w.values = map[*scale]*factor{}
}

// sampled is the evidence on one mix. of gives what some turtles of a class add to it.
func (w *weights) sampled(of func(classCount) sample) sample {
	sum := func(counts []classCount) (total sample) {
		for _, c := range counts {
			total = total.plus(of(c))
		}
		return total
	}
	return evidence(sum(w.own), sum(w.otherYears))
}

// speciesMix is the share of the stock's species among unidentified turtles.
func (w *weights) speciesMix() factor {
	identified := w.sampled(func(c classCount) sample {
		switch c.identity {
		case stockSpecies:
			return sampleOf(c.turtles, 1)
		case otherSpecies:
			return sampleOf(c.turtles, 0)
		}
		return sample{}
	})
	if len(w.fishery.GetUnidentified()) == 0 {
		f, _ := estimateShare(identified, prior{kind: pattern, mix: sampleOf(1, 1), turtles: statedWorth})
		f.remarks = unidentifiedByMix
		if identified.turtles == 0 {
			f.remarks = unidentifiedWhole
		}
		return f
	}
	stated := statedRate(0, nil, statedWorth)
	for _, share := range w.fishery.GetUnidentified() {
		if share.GetSpecies() == w.stock.GetSpecies() {
			stated = statedRate(share.GetShare(), share.Cv, statedWorth)
		}
	}
	// Some species are harder to name than others, so identified turtles can raise a stated share but not lower it.
	asStated, _ := estimateShare(sample{}, stated)
	asSeen, _ := estimateShare(identified, stated)
	f := heavier(asStated, asSeen)
	f.remarks = unidentifiedStated
	return f
}

// fateMix is the chance of death of a turtle whose condition is unknown.
func (w *weights) fateMix() factor {
	someUnknown := false
	observed := w.sampled(func(c classCount) sample {
		if c.identity != stockSpecies || !c.fate.observed {
			return sample{}
		}
		someUnknown = someUnknown || c.fate.source == fateUnknown
		s := sampleOf(c.turtles, c.fate.mortality)
		s.ruleDoubt = s.sum * c.fate.cv
		return s
	})
	var stated prior
	var why remarks
	if w.fishery.LethalShare != nil {
		stated, why = statedRate(w.fishery.GetLethalShare(), w.fishery.LethalShareCv, statedWorth), lethalShare
	} else if rule := generalRule(w.fishery); rule != nil {
		stated = statedRate(rule.GetMortality(), rule.Cv, statedWorth)
	}
	f, ok := estimateShare(observed, stated)
	if !ok || someUnknown {
		return factor{remarks: noMortality}
	}
	f.remarks = why
	if observed.turtles > 0 {
		f.remarks = meanMortality
	}
	return f
}

// sexMix is the share of females among turtles of unknown sex. Sexed turtles alone cannot give it, since only adults show their sex.
func (w *weights) sexMix() factor {
	var stated prior
	take := w.stock.GetTake()
	switch {
	case w.link != nil && w.link.FemaleShare != nil:
		stated = statedRate(w.link.GetFemaleShare(), w.link.FemaleShareCv, sexRatioWorth)
	case take != nil && take.FemaleShare != nil:
		stated = statedRate(take.GetFemaleShare(), take.FemaleShareCv, sexRatioWorth)
	default:
		return factor{remarks: noSex}
	}
	sexed := w.sampled(func(c classCount) sample {
		switch {
		case c.identity != stockSpecies || c.sex == scutev1.Sex_SEX_UNSPECIFIED:
			return sample{}
		case c.sex == scutev1.Sex_SEX_FEMALE:
			return sampleOf(c.turtles, 1)
		}
		return sampleOf(c.turtles, 0)
	})
	f, _ := estimateShare(sexed, stated)
	return f
}

// value is that of an unmeasured turtle on a scale.
func (w *weights) value(s *scale) *factor {
	if w.values[s] == nil {
		f := w.sizeMix(s)
		if w.before != nil {
			f = notLighter(f, *w.before.value(s))
		}
		w.values[s] = &f
	}
	return w.values[s]
}

func (w *weights) sizeMix(s *scale) factor {
	stated, why := w.statedSizes(s)
	lightest, heaviest := s.lightest, s.heaviest
	if why == statedValues && !s.inStage {
		lightest = min(lightest, w.link.GetJuvenileValue())
	}
	measured := evidence(sizeSample(w.own, s, nil), sizeSample(w.otherYears, s, nil))
	f, ok := estimateMix(measured, stated, lightest, heaviest)
	switch {
	case !ok && s.nesters != nil:
		return factor{remarks: noNesterValue}
	case !ok:
		return factor{remarks: noValue}
	case measured.turtles > 0:
		// Large turtles may die more often than small ones, and it is the dead that count.
		amongDead := evidence(sizeSample(w.own, s, &w.mortality), sizeSample(w.otherYears, s, &w.mortality))
		if ofDead, ok := estimateMix(amongDead, stated, lightest, heaviest); ok && amongDead.turtles > 0 {
			f = heavier(f, ofDead)
		}
		why = lengthDistribution
	}
	if s.byStage != nil {
		f = f.asIfFrom(w.measuredAtLeast)
	}
	f.remarks = why
	return f
}

// statedSizes is the fishery's stated proportions, or else the stock's pattern.
func (w *weights) statedSizes(s *scale) (prior, remarks) {
	if w.link == nil || w.link.MatureShare == nil || s.nesters != nil {
		return s.pattern, agePattern
	}
	juvenile := sampleOf(1, w.link.GetJuvenileValue())
	if s.inStage {
		juvenile = sample{turtles: 1, sum: s.juvenile, squares: s.juvenile}
	}
	if math.IsNaN(juvenile.sum) {
		return s.pattern, agePattern
	}
	mature := w.link.GetMatureShare()
	stated := statedRate(mature, w.link.MatureShareCv, statedWorth)
	stated.mix = sampleOf(mature, s.adult).plus(juvenile.worth(1 - mature))
	return stated, statedValues
}

// sizeSample is the measured turtles of the stock's species. If unknownFate is not nil, each counts by its chance
// of death m, and together they are worth (Σm)²/Σm² turtles, which is Kish's effective size.
func sizeSample(counts []classCount, s *scale, unknownFate *factor) (total sample) {
	var squaredWeights float64
	for _, c := range counts {
		value, measured := s.value(c.size)
		if c.identity != stockSpecies || !measured {
			continue
		}
		weight := 1.0
		if unknownFate != nil && c.fate.source == fateOfTheMix {
			weight = unknownFate.best
		} else if unknownFate != nil {
			weight = c.fate.mortality
		}
		total = total.plus(sampleOf(c.turtles*weight, value))
		squaredWeights += c.turtles * weight * weight
	}
	return total.worth(total.turtles * total.turtles / squaredWeights)
}

// factors are the steps of one class's weight. Those after the measure's last are 1.
func (w *weights) factors(c class, m *measure) (all [steps]factor) {
	one := exactly(1, 0)
	for s := range steps {
		all[s] = one
	}
	if c.identity == unidentified {
		all[speciesStep] = w.species
	}
	if m.last >= mortalityStep {
		all[mortalityStep] = w.mortalityOf(c.fate)
	}
	if m.last >= stockShareStep {
		all[stockShareStep] = w.stockShare
	}
	if m.last >= valueStep {
		all[valueStep] = w.valueOf(c.size, m.scale)
	}
	if m.last >= sexStep && c.sex == scutev1.Sex_SEX_UNSPECIFIED {
		all[sexStep] = w.sex
	} else if m.last >= sexStep && c.sex == scutev1.Sex_SEX_MALE {
		all[sexStep] = exactly(0, 0)
	}
	return all
}

func (w *weights) mortalityOf(f fate) factor {
	switch f.source {
	case fateOfTheMix:
		return w.mortality
	case fateUnknown:
		return factor{remarks: noMortality}
	}
	stated := chanceOf(f.mortality, f.cv)
	if f.source == byLethalShare {
		stated.remarks = lethalShare
	}
	return stated
}

func (w *weights) valueOf(of size, s *scale) factor {
	if value, measured := s.value(of); measured {
		return exactly(value, 0)
	}
	f := *w.value(s)
	if of.unconverted && s.nesters == nil {
		f.remarks |= straightLength
	}
	return f
}

// withMeasured is the weights as they would be if at least so many turtles had been measured, and their species and fates noted.
func (w *weights) withMeasured(turtles float64) *weights {
	supposed := *w
	supposed.measuredAtLeast = turtles
	supposed.species = w.species.asIfFrom(turtles)
	supposed.mortality = w.mortality.asIfFrom(turtles)
	supposed.values = map[*scale]*factor{}
	return &supposed
}

// withProposed is the weights as they would be with more turtles on record. A proposal is no
// evidence that other turtles are lighter, so a mean that it would lower stays as it is.
func (w *weights) withProposed(added []classCount) *weights {
	after := *w
	after.own = append(append([]classCount{}, w.own...), added...)
	after.before = w
	after.estimateMixes()
	after.species = notLighter(after.species, w.species)
	after.mortality = notLighter(after.mortality, w.mortality)
	return &after
}

func notLighter(after, before factor) factor {
	if after.best < before.best || !before.known() {
		return before
	}
	return after
}
