package gateway

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A fact is one figure or level of a status, as shown to people.
type fact struct{ stock, subject string }

const (
	levelFact  = "level"
	reasonFact = "reason for the level"
)

// changes lists the facts that differ, in the order of a status.
func changes(before, after *scutev1.Status) []*scutev1.StatusChange {
	var order []*scutev1.StatusChange
	byFact := map[fact]*scutev1.StatusChange{}
	change := func(f fact) *scutev1.StatusChange {
		if byFact[f] == nil {
			byFact[f] = &scutev1.StatusChange{Stock: f.stock, Subject: f.subject}
			order = append(order, byFact[f])
		}
		return byFact[f]
	}
	// The first method gave no chance, nearness or warning. That they are new would say nothing.
	weighed := !byFirstMethod(before) && !byFirstMethod(after)
	for _, stock := range after.GetStocks() {
		facts(stock, weighed, func(subject, text string) { change(fact{stock.GetStock(), subject}).After = text })
	}
	for _, stock := range before.GetStocks() {
		facts(stock, weighed, func(subject, text string) { change(fact{stock.GetStock(), subject}).Before = text })
	}
	// A reason quotes figures that are listed anyway, so it is only given for a level that differs.
	for _, c := range order {
		if c.GetSubject() != reasonFact {
			continue
		}
		level := byFact[fact{c.GetStock(), levelFact}]
		if level.GetBefore() == level.GetAfter() {
			c.Before = c.GetAfter()
		}
	}
	return slices.DeleteFunc(order, func(c *scutev1.StatusChange) bool { return c.GetBefore() == c.GetAfter() })
}

func byFirstMethod(s *scutev1.Status) bool {
	return slices.ContainsFunc(s.GetStocks(), func(stock *scutev1.StockStatus) bool { return stock.GetReason() == "" })
}

func facts(s *scutev1.StockStatus, weighed bool, state func(subject, text string)) {
	amount := func(q *scutev1.Quantity) string {
		if interval := figure.Range(q); interval != "" {
			return fmt.Sprintf("%s (%s)", figure.Amount(q), interval)
		}
		return figure.Amount(q)
	}
	state(levelFact, figure.Word(s.GetLevel()))
	state(reasonFact, s.GetReason())
	if weighed {
		state("chance of being over a limit", outlook.Chance(s))
		state("near the limit", map[bool]string{true: "yes", false: "no"}[s.GetNearLimit()])
		var signs []string
		for _, warning := range s.GetWarnings() {
			signs = append(signs, strings.ReplaceAll(warning.GetCode(), "_", " "))
		}
		state("warning signs", cmp.Or(figure.List(signs), "none"))
	}
	state("day assessed", s.GetAsOf())
	state("abundance", amount(s.GetPopulation().GetAbundance().GetAdultFemales()))
	if t := s.GetRisk().GetTrend(); t != nil {
		state("trend", fmt.Sprintf("μ %.4f, σ² %.6f", t.GetMu(), t.GetSigma2()))
	}
	for _, r := range s.GetRulings() {
		state(figure.Ruling(r)+" limit", amount(r.GetLimit()))
		state(figure.Ruling(r)+" level", figure.Word(r.GetLevel()))
	}
	for _, a := range s.GetPopulation().GetAccounts() {
		take := fmt.Sprintf("%s take in %d", figure.Word(a.GetBasis()), a.GetYear())
		state(take, amount(a.GetTotal().GetAdultFemaleEquivalents()))
		for _, f := range a.GetFisheries() {
			state(f.GetFishery()+": "+take, amount(f.GetChain().GetAdultFemaleEquivalents()))
			if a.GetBasis() == scutev1.Basis_BASIS_RECORDED {
				state(fmt.Sprintf("%s: captures in %d", f.GetFishery(), a.GetYear()), amount(f.GetChain().GetCaptures()))
			}
		}
	}
	for _, l := range s.GetLimits() {
		state(figure.LimitName(l), fmt.Sprintf("%s; used: %s", figure.Word(l.GetLevel()), amount(l.GetUsed())))
	}
}
