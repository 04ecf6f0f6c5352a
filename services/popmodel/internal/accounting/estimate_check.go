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

func (o observersSaw) refutes(amount, cv float64) bool {
	return bycatch.Above(o.certain, amount) || upperEnd(amount, cv) < o.raised-2*math.Sqrt(o.variance)
}

// checkEstimate holds an estimate against what observers saw on its days. One that they refute is only a lower bound.
func (b *fleetBuilder) checkEstimate(part publishedPart) {
	e := part.estimate
	ofUnknownFate := b.unknownFatesUnder(part)
	whole := b.observersSaw(e, e.period, ofUnknownFate)
	days, amount, saw := e.period, e.GetAmount(), whole
	// A total may be right, and its division wrong.
	if part.share < 1 && !whole.refutes(amount, e.GetCv()) {
		days = e.period.Overlap(b.period)
		saw = b.observersSaw(e, days, ofUnknownFate)
		amount = saw.seen + b.shareOn(daysOf(days), e).best*max(0, amount-whole.seen)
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
	deaths, turtles := toldDeaths(part.seen)
	return (deaths + 1) / (turtles + 1)
}

// toldDeaths gives the turtles that have a condition, and the deaths among them.
func toldDeaths(counts []classCount) (deaths, turtles float64) {
	for _, c := range counts {
		if c.fate.observed {
			deaths += c.turtles * c.fate.mortality
			turtles += c.turtles
		}
	}
	return deaths, turtles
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
