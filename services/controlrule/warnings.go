package controlrule

import (
	"fmt"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// pastYear is a year looked back on, under one binding rule. Its take and limit are known.
type pastYear struct {
	rule *draft
	*reading
}

func (p pastYear) over() bool { return bycatch.Above(p.take.best(), p.limit.GetValue()) }

// yearAssessed is that of the latest account.
func yearAssessed(pop *scutev1.Population) (year int32) {
	for _, account := range pop.GetAccounts() {
		year = max(year, account.GetYear())
	}
	return year
}

// lookBack holds the take of each earlier year against the binding limits of that year, oldest first.
func lookBack(in *scutev1.Result, today []*draft) []pastYear {
	pop := in.GetPopulation()
	first := yearAssessed(pop) - int32(outlook.LookBackYears(in.GetDefinition()))
	var past []pastYear
	for _, account := range pop.GetPastAccounts() {
		if account.GetYear() < first {
			continue
		}
		for _, r := range draftsOfYear(in, account.GetYear(), today) {
			if !r.GetBinding() {
				continue
			}
			year := r.read(pop, account)
			if year.take.known() && year.limit != nil {
				past = append(past, pastYear{rule: r, reading: year})
			}
		}
	}
	return past
}

// draftsOfYear gives the rules at a year's own abundance if that is known, and else today's.
func draftsOfYear(in *scutev1.Result, year int32, today []*draft) []*draft {
	pop := in.GetPopulation()
	history := pop.GetAbundanceHistory()
	i := slices.IndexFunc(history, func(c *scutev1.YearCount) bool { return c.GetYear() == year })
	if i < 0 || history[i].GetCount() == pop.GetAbundance().GetAdultFemales().GetValue() {
		return today
	}
	abundance := &scutev1.Abundance{
		AdultFemales: figure.Adults(units.AdultFemales(history[i].GetCount())),
		Cv:           new(pop.GetAbundance().GetCv()),
		Explanation:  pop.GetAbundance().GetExplanation(),
	}
	then := &scutev1.Population{
		Abundance:        abundance,
		AbundanceHistory: history,
		Model:            pop.GetModel(),
		Index:            pop.GetIndex(),
		History:          pop.GetHistory(),
	}
	return draftRulings(&scutev1.Result{Definition: in.GetDefinition(), Population: then, Risk: in.GetRisk()})
}

// recentlyExceeded has a warning for each limit that was exceeded.
func recentlyExceeded(past []pastYear) figure.Notes {
	var names []string
	overByRule := map[string][]pastYear{}
	for _, p := range past {
		if !p.over() {
			continue
		}
		name := figure.Ruling(p.rule.Ruling)
		if overByRule[name] == nil {
			names = append(names, name)
		}
		overByRule[name] = append(overByRule[name], p)
	}
	var warnings figure.Notes
	for _, name := range names {
		over := overByRule[name]
		basis := figure.Capital(figure.Word(over[0].account.GetBasis()))
		warnings.Addf("recently_exceeded", "%s take was over %s in %s.", basis, name, howFarOver(over))
	}
	return warnings
}

// howFarOver is such as "2021 and 2022, at up to 149%". A limit of 0 has no share.
func howFarOver(over []pastYear) string {
	var years []string
	var worst float64
	for _, p := range over {
		years = append(years, fmt.Sprint(p.account.GetYear()))
		worst = max(worst, p.take.best()/p.limit.GetValue())
	}
	switch {
	case math.IsInf(worst, 1):
		return figure.List(years)
	case len(years) == 1:
		return years[0] + ", at " + figure.Percent(worst)
	}
	return figure.List(years) + ", at up to " + figure.Percent(worst)
}
