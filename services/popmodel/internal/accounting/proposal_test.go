package accounting

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/domain/estimate"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func proposal(t *testing.T, text string) *scutev1.Proposal {
	t.Helper()
	return recordtest.Message(t, &scutev1.Proposal{}, text)
}

func inNets(t *testing.T, action string) *scutev1.Proposal {
	t.Helper()
	return proposal(t, "actions: [{fishery: nets, species: loggerhead, "+action+"}]")
}

func TestWhatIfGivesWhatAddingTheTakeGives(t *testing.T) {
	// Turtles added in the area that is wholly observed are not raised.
	observed := []string{
		sized, netsWith("lethal_share: 0.7, expansion: {dispersion: 1}"), limit("amount: 150, unit: captures"),
		yearOfEffort(2024, 1000, 200, "area: sampled"), yearOfEffort(2024, 10, 10, "area: whole"),
		take("2024-06-01", "area: sampled, ccl_cm: 80, condition: dead, count: 10"), take("2024-06-01", "area: sampled, count: 4"),
	}
	estimated := []string{sized, netsWith("lethal_share: 0.2"), take("2024-06-01", "ccl_cm: 100, condition: alive, count: 10"), limit("amount: 150, unit: captures")}
	adding := func(turtles string) []string {
		return append(slices.Clone(observed), take("2024-07-01", "area: whole, "+turtles))
	}
	for action, c := range map[string]struct{ before, after []string }{
		"amount: 200, unit: deaths":              {observed, adding("count: 200, condition: dead")},
		"amount: 50, unit: captures":             {observed, adding("count: 50")},
		"amount: 30, unit: deaths, ccl_cm: 100":  {observed, adding("count: 30, condition: dead, ccl_cm: 100")},
		"amount: 500, unit: captures, name: new": {append(estimated, published(2024, 100, "unit: captures")), append(estimated, published(2024, 600, "unit: captures"))},
	} {
		asked, added := propose(t, endOf2024, inNets(t, action), c.before...), assess(t, endOf2024, c.after...)
		assert.InDelta(t, added.females().GetValue(), asked.females().GetValue(), 1e-9, action)
		assert.InEpsilon(t, upper(added.females()), upper(asked.females()), 0.1, action)
		assert.InDelta(t, added.authorized().GetAdultFemaleEquivalents().GetValue(), asked.authorized().GetAdultFemaleEquivalents().GetValue(), 1e-9, action)
		assert.InDelta(t, added.use().GetUsed().GetPoint(), asked.use().GetUsed().GetPoint(), 1e-9, action)
	}
}

func TestWhatIfGivesWhatAddingTheTakeToBothYearsGives(t *testing.T) {
	observed := []string{
		sized, netsWith("lethal_share: 0.7, expansion: {dispersion: 1}"), yearOfEffort(2023, 10, 10, ""), yearOfEffort(2024, 10, 10, ""),
		take("2023-06-01", "ccl_cm: 40, condition: dead, count: 30"), take("2024-06-01", "condition: dead, count: 300"),
	}
	const tenAdults = "ccl_cm: 100, condition: dead, count: 10"
	estimated := func(captures float64) []string {
		return []string{
			adults, netsWith("lethal_share: 0.7"),
			published(2024, captures, "unit: captures, cv: 0.5"), published(2024, 0.7*captures, "unit: deaths, cv: 0.5"),
		}
	}
	overFourYears := func(deaths float64) []string {
		return []string{adults, nets, estimateFor("2021-01-01", "2025-01-03", deaths, "deaths")}
	}
	for action, c := range map[string]struct{ before, after []string }{
		"amount: 10, unit: deaths, ccl_cm: 100": {observed, append(slices.Clone(observed), take("2023-07-01", tenAdults), take("2024-07-01", tenAdults))},
		"amount: 140, unit: captures":           {estimated(10), estimated(150)},
		"amount: 100, unit: deaths":             {overFourYears(40), overFourYears(440)},
	} {
		asked, added := propose(t, endOf2024, inNets(t, action), c.before...), assess(t, endOf2024, c.after...)
		assert.InDelta(t, added.females().GetValue(), asked.females().GetValue(), 1e-9, action)
		assert.InDelta(t, upper(added.females()), upper(asked.females()), 1e-6, action)
	}
}

