package bycatch

import "github.com/scute-project/scute/pkg/units"

// Sample sums the weights of some turtles. A weight is what one turtle counts
// for: 1 for captures, its chance of death for deaths, and so on.
type Sample struct{ Turtles, Sum, SumSquares float64 }

// Add adds n turtles of one weight.
func (s *Sample) Add(n, weight float64) {
	s.Turtles += n
	s.Sum += n * weight
	s.SumSquares += n * weight * weight
}

// Stratum is effort that shares one rate of take. Observed is above 0.
type Stratum struct {
	Observed, Unobserved units.Effort
	// Takes are the turtles seen in the observed effort.
	Takes Sample
}

// Method is a way to judge the error of an expansion.
type Method int

const (
	// Bayes gives each stratum's rate a gamma posterior, and its unseen takes a
	// negative binomial distribution. Jeffreys's prior of half a cluster is
	// shared among the strata, so that splitting them adds no turtles.
	Bayes Method = iota
	// Ratio uses the ratio estimator's own sampling variance. That is 0 when
	// no take was seen, and then Bayes gives the upper bound.
	Ratio
)

// Model says how to expand.
type Model struct {
	Method Method
	// Dispersion is the variance of takes over their mean, at least 1.
	Dispersion float64
	// Typical gives the weights of turtles like those not seen. If it is empty they weigh 1.
	Typical Sample
}

// Total is the takes seen plus [Model.Unseen]. Its point is the stratified
// ratio estimate: Σ takes / observed effort × fleet effort.
func (m Model) Total(strata []Stratum) Tally {
	var seen float64
	for _, s := range strata {
		seen += s.Takes.Sum
	}
	return Certain(seen).Plus(m.Unseen(strata))
}

// Unseen is the take in the unobserved effort. With k = unobserved/observed,
// dispersion D, weights w and a stratum's share a of the prior, it has
//
//	mean Σ k·(Σw + a·D·w̄)  and variance  Σ D·k·(1 + k)·(Σw² + a·D·mean(w²)).
func (m Model) Unseen(strata []Stratum) Tally {
	typical := m.Typical
	if typical.Turtles == 0 {
		typical.Add(1, 1)
	}
	var seen, leverage float64
	for _, s := range strata {
		seen += float64(s.Unobserved) * s.Takes.Sum
		leverage += s.leverage()
	}
	var total Tally
	for _, s := range strata {
		if s.Unobserved == 0 {
			continue
		}
		k, takes := float64(s.Unobserved/s.Observed), s.Takes
		if m.Method == Bayes || seen == 0 {
			prior := 0.5 * s.leverage() / leverage * m.Dispersion / typical.Turtles
			takes = Sample{takes.Turtles + prior*typical.Turtles, takes.Sum + prior*typical.Sum, takes.SumSquares + prior*typical.SumSquares}
		}
		total = total.Plus(Tally{
			Point: k * s.Takes.Sum, UnseenMean: k * takes.Sum, UnseenVariance: m.Dispersion * k * (1 + k) * takes.SumSquares, Grain: takes.grain(),
		})
	}
	return total
}

// leverage puts the prior where one more take seen would move the total most.
func (s Stratum) leverage() float64 { return float64(s.Unobserved / s.Observed) }

// grain is the weight that all the turtles share, or else 0.
func (s Sample) grain() float64 {
	if s.Sum > 0 && near(s.SumSquares*s.Turtles, s.Sum*s.Sum) {
		return s.Sum / s.Turtles
	}
	return 0
}

// Trips is one stratum's observed trips.
type Trips struct {
	// Takes has the count of each trip that had any.
	Takes []float64
	// Observed counts all observed trips, or is 0 if that is unknown.
	Observed int
}

// Dispersion estimates variance over mean from the takes of each trip, pooled
// over strata. It is at least 1. Where the number of trips without a take is
// unknown it is taken to be large, which errs towards a wide interval.
func Dispersion(strata []Trips) float64 {
	var takes, variance float64
	for _, s := range strata {
		var sum, squares float64
		for _, y := range s.Takes {
			sum += y
			squares += y * y
		}
		if n := float64(s.Observed); s.Observed >= max(2, len(s.Takes)) {
			squares = (squares - sum*sum/n) * n / (n - 1)
		}
		takes += sum
		variance += squares
	}
	if takes == 0 {
		return 1
	}
	return max(1, variance/takes)
}
