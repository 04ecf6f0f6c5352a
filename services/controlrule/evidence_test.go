package controlrule

import (
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestWhatWouldSettleIt(t *testing.T) {
	// An exponential doubt is settled once its mean is under 100/ln 20 = 33.4.
	rung := func(year int32, coverage float64, measured uint32, mean float64) *scutev1.BetterEvidence {
		return &scutev1.BetterEvidence{Year: year, Coverage: coverage, Measured: measured, AdultFemaleEquivalents: exponential(20, mean)}
	}
	type rungs = []*scutev1.BetterEvidence
	wide := exponential(20, 60)
	for _, c := range []struct {
		name   string
		first  *scutev1.Quantity
		better rungs
		want   string
	}{
		{"either", exactly(1), rungs{rung(2024, 0.1, 0, 40), rung(2024, 0.2, 0, 30), rung(2024, 0.5, 0, 25), rung(2024, 0, 50, 30)},
			"Observer coverage of 20%, or 50 turtles measured, would settle it, if they bore out the estimate."},
		{"both", exactly(1), rungs{rung(2024, 0.2, 0, 40), rung(2024, 0, 50, 40), rung(2024, 0.2, 50, 30)},
			"Observer coverage of 20%, with 50 turtles measured, would settle it, if they bore out the estimate."},
		{"in every year", wide, rungs{rung(2023, 0.1, 0, 40), rung(2023, 0.5, 0, 30), rung(2024, 0.1, 0, 30)},
			"Observer coverage of 50% would settle it, if it bore out the estimate."},
		{"neither", exactly(1), rungs{rung(2024, 1, 0, 40), rung(2024, 1, 500, 35)},
			"More observer coverage and more turtles measured would not settle it: " +
				"doubt is left in the published estimates (their CVs) and the rates of death, sex, species and stock."},
		{"not tried", exactly(1), nil,
			"Less doubt in the published estimates (their CVs) and the turtles' sizes, fates, sexes and stocks would settle it, if the estimate held."},
		{"not while a year is near", exactly(80), rungs{rung(2024, 0.2, 0, 30)}, ""},
		{"not while a year has a gap", atLeast(1), rungs{rung(2024, 0.2, 0, 30)}, ""},
	} {
		in := result(t, pbr100, c.first, wide)
		in.Population.Accounts[1].Fisheries[0].Origins = []scutev1.Origin{scutev1.Origin_ORIGIN_ESTIMATE}
		in.BetterEvidence = c.better
		assert.Equal(t, c.want, judge(in).GetRulings()[0].GetEvidenceNeeded().GetText(), c.name)
	}
	assert.Nil(t, judge(result(t, pbr100, exactly(1))).GetRulings()[0].GetEvidenceNeeded())

	// Both sexes are twice the females, against a limit of 0.1 × 5,000 / 0.5 × 0.2 = 200.
	in := result(t, "recruitment: {binding: true, cv: 0, percentile: 50, neophyte_share: 0.1, max_reduction: 0.2}", wide)
	in.Population.Accounts[0].Total.AdultEquivalents = exponential(40, 120)
	in.BetterEvidence = rungs{rung(2024, 0.1, 0, 40), rung(2024, 0.2, 0, 30)}
	assert.InDelta(t, 0.2, judge(in).GetRulings()[0].GetEvidenceNeeded().GetCoverage(), 0)
}

func TestTheDoubtIsLaidWhereItComesFrom(t *testing.T) {
	text := func(coverage float64, notes ...*scutev1.Note) string {
		in := result(t, pbr100, exactly(1), exponential(20, 60))
		account := in.Population.Accounts[1]
		account.Fisheries[0].Origins = []scutev1.Origin{scutev1.Origin_ORIGIN_EXPANSION}
		account.Fisheries[0].Coverage = &coverage
		account.Notes = notes
		return judge(in).GetRulings()[0].GetEvidenceNeeded().GetText()
	}
	assert.Contains(t, text(0.5), "observers' samples")
	assert.Equal(t, "Less doubt in the turtles' sizes, fates, sexes and stocks would settle it, if the estimate held.", text(1))
	assert.Contains(t, text(1, &scutev1.Note{Code: "prorated"}), "the division of longer periods among years")
}
