package nesting_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// The loggerheads of 2005 in Merrick & Haas (2008), who print 34,881.
func ExampleAdults() {
	fmt.Printf("%.1f\n", nesting.Adults(nesting.Females(58602, 4.2), 2.5))
	// Output: 34882.1
}

// Heppell's (2005) example of option 4: "about 240".
func ExampleEquivalents() {
	fmt.Println(nesting.Equivalents(170, 3.5, 2.5))
	// Output: 238
}

func beach(name string, years ...int) nesting.Beach {
	b := nesting.Beach{Name: name}
	for _, year := range years {
		b.Counts = append(b.Counts, nesting.Count{Year: year, Value: 10})
	}
	return b
}

func TestSumKeepsOnlyYearsWithEveryBeach(t *testing.T) {
	total, partial := nesting.Sum([]nesting.Beach{beach("a", 1, 2, 3), beach("b", 2, 4)})
	require.Equal(t, nesting.Series{{Year: 2, Value: 20}}, total)
	require.Equal(t, []nesting.PartialYear{{Year: 1, Missing: []string{"b"}}, {Year: 3, Missing: []string{"b"}}, {Year: 4, Missing: []string{"a"}}}, partial)
}

func TestLinkedFollowsChainsOfSharedYears(t *testing.T) {
	a, b, c, alone := beach("a", 1, 2), beach("b", 5, 6), beach("c", 2, 5), beach("alone", 3, 4, 7)
	linked, apart := nesting.Linked([]nesting.Beach{alone, a, b, beach("empty"), c})
	require.Equal(t, []nesting.Beach{a, b, c}, linked)
	require.Equal(t, []nesting.Beach{alone}, apart)

	linked, _ = nesting.Linked([]nesting.Beach{b, a})
	require.Equal(t, []nesting.Beach{b}, linked, "the later of two equals")
}

func TestTheIntervalOfAProductCoversSimulatedErrors(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var first, second nesting.CV = 0.3, 0.6
	lower, upper := first.Times(second).Interval(1000)
	var inside float64
	for range 20000 {
		if n := units.AdultFemales(1000 * math.Exp(first.LogDeviation()*r.NormFloat64()-second.LogDeviation()*r.NormFloat64())); lower < n && n < upper {
			inside++
		}
	}
	require.InDelta(t, 0.95, inside/20000, 0.005)
}

func TestScalingCVComesFromTheScatterOfTheIndexShare(t *testing.T) {
	all := beach("", 1, 2, 3, 4).Counts
	index := nesting.Series{{Year: 1, Value: 5 * math.Exp(-0.1)}, {Year: 2, Value: 5}, {Year: 3, Value: 5 * math.Exp(0.1)}, {Year: 5, Value: 9}}
	cv, ok := nesting.ScalingCV(all, index)
	require.True(t, ok)
	require.InDelta(t, 0.1*math.Sqrt2, cv.LogDeviation(), 1e-12)
	_, ok = nesting.ScalingCV(all, index[1:])
	require.False(t, ok)
}
