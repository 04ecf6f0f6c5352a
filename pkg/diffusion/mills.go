package diffusion

import "math"

const (
	// farTail is where Φ(−z) nears underflow, and its series is exact to 1e-14.
	farTail = 30
	// millsSteps is the number of rows of millsTable in each unit of z.
	millsSteps = 16
)

// millsTable has the Taylor series of Mills's ratio m at even steps, from m′ = z·m − 1.
// It is as exact as math.Erfc, which would be half the work of a whole analysis.
var millsTable = func() (table [farTail*millsSteps + 1][8]float64) {
	for i := range table {
		z, c := float64(i)/millsSteps, &table[i]
		c[0] = directMills(z)
		c[1] = z*c[0] - 1
		for n := 2; n < len(c); n++ {
			c[n] = (z*c[n-1] + c[n-2]) / float64(n)
		}
	}
	return table
}()

func directMills(z float64) float64 {
	return math.Erfc(z/math.Sqrt2) / 2 * math.Exp(z*z/2) * math.Sqrt(2*math.Pi)
}

// mills is Φ(−z)/φ(z), for z above −farTail.
func mills(z float64) float64 {
	if z >= 0 && z < farTail {
		i := int(z*millsSteps + 0.5)
		h, c := z-float64(i)/millsSteps, &millsTable[i]
		h2 := h * h
		return c[0] + c[1]*h + h2*(c[2]+c[3]*h) + h2*h2*(c[4]+c[5]*h+h2*(c[6]+c[7]*h))
	}
	if z < 0 {
		return directMills(z)
	}
	r := 1 / (z * z)
	return (1 - r*(1-3*r*(1-5*r*(1-7*r*(1-9*r))))) / z
}
