package pva

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/diffusion"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// allowance is option 4 of Heppell (2005).
func (a analysis) allowance(t *scutev1.Trend, baseline *scutev1.Quantity) *scutev1.Allowance {
	r := &scutev1.Allowance{Tolerance: proto.CloneOf(a.tolerance), Mu: t.GetMu()}
	r.Tolerance.Years = cmp.Or(a.tolerance.GetYears(), a.horizon())
	if a.tolerance.GetLowerBound() {
		r.Mu = t.GetMuInterval().GetLower()
	}
	tol := diffusion.Tolerance{Share: a.tolerance.GetPercent() / 100, Points: a.tolerance.GetPoints(), Horizon: units.Years(r.GetTolerance().GetYears())}
	if a.tolerance.GetRecovery() {
		tol.Target = units.AdultFemales(a.settings.GetRecoveryTarget())
	}
	var notes figure.Notes
	var err error
	m := a.model(r.GetMu(), riskSigma2(t), a.adults)
	if r.Once, r.Yearly, err = a.removals(tol, m); err != nil {
		notes.Addf("no_allowance", "The tolerance sets no limit on further take: %v. That does not make any take safe.", err)
	}
	if baseline != nil {
		if _, r.YearlyTotal, err = a.removals(tol, m.WithTake(units.YearlyRemoval(baseline.GetValue()), 0)); err != nil {
			notes.Addf("no_total_allowance", "The tolerance sets no limit on total take: even without any, %v. That does not make any take safe.", err)
		}
	}
	if m.Sigma2 == 0 {
		notes.Addf("zero_variance", "With a process variance of 0, a probability is 0 or 100%%. A removal that is limited by one runs right up to that edge, with no margin.")
	}
	if risk := m.Risk(tol.Horizon); tol.Target == 0 && risk > 0.5 && r.GetYearly() != nil {
		notes.Addf("high_risk", "The risk is already %s. So near its ceiling it answers little to take, and the worse the trend, the larger the removal that this test allows.", figure.Percent(risk))
	}
	r.Notes, r.Explanation = notes, explainAllowance(r.GetTolerance(), m, tol.Target)
	if a.surface != nil {
		r.Surface = a.survey(tol, m)
	}
	return r
}

func (a analysis) removals(tol diffusion.Tolerance, m diffusion.Model) (once, yearly *scutev1.Removal, err error) {
	single, err := tol.Once(m)
	if err != nil {
		return nil, nil, err
	}
	each, err := tol.Yearly(m)
	return a.removal(single, false), a.removal(units.AdultFemaleEquivalents(each), true), err
}

func (a analysis) removal(females units.AdultFemaleEquivalents, perYear bool) *scutev1.Removal {
	r := &scutev1.Removal{Females: &scutev1.Quantity{Value: float64(females), Unit: scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS, PerYear: perYear}}
	if clutches, remigration := a.nesting.GetNestsPerFemale(), a.nesting.GetRemigrationYears(); clutches > 0 && remigration > 0 {
		nests := nesting.Equivalents(females, clutches, units.Years(remigration))
		r.Nests = &scutev1.Quantity{Value: float64(nests), Unit: scutev1.Unit_UNIT_NESTS, PerYear: perYear}
	}
	return r
}

// survey is the response surface, by drift and then by size.
func (a analysis) survey(tol diffusion.Tolerance, m diffusion.Model) (points []*scutev1.SurfacePoint) {
	sizes, drifts := a.surface.GetAdultFemales(), a.surface.GetMu()
	if n := float64(m.Start); len(sizes) == 0 {
		sizes = []float64{n / 4, n / 2, n, 2 * n, 4 * n}
	}
	if len(drifts) == 0 {
		drifts = []float64{m.Mu - 0.02, m.Mu - 0.01, m.Mu, m.Mu + 0.01, m.Mu + 0.02}
	}
	sizes = slices.Compact(slices.Sorted(slices.Values(sizes)))
	for _, mu := range slices.Compact(slices.Sorted(slices.Values(drifts))) {
		for _, n := range sizes {
			p := &scutev1.SurfacePoint{AdultFemales: n, Mu: mu}
			// A point at which the tolerance sets no limit has no removals.
			p.Once, p.Yearly, _ = a.removals(tol, a.model(mu, m.Sigma2, units.AdultFemales(n)))
			points = append(points, p)
		}
	}
	return points
}

func explainAllowance(t *scutev1.Tolerance, m diffusion.Model, target units.AdultFemales) *scutev1.Explanation {
	why := &scutev1.Explanation{
		Formula: "the largest removal R that " + figure.Tolerance(t) + "; each year it makes the drift μ − R/N, and once it makes the size N − R",
		Inputs: []*scutev1.Input{
			figure.Input("μ", m.Mu, "a year"), figure.Input("σ²", m.Sigma2, "a year"),
			figure.Input("N", m.Start, "adult females"), figure.Input("threshold", m.Threshold, "adult females"),
		},
		Assumptions: []string{
			"The limit on total take starts from the drift with no take, μ + baseline/N.",
			"It limits the change that a removal makes. It does not say that the risk itself is acceptable.",
		},
		Source: "Heppell 2005, option 4",
	}
	if target > 0 {
		why.Inputs = append(why.Inputs, figure.Input("recovery target", target, "adult females"))
	}
	if t.GetLowerBound() {
		why.Assumptions = append(why.Assumptions, "μ is the lower end of its 95% interval.")
	}
	return why
}
