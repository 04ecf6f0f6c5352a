package diffusion

import "math"

const (
	// expSteps is the number of rows of expTable.
	expBits  = 7
	expSteps = 1 << expBits
	// ln2High + ln2Low is ln 2. The first has so few bits that its product with a count of steps is exact.
	ln2High = 6.93147180369123816490e-01
	ln2Low  = 1.90821492927058770002e-10
	// Between these, exp(x) is a normal number.
	smallestExponent, largestExponent = -708, 709
	// Below this, it rounds to 0.
	vanishingExponent = -746
)

// expTable has the bits of 2^(j/expSteps).
var expTable = func() (table [expSteps]uint64) {
	for j := range table {
		table[j] = math.Float64bits(math.Exp2(float64(j) / expSteps))
	}
	return table
}()

// exp is math.Exp to within two units in the last place. That would be most of the work of a bootstrap.
//
// With x = k·ln 2/expSteps + r, it is 2^(k/expSteps)·exp(r), and r is so small that five terms of its series are enough.
func exp(x float64) float64 {
	if !(x > smallestExponent && x < largestExponent) {
		if x < vanishingExponent {
			return 0
		}
		return math.Exp(x)
	}
	const rounder = 3 << 51 // a sum with it has no bits left for a fraction
	steps := float64(x*(expSteps/math.Ln2)+rounder) - rounder
	r := x - steps*(ln2High/expSteps) - steps*(ln2Low/expSteps)
	k := int64(steps)
	power := math.Float64frombits(expTable[k&(expSteps-1)] + uint64(k>>expBits)<<52)
	r2 := r * r
	return power * (1 + (r + r2*(1.0/2+r*(1.0/6)) + r2*r2*(1.0/24+r*(1.0/120))))
}
