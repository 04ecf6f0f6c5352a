package accounting

import (
	"math"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// observersSaw is what the turtles on record say of an estimate's take on some days, in its unit.
type observersSaw struct {
	// certain counts only those known to be in that unit. seen weighs the others by their chance of death.
	certain, seen float64
	// raised is seen expanded to the fleet, with its sampling variance.
	raised, variance float64
	// unknownFates is true if some were weighed with no condition to go by.
	unknownFates bool
}

// An estimate is refuted if its upper end is under the expansion's lower end, each two
// deviations out. Its CV counts as at least leastCV, since the two use different methods.
const leastCV = 0.2

func upperEnd(amount, cv float64) float64 { return amount * (1 + 2*max(cv, leastCV)) }

// lowerEnd is two deviations down on the log scale, so that it stays above 0 at any CV.
func lowerEnd(amount, cv float64) float64 {
	cv = max(cv, leastCV)
	return amount * math.Exp(-2*math.Sqrt(math.Log1p(cv*cv)))
}

func (o observersSaw) refutes(amount, cv float64) bool {
	return bycatch.Above(o.certain, amount) || upperEnd(amount, cv) < o.raised-2*math.Sqrt(o.variance)
}

// checkEstimate holds an estimate against what observers saw on its days. One that they refute is only a lower bound.
func (b *fleetBuilder) checkEstimate(part publishedPart) {
	e := part.estimate
	ofUnknownFate := b.unknownFatesUnder(part)
	whole := b.observersSaw(e, e.period, ofUnknownFate)
	days, amount, saw := e.period, e.GetAmount(), whole
	// A total may be right, and its division by days wrong.
	if part.share < 1 && !whole.refutes(amount, e.GetCv()) {
		days = e.period.Overlap(b.period)
		saw = b.observersSaw(e, days, ofUnknownFate)
		amount = saw.seen + daysOf(days).ShareOf(e.period)*max(0, amount-whole.seen)
	}
	if saw.refutes(amount, e.GetCv()) {
		advice := "correct or void it"
		if _, stated := statedMortality(b.fishery); !stated && saw.unknownFates {
			advice += ", or give the fishery a lethal_share for its turtles of unknown fate"
		}
		b.take.leavesOut("estimate_refuted", "The estimate for %s gives %s %s in %s, but the turtles on record come to %s; %s.",
			e.period, figure.Number(amount), figure.Word(e.GetUnit()), days, figure.Number(saw.raised), advice)
	}
	if part.ofDeaths() {
		b.checkAgainstCaptures(part)
	}
	if e.identity == stockSpecies {
		b.doubtSmallEstimate(e)
	}
}

// mortalityUnder is the mix of fates that the turtles on an estimate's days give, with what is stated.
func (t *tallies) mortalityUnder(part publishedPart) factor {
	w := weights{fishery: t.fishery, own: part.seen}
	return w.fateMix(func(c classCount) float64 { return c.turtles })
}

// unknownFatesUnder is the chance of death of a turtle with no condition, on an estimate's days. Where the
// mix is unknown, it is the mean of the deaths that are told, with one more dead turtle supposed.
func (t *tallies) unknownFatesUnder(part publishedPart) float64 {
	if mix := t.mortalityUnder(part); mix.known() {
		return mix.best
	}
	var deaths, turtles float64
	for _, c := range part.seen {
		if c.fate.observed {
			deaths += c.turtles * c.fate.mortality
			turtles += c.turtles
		}
	}
	return (deaths + 1) / (turtles + 1)
}

// checkAgainstCaptures holds the deaths that are counted against the estimates of captures, at the stated mortality.
// It compares whole periods of those, since take goes by the season.
func (b *fleetBuilder) checkAgainstCaptures(part publishedPart) {
	mortality, stated := statedMortality(b.fishery)
	if !stated {
		return
	}
	if mix := b.mortalityUnder(part); mix.known() {
		// A few turtles found dead leave the stated mortality standing, and many overrule it.
		mortality = max(min(mortality, mix.best), mix.in[low].mean-2*math.Sqrt(mix.in[low].variance))
	}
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
	daysOfCaptures, daysOfDeaths = union(daysOfCaptures...), union(daysOfDeaths...)

	var deaths, mostDeaths, captures, leastCaptures float64
	for _, e := range ofDeaths {
		share := daysOfCaptures.ShareOf(e.period)
		deaths += share * e.GetAmount()
		if share < 1 { // it is the division by days that is in question
			mostDeaths += share * e.GetAmount()
		} else {
			mostDeaths += upperEnd(e.GetAmount(), e.GetCv())
		}
	}
	for _, e := range ofCaptures {
		captures += e.GetAmount()
		leastCaptures += lowerEnd(e.GetAmount(), e.GetCv())
		onOtherDays := e.GetAmount() * mortality * (1 - daysOfDeaths.ShareOf(e.period))
		deaths += onOtherDays
		mostDeaths += onOtherDays
	}
	// How many of the captures die is binomial.
	leastDeaths := leastCaptures*mortality - 2*math.Sqrt(leastCaptures*mortality*(1-mortality))
	if mostDeaths < leastDeaths {
		b.take.leavesOut("estimate_refuted", "The estimates give %s deaths in %s, but the %s captures estimated come to %s; "+
			"correct one of them, or the fishery's mortality.",
			figure.Number(deaths), listDays(daysOfCaptures), figure.Number(captures), figure.Number(captures*mortality))
	}
}

func (b *fleetBuilder) observersSaw(e publishedEstimate, days civil.Period, ofUnknownFate float64) (saw observersSaw) {
	b.readStrata(days)
	for _, one := range b.readTurtles(days) {
		c := b.classes[one.class]
		if c.identity != e.identity || one.period.Overlap(days) != one.period {
			continue
		}
		weight := c.fate.mortality
		switch {
		case e.GetUnit() == scutev1.Unit_UNIT_CAPTURES || c.fate.source == foundDead:
			weight = 1
			saw.certain += one.turtles()
		case c.fate.source == fateOfTheMix:
			weight = ofUnknownFate
			saw.unknownFates = true
		}
		factor := 1.0
		if one.stratum != noStratum && b.strata[one.stratum].observed > 0 {
			factor = float64(b.strata[one.stratum].fleet / b.strata[one.stratum].observed)
		}
		saw.seen += one.turtles() * weight
		saw.raised += one.turtles() * weight * factor
		saw.variance += one.turtles() * float64(one.perRecord) * weight * weight * factor * (factor - 1)
		saw.variance += one.turtles() * factor * weight * (1 - weight) // which of them died is chance
	}
	return saw
}

// doubtSmallEstimate is for an estimate of under a tenth of what one turtle seen would be raised to.
// It says only that none was seen, and so is no surer than the coverage behind it.
func (b *fleetBuilder) doubtSmallEstimate(e publishedEstimate) {
	days := e.period.Overlap(b.period)
	observed, fleet, _ := b.effortIn(days)
	switch {
	case fleet == 0:
	case observed == 0 && e.GetAmount() == 0:
		b.take.leavesOut("no_coverage", "The estimate of 0 for %s has no observer coverage behind it.", e.period)
	case observed > 0:
		if k := float64((fleet - observed) / observed); e.GetAmount() < k/10 {
			b.take.leverage = max(b.take.leverage, k)
		}
	}
}
