package diffusion

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheTableAgreesWithErfc(t *testing.T) {
	for z := 0.0; z < farTail+1; z += 0.0031 {
		require.InEpsilon(t, directMills(z), mills(z), 1e-12, "z = %v", z)
	}
	tail, r := func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }, rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		p := newPassage(0.01+3*r.Float64(), 0.2*r.Float64()-0.1, 0.005+0.1*r.Float64())
		moved, spread := 50*p.drift, p.sigma*math.Sqrt(50)
		require.InEpsilon(t, tail((p.distance+moved)/spread)+math.Exp(p.logFactor())*tail((p.distance-moved)/spread), p.by(50), 1e-11, "%+v", p)
	}
}
