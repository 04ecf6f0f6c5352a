package diffusion

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestExpIsThatOfTheStandardLibrary(t *testing.T) {
	for x := -708.0; x < 709; x += 0.0137 {
		require.InEpsilon(t, math.Exp(x), exp(x), 7e-16, x)
	}
	for _, x := range []float64{0, 1e-300, -720, -745, -747, 710, math.Inf(1), math.Inf(-1)} {
		assert.Equal(t, math.Float64bits(math.Exp(x)), math.Float64bits(exp(x)), x)
	}
	assert.True(t, math.IsNaN(exp(math.NaN())))
}
