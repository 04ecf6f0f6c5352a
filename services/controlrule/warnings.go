package controlrule

import (
	"fmt"
	"math"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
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
// A year before the counts begin has none, so it is held against the lower of today's and the first that they gave.
func lookBack(in *scutev1.Result, today []*draft) []pastYear {
	pop := in.GetPopulation()
	first := yearAssessed(pop) - int32(outlook.LookBackYears(in.GetDefinition()))
	var past []pastYear
	for _, account := range pop.GetPastAccounts() {
		if account.GetYear() < first {
			continue
		}
		then := rulesSince(in, account.GetYear())
		then.unreliable = false // poor counts are enough for a warning
		drafts := today
		if then.year == account.GetYear() {
			drafts = then.drafts
		}
		for _, r := range drafts {
			if !r.GetBinding() {
				continue
			}
			year := r.readAgainstLower(pop, account, then)
			if year.take.known() && year.limit != nil {
				past = append(past, pastYear{rule: r, reading: year})
			}
		}
	}
	return past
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
