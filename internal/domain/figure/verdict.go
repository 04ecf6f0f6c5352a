package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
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
		scutev1.Origin_ORIGIN_REPORT: "report", scutev1.Origin_ORIGIN_LIMIT: "its limit", scutev1.Origin_ORIGIN_STAND_IN: "last known rate",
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
		return AtLeast(*share)
	}
	return Percent(*share)
}

// AtLeast writes a share that is a lower bound.
func AtLeast(share float64) string {
	text := Percent(share)
	switch text[0] {
	case '>':
		return text
	case '<':
		return "≥ 0%"
	}
	return "≥ " + text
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

// BreakEven writes an input's value, and the value beyond which the level changes, such as "4.2" and "below 2.81".
func BreakEven(b *scutev1.BreakEven) (now, beyond string) {
	// λ matters by what it has above 1.
	digits := 3
	isLambda := b.GetInput() == "max_growth" && b.GetValue() > 1
	if isLambda {
		zeros := int(-math.Log10(max(1e-12, b.GetBreakEven()-1)))
		digits = max(5, zeros+3)
	}
	write := func(x float64) string {
		if b.GetInput() == "coverage" || b.GetInput() == "mortality" {
			return strconv.FormatFloat(100*x, 'g', digits, 64) + "%"
		}
		return strconv.FormatFloat(x, 'g', digits, 64)
	}
	beyond = write(b.GetBreakEven())
	// These change the doubt, the seasons averaged or the reproductive values, which the break-even follows only roughly.
	if isLambda || slices.Contains([]string{"coverage", "mortality", "sizes", "remigration_years"}, b.GetInput()) {
		beyond = "about " + beyond
	}
	if b.GetBreakEven() < b.GetValue() {
		return write(b.GetValue()), "below " + beyond
	}
	return write(b.GetValue()), "above " + beyond
}

// Alternative says how a ruling's deciding take stands under another setting.
func Alternative(r *scutev1.Ruling, a *scutev1.Alternative) string {
	text := fmt.Sprintf("At %s, %s would be %s", a.GetSetting(), Ruling(r), Value(a.GetLimit()))
	if a.Share == nil {
		return text + "."
	}
	return fmt.Sprintf("%s, and take %s of it.", text, Share(a.Share, r.GetDeciding().GetTake()))
}

// Seasons says which counts an abundance rests on. It is empty if that is not recorded.
func Seasons(a *scutev1.Abundance) string {
	var years []string
	for _, year := range a.GetSeasons() {
		years = append(years, fmt.Sprint(year))
	}
	if years == nil {
		return ""
	}
	text := "the mean of the seasons " + List(years)
	if len(years) == 1 {
		text = "the season of " + years[0] + " alone"
	}
	if a.GetCensusYear() != 0 && a.GetCensusYear() != a.GetYear() {
		text += fmt.Sprintf("; every beach was last counted in %d", a.GetCensusYear())
	}
	return text
}

// Turtles says how many of the turtles on record count against a stock.
func Turtles(audit *scutev1.TurtleAudit) string {
	if len(audit.GetLeftOut()) == 0 {
		return fmt.Sprintf("Turtles on record, in all years: %s, with none left out", Number(audit.GetOnRecord()))
	}
	return fmt.Sprintf("Turtles on record, in all years: %s, with %s counted against this stock",
		Number(audit.GetOnRecord()), Number(audit.GetCounted()))
}
