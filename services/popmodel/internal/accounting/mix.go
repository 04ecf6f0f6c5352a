package accounting

import "math"

// view is one of the three distributions of a take; see the package estimate.
type view int

const (
	low view = iota
	central
	high
	views
)

// factor is one step of a turtle's weight, such as its chance of death.
// For a turtle whose record does not give it, it is the mean of a mix, and in doubt.
type factor struct {
	best float64
	in   [views]factorMoments
	// least and most are what it can be for one turtle.
	least, most float64
	// estimated is true if it is the mean of a mix, and sampled is what the sample behind that is worth, in turtles.
	estimated bool
	sampled   float64
	remarks
}

type factorMoments struct {
	// mean and square are those of one turtle's value.
	mean, square float64
	// variance is the doubt about the mean. stated is the share of it that rests on what was stated.
	variance, stated float64
}

func (f *factor) known() bool { return f.remarks&unknown == 0 }

// exactly is a factor that is the same for every turtle, known to a CV.
func exactly(value, cv float64) factor {
	variance := value * cv * value * cv
	m := factorMoments{mean: value, square: value*value + variance, variance: variance}
	f := factor{best: value, in: [views]factorMoments{m, m, m}, least: value, most: value}
	if variance > 0 {
		f.least, f.most = 0, max(1, value)
	}
	return f
}

// chanceOf is a factor that is 1 with some chance, known to a CV, and else 0.
func chanceOf(p, cv float64) factor {
	m := factorMoments{mean: p, square: p, variance: min(p*cv*p*cv, p*(1-p))}
	f := factor{best: p, in: [views]factorMoments{m, m, m}}
	if p == 1 {
		f.least = 1
	}
	if p > 0 {
		f.most = 1
	}
	return f
}

// sample sums the values of some turtles.
type sample struct {
	turtles, sum, squares float64
	// ruleDoubt sums the standard deviations of values that come from stated mortality rules.
	ruleDoubt float64
}

func sampleOf(turtles, value float64) sample {
	return sample{turtles: turtles, sum: turtles * value, squares: turtles * value * value}
}

func (s sample) plus(other sample) sample {
	return sample{s.turtles + other.turtles, s.sum + other.sum, s.squares + other.squares, s.ruleDoubt + other.ruleDoubt}
}

// worth is the same mix, counted as so many turtles.
func (s sample) worth(turtles float64) sample {
	if s.turtles == 0 {
		return sample{}
	}
	k := turtles / s.turtles
	return sample{turtles, k * s.sum, k * s.squares, k * s.ruleDoubt}
}

// moments are those of the Dirichlet distribution on the sample's turtles: the mean has the variance s²/(n + 1).
func (s sample) moments() factorMoments {
	mean, square := s.sum/s.turtles, s.squares/s.turtles
	spread := square - mean*mean
	if rounding := 1e-12 * square; spread < rounding {
		spread = 0
	}
	ruleDoubt := s.ruleDoubt / s.turtles
	return factorMoments{mean: mean, square: square, variance: spread/(s.turtles+1) + ruleDoubt*ruleDoubt}
}

// What is not a period's own sample counts as so many turtles while that is empty, and fades as it grows.
const (
	// statedWorth keeps one new turtle from moving a mean by more than a fifth.
	statedWorth = 5
	// A sex ratio comes from a study of the stock, and few turtles at sea can be sexed.
	sexRatioWorth = 20
	// Sizes and fates change over the years, so however many older turtles there are, they count for no more.
	otherYearsWorth = 20
)

// A turtle of another year counts half as much for every halfLifeYears between, and after evidenceYears for nothing.
const (
	halfLifeYears = 3
	evidenceYears = 30
)

// otherTurtles is the turtles of some days outside a period, and what each counts for as evidence on it.
type otherTurtles struct {
	turtles []classCount
	each    float64
	when
	// takesProposal is true if the days are a whole year to which a proposal adds.
	takesProposal bool
}

// faded is what something that is worth some turtles counts for beside a sample: worth²/(worth + turtles).
func faded(worth, turtles float64) float64 {
	if worth == 0 {
		return 0
	}
	return worth * worth / (worth + turtles)
}

// when is how some turtles stand in time to the period that they are evidence on.
type when int

const (
	ownPeriod when = iota
	completeYears
	yearSoFar
	whens
)

// evidence is a period's own sample, with what the fishery's other years add. The year so far
// only makes up what complete years lack, so that where those are enough, a new turtle does not move the past.
func evidence(of [whens]sample) sample {
	lacking := max(0, otherYearsWorth-of[completeYears].turtles)
	others := of[completeYears].plus(of[yearSoFar].atMost(lacking))
	return of[ownPeriod].plus(others.atMost(faded(otherYearsWorth, of[ownPeriod].turtles)))
}

func (s sample) atMost(turtles float64) sample { return s.worth(min(s.turtles, turtles)) }

// prior is what is stated of a mix.
type prior struct {
	kind priorKind
	// mix is one turtle's worth of it. turtles is what it is worth.
	mix     sample
	turtles float64
	// leastWorth is what it counts for in the best estimate, however wide its CV.
	leastWorth float64
}

