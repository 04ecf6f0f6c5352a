package accounting

import (
	"fmt"
	"math"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// publishedPart is the part of an estimate that counts in a period.
type publishedPart struct {
	estimate publishedEstimate
	// proposed is what a proposal adds to it in the period. proposedApart has the turtles that
	// count by their own weights, and share only its doubt.
	proposed      float64
	proposedApart []classCount
	// share is that of its [division]. untoldShare is that of the turtles seen that do not count apart.
	share, untoldShare float64
	// divisionCV is the doubt in that share. highShare serves the upper end.
	divisionCV, highShare float64
	// seen has the turtles on record in all its days, and seenInPart those in the period's.
	seen, seenInPart []classCount
}

func newPublishedPart(e publishedEstimate, share dividedShare) publishedPart {
	return publishedPart{
		estimate:   e,
		share:      share.best,
		divisionCV: divisionCV(share.best),
		highShare:  share.high,
	}
}

// mayBeMore reports whether missing effort leaves room for a larger share.
func (p publishedPart) mayBeMore() bool { return bycatch.Above(p.highShare, p.share) }

func (p publishedPart) ofDeaths() bool { return p.estimate.GetUnit() == scutev1.Unit_UNIT_DEATHS }

// cv is the estimate's own, with that of its division.
func (p publishedPart) cv() float64 { return math.Hypot(p.estimate.GetCv(), p.divisionCV) }

// countsApart reports whether turtles seen count by their own weights, so that the estimate gives only the rest.
// Under an estimate of deaths, those whose fate is not told do not.
func (p publishedPart) countsApart(c class) bool { return !p.ofDeaths() || c.fate.told() }

// canUse reports whether an estimate can answer the query. One of deaths cannot give captures.
func (q fleetQuery) canUse(e publishedEstimate) bool {
	return q.only == nil && (q.unit == scutev1.Unit_UNIT_DEATHS || e.GetUnit() == scutev1.Unit_UNIT_CAPTURES)
}

// addEstimates uses the estimates of one identity. One for the species says nothing of unidentified turtles.
func (b *fleetBuilder) addEstimates(of identity) {
	b.open[of] = daysOf(b.period)
	for _, e := range b.estimates {
		if e.identity != of || !b.canUse(e) || !meets(b.open[of], e.period) {
			continue
		}
		ofIdentity := func(c class) bool { return c.identity == of }
		days := b.open[of].Within(e.period)
		part := newPublishedPart(e, b.shareOn(days, e))
		part.seen = b.countTurtles(e.period, ofIdentity)
		for _, period := range days {
			part.seenInPart = append(part.seenInPart, b.countTurtles(period, ofIdentity)...)
		}
		if untold := part.untoldAmong(part.seen); untold > 0 {
			part.untoldShare = part.untoldAmong(part.seenInPart) / untold
		}
		if part.ofDeaths() {
			b.deathsEstimated[of] = append(b.deathsEstimated[of], days...)
		}
		b.open[of] = b.open[of].Without(e.period)
		b.take.published = append(b.take.published, part)
		b.explainEstimate(part, days)
		b.checkEstimate(part)
	}
}

// untoldAmong counts the turtles that do not count apart.
func (p publishedPart) untoldAmong(counts []classCount) (turtles float64) {
	for _, c := range counts {
		if !p.countsApart(c.class) {
			turtles += c.turtles
		}
	}
	return turtles
}

func (b *fleetBuilder) explainEstimate(part publishedPart, days civil.Days) {
	e, take := part.estimate, &b.take
	take.from(scutev1.Origin_ORIGIN_ESTIMATE)
	take.cite(e.GetCitation())
	name := fmt.Sprintf("%s estimate for %s", figure.Word(e.GetSpecies()), e.period)
	take.inputs = append(take.inputs, figure.Input(name, e.GetAmount(), figure.Word(e.GetUnit())))
	const rounding = 1e-9
	switch {
	case math.Abs(part.share-days.ShareOf(e.period)) > rounding:
		take.notes.Addf("prorated", "The estimate for %s counts for %s, going by when the fleet fished.", e.period, figure.Percent(part.share))
	case part.share < 1:
		take.notes.Addf("prorated", "The estimate for %s counts for %s of its days.", e.period, figure.Percent(part.share))
	}
	if part.mayBeMore() {
		take.notes.Addf("division_in_doubt", "Effort for %s is incomplete, or in different units, so the upper end counts %s of that estimate. "+
			"Give effort for every day, with 0 for a closed season.", e.period, figure.Percent(part.highShare))
	}
	if e.Cv == nil {
		take.noteNoCV()
	}
}

// addPublished adds what an estimate has beyond the turtles that count apart, so that it is never less than those
// seen. The deaths of the other turtles seen belong to their own days, and only the rest is divided.
func (s *summation) addPublished(part publishedPart, p *provenance) {
	e := part.estimate
	// These are in the estimate's unit. Turtles with no known mortality are in mayHaveDied, as heads.
	var countedApart, untold, mayHaveDied float64
	for _, c := range part.seen {
		mortality := s.mortalityOf(c.fate)
		switch {
		case !part.ofDeaths():
			countedApart += c.turtles
		case part.countsApart(c.class):
			countedApart += c.turtles * mortality.best
		case mortality.known():
			untold += c.turtles * mortality.best
		default:
			mayHaveDied += c.turtles
		}
	}
	if bycatch.Above(countedApart+untold, e.GetAmount()) {
		p.notes.Addf("estimate_below_observed", "The turtles seen in %s count for more than its estimate, and are used instead.", e.period)
	}
	rest := max(0, e.GetAmount()-countedApart-untold)
	diedAmongThose := min(rest, mayHaveDied)
	divided := part.share * (rest - diedAmongThose)
	amount := part.untoldShare*(untold+diedAmongThose) + divided
	deviation := math.Hypot((part.share*e.GetAmount()+part.proposed)*e.GetCv(), (divided+part.proposed)*part.divisionCV)
	var inStep [views]float64
	s.addAmountInStep(typicalClass(e.identity, e.GetUnit()), amount+part.proposed, deviation, &inStep)
	for _, c := range part.proposedApart {
		s.addAmountInStep(c.class, c.turtles, c.turtles*part.cv(), &inStep)
	}
}
