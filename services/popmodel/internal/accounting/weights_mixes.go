package accounting

import (
	"math"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// eachSample gives some work the period's own turtles, and then those of other years, each at what it counts for.
func (w *weights) eachSample(work func(classCount, when)) {
	for _, c := range w.own {
		work(c, ownPeriod)
	}
	for _, other := range w.otherYears {
		for _, c := range other.turtles {
			c.turtles *= other.each
			work(c, other.when)
		}
	}
}

// sampled is the evidence on one mix. of gives what some turtles of a class add to it.
func (w *weights) sampled(of func(classCount) sample) sample {
	var sums [whens]sample
	w.eachSample(func(c classCount, at when) { sums[at] = sums[at].plus(of(c)) })
	return evidence(sums)
}

// ofSpecies is how many of some turtles are of the stock's species.
func (w *weights) ofSpecies(c classCount) float64 {
	switch c.identity {
	case stockSpecies:
		return c.turtles
	case unidentified:
		return c.turtles * w.species.best
	}
	return 0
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
func (w *weights) fateMix() factor {
	someUnknown := false
	observed := w.sampled(func(c classCount) sample {
		turtles := w.ofSpecies(c)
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
	measured, amongDead := w.sizeSamples(s)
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
func (w *weights) sizeSamples(s *scale) (measured, amongDead sample) {
	var all, dead [whens]sample
	var squaredChances [whens]float64
	w.eachSample(func(c classCount, at when) {
		value, known := s.value(c.size)
		if !known {
			return
		}
		turtles, dies := w.ofSpecies(c), c.fate.mortality
		if c.fate.source == fateOfTheMix {
			dies = w.mortality.best
		}
		all[at] = all[at].plus(sampleOf(turtles, value))
		dead[at] = dead[at].plus(sampleOf(turtles*dies, value))
		squaredChances[at] += turtles * dies * dies
	})
	for at := range whens {
		dead[at] = dead[at].worth(dead[at].turtles * dead[at].turtles / squaredChances[at])
	}
	return evidence(all), evidence(dead)
}