type priorKind int

const (
	noPrior priorKind = iota
	// A pattern guides the best estimate, but the ends of the interval rest on the sample alone.
	pattern
	// A patternFromSample counts as the turtles that it rests on.
	patternFromSample
	// An exactRate has no CV. It is exact while there is no sample, and fades as that grows.
	exactRate
	// A rateWithCV counts as the sample that would give that CV.
	rateWithCV
)

// statedRate is the prior of a share p, whose CV may be nil. A beta distribution worth n turtles has CV² = (1 −
// p)/(p·(n + 1)).
func statedRate(p float64, cv *float64, worthWithoutCV float64) prior {
	mix := sample{turtles: 1, sum: p, squares: p}
	if cv == nil || *cv == 0 || p == 0 || p == 1 {
		return prior{kind: exactRate, mix: mix, turtles: worthWithoutCV}
	}
	const vaguest = 0.01
	squaredCV := *cv * *cv
	return prior{kind: rateWithCV, mix: mix, turtles: max(vaguest, (1-p)/(p*squaredCV)-1), leastWorth: worthWithoutCV}
}

// estimateMix gives the mean of a mix whose values run from lightest to heaviest. With nothing to go by, ok is false.
func estimateMix(seen sample, stated prior, lightest, heaviest float64) (f factor, ok bool) {
	if seen.turtles == 0 && stated.kind == noPrior {
		return f, false
	}
	// The prior counts as inCenter turtles in the central view, and as inEnds in the others.
	// Those get extra turtles of the lightest or the heaviest class.
	var inCenter, inEnds float64
	extra, doubt := 1.0, 1.0
	switch stated.kind {
	case pattern:
		inCenter = faded(stated.turtles, seen.turtles)
	case patternFromSample:
		inCenter, inEnds = stated.turtles, stated.turtles
	case exactRate:
		inCenter = faded(stated.turtles, seen.turtles)
		inEnds = inCenter
		extra = seen.turtles / (seen.turtles + stated.turtles)
		doubt = extra
	case rateWithCV:
		inCenter, inEnds = stated.turtles, stated.turtles
		extra = seen.turtles / (seen.turtles + stated.turtles)
	}
	moments := func(priorTurtles float64, added sample) factorMoments {
		all := seen.plus(stated.mix.worth(priorTurtles)).plus(added)
		m := all.moments()
		m.variance *= doubt
		m.stated = priorTurtles / all.turtles
		return m
	}
	f = factor{least: lightest, most: heaviest, estimated: true, sampled: seen.turtles}
	f.in[low] = moments(inEnds, sampleOf(extra, lightest))
	f.in[central] = moments(inCenter, sample{})
	f.in[high] = moments(inEnds, sampleOf(extra, heaviest))
	f.best = moments(max(inCenter, faded(stated.leastWorth, seen.turtles)), sample{}).mean
	f.in[central].moveTo(f.best)
	f.in[low].moveTo(min(f.in[low].mean, f.best))
	f.in[high].moveTo(max(f.in[high].mean, f.best))
	return f, true
}

// moveTo shifts the mean, and keeps the spread about it.
func (m *factorMoments) moveTo(mean float64) {
	m.square += mean*mean - m.mean*m.mean
	m.mean = mean
}

// estimateShare is [estimateMix] for a chance, such as that of death.
func estimateShare(seen sample, stated prior) (f factor, ok bool) {
	f, ok = estimateMix(seen, stated, 0, 1)
	for v := range views {
		f.in[v].square = f.in[v].mean // each turtle is 0 or 1
	}
	if f.in[low].mean == 1 {
		f.least = 1
	}
	if f.in[high].mean == 0 {
		f.most = 0
	}
	return f, ok
}

// asIfFrom is an estimated mix as a sample of so many turtles with the same mean would give it, if that lowers its
// upper end.
func (f factor) asIfFrom(turtles float64) factor {
	if !f.estimated {
		return f
	}
	same := sample{turtles: 1, sum: f.best, squares: f.in[central].square}
	better, _ := estimateMix(same.worth(turtles), prior{}, f.least, f.most)
	better.remarks = f.remarks
	upperEnd := func(m factorMoments) float64 { return m.mean + 2*math.Sqrt(m.variance) }
	if upperEnd(better.in[high]) < upperEnd(f.in[high]) {
		return better
	}
	return f
}

// notBelowStated estimates a share that turtles can raise above what is stated, but not lower.
func notBelowStated(seen sample, stated prior) factor {
	asStated, _ := estimateShare(sample{}, stated)
	asSeen, _ := estimateShare(seen, stated)
	return heavier(asStated, asSeen)
}

// heavier has the higher best estimate of two ways to estimate one mix, and an interval that holds both.
func heavier(a, b factor) factor {
	if b.best > a.best {
		a, b = b, a
	}
	if b.in[low].mean < a.in[low].mean {
		a.in[low] = b.in[low]
	}
	if b.in[high].mean > a.in[high].mean {
		a.in[high] = b.in[high]
	}
	a.least, a.most = min(a.least, b.least), max(a.most, b.most)
	return a
}
