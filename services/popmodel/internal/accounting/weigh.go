package accounting

import (
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// takeFigure is the result of step 3: a take in one measure, with its doubt and its provenance.
type takeFigure struct {
	takeSum
	provenance
}

// lowerBound reports whether anything is left out.
func (f *takeFigure) lowerBound() bool { return f.incomplete || f.remarks&unknown != 0 }

// unknown reports whether all that can be said is "0 or more".
func (f *takeFigure) unknown() bool { return f.lowerBound() && f.best == 0 }

// add adds the figure of another fishery. Their notes are joined by [notesByFishery].
func (f *takeFigure) add(other *takeFigure) {
	f.takeSum = f.plus(other.takeSum)
	f.incomplete = f.incomplete || other.incomplete
	for _, origin := range other.origins {
		f.from(origin)
	}
}

// overdueDays says what to do for days whose report is overdue.
type overdueDays bool

const (
	leaveOutOverdue   overdueDays = false
	standInForOverdue overdueDays = true
)

// weigh is step 3. It gives a fleet's take in a measure.
func (w *weights) weigh(take fleetTake, m *measure, overdue overdueDays) takeFigure {
	if m.last >= stockShareStep && w.stockShare.most == 0 {
		return takeFigure{} // none of it is the stock's, so nothing of it can be missing
	}
	f := takeFigure{provenance: take.copied()}
	f.takeSum = w.weighReported(take, m, &f.provenance)
	var unreported, nextSeen takeSum
	for i := range take.missing {
		missing := &take.missing[i]
		sum := w.weighReported(missing.seen, m, &provenance{})
		if missing.thinnest > 1 {
			sum.in[high] = w.weighReported(missing.seen.extended(1, missing.thinnest-1), m, &provenance{}).in[high]
		}
		// One turtle is supposed for all days, so that of these days is not added to that of the reported ones.
		nextSeen = nextSeen.plus(sum.takeOutNextTurtle())
		if missing.standsIn(overdue) {
			sum = larger(w.weighStandIn(missing, m), sum)
		}
		unreported = unreported.plus(sum)
	}
	f.explainMissing(take.missing, overdue)
	// The reported days gave the rate of the others, so their errors go together.
	f.takeSum = f.plusInStep(unreported).plus(nextSeen)
	return f
}

func (w *weights) weighStandIn(missing *missingDays, m *measure) takeSum {
	sum := w.weighReported(missing.lastKnown.extended(0, missing.multiple), m, &provenance{})
	if missing.highMultiple > missing.multiple {
		busy := w.weighReported(missing.lastKnown.extended(0, missing.highMultiple), m, &provenance{})
		sum.in[high], sum.most = busy.in[high], busy.most
	}
	return sum.drifting(missing.driftCV())
}

// weighReported leaves out the take's missing days.
func (w *weights) weighReported(take fleetTake, m *measure, p *provenance) takeSum {
	sum := w.sumOf(take, m, p)
	if slices.ContainsFunc(take.published, publishedPart.mayBeMore) {
		atMost := w.sumOf(take.atHighShares(), m, &provenance{})
		sum.in[high], sum.most = atMost.in[high], atMost.most
		sum.fractional = true
		sum.remarks |= atMost.remarks
	}
	// The ratio estimator's own variance of captures has no turtle added, unless none was seen.
	classical := w.fishery.GetExpansion().GetMethod() == scutev1.ExpansionMethod_EXPANSION_METHOD_RATIO && m.last == speciesStep
	anyUnseen := func(c classTake) bool { return c.unseen > 0 }
	if take.leverage > 0 && (!classical || !slices.ContainsFunc(take.classes, anyUnseen)) {
		sum.addNextTurtle(w.nextTurtle(take.leverage, m))
	}
	if take.alone == nil {
		return sum
	}
	// The pooled rate is the mean of Gamma(takes + ½, observed effort), which is above 0 also where none was ever seen.
	sum.best += sum.next[central].mean
	if alone := w.weighReported(*take.alone, m, &provenance{}); alone.best > sum.best {
		return alone // quiet years must not dilute a bad one
	}
	return sum.driftingAbove(yearlyDrift)
}

// sumOf adds up a take's classes and estimates.
func (w *weights) sumOf(take fleetTake, m *measure, p *provenance) takeSum {
	s := w.summation(m)
	for i := range take.classes {
		s.addClass(&take.classes[i])
	}
	for _, part := range take.published {
		s.addPublished(part, p)
	}
	return s.finish()
}

// weighAmount weighs a number of captures or deaths of which nothing else is known, such as a limit's.
func (w *weights) weighAmount(amount float64, unit scutev1.Unit, m *measure) takeSum {
	s := w.summation(m)
	s.addAmountInStep(typicalClass(stockSpecies, unit), amount, 0, &[views]float64{})
	return s.finish()
}

func typicalClass(of identity, unit scutev1.Unit) class {
	if unit == scutev1.Unit_UNIT_DEATHS {
		return class{identity: of, fate: dead}
	}
	return class{identity: of}
}

// nextTurtle is what one more cluster of turtles seen would add, where it would be raised most, by k. The central
// view has half of a typical one, which is Jeffreys's prior. The high view has a whole one, whose first turtle is
// of the heaviest class.
func (w *weights) nextTurtle(k float64, m *measure) (next [views]moments, whole bool) {
	typical := unweighted
	w.setFactors(&typical, class{}, m)
	for s := range typical {
		if !typical[s].known() { // whatever is unknown is taken at its worst
			typical[s] = exactly(1, 0)
		}
	}
	heaviest := typical
	heaviest[mortalityStep] = exactly(1, 0)
	heaviest[valueStep] = exactly(typical[valueStep].most, 0)

	// A cluster of D turtles has the weight W. It adds k·W to the mean, and k²·W² + k·E(W²) to the variance.
	cluster := func(first, others turtleWeight, d float64) moments {
		weight := first.mean + (d-1)*others.mean
		square := d * (first.square + (d-1)*others.square)
		return moments{mean: k * weight, variance: k*k*weight*weight + k*square}
	}
	ofCenter, ofHigh := weightIn(&typical, central), weightIn(&heaviest, high)
	half := cluster(ofCenter, ofCenter, w.dispersion.estimated)
	next[central] = moments{mean: half.mean / 2, variance: half.variance / 2}
	// The rest of its cluster are as heavy, as far as the turtles of one trip are alike.
	rest, alike := weightIn(&typical, high), w.dispersion.alike
	rest.mean += alike * (ofHigh.mean - rest.mean)
	rest.square += alike * (ofHigh.square - rest.square)
	next[high] = cluster(ofHigh, rest, w.dispersion.high)
	return next, ofCenter.mean == 1 && ofHigh.mean == 1
}

func (d dispersion) in(v view) float64 {
	if v == high {
		return d.high
	}
	return d.estimated
}
