package accounting

import (
	"math"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// evidenceFrom is the evidence on one mix. sampleIn gives what the turtles of one period say of it.
func (w *weights) evidenceFrom(sampleIn func([]classCount) sample) sample {
	var sums [whens]sample
	sums[ownPeriod] = sampleIn(w.own)
	for _, other := range w.otherYears {
		s := sampleIn(other.turtles).atMost(otherYearsWorth)
		sums[other.when] = sums[other.when].plus(s.worth(s.turtles * other.each))
	}
	return evidence(sums)
}

// sampled is [weights.evidenceFrom] for a mix to which each class adds its own part.
func (w *weights) sampled(of func(classCount) sample) sample {
	return w.evidenceFrom(func(counts []classCount) (total sample) {
		for _, c := range counts {
			total = total.plus(of(c))
		}
		return total
	})
}

// turtleCounter gives how many of some turtles are evidence on the stock's species.
type turtleCounter func(classCount) float64

// withUnidentified estimates a mix from the identified turtles, and again with the unidentified ones at their
// share. Those may be of a smaller or hardier species, so they can raise the mix but not lower it.
func (w *weights) withUnidentified(estimate func(turtlesOf turtleCounter) factor) factor {
	someUnidentified := false
	counting := func(share float64) turtleCounter {
		return func(c classCount) float64 {
			switch c.identity {
			case stockSpecies:
				return c.turtles
			case unidentified:
				someUnidentified = true
				return c.turtles * share
			}
			return 0
		}
	}
	identified := estimate(counting(0))
	if !someUnidentified || !identified.known() {
		return identified
	}
	if all := estimate(counting(w.species.best)); all.known() {
		return heavier(identified, all)
	}
	return identified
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
	f := notBelowStated(identified, stated)
	f.remarks = unidentifiedStated
	return f
}

// fateMix is the chance of death of a turtle whose condition is unknown.
func (w *weights) fateMix(turtlesOf turtleCounter) factor {
	someUnknown := false
	observed := w.sampled(func(c classCount) sample {
		turtles := turtlesOf(c)
		if turtles == 0 || !c.fate.observed {
			return sample{}
		}
		someUnknown = someUnknown || c.fate.source == fateUnknown
		s := sampleOf(turtles, c.fate.mortality)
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

// sexMix is the share of females among turtles of unknown sex. Observers may
// note only the males, whose tails show, so sexed turtles can raise the stated share but not lower it.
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
	return notBelowStated(sexed, stated)
}

// value is that of an unmeasured turtle on a scale.
func (w *weights) value(s *scale) *factor {
	if w.values[s] == nil {
		f := w.withUnidentified(func(turtlesOf turtleCounter) factor { return w.sizeMix(s, turtlesOf) })
		if w.before != nil {
			f = notLighter(f, *w.before.value(s))
		}
		w.values[s] = &f
	}
	return w.values[s]
}

func (w *weights) sizeMix(s *scale, turtlesOf turtleCounter) factor {
	stated, why := w.statedSizes(s)
	lightest, heaviest := s.lightest, s.heaviest
	if why == statedValues && !s.inStage {
		lightest = min(lightest, w.link.GetJuvenileValue())
	}
	measured, amongDead := w.sizeSamples(s, turtlesOf)
	f, ok := estimateMix(measured, stated, lightest, heaviest)
	switch {
	case !ok && s.nesters != nil:
		return factor{remarks: noNesterValue}
	case !ok:
		return factor{remarks: noValue}
	case measured.turtles > 0:
		// Large turtles may die more often than small ones, and it is the dead that count.
		if ofDead, ok := estimateMix(amongDead, stated, lightest, heaviest); ok && amongDead.turtles > 0 {
			f = heavier(f, ofDead)
		}
		// Turtles of one trip that are alike in size say less than so many apart would.
		if effect := w.dispersion.designEffect(); effect > 1 {
			fewer, _ := estimateMix(measured.worth(measured.turtles/effect), stated, lightest, heaviest)
			f.in[high] = heavier(f, fewer).in[high]
		}
		why = lengthDistribution
	}
	if s.byStage != nil {
		f = w.supposed.narrow(f)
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

// sizeSamples is the evidence on sizes: of all the measured turtles, and of the dead. Among the dead each
// counts by its chance of death m, and together they are worth (Σm)²/Σm² turtles, which is Kish's effective size.
func (w *weights) sizeSamples(s *scale, turtlesOf turtleCounter) (measured, amongDead sample) {
	measured = w.sampled(func(c classCount) sample {
		if value, known := s.value(c.size); known {
			return sampleOf(turtlesOf(c), value)
		}
		return sample{}
	})
	// The estimated mix of fates is not used here, since then one turtle's fate could reweigh all the sizes.
	ofUnknownFate, stated := statedMortality(w.fishery)
	if !stated {
		ofUnknownFate = 1
	}
	amongDead = w.evidenceFrom(func(counts []classCount) (dead sample) {
		var squaredChances float64
		for _, c := range counts {
			value, known := s.value(c.size)
			if !known {
				continue
			}
			turtles, dies := turtlesOf(c), c.fate.mortality
			if !c.fate.told() {
				dies = ofUnknownFate
			}
			dead = dead.plus(sampleOf(turtles*dies, value))
			squaredChances += turtles * dies * dies
		}
		return dead.worth(dead.turtles * dead.turtles / squaredChances)
	})
	return measured, amongDead
}
