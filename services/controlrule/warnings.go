package controlrule

import (
	"fmt"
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

// lookBack holds the take of each earlier year against the binding limits of that year, oldest first.
func lookBack(in *scutev1.Result, today []*draft) []pastYear {
	pop := in.GetPopulation()
	var assessed int32
	for _, account := range pop.GetAccounts() {
		assessed = max(assessed, account.GetYear())
	}
	first := assessed - int32(outlook.LookBackYears(in.GetDefinition()))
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

// recentlyExceeded is one warning that names each year in which a limit was exceeded, or none.
func recentlyExceeded(past []pastYear) figure.Notes {
	var times []string
	for _, p := range slices.Backward(past) {
		if !p.over() {
			continue
		}
		name, year := figure.Ruling(p.rule.Ruling), p.account.GetYear()
		if p.limit.GetValue() == 0 {
			times = append(times, fmt.Sprintf("%s in %d, when it allowed none", name, year))
		} else {
			times = append(times, fmt.Sprintf("%s in %d, at %s", name, year, figure.Percent(p.take.best()/p.limit.GetValue())))
		}
	}
	var warnings figure.Notes
	if times != nil {
		warnings.Addf("recently_exceeded", "Take was over %s.", figure.List(times))
	}
	return warnings
}
