package controlrule

import (
	"math"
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

// nearlyFullCoverage has too little sampling doubt to tell what it would be at a lower one.
const nearlyFullCoverage = 0.9

// doubtFollows is how fast a take's doubt follows it when the input lowers it, and raises it. 1 is in proportion.
//
// Part of the doubt comes from the heavy turtles that the upper end supposes. They are no lighter
// for a lower mortality or smaller sizes, and no heavier for larger sizes. At a coverage c
// they are raised by (1 − c)/c, and the deviation of the turtles seen by √(1 − c)/c.
func (in input) doubtFollows(take amount) (falls, rises float64) {
	switch in.code {
	case mortality:
		return 0, 1
	case sizes:
		return 0, take.doubtOfThoseSeen()
	case coverage:
		ofSeen, unobserved := take.doubtOfThoseSeen(), 1-min(in.value, nearlyFullCoverage)
		return 1, ofSeen/math.Sqrt(unobserved) + (1-ofSeen)/unobserved
	}
	return 1, 1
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
		for _, row := range r.rowsIn(year) {
			from, to := step(in.code, row)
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
func step(code string, row *scutev1.FisheryTake) (before, after float64) {
	chain := row.GetChain()
	from, to := chain.GetCaptures(), chain.GetDeaths()
	if code == sizes {
		from, to = chain.GetStockDeaths(), chain.GetAdultEquivalents()
	}
	sameTurtles := from != nil && to != nil && from.GetLowerBound() == to.GetLowerBound()
	statedAsDeaths := row.GetDeathsStated() || !bycatch.Above(from.GetValue(), to.GetValue())
	if !sameTurtles || code == mortality && statedAsDeaths {
		return 0, 0
	}
	return from.GetValue(), to.GetValue()
}

// rowsIn returns each fishery that counts in a reading, or the total where none is listed.
func (r *draft) rowsIn(year *reading) []*scutev1.FisheryTake {
	var rows []*scutev1.FisheryTake
	for _, account := range year.accounts {
		if len(account.GetFisheries()) == 0 && r.region == nil {
			rows = append(rows, &scutev1.FisheryTake{Chain: account.GetTotal()})
		}
		rows = append(rows, r.fisheriesIn(account)...)
	}
	return rows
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
		for _, row := range r.rowsIn(year) {
			before, _ := step(in.code, row)
			if before > 0 {
				moved += r.measure(row.GetChain()).GetValue()
			}
		}
	case in.code == coverage && !countsHeads && r.region == nil:
		for _, account := range year.accounts {
			moved += account.GetExpandedShare() * r.measure(account.GetTotal()).GetValue()
		}
	}
	return min(1, moved/total)
}
