package controlrule

import (
	"fmt"
	"math"
	"testing"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// On 10,000 adult females, each of these allows 100 a year: ½ × 0.04 × 10,000 × 0.5, with λ 1.02 and 2 equivalents an adult for RVLL.
const (
	pbr100  = "pbr: {binding: true, cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5}"
	rvll100 = "rvll: {binding: true, cv: 0, percentile: 30, fu: 0.5}"
)

// result has 10,000 adult females, and one account for each take; the last is of 2024.
func result(t testing.TB, rules string, takes ...*scutev1.Quantity) *scutev1.Result {
	t.Helper()
	stock := fmt.Sprintf("{nesting: {nests_per_female: 4, remigration_years: 2}, take: {female_share: 0.5}, rules: {%s}}", rules)
	terms := []*scutev1.Input{{Name: "nests per female"}, {Name: "remigration interval"}}
	pop := &scutev1.Population{
		Abundance: &scutev1.Abundance{AdultFemales: figure.Adults(10_000), Explanation: &scutev1.Explanation{Inputs: terms}},
		Model:     &scutev1.ModelAnalysis{Lambda: 1.02, EquivalentsPerAdult: 2},
	}
	for i, take := range takes {
		pop.Accounts = append(pop.Accounts, account(2025-len(takes)+i, take))
	}
	return &scutev1.Result{Definition: recordtest.Message(t, &scutev1.Stock{}, stock), Population: pop}
}

func account(year int, take *scutev1.Quantity) *scutev1.TakeAccount {
	chain := &scutev1.TakeChain{AdultFemaleEquivalents: take}
	return &scutev1.TakeAccount{
		Year:      int32(year),
		Basis:     scutev1.Basis_BASIS_RECORDED,
		Total:     chain,
		Fisheries: []*scutev1.FisheryTake{{Fishery: "nets", Chain: chain}},
	}
}

func exactly(x float64) *scutev1.Quantity { return figure.Yearly(units.YearlyRemoval(x)) }

func atLeast(x float64) *scutev1.Quantity {
	q := exactly(x)
	q.LowerBound = true
	return q
}

// exponential is a take whose doubt has a closed form: it is above x with the chance exp(−x/mean), and its upper bound is 3.689 × mean.
func exponential(best, mean float64) *scutev1.Quantity {
	m := estimate.Moments{Mean: mean, Variance: mean * mean}
	take := estimate.Take{Best: best, Low: m, Central: m, High: m, Most: math.Inf(1)}
	q := exactly(best)
	q.Interval95 = take.Interval95()
	q.Distribution = take.Message()
	return q
}

func gap(text string) []*scutev1.Note { return []*scutev1.Note{{Code: "gap", Text: text, Gap: true}} }

var declining = []*scutev1.Note{{Code: "declining", Text: "Nests are falling."}}
