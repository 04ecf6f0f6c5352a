package figure

import (
	"fmt"
	"slices"
	"strings"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The sentences of an answer, gravest first. Each takes a list of limits.
const (
	tipsRule      = "This would tip the total over %s."
	tipsOwnLimit  = "This would tip a fishery over its own limit (%s)."
	staysOver     = "The total is already over %s, and would stay over."
	relieved      = "This would bring the total back under %s."
	unknown       = "There would be no all-clear under %s: the data are insufficient."
	toMonitor     = "The level would be monitor under %s."
	outdated      = "There would be no all-clear for %s, whose status may be out of date."
	ownStaysOver  = "A fishery is already over its own limit, and would stay over (%s)."
	ownNoAllClear = "A fishery would have no all-clear under its own limit (%s)."
)

// Tipping answers whether a proposal would tip a total over a binding limit, or a fishery over its own.
// It only says that the total would stay within limits if that is the level after.
func Tipping(res *scutev1.WhatIfResponse) string {
	names := map[string][]string{}
	add := func(sentence, name string) { names[sentence] = append(names[sentence], name) }
	levels := map[string]scutev1.Level{}
	for _, c := range res.GetChanges() {
		if !c.GetAfter().GetBinding() {
			continue
		}
		levels[c.GetStock()] = max(levels[c.GetStock()], c.GetAfter().GetLevel())
		for _, sentence := range ruleSentences(c) {
			add(sentence, fmt.Sprintf("%s for %s", Ruling(c.GetAfter()), c.GetStock()))
		}
	}
	for _, stock := range res.GetAfter().GetStocks() {
		byRules, binding := levels[stock.GetStock()]
		switch {
		case !binding && len(levels) > 0:
			add(unknown, "any rule for "+stock.GetStock())
		case binding && stock.GetLevel() > byRules:
			add(outdated, stock.GetStock())
		}
	}
	var sentences []string
	switch {
	case len(levels) == 0:
		sentences = []string{"No rule is binding, so there is no limit to hold the total against."}
	case len(names) == 0:
		sentences = []string{"The total would stay within every binding limit."}
	}
	for _, c := range res.GetLimitChanges() {
		switch level := c.GetAfter().GetLevel(); {
		case c.GetTipsOver():
			add(tipsOwnLimit, LimitName(c.GetAfter()))
		case level == scutev1.Level_LEVEL_EXCEEDED:
			add(ownStaysOver, LimitName(c.GetAfter()))
		case level != scutev1.Level_LEVEL_WITHIN_LIMITS:
			add(ownNoAllClear, LimitName(c.GetAfter()))
		}
	}
	var findings []string
	for _, format := range []string{tipsRule, tipsOwnLimit, staysOver, relieved, unknown, toMonitor, outdated, ownStaysOver, ownNoAllClear} {
		if names[format] != nil {
			findings = append(findings, fmt.Sprintf(format, List(names[format])))
		}
	}
	// A limit that is tipped leads, even if the total is within its own.
	if names[tipsOwnLimit] != nil {
		return strings.Join(slices.Concat(findings, sentences), " ")
	}
	return strings.Join(slices.Concat(sentences, findings), " ")
}

func ruleSentences(c *scutev1.RuleChange) []string {
	after := c.GetAfter().GetLevel()
	switch {
	case c.GetTipsOver():
		return []string{tipsRule}
	case after == scutev1.Level_LEVEL_EXCEEDED:
		return []string{staysOver}
	case after == scutev1.Level_LEVEL_INSUFFICIENT_DATA:
		return []string{unknown}
	}
	var sentences []string
	if c.GetBefore().GetLevel() == scutev1.Level_LEVEL_EXCEEDED {
		sentences = append(sentences, relieved)
	}
	if after == scutev1.Level_LEVEL_MONITOR {
		sentences = append(sentences, toMonitor)
	}
	return sentences
}