func TestAnEstimateTakesNoDoubtFromAProposal(t *testing.T) {
	upperWith := func(action, mortality, estimate string) float64 {
		return upper(propose(t, endOf2024, inNets(t, action), sized, netsWith(mortality), published(2024, 1, estimate)).females())
	}
	const captures, doubtful = "amount: 200, unit: captures", "lethal_share: 0.4, lethal_share_cv: 0.5"
	assert.InEpsilon(t, upperWith(captures, doubtful, "unit: captures, cv: 0.1"), upperWith(captures, doubtful, "unit: deaths, cv: 0.1"), 0.02)

	// These are 60 adult females at a CV of 0.5, and so a gamma variable of shape 4.
	want := distuv.Gamma{Alpha: 4, Beta: 4.0 / 60}.Quantile(0.975)
	assert.InEpsilon(t, want, upperWith("amount: 100, unit: deaths, ccl_cm: 100", "lethal_share: 0.4", "unit: captures, cv: 0.5"), 0.02)
}

func TestProposedSmallTurtlesDoNotLightenTheOthers(t *testing.T) {
	a := propose(t, endOf2024, inNets(t, "amount: 100, unit: deaths, ccl_cm: 50"), sized, nets, published(2024, 1000, "unit: deaths"))
	assert.InDelta(t, 0.6*(1000*patternValue+100*smallValue), a.females().GetValue(), 0.01)
}

func TestAProposalCountsAgainstTheFisherysLimits(t *testing.T) {
	base := []string{adults, nets, yearOfEffort(2022, 100, 10, ""), yearOfEffort(2023, 100, 10, ""), yearOfEffort(2024, 100, 10, ""), take("2022-06-01", ""), take("2024-06-01", "")}
	more, half := inNets(t, "amount: 50, unit: captures"), proposal(t, "scalings: [{fishery: nets, factor: 0.5}]")
	for text, want := range map[string][2]float64{
		"unit: captures":                                                  {60, 5},
		"unit: captures, counted: observed":                               {6, 0.5},
		"unit: captures, window: rolling-sum, years: 3":                   {170, 15},
		"unit: captures, window: rolling-mean, years: 5":                  {54, 3},
		"unit: captures, window: block, years: 5, block_start_year: 2024": {260, 5},
	} {
		all := append(slices.Clone(base), limit("amount: 40, "+text))
		assert.InDelta(t, want[0], propose(t, endOf2024, more, all...).use().GetUsed().GetPoint(), 1e-9, text)
		assert.InDelta(t, want[1], propose(t, endOf2024, half, all...).use().GetUsed().GetPoint(), 1e-9, text)
	}
}

func TestWhatObserversWouldSeeOfAProposal(t *testing.T) {
	capped := []string{adults, nets, limit("amount: 4, unit: captures, counted: observed")}
	use := func(more ...string) *scutev1.LimitUse {
		return propose(t, endOf2024, inNets(t, "amount: 14, unit: captures"), slices.Concat(capped, more)...).use()
	}
	sampled := use(yearOfEffort(2024, 100, 20, "")).GetUsed()
	central := estimate.FromMessage(sampled.GetPoint(), sampled.GetDistribution())
	assert.InDelta(t, 1-distuv.Poisson{Lambda: 2.8}.CDF(3), central.ChanceAbove(3), 1e-6)

	assert.Equal(t, 14.0, use(yearOfEffort(2024, 100, 100, "")).GetUsed().GetSeen())
	assert.Equal(t, 14.0, use(noTakeIn2024).GetUsed().GetSeen(), "all its take is on record")

	unknown := use(noTakeIn2024, published(2024, 100, "unit: captures"), take("2024-06-01", "count: 2"))
	assert.Equal(t, 2.0, unknown.GetUsed().GetPoint())
	assert.Equal(t, []string{"proposal_observed"}, gapCodes(unknown.GetNotes()))
}

