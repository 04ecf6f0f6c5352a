package projection

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
)

// Spread is the chance variation in some rates. Survival is drawn from a beta
// distribution and fertility from a lognormal, each with the stated rate as its
// mean. A stage's rate moves alike in all patches, and apart from other rates.
// A later Spread replaces an earlier one for the rates that both name.
type Spread struct {
	// Rates is a name for [lifehistory.Model.FindRates].
	Rates string
	// CV is the standard deviation over the mean.
	CV float64
}

// noise is one draw, which scales some rates together.
type noise struct {
	// rates starts with the largest, which is the one drawn, so no survival passes 1.
	rates []int
	// Survival has a concentration α + β, and fertility a sigma.
	concentration, sigma float64
}

func noises(path string, m lifehistory.Model, spreads []Spread) ([]noise, error) {
	if len(spreads) > maxList {
		return nil, field.Errorf(path, "%d entries are more than the limit of %d", len(spreads), maxList)
	}
	rates := m.Rates()
	owner := slices.Repeat([]int{-1}, len(rates))
	for i, s := range spreads {
		found, err := m.FindRates(s.Rates)
		if err := cmp.Or(field.In("rates", err), field.Between("cv", s.CV, 0, 3)); err != nil {
			return nil, field.At(path, i, err)
		}
		for _, k := range found {
			owner[k] = i
		}
	}
	var all []noise
	for k, r := range rates {
		i := owner[k]
		if i < 0 || spreads[i].CV < 1e-9 || r.Value == 0 {
			continue
		}
		var n noise
		for j, other := range rates {
			if owner[j] == i && other.Kind == r.Kind && other.Stage == r.Stage {
				n.rates, owner[j] = append(n.rates, j), -1
			}
		}
		slices.SortStableFunc(n.rates, func(a, b int) int { return cmp.Compare(rates[b].Value, rates[a].Value) })
		top, cv := rates[n.rates[0]], spreads[i].CV
		if r.Kind == lifehistory.Fertility {
			n.sigma = math.Sqrt(math.Log1p(cv * cv))
		} else if n.concentration = (1-top.Value)/(top.Value*cv*cv) - 1; n.concentration < 1 {
			return nil, field.At(path, i, field.Errorf("cv", "%v is too wide for %s, which is %.4g and cannot pass 1; the most is %.3g",
				cv, top.Name(), top.Value, math.Floor(1e4*math.Sqrt((1-top.Value)/(2*top.Value)))/1e4))
		}
		all = append(all, n)
	}
	return all, nil
}

// apply scales the rates by one draw whose mean is 1.
func (n noise) apply(rates []float64, rng *rand.Rand) {
	var factor float64
	switch mean := rates[n.rates[0]]; {
	case n.sigma > 0:
		factor = math.Exp(n.sigma * (rng.NormFloat64() - n.sigma/2))
	case mean < 1e-12 || mean > 1-1e-12:
		return
	default:
		factor = distuv.Beta{Alpha: n.concentration * mean, Beta: n.concentration * (1 - mean), Src: rng}.Rand() / mean
	}
	for _, k := range n.rates {
		if rates[k] *= factor; n.sigma == 0 {
			rates[k] = min(rates[k], 1)
		}
	}
}
