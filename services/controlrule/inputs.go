package controlrule

import (
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// The inputs whose break-even is given, as BreakEven names them.
const (
	maxGrowth        = "max_growth"
	nestsPerFemale   = "nests_per_female"
	remigrationYears = "remigration_years"
	uncertainty      = "fu"
	recoveryFactor   = "recovery_factor"
	mortality        = "mortality"
	sizes            = "sizes"
	coverage         = "coverage"
)

// input is a figure to which take over the limit is proportional, or inversely so.
type input struct {
	code, name string
	value      float64
	// origin is the value from which it is proportional: 1 for λ, and else 0.
	origin  float64
	inverse bool
	// least and most are the values that it can have.
	least, most float64
	// isSetting is true if it moves the limit and not the stock's size.
	isSetting bool
}

// valueAt is the value that multiplies take over the limit by a factor.
func (in input) valueAt(factor float64) float64 {
	if in.inverse {
		factor = 1 / factor
	}
	return in.origin + (in.value-in.origin)*factor
}

// setting is an input from 0 to 1 to which the limit is proportional.
func setting(code, name string, value float64) input {
	return input{code: code, name: name, value: value, inverse: true, most: 1, isSetting: true}
}

// growthOf is λ with the reproductive values held as they are.
func growthOf(lambda float64) input {
	in := setting(maxGrowth, "maximum growth (λ)", lambda)
	in.origin = 1
	in.most = 2
	return in
}

// mostNesting is the most nests per female, and years between nestings, that a stock may state.
const mostNesting = 20

// abundanceInputs are the rates that turned the counts into adult females. Counts of females need no nests per female.
func abundanceInputs(in *scutev1.Result) []input {
	nesting := in.GetDefinition().GetNesting()
	terms := in.GetPopulation().GetAbundance().GetExplanation().GetInputs()
	var inputs []input
	for _, rate := range []input{
		{code: nestsPerFemale, name: "nests per female", value: nesting.GetNestsPerFemale()},
		{code: remigrationYears, name: "remigration interval", value: nesting.GetRemigrationYears(), inverse: true},
	} {
		rate.least = 1
		rate.most = mostNesting
		if slices.ContainsFunc(terms, func(term *scutev1.Input) bool { return term.GetName() == rate.name }) {
			inputs = append(inputs, rate)
		}
	}
	return inputs
}

// takeInputs are the rates behind a year's take.
func (r *draft) takeInputs(year *reading) []input {
	var inputs []input
	for _, in := range []input{
		{code: mortality, name: "mean mortality", most: 1},
		{code: sizes, name: "mean reproductive value of the dead", most: 1},
	} {
		var before, after float64
		for _, chain := range r.chainsIn(year) {
			from, to := step(in.code, chain)
			before += from
			after += to
		}
		if before > 0 && r.shareMovedBy(in, year) > 0 {
			in.value = after / before
			inputs = append(inputs, in)
		}
	}
	observed := input{code: coverage, name: "observer coverage", value: year.account.GetCoverage(), inverse: true, most: 1}
	if observed.value > 0 && r.shareMovedBy(observed, year) > 0 {
		inputs = append(inputs, observed)
	}
	return inputs
}

// step gives the figures before and after mortality or sizes are applied. Both are 0 if the take was not worked out by that step.
func step(code string, chain *scutev1.TakeChain) (before, after float64) {
	from, to := chain.GetCaptures(), chain.GetDeaths()
	if code == sizes {
		from, to = chain.GetStockDeaths(), chain.GetAdultEquivalents()
	}
	sameTurtles := from != nil && to != nil && from.GetLowerBound() == to.GetLowerBound()
	// Take that is stated in deaths has no more captures than deaths.
	statedAsDeaths := code == mortality && !bycatch.Above(from.GetValue(), to.GetValue())
	if !sameTurtles || statedAsDeaths {
		return 0, 0
	}
	return from.GetValue(), to.GetValue()
}

// chainsIn returns the figures of each fishery that counts in a reading, or the total where none is listed.
func (r *draft) chainsIn(year *reading) []*scutev1.TakeChain {
	var chains []*scutev1.TakeChain
	for _, account := range year.accounts {
		if len(account.GetFisheries()) == 0 && r.region == nil {
			chains = append(chains, account.GetTotal())
		}
		for _, f := range r.fisheriesIn(account) {
			chains = append(chains, f.GetChain())
		}
	}
	return chains
}

// shareMovedBy is the share of a year's take, over its limit, that follows an input.
func (r *draft) shareMovedBy(in input, year *reading) float64 {
	if slices.Contains(r.inputs, in) {
		return 1
	}
	total := year.take.best() * float64(r.years)
	if total == 0 || r.limitFollowsTake {
		return 0
	}
	countsHeads := year.take.quantity.GetUnit() == scutev1.Unit_UNIT_FEMALE_DEATHS
	var moved float64
	switch {
	case in.code == mortality, in.code == sizes && !countsHeads:
		for _, chain := range r.chainsIn(year) {
			before, _ := step(in.code, chain)
			if before > 0 {
				moved += r.measure(chain).GetValue()
			}
		}
	case in.code == coverage && !countsHeads && r.region == nil:
		for _, account := range year.accounts {
			moved += account.GetExpandedShare() * r.measure(account.GetTotal()).GetValue()
		}
	}
	return min(1, moved/total)
}
