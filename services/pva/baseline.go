package pva

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// meanTake sums the fisheries' mean takes over the fitted years. It is nil if none is known.
//
// A year with no figure is filled in with the fishery's mean. But a baseline that is mostly
// filled in would follow today's take, and so would a limit drawn from it. So if more than half
// of its amount or of its years is unknown, or a whole fishery, it is only a lower bound: the part on record.
func meanTake(pop *scutev1.Population, trend *scutev1.Trend, notes *figure.Notes) *scutev1.Quantity {
	var known []fisheryBaseline
	for _, history := range pop.GetHistory() {
		if f := baselineOf(history, trend); f.isKnown() {
			known = append(known, f)
		}
	}
	if len(known) == 0 {
		return nil
	}
	var recorded, filled units.YearlyRemoval
	var lowerBound bool
	var sparse []string
	for _, f := range known {
		recorded += f.recorded
		filled += f.filled()
		lowerBound = lowerBound || f.lowerBound
		if len(f.missing) > 0 {
			sparse = append(sparse, f.fishery+" ("+figure.Count(len(f.missing), "year", "years")+")")
		}
	}
	if unknown := unknownFisheries(pop, known); len(unknown) > 0 {
		lowerBound = true
		notes.Addf("fishery_not_in_baseline", "No take is on record in the fitted years for %s.", figure.List(unknown))
	}
	// The margin keeps rounding from deciding a baseline that is exactly half filled in.
	mostlyFilled := filled > recorded*(1+1e-9)
	fittedYears := int(trend.GetLastYear() - trend.GetFirstYear() + 1)
	switch {
	case mostlyFilled || 2*blankYears(known) > fittedYears:
		lowerBound = true
		notes.Addf("sparse_baseline", "Most of the baseline is unknown: fitted years have no figure for %s. "+
			"Add those years' take, or state pva.baseline_take.", figure.List(sparse))
	case sparse != nil && lowerBound:
		notes.Addf("sparse_baseline", "The baseline leaves out fitted years with no figure: %s.", figure.List(sparse))
	case sparse != nil:
		notes.Addf("sparse_baseline", "In the baseline, fitted years with no figure are given the fishery's mean: %s.", figure.List(sparse))
	}
	if !lowerBound {
		return figure.Yearly(recorded + filled)
	}
	baseline := figure.Yearly(recorded)
	baseline.LowerBound = true
	return baseline
}

// fisheryBaseline is what is on record of one fishery in the fitted years.
type fisheryBaseline struct {
	fishery string
	// recorded is the take on record, over the number of fitted years.
	recorded   units.YearlyRemoval
	lowerBound bool
	// fished lists the years with a figure, and missing those without. An idle year is in neither.
	fished, missing []int32
}

func baselineOf(history *scutev1.FisheryHistory, trend *scutev1.Trend) fisheryBaseline {
	byYear := map[int32]*scutev1.YearTake{}
	for _, y := range history.GetYears() {
		byYear[y.GetYear()] = y
	}
	f := fisheryBaseline{fishery: history.GetFishery()}
	var total float64
	for year := trend.GetFirstYear(); year <= trend.GetLastYear(); year++ {
		take := byYear[year].GetAdultFemaleEquivalents()
		switch {
		case take == nil:
			f.missing = append(f.missing, year)
		case !byYear[year].GetIdle() || take.GetValue() > 0:
			f.fished = append(f.fished, year)
		}
		total += take.GetValue()
		f.lowerBound = f.lowerBound || take.GetLowerBound()
	}
	f.recorded = units.YearlyRemoval(total / float64(trend.GetLastYear()-trend.GetFirstYear()+1))
	return f
}

// isKnown is false if the fishery has years with no figure, and none to fill them from.
func (f fisheryBaseline) isKnown() bool { return len(f.fished) > 0 || len(f.missing) == 0 }

// filled is what the missing years add, if each is the mean of the years fished.
func (f fisheryBaseline) filled() units.YearlyRemoval {
	if len(f.missing) == 0 {
		return 0
	}
	return f.recorded * units.YearlyRemoval(len(f.missing)) / units.YearlyRemoval(len(f.fished))
}

// blankYears counts the years in which some fishery lacks a figure, and no fishery that fished has one.
func blankYears(fisheries []fisheryBaseline) int {
	blank := map[int32]bool{}
	for _, f := range fisheries {
		for _, year := range f.missing {
			blank[year] = true
		}
	}
	for _, f := range fisheries {
		for _, year := range f.fished {
			delete(blank, year)
		}
	}
	return len(blank)
}

// unknownFisheries lists, in order, the stock's fisheries that are not among those known.
func unknownFisheries(pop *scutev1.Population, known []fisheryBaseline) []string {
	var listed []string
	for _, history := range pop.GetHistory() {
		listed = append(listed, history.GetFishery())
	}
	for _, account := range pop.GetAccounts() {
		for _, f := range account.GetFisheries() {
			listed = append(listed, f.GetFishery())
		}
	}
	slices.Sort(listed)
	return slices.DeleteFunc(slices.Compact(listed), func(fishery string) bool {
		return slices.ContainsFunc(known, func(f fisheryBaseline) bool { return f.fishery == fishery })
	})
}
