package figure

import (
	"cmp"
	"fmt"
	"strings"
	"time"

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

// Stale says why entries of a region may be missing.
func Stale(r *scutev1.RegionHealth) string {
	text := fmt.Sprintf("The region %s is stale: %s", r.GetRegion(), r.GetCause())
	if since := r.GetStaleSince(); since != nil {
		text += ", and was last heard from at " + Clock(since.AsTime())
	}
	return text + "."
}

// Clock writes an instant.
func Clock(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }

// Share writes a share of a limit, which may be unknown, or a lower bound if its take is one.
func Share(share *float64, take *scutev1.Quantity) string {
	switch {
	case share == nil:
		return "-"
	case take.GetLowerBound():
		return "≥ " + Percent(*share)
	}
	return Percent(*share)
}

// Judged is the [Share] of a judgement, which may be nil.
func Judged(j *scutev1.Judgement) string {
	if j == nil {
		return "-"
	}
	return Share(j.Share, j.GetTake())
}

// Chance writes the probability that a fishery's limit is exceeded.
func Chance(probability *float64, l *scutev1.LimitStatus) string {
	if probability != nil && *probability == 1 {
		return Percent(1)
	}
	return Share(probability, l.GetUsed())
}

// Year names a year that may still be running.
func Year(n int32, running bool) string {
	if running {
		return fmt.Sprintf("%d so far", n)
	}
	return fmt.Sprint(n)
}

// Finding says what decides a ruling, in lower case and without a full stop. It is empty if the take is unknown.
func Finding(r *scutev1.Ruling) string {
	j := r.GetDeciding()
	if j.GetTake() == nil {
		return ""
	}
	text := fmt.Sprintf("%s take in %s is %s %s", Word(j.GetBasis()), Year(j.GetYear(), j.GetRunning()), Value(j.GetTake()), Word(j.GetTake().GetUnit()))
	if Notes(r.GetNotes()).Has("running_average") {
		text = "as a running mean, " + text
	}
	switch {
	case j.Share == nil && j.GetLimit() != nil:
		return text + ", and " + Ruling(r) + " allows none"
	case j.Share == nil:
		return text
	case Notes(r.GetNotes()).Has("upper_bound"):
		return fmt.Sprintf("%s; its upper bound is %s of %s", text, Judged(j), Ruling(r))
	}
	return fmt.Sprintf("%s, %s of %s", text, Judged(j), Ruling(r))
}
