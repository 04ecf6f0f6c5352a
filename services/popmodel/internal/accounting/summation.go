package accounting

import "math"

// summation adds up classes of turtles in one measure. Its variances have three parts: the sampling of
// observers, the chance of each turtle's own species, fate, size and sex, and the doubt about the means of those.
type summation struct {
	*weights
	measure *measure
	sum     takeSum
	doubts  [views][steps]meanDoubt
	// factors are those of the class being added.
	factors factors
}

func (w *weights) summation(m *measure) summation {
	return summation{weights: w, measure: m, factors: unweighted}
}

// meanDoubt is how far the doubt about one step's mean moves a sum. All the turtles share that mean, so deviations add.
type meanDoubt struct {
	deviation float64
	// ofMix is the part that comes from an estimated mix, whose CV is cv. stated is the part of that which rests
	// on a statement.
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

func weightIn(factors *factors, v view) turtleWeight {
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

// begin sets a class's factors, and gives the product of their best values. It is not ok if the class counts for
// nothing, or is unknown.
func (s *summation) begin(c class) (best float64, ok bool) {
	s.setFactors(&s.factors, c, s.measure)
	var why remarks
	best = 1
	for i := range s.factors {
		f := &s.factors[i]
		if f.known() && f.most == 0 { // a survivor or a male is 0 whatever else is unknown
			return 0, false
		}
		why |= f.remarks
		best *= f.best
	}
	s.sum.remarks |= why
	return best, why&unknown == 0
}

// addClass adds n turtles seen and u unseen. With weight w and dispersion D, their mean is
// (n + u)·w, and their variance n·Var(w) + D·(Σk²·w² + u·E(w²)).
func (s *summation) addClass(c *classTake) {
	if c.seen+c.unseen == 0 {
		return
	}
	best, ok := s.begin(c.class)
	if !ok {
		return
	}
	least, most := 1.0, 1.0
	for i := range s.factors {
		least *= s.factors[i].least
		most *= s.factors[i].most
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
		w, into := weightIn(&s.factors, v), &s.sum.in[v]
		into.least += c.seen * least
		into.mean += (c.seen + c.unseen) * w.mean
		into.variance += c.seen * (w.square - w.meanSquare)
		into.variance += s.dispersion.in(v) * (c.squares*w.meanSquare + c.unseen*w.square)
		s.addDoubts(v, (c.seen+c.unseen)*w.mean, c.unseen*w.mean)
	}
}

// addAmountInStep adds an expected number of turtles, with its standard deviation.
// inStep sums the weighed deviations of the amounts that have the same error.
func (s *summation) addAmountInStep(c class, amount, deviation float64, inStep *[views]float64) {
	if amount+deviation == 0 {
		return
	}
	best, ok := s.begin(c)
	if !ok {
		return
	}
	least, most := amount, amount
	for i := range s.factors {
		if f := &s.factors[i]; f.in[low] == f.in[high] && f.in[high].variance == 0 {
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
			// However little an estimate adds to the turtles seen, the truth may be above it: E(max(0, normal)) =
			// 0.4 deviations.
			turtles = max(amount, 0.4*deviation)
		}
		w, into := weightIn(&s.factors, v), &s.sum.in[v]
		into.least += least
		into.mean += turtles * w.mean
		into.variance += deviation*deviation*w.meanSquare + 2*inStep[v]*deviation*w.mean
		inStep[v] += deviation * w.mean
		s.addDoubts(v, turtles*w.mean, 0)
	}
}

func (s *summation) addDoubts(v view, take, unseen float64) {
	for i := range s.factors {
		m, doubt := &s.factors[i].in[v], &s.doubts[v][i]
		if !s.factors[i].estimated {
			doubt.raisedFromSample += unseen
		}
		if m.variance == 0 || m.mean == 0 {
			continue
		}
		cv := math.Sqrt(m.variance) / m.mean
		doubt.deviation += take * cv
		if s.factors[i].estimated {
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
		if into.mean*into.mean == 0 {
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
