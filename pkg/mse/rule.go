package mse

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/lifehistory"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/trend"
	"github.com/scute-project/scute/pkg/units"
)

// Kind names a rule.
type Kind string

// The rules. All but HeadCount and None are those of the packages rule and diffusion.
const (
	RVLL         Kind = "rvll"
	PBR          Kind = "pbr"
	PBRStage     Kind = "pbr-stage"
	Undiscounted Kind = "pbr-undiscounted"
	PBRRecovery  Kind = "pbr-recovery"
	PBRRegional  Kind = "pbr-regional"
	// HeadCount is PBR as for marine mammals: on females of all ages, with each death counted as one.
	HeadCount    Kind = "pbr-head-count"
	Recruitment  Kind = "recruitment"
	StageBalance Kind = "stage-balance"
	Replacement  Kind = "replacement"
	Risk         Kind = "risk"
	Trend        Kind = "trend"
	None         Kind = "none"
)

// Kinds lists every rule.
func Kinds() []Kind {
	return []Kind{RVLL, PBR, PBRStage, Undiscounted, PBRRecovery, PBRRegional, HeadCount, Recruitment, StageBalance, Replacement, Risk, Trend, None}
}

// UsesPercentile reports whether the rule reads a percentile of abundance.
func (k Kind) UsesPercentile() bool { return k != Risk && k != Trend && k != None }

// FitsSeries reports whether the rule needs a record of past years.
func (k Kind) FitsSeries() bool { return k == PBRRecovery || k == Risk || k == Trend }

// Rule is the management model. Rmax and all shares of ages come from the believed life history.
type Rule struct {
	Kind Kind
	rule.Precision
	// Fu multiplies the limit of any rule.
	Fu float64
	// AverageYears is the number of estimates whose mean is used. 0 is read as 1.
	AverageYears int
	// RecordYears is the length of the series that a rule fits. Before the start, the population was steady.
	RecordYears int
	// RequiredGrowth is for PBRRecovery. If it is 0, it is half the maximum growth rate.
	RequiredGrowth float64
	// Tolerance is for Risk, on a 90% decline. With LowerBound, μ is taken at its lower 95% bound.
	Tolerance  diffusion.Tolerance
	LowerBound bool
}

func (r Rule) check() error {
	if !slices.Contains(Kinds(), r.Kind) {
		var names []string
		for _, k := range Kinds() {
			names = append(names, string(k))
		}
		return field.Errorf("rule", "%.80q is not one of: %s", r.Kind, strings.Join(names, ", "))
	}
	err := cmp.Or(field.Between("fu", r.Fu, 0.001, 1), field.Between("average_years", r.AverageYears, 0, 50), field.Between("required_growth", r.RequiredGrowth, 0, 1))
	if r.Kind.UsesPercentile() {
		err = cmp.Or(err, field.Between("percentile", r.Percentile, 1, 50), field.Between("cv_n", r.CV, 0, 5))
	}
	if r.Kind.FitsSeries() {
		err = cmp.Or(err, field.Between("record_years", r.RecordYears, 3, 100))
	}
	if r.Kind == Risk {
		err = cmp.Or(err, field.Between("tolerance.percent", 100*r.Tolerance.Share, 0.001, 1000), field.Between("tolerance.years", r.Tolerance.Horizon, 1, 10_000))
	}
	return err
}

// view is what the managers infer from their life history.
type view struct {
	life   lifehistory.Model
	lambda float64
	// perAdult is the stable distribution for one adult female, and value is 1 for a mean adult.
	perAdult, value []float64
	// newAdults is the share of adults that matured this year.
	newAdults float64
}

func newView(life lifehistory.Model) (view, error) {
	e, err := life.Matrix().Dominant()
	if err != nil {
		return view{}, err
	}
	v, mature := view{life: life, lambda: e.Lambda, perAdult: e.Stable, value: e.Value}, life.Mature()
	adults := floats.MulTo(make([]float64, len(mature)), mature, e.Stable)
	if floats.Dot(adults, e.Value) < 1e-30 {
		return view{}, errors.New("its stable distribution has no adults that breed")
	}
	floats.Scale(floats.Sum(adults)/floats.Dot(adults, e.Value), v.value)
	floats.Scale(1/floats.Sum(adults), v.perAdult)
	rates := life.Rates()
	for _, f := range life.Flows() {
		if r := rates[f.Rate]; r.Kind == lifehistory.Survival {
			v.newAdults += v.perAdult[f.From] * f.Weight * r.Value * max(0, mature[f.To]-mature[f.From]) / v.lambda
		}
	}
	return v, nil
}

// quota is one limit of a rule. Fishing stops when the first is used up.
type quota struct {
	// factor turns the rule's level, which is mostly the estimate of adult females, into the limit.
	factor float64
	// exposure is what a bycatch rate of 1 takes from each female, in the limit's unit. It is nil for equivalents.
	exposure []float64
}

