package estimate

import "github.com/scute-project/scute/pkg/bycatch"

// Where an all-clear is decided, the high distribution gives the chance. It leans
// on purpose, and with no turtle measured it takes all for adults. So beyond tail
// its chance counts only at the rate beyondTail, and the central distribution takes over.
const (
	tail       = 0.1
	beyondTail = 0.25
)

// atLowerEnd is the chance of being above the lower end of the interval.
const atLowerEnd = 0.975

// leastChance stands for a chance too small to compute, since 0 would say that it cannot be.
const leastChance = 1e-300

func discounted(chance float64) float64 {
	return min(chance, tail+beyondTail*(chance-tail))
}

// ChanceAbove is the probability that the take is above a limit.
func (t Take) ChanceAbove(limit float64) float64 {
	if !bycatch.Above(t.Most, limit) {
		return 0
	}
	return t.chance(func(d bycatch.Tally) float64 { return d.Passes(limit) })
}

// ChanceOfReaching is the probability that the take is at least a limit, which is above 0.
func (t Take) ChanceOfReaching(limit float64) float64 {
	if bycatch.Above(limit, t.Most) {
		return 0
	}
	return t.chance(func(d bycatch.Tally) float64 { return d.Reaches(limit) })
}

// chance is the central distribution's, kept between what the other two allow.
func (t Take) chance(of func(bycatch.Tally) float64) float64 {
	atLeast := discounted(of(t.distribution(t.High)))
	if t.High.Variance > 0 {
		atLeast = max(atLeast, leastChance)
	}
	atMost := max(atLowerEnd, of(t.distribution(t.Low)))
	return max(atLeast, min(of(t.distribution(t.Central)), atMost))
}

// Bound is the smallest limit that the take is above with no more than a chance, for 0 < chance ≤ 0.5.
func (t Take) Bound(chance float64) float64 {
	bound := t.distribution(t.Central).Quantile(1 - chance)
	// This undoes the discount.
	ofHigh := max(chance, tail+(chance-tail)/beyondTail)
	if ofHigh < 1 {
		bound = max(bound, t.distribution(t.High).Quantile(1-ofHigh))
	}
	return min(bound, t.Most)
}