func TestProposedDeathsAreOnlyTheLeastCaptures(t *testing.T) {
	for mortality, gaps := range map[string][]string{"0.1": {"deaths_only"}, "1": nil} {
		use := propose(t, endOf2024, inNets(t, "amount: 30, unit: deaths"),
			adults, netsWith("lethal_share: "+mortality), published(2024, 10, "unit: captures"), limit("amount: 100, unit: captures")).use()
		assert.Equal(t, 40.0, use.GetUsed().GetPoint(), mortality)
		assert.Equal(t, gaps, gapCodes(use.GetNotes()), mortality)
	}
}

func TestAFactorLeavesASharedLimitToTheOthers(t *testing.T) {
	shared := []string{
		adults, netsWith("lethal_share: 0.5"), "fishery: {id: lines, stocks: [s], lethal_share: 0.6}",
		"limit: {fisheries: [lines, nets], species: loggerhead, amount: 400, unit: captures}",
	}
	for factor, deaths := range map[string]float64{"0": 200, "0.3": 240, "2": 240} {
		a := propose(t, endOf2024, proposal(t, "scalings: [{fishery: lines, factor: "+factor+"}]"), shared...)
		assert.InDelta(t, deaths, a.authorized().GetDeaths().GetValue(), 1e-9, factor)
	}
}

func TestDeathsAddedToAnEstimateAreNoEvidenceOnFates(t *testing.T) {
	a := propose(t, endOf2024, inNets(t, "amount: 10, unit: deaths"),
		adults, netsWith("lethal_share: 0.1"), published(2024, 30, "unit: deaths"), limit("amount: 500, unit: captures"))
	assert.InDelta(t, 50, a.authorized().GetDeaths().GetValue(), 1e-9)
}

func TestScalingsAndActionsOnTheStock(t *testing.T) {
	base := []string{adults, nets, published(2024, 100, "unit: deaths"), limit("amount: 300, unit: deaths")}
	for text, want := range map[string][2]float64{
		"scalings: [{fishery: nets, factor: 2}]":                               {100, 300},
		"scalings: [{fishery: nets, factor: 4}]":                               {200, 600},
		"scalings: [{fishery: nets, factor: 0}]":                               {0, 0},
		"actions: [{stock: s, amount: 7, unit: adult-female-equivalents}]":     {57, 157},
		"actions: [{stock: s, amount: 40, unit: captures, lethal_share: 0.5}]": {60, 160},
	} {
		a := propose(t, endOf2024, proposal(t, text), base...)
		assert.InDeltaSlice(t, want[:], []float64{a.females().GetValue(), a.authorized().GetAdultFemaleEquivalents().GetValue()}, 1e-9, text)
		assert.InDelta(t, 50, a.History[0].GetYears()[0].GetAdultFemaleEquivalents().GetValue(), 1e-9, "the history stays as it is")
	}
}

func TestWhatIfHasTheDoubtThatTheTakeWouldHave(t *testing.T) {
	asked := propose(t, endOf2024, inNets(t, "amount: 90, unit: deaths"), adults, nets, published(2024, 10, "unit: deaths, cv: 0.5"))
	assert.InDelta(t, upper(assess(t, endOf2024, adults, nets, published(2024, 100, "unit: deaths, cv: 0.5")).females()), upper(asked.females()), 1e-9)

	seen := take("2024-06-01", "count: 5")
	asked = propose(t, endOf2024, proposal(t, "scalings: [{fishery: nets, factor: 20}]"), adults, nets, seen, yearOfEffort(2024, 50, 50, ""))
	assert.InDelta(t, upper(assess(t, endOf2024, adults, nets, seen, yearOfEffort(2024, 1000, 50, "")).females()), upper(asked.females()), 1e-9)
}
