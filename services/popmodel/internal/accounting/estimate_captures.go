package accounting

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// lowerEnd is two deviations down on the log scale, so that it stays above 0 at any CV.
func lowerEnd(amount, cv float64) float64 {
	cv = max(cv, leastCV)
	return amount * math.Exp(-2*math.Sqrt(math.Log1p(cv*cv)))
}

// fewestDeaths is two deviations under the mean of a binomial count.
func fewestDeaths(captures, mortality float64) float64 {
	return captures*mortality - 2*math.Sqrt(captures*mortality*(1-mortality))
}

// checkAgainstCaptures holds the deaths that are counted against the estimates of captures.
//
// It compares whole periods of those, since take goes by the season. One that is divided
// among years is also compared on the days that it shares, or its other years would hide a shortfall.
func (b *fleetBuilder) checkAgainstCaptures(part publishedPart) {
	var ofCaptures, ofDeaths []publishedEstimate
	var daysOfCaptures, daysOfDeaths civil.Days
	for _, e := range b.estimates {
		switch {
		case e.identity != part.estimate.identity:
		case e.GetUnit() == scutev1.Unit_UNIT_DEATHS:
			ofDeaths, daysOfDeaths = append(ofDeaths, e), append(daysOfDeaths, e.period)
		case e.period.Meets(part.estimate.period.Overlap(b.period)):
			ofCaptures, daysOfCaptures = append(ofCaptures, e), append(daysOfCaptures, e.period)
		}
	}
	if ofCaptures == nil {
		return
	}
	daysOfCaptures, daysOfDeaths = union(daysOfCaptures...), union(daysOfDeaths...)

	var deaths, mostDeaths float64
	for _, e := range ofDeaths {
		share := b.shareOn(daysOfCaptures, e).best
		deaths += share * e.GetAmount()
		if share < 1 { // it is the division that is in question
			mostDeaths += share * e.GetAmount()
		} else {
			mostDeaths += upperEnd(e.GetAmount(), e.GetCv())
		}
	}
	var shared, onOtherDays, leastInAll, leastShared float64
	for _, e := range ofCaptures {
		share := b.shareOn(daysOfDeaths, e).best
		shared += share * e.GetAmount()
		onOtherDays += (1 - share) * e.GetAmount()
		leastInAll += lowerEnd(e.GetAmount(), e.GetCv())
		if spansYears := e.period.First.Year() < e.period.Last.Year(); spansYears || share == 1 {
			leastShared += lowerEnd(share*e.GetAmount(), math.Hypot(e.GetCv(), divisionCV(share)))
		}
	}
	mortality := b.mortalityToCheckBy(part, daysOfCaptures)
	tooFewInAll := mostDeaths+onOtherDays*mortality < fewestDeaths(leastInAll, mortality)
	tooFewOnSharedDays := mostDeaths < fewestDeaths(leastShared, mortality)
	if tooFewInAll || tooFewOnSharedDays {
		b.take.leavesOut("estimate_refuted", "The estimates give %s deaths in %s, but the %s captures estimated for then come to %s; "+
			"correct one of them, or the fishery's mortality.",
			figure.Number(deaths), listDays(intersection(daysOfCaptures, daysOfDeaths)), figure.Number(shared), figure.Number(shared*mortality))
	}
}

// mortalityToCheckBy is the stated mortality, or else the least that the rules and the turtles on record allow.
func (r *reader) mortalityToCheckBy(part publishedPart, daysOfCaptures civil.Days) float64 {
	mortality, stated := statedMortality(r.fishery)
	if !stated {
		amongCaptures := r.countTurtles(spanOf(daysOfCaptures), func(c class) bool { return c.identity == part.estimate.identity })
		return max(mildestRule(r.fishery), leastMortalityAmong(part.seen), leastMortalityAmong(amongCaptures))
	}
	if mix := r.mortalityUnder(part); mix.known() {
		// A few turtles found dead leave the stated mortality standing, and many overrule it.
		return max(min(mortality, mix.best), mix.in[low].mean-2*math.Sqrt(mix.in[low].variance))
	}
	return mortality
}

// mildestRule is the lowest mortality of a fishery's rules. It is 0 unless one is for turtles released alive.
func mildestRule(fishery *scutev1.Fishery) float64 {
	mildest, anyForUnharmed := 1.0, false
	for _, rule := range fishery.GetMortality() {
		mildest = min(mildest, rule.GetMortality())
		anyTurtle := rule.GetCondition() == scutev1.Condition_CONDITION_UNSPECIFIED && rule.GetInjuryClass() == ""
		anyForUnharmed = anyForUnharmed || anyTurtle || rule.GetCondition() == scutev1.Condition_CONDITION_ALIVE
	}
	if !anyForUnharmed {
		return 0
	}
	return mildest
}

// leastMortalityAmong is the 2.5% bound of Clopper and Pearson, with turtles that fit no rule as survivors.
func leastMortalityAmong(counts []classCount) float64 {
	deaths, turtles := toldDeaths(counts)
	if deaths == 0 {
		return 0
	}
	return distuv.Beta{Alpha: deaths, Beta: turtles - deaths + 1}.Quantile(0.025)
}