func (m *Model) quotas(r Rule) ([]quota, error) {
	v, caught := m.view, m.world.Bycatch
	pbr := func() float64 {
		return float64(rule.PBR{Precision: r.Precision, Rmax: v.lambda - 1, RecoveryFactor: r.Fu}.Limit(1))
	}
	stage := func(c lifehistory.Class) string { return c.Stage }
	switch r.Kind {
	case RVLL:
		limit := rule.RVLL{Precision: r.Precision, Lambda: v.lambda, EquivalentsPerAdult: floats.Dot(v.perAdult, v.value), Fu: r.Fu}.Limit(1)
		return []quota{{factor: float64(limit)}}, nil
	case PBR, PBRRecovery:
		return []quota{{factor: pbr()}}, nil
	case Undiscounted:
		return []quota{{pbr(), caught}}, nil
	case HeadCount:
		return []quota{{pbr() * floats.Sum(v.perAdult), caught}}, nil
	case PBRStage:
		return v.divide(stage, pbr(), v.perAdult, caught), nil
	case PBRRegional:
		value := floats.MulTo(make([]float64, len(caught)), v.perAdult, v.value)
		return v.divide(func(c lifehistory.Class) string { return c.Patch }, pbr()/floats.Sum(value), value, m.exposure), nil
	case StageBalance: // on the stable distribution, each stage's flows leave λ − 1 of it
		return v.divide(stage, (v.lambda-1)*r.OfMedian()*r.Fu, v.perAdult, caught), nil
	case Recruitment:
		limit := rule.Recruitment{Precision: r.Precision, NeophyteShare: v.newAdults, FemaleShare: 1, MaxReduction: r.Fu}.Limit(1)
		return []quota{{factor: float64(limit)}}, nil
	case Replacement:
		r0, err := v.life.Matrix().NetReproductiveRate()
		return []quota{{factor: r.Fu * float64(rule.Replacement{Precision: r.Precision, NewAdultShare: v.newAdults, R0: r0}.Limit(1))}}, field.In("life_history", err)
	case None:
		return []quota{{}}, nil
	}
	return []quota{{factor: r.Fu}}, nil
}

// divide gives each group of classes a quota in proportion to its size.
func (v view) divide(group func(lifehistory.Class) string, factor float64, size, exposure []float64) []quota {
	var names []string
	var quotas []quota
	for i, c := range v.life.Classes() {
		k := slices.Index(names, group(c))
		if k < 0 {
			k, names, quotas = len(names), append(names, group(c)), append(quotas, quota{exposure: make([]float64, len(size))})
		}
		quotas[k].factor += factor * size[i]
		quotas[k].exposure[i] = exposure[i]
	}
	// A group that is never caught never stops the fishing.
	return slices.DeleteFunc(quotas, func(q quota) bool { return floats.Sum(q.exposure) == 0 })
}

// record is what the managers have seen: the surveys up to this year, and the take before it.
type record struct{ surveys, takes nesting.Series }

// since returns the points from a year on.
func since(s nesting.Series, year int) nesting.Series {
	first, _ := slices.BinarySearchFunc(s, year, func(c nesting.Count, year int) int { return c.Year - year })
	return s[first:]
}

func mean(s nesting.Series) (sum float64) {
	for _, c := range s {
		sum += c.Value
	}
	return sum / float64(len(s))
}

// level is the figure that a rule's quotas multiply in a year; ok is false if it can give none.
func (m *Model) level(r Rule, seen record, year int) (level float64, ok bool) {
	latest := seen.surveys[len(seen.surveys)-1]
	estimate := mean(since(seen.surveys, latest.Year-max(1, r.AverageYears)+1))
	if !r.Kind.FitsSeries() {
		return estimate, true
	}
	surveys, takes := since(seen.surveys, year-r.RecordYears+1), since(seen.takes, year-r.RecordYears)
	if len(surveys) < 3 || slices.ContainsFunc(surveys, func(c nesting.Count) bool { return c.Value <= 0 }) {
		return 0, false
	}
	if r.Kind == Trend {
		if takes = slices.DeleteFunc(slices.Clone(takes), func(c nesting.Count) bool { return c.Value <= 0 }); len(takes) < 3 {
			return 0, false
		}
		population := rule.FitSlope(surveys)
		return rule.FitSlope(takes).Next(year, population.Value-population.StandardError), true
	}
	fit, err := trend.Dennis(surveys, 1, trend.ZerosRefused)
	if r.Kind == PBRRecovery {
		return estimate * rule.RecoveryScale(math.Expm1(fit.Mu), cmp.Or(r.RequiredGrowth, rule.ProductiveFraction*(m.view.lambda-1))), err == nil
	}
	if r.LowerBound {
		fit.Mu = fit.MuLower
	}
	adults := units.AdultFemales(estimate)
	limit, saturated := r.Tolerance.Yearly(diffusion.Model{Mu: fit.Mu + mean(takes)/estimate, Sigma2: fit.Sigma2, Start: adults, Threshold: adults / 10})
	return float64(limit), err == nil && saturated == nil
}
