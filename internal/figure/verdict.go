package figure

import (
	"cmp"
	"fmt"
	"strings"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var (
	bands = map[scutev1.Band]string{
		scutev1.Band_BAND_UNDER_10_PERCENT: "under 10%", scutev1.Band_BAND_10_TO_25_PERCENT: "10-25%", scutev1.Band_BAND_OVER_25_PERCENT: "over 25%",
	}
	origins = map[scutev1.Origin]string{
		scutev1.Origin_ORIGIN_ESTIMATE: "estimate", scutev1.Origin_ORIGIN_EXPANSION: "observers", scutev1.Origin_ORIGIN_OBSERVED: "turtles seen",
		scutev1.Origin_ORIGIN_REPORT: "report", scutev1.Origin_ORIGIN_LIMIT: "its limit", scutev1.Origin_ORIGIN_STAND_IN: "last figure",
		scutev1.Origin_ORIGIN_PROPOSAL: "proposal",
	}
)

// Band words a fishery's band.
func Band(b scutev1.Band) string { return bands[b] }

// Origin says where a fishery's figure comes from.
func Origin(f *scutev1.FisheryTake) string {
	var words []string
	for _, o := range f.GetOrigins() {
		word := origins[o]
		if o == scutev1.Origin_ORIGIN_EXPANSION && f.Coverage != nil {
			word += " on " + Percent(f.GetCoverage())
		}
		words = append(words, word)
	}
	return cmp.Or(strings.Join(words, ", "), "no report")
}

// Tipping answers whether a proposal would tip a total over a binding limit.
func Tipping(changes []*scutev1.RuleChange) string {
	var tipped, already, relieved, unknown []string
	binding := 0
	for _, c := range changes {
		name, before, after := fmt.Sprintf("%s for %s", Ruling(c.GetAfter()), c.GetStock()), c.GetBefore().GetLevel(), c.GetAfter().GetLevel()
		switch {
		case !c.GetAfter().GetBinding():
			continue
		case c.GetTipsOver():
			tipped = append(tipped, name)
		case after == scutev1.Level_LEVEL_EXCEEDED:
			already = append(already, name)
		case after == scutev1.Level_LEVEL_INSUFFICIENT_DATA:
			unknown = append(unknown, name)
		case before == scutev1.Level_LEVEL_EXCEEDED:
			relieved = append(relieved, name)
		}
		binding++
	}
	var sentences []string
	for _, s := range []struct {
		names  []string
		format string
	}{
		{tipped, "This would tip the total over %s."},
		{already, "The total is already over %s, and would stay over."},
		{unknown, "The known take would be under %s, but missing or stale data rules out an all-clear."},
		{relieved, "This would bring the total back under %s."},
	} {
		if s.names != nil {
			sentences = append(sentences, fmt.Sprintf(s.format, List(s.names)))
		}
	}
	if binding == 0 {
		return "No rule is binding, so there is no limit to hold this against."
	}
	return cmp.Or(strings.Join(sentences, " "), "The total would stay within every binding limit.")
}
