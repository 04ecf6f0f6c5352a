package yield

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/units"
)

// Parameter is an input that [Model.Sensitivity] moves.
type Parameter int

// The parameters of the paper's table 3. Sex ratio and fecundity are not in the model.
const (
	GrowthK Parameter = iota
	WeightCoefficient
	PresentYield
	FishingMortality
	NaturalSurvival
)

// Result is a figure read from a stock.
type Result func(Stock) float64

// Sensitivity is the paper's equation 10 for each result: the change from 5%
// less of the parameter to 5% more, over 10% of the result. It keeps its sign.
// It is an error if either side has no fit.
func (m Model) Sensitivity(p Parameter, results ...Result) ([]float64, error) {
	base, err := m.Fit()
	if err != nil {
		return nil, err
	}
	sensitivities := make([]float64, len(results))
	for _, sign := range []float64{-1, 1} {
		moved, factor := m, 1+0.05*sign
		switch p {
		case GrowthK:
			moved.Growth.K *= factor
		case WeightCoefficient:
			moved.Weight *= factor
		case PresentYield:
			moved.Yield *= units.Tonnes(factor)
		case FishingMortality:
			moved.Survival = math.Exp(-base.M-base.F*factor) / base.lambda
		case NaturalSurvival:
			moved.NaturalSurvival *= factor
		}
		s, err := moved.Fit()
		if err != nil {
			return nil, err
		}
		for i, result := range results {
			if now := result(base); now != 0 {
				sensitivities[i] += sign * result(s) / (0.1 * now)
			}
		}
	}
	return sensitivities, nil
}

// Doubt is the uncertainty of a model's inputs, as CVs. The catch is resampled as well.
type Doubt struct {
	// K and Yield are drawn lognormal, with the stated value as their mean.
	K, Yield float64
	// NaturalSurvival and a stated Survival are drawn from beta distributions.
	NaturalSurvival, Survival float64
	Replicates                int
	Seed                      uint64
}

// Interval holds the middle 95% of a result.
type Interval struct{ Lower, Upper float64 }

// Spread is what doubt about the inputs does to the results.
type Spread struct {
	// Intervals are by result, over the replicates that have a fit. They are nil if fewer than 20 do.
	Intervals []Interval
	// NoFishing is the share of replicates that failed with [ErrNoFishing], and
	// Failed the share that failed otherwise. The intervals leave both out.
	NoFishing, Failed float64
}

// Resample refits the model to drawn inputs. The count at each length is drawn
// from a Poisson distribution, which takes the turtles as independent.
func (m Model) Resample(ctx context.Context, d Doubt, results ...Result) (Spread, error) {
	if err := cmp.Or(m.check(), field.In("uncertainty", d.check(m))); err != nil {
		return Spread{}, err
	}
	rng := rand.New(rand.NewPCG(d.Seed, 0x9e3779b97f4a7c15))
	values, catch := make([][]float64, len(results)), slices.Clone(m.Catch)
	var fits, noFishing int
	for range d.Replicates {
		if err := ctx.Err(); err != nil {
			return Spread{}, err
		}
		drawn := m
		drawn.Catch = catch
		for i, c := range m.Catch {
			if c.Turtles > 0 {
				catch[i].Turtles = distuv.Poisson{Lambda: c.Turtles, Src: rng}.Rand()
			}
		}
		drawn.Growth.K *= lognormal(d.K, rng)
		drawn.Yield *= units.Tonnes(lognormal(d.Yield, rng))
		drawn.NaturalSurvival, drawn.Survival = beta(m.NaturalSurvival, d.NaturalSurvival, rng), beta(m.Survival, d.Survival, rng)
		switch s, err := drawn.Fit(); {
		case errors.Is(err, ErrNoFishing):
			noFishing++
		case err == nil:
			fits++
			for i, result := range results {
				values[i] = append(values[i], result(s))
			}
		}
	}
	spread := Spread{NoFishing: float64(noFishing) / float64(d.Replicates), Failed: float64(d.Replicates-fits-noFishing) / float64(d.Replicates)}
	for i := 0; i < len(values) && fits >= 20; i++ {
		slices.Sort(values[i])
		tail := int(0.025 * float64(fits))
		spread.Intervals = append(spread.Intervals, Interval{values[i][tail], values[i][fits-1-tail]})
	}
	return spread, nil
}

func (d Doubt) check(m Model) error {
	if d.Survival != 0 && m.Survival == 0 {
		return field.Errorf("survival_cv", "%v is for a stated survival; an estimated one gets its doubt from the catch", d.Survival)
	}
	widest := func(mean float64) float64 { return min(3, math.Floor(1e4*math.Sqrt((1-mean)/(2*mean)))/1e4) }
	return cmp.Or(field.Between("replicates", d.Replicates, 40, 20000), field.Between("k_cv", d.K, 0, 3), field.Between("yield_cv", d.Yield, 0, 3),
		field.Between("natural_survival_cv", d.NaturalSurvival, 0, widest(m.NaturalSurvival)), field.Between("survival_cv", d.Survival, 0, widest(m.Survival)))
}

func lognormal(cv float64, rng *rand.Rand) float64 {
	sigma := math.Sqrt(math.Log1p(cv * cv))
	return math.Exp(sigma * (rng.NormFloat64() - sigma/2))
}

func beta(mean, cv float64, rng *rand.Rand) float64 {
	if cv < 1e-9 {
		return mean
	}
	concentration := (1-mean)/(mean*cv*cv) - 1
	return distuv.Beta{Alpha: concentration * mean, Beta: concentration * (1 - mean), Src: rng}.Rand()
}
