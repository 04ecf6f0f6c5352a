package accounting

import (
	"math"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// takeFigure is the result of step 3: a take in one measure, with its doubt and its account.
type takeFigure struct {
	takeSum
	account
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
	f := takeFigure{account: take.copied()}
	f.takeSum = w.weighReported(take, m, &f.account)
	var unreported takeSum
	for i := range take.missing {
		missing := &take.missing[i]
		sum := w.weighReported(missing.seen, m, &account{})
		if missing.thinnest > 1 {
			sum.in[high] = w.weighReported(missing.seen.extended(1, missing.thinnest-1), m, &account{}).in[high]
		}
		if missing.standsIn(overdue) {
			sum = larger(w.weighStandIn(missing, m), sum)
		}
		unreported = unreported.plus(sum)
	}
	f.explainMissing(take.missing, overdue)
	// The reported days gave the rate of the others, so their errors go together.
	f.takeSum = f.plusInStep(unreported)
	return f
}

func (w *weights) weighStandIn(missing *missingDays, m *measure) takeSum {
	sum := w.weighReported(missing.lastKnown.extended(0, missing.multiple), m, &account{})
	if missing.busiest > 1 {
		busy := w.weighReported(missing.lastKnown.extended(0, missing.multiple*missing.busiest), m, &account{})
		sum.in[high] = busy.in[high]
	}
	return sum.drifting(missing.driftCV())
}

// weighReported leaves out the take's missing days.
func (w *weights) weighReported(take fleetTake, m *measure, a *account) takeSum {
	s := summation{weights: w, measure: m}
	var seenUnseen bool
	for i := range take.classes {
		s.addClass(&take.classes[i])
		seenUnseen = seenUnseen || take.classes[i].unseen > 0
	}
	for _, part := range take.published {
		s.addPublished(part, a)
	}
	sum := s.finish()
	// The ratio estimator's own variance of captures has no turtle added, unless none was seen.
	classical := w.fishery.GetExpansion().GetMethod() == scutev1.ExpansionMethod_EXPANSION_METHOD_RATIO && m.last == speciesStep
	if take.leverage > 0 && (!classical || !seenUnseen) {
		sum.addNextTurtle(w.nextTurtle(take.leverage, m))
	}
	if take.alone == nil {
		return sum
	}
	// The pooled rate is the mean of Gamma(takes + ½, observed effort), which is above 0 also where none was ever seen.
	sum.best += sum.next[central].mean
	if alone := w.weighReported(*take.alone, m, &account{}); alone.best > sum.best {
		return alone // quiet years must not dilute a bad one
	}
	return sum.driftingAbove(yearlyDrift)
}

// weighAmount weighs a number of captures or deaths of which nothing else is known, such as a limit's.
func (w *weights) weighAmount(amount float64, unit scutev1.Unit, m *measure) takeSum {
	s := summation{weights: w, measure: m}
	s.addAmount(typicalClass(stockSpecies, unit), amount, 0)
	return s.finish()
}

func typicalClass(of identity, unit scutev1.Unit) class {
	if unit == scutev1.Unit_UNIT_DEATHS {
		return class{identity: of, fate: dead}
	}
	return class{identity: of}
}

// nextTurtle is what one more cluster of turtles seen would add, where it would be raised most, by k. The central view has
// half of a typical one, which is Jeffreys's prior. The high view has a whole one, whose first turtle is of the heaviest class.
func (w *weights) nextTurtle(k float64, m *measure) (next [views]moments, whole bool) {
	typical := w.factors(class{}, m)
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

// summation adds up classes of turtles in one measure. Its variances have three parts: the sampling of
// observers, the chance of each turtle's own species, fate, size and sex, and the doubt about the means of those.
type summation struct {
	*weights
	measure *measure
	sum     takeSum
	doubts  [views][steps]meanDoubt
}

// meanDoubt is how far the doubt about one step's mean moves a sum. All the turtles share that mean, so deviations add.
type meanDoubt struct {
	deviation float64
	// ofMix is the part that comes from an estimated mix, whose CV is cv. stated is the part of that which rests on a statement.
	ofMix, cv, stated float64
	// raisedFromSample is the unseen take raised from the turtles that the mix was estimated from.
	raisedFromSample float64
}

// turtleWeight is the product of a class's factors in one view.
type turtleWeight struct {
	mean, square float64
	// meanSquare is the mean of the square of the doubtful mean.
	meanSquare float64
}

func weightIn(factors *[steps]factor, v view) turtleWeight {
	w := turtleWeight{mean: 1, square: 1, meanSquare: 1}
	for s := range factors {
		m := &factors[s].in[v]
		w.mean *= m.mean
		w.square *= m.square
		w.meanSquare *= m.mean*m.mean + m.variance
	}
	w.square = max(w.square, w.meanSquare)
	return w
}

// begin gives a class's factors and the product of their best values. It is not ok if the class counts for nothing, or is unknown.
func (s *summation) begin(c class) (factors [steps]factor, best float64, ok bool) {
	factors = s.factors(c, s.measure)
	var why remarks
	best = 1
	for i := range factors {
		f := &factors[i]
		if f.known() && f.most == 0 { // a survivor or a male is 0 whatever else is unknown
			return factors, 0, false
		}
		why |= f.remarks
		best *= f.best
	}
	s.sum.remarks |= why
	return factors, best, why&unknown == 0
}

// addClass adds n turtles seen and u unseen. With weight w and dispersion D, their mean is
// (n + u)·w, and their variance n·Var(w) + D·(Σk²·w² + u·E(w²)).
func (s *summation) addClass(c *classTake) {
	if c.seen+c.unseen == 0 {
		return
	}
	factors, best, ok := s.begin(c.class)
	if !ok {
		return
	}
	least, most := 1.0, 1.0
	for i := range factors {
		least *= factors[i].least
		most *= factors[i].most
	}
	s.sum.best += (c.seen + c.unseen) * best
	s.sum.expanded += c.expanded * best
	s.sum.sampled += c.sampled * best
	s.sum.most += c.seen * most
	if c.unseen > 0 {
		s.sum.most = math.Inf(1)
	}
	s.sum.fractional = s.sum.fractional || least != most || c.unseen > 0 && best != 1
	for v := range views {
		w, into := weightIn(&factors, v), &s.sum.in[v]
		into.least += c.seen * least
		into.mean += (c.seen + c.unseen) * w.mean
		into.variance += c.seen * (w.square - w.meanSquare)
		into.variance += s.dispersion.in(v) * (c.squares*w.meanSquare + c.unseen*w.square)
		s.addDoubts(&factors, v, (c.seen+c.unseen)*w.mean, c.unseen*w.mean)
	}
}

// addAmount adds an expected number of turtles, with its standard deviation.
func (s *summation) addAmount(c class, amount, deviation float64) {
	if amount+deviation == 0 {
		return
	}
	factors, best, ok := s.begin(c)
	if !ok {
		return
	}
	least, most := amount, amount
	for i := range factors {
		if f := &factors[i]; f.in[low] == f.in[high] && f.in[high].variance == 0 {
			least, most = least*f.best, most*f.best
		} else {
			least, most = least*f.least, most*f.most
		}
	}
	if deviation > 0 {
		least, most = 0, math.Inf(1)
	}
	s.sum.best += amount * best
	s.sum.most += most
	s.sum.fractional = s.sum.fractional || least != most
	for v := range views {
		turtles := amount
		if v != low {
			// However little an estimate adds to the turtles seen, the truth may be above it: E(max(0, normal)) = 0.4 deviations.
			turtles = max(amount, 0.4*deviation)
		}
		w, into := weightIn(&factors, v), &s.sum.in[v]
		into.least += least
		into.mean += turtles * w.mean
		into.variance += deviation * deviation * w.meanSquare
		s.addDoubts(&factors, v, turtles*w.mean, 0)
	}
}

// addPublished adds what an estimate has beyond the turtles seen, so that it is never less than those.
func (s *summation) addPublished(part publishedPart, a *account) {
	e := part.estimate
	var seen float64
	for _, c := range part.seen {
		if e.GetUnit() == scutev1.Unit_UNIT_DEATHS {
			c.turtles *= s.mortalityOf(c.fate).best
		}
		seen += c.turtles
	}
	if bycatch.Above(seen, e.GetAmount()) {
		a.notes.Addf("estimate_below_observed", "The turtles seen in %s count for more than its estimate, and are used instead.", e.period)
	}
	unseen := max(0, e.GetAmount()-seen)
	s.addAmount(typicalClass(e.identity, e.GetUnit()), part.share*unseen, part.share*e.GetAmount()*e.GetCv())
}

func (s *summation) addDoubts(factors *[steps]factor, v view, take, unseen float64) {
	for i := range factors {
		m, doubt := &factors[i].in[v], &s.doubts[v][i]
		if !factors[i].estimated {
			doubt.raisedFromSample += unseen
		}
		if m.variance == 0 || m.mean == 0 {
			continue
		}
		cv := math.Sqrt(m.variance) / m.mean
		doubt.deviation += take * cv
		if factors[i].estimated {
			doubt.ofMix += take * cv
			doubt.cv = cv
			doubt.stated += take * cv * math.Sqrt(m.stated)
		}
	}
}

// finish adds the doubt about the means. They multiply, so the squared CV of the sum grows by Π(1 + CV²) − 1.
func (s *summation) finish() takeSum {
	for v := range views {
		into := &s.sum.in[v]
		if into.mean == 0 {
			continue
		}
		growth := 1.0
		for _, doubt := range s.doubts[v] {
			// A heavy turtle in the sample raises both the mix and the unseen take that is raised from it.
			covariance := doubt.ofMix * doubt.cv * doubt.raisedFromSample
			growth *= 1 + (doubt.deviation*doubt.deviation+2*covariance)/(into.mean*into.mean)
		}
		into.variance += into.mean * into.mean * (growth - 1)
		into.sharedSize = s.doubts[v][valueStep].stated
		into.sharedSex = s.doubts[v][sexStep].stated
	}
	return s.sum
}
