package outlook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// negligible is the chance below which it would be written as next to none.
const negligible = 0.001

// Chance writes the chance that a stock's take is over a binding limit.
// While an input is missing, it never says that there is next to none.
func Chance(stock *scutev1.StockStatus) string {
	chance := stock.GetProbabilityExceeded()
	switch {
	case stock.ProbabilityExceeded == nil, chance < negligible && hasGap(stock):
		return unknownChance
	case chance < 1 && Of(stock).ChanceIsLowerBound:
		return figure.AtLeast(chance)
	}
	return figure.Percent(chance)
}

const unknownChance = "unknown"

func hasGap(stock *scutev1.StockStatus) bool {
	return stock.GetLevel() == scutev1.Level_LEVEL_INSUFFICIENT_DATA && len(figure.Notes(stock.GetNotes()).Gaps()) > 0
}

// LacksCV reports whether a stock's chance and interval leave out the doubt in an estimate that has no CV.
func LacksCV(stock *scutev1.StockStatus) bool {
	return slices.ContainsFunc(stock.GetPopulation().GetAccounts(), func(a *scutev1.TakeAccount) bool {
		return a.GetBasis() == stock.GetBasis() && figure.Notes(a.GetNotes()).Has("no_interval")
	})
}

// LeftOut tells of records that are dated after the day assessed. It is empty if there are none.
func LeftOut(stock *scutev1.StockStatus) string {
	n := int(stock.GetPopulation().GetRecordsAfterAsOf())
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("%s dates after %s, which are left out.", figure.Count(n, "record has", "records have"), stock.GetAsOf())
}

// LeftOutAdvice is [LeftOut], with how to count those records if the stock fixes its day.
func LeftOutAdvice(stock *scutev1.StockStatus) string {
	text := LeftOut(stock)
	if text == "" || !FixesItsDay(stock) {
		return text
	}
	return text + " To assess as of today, remove as_of from the stock's definition."
}

// FixesItsDay reports whether a stock is assessed on a day of its own, and not today.
func FixesItsDay(stock *scutev1.StockStatus) bool {
	return slices.ContainsFunc(stock.GetParts(), func(p *scutev1.Part) bool {
		return p.GetStamp() != nil && p.GetStamp().GetDayStart() == nil
	})
}

// Point is one line of the evidence under a stock's level.
type Point struct{ Label, Text string }

// Evidence lists what a reader must know beside the level and its reason.
// A status that was stored by the first method has no reason, and none of this.
func Evidence(stock *scutev1.StockStatus) []Point {
	if stock.GetReason() == "" {
		return nil
	}
	summary := Of(stock)
	var points []Point
	if summary.Decisive != nil {
		points = append(points, Point{"Chance over the limit", chanceInFull(stock)})
	}
	deciding := summary.Decisive.GetDeciding()
	if interval := deciding.GetTake().GetInterval95(); interval.GetUpper() > interval.GetLower() {
		text := figure.Range(deciding.GetTake()) + " " + figure.Word(deciding.GetTake().GetUnit())
		if deciding.GetLimit() != nil {
			text += ", against a limit of " + figure.Value(deciding.GetLimit())
		}
		points = append(points, Point{"95% interval of take", text})
	}
	if stock.GetNearLimit() {
		points = append(points, Point{"Near the limit", summary.Nearest})
	}
	for _, warning := range stock.GetWarnings() {
		points = append(points, Point{"Warning sign", warning.GetText()})
	}
	return append(points, toSettle(stock)...)
}

func chanceInFull(stock *scutev1.StockStatus) string {
	const noCV = ", leaving out the doubt in estimates that have no CV"
	text := Chance(stock)
	if text == unknownChance {
		return text
	}
	if ChanceSource(stock) != "" {
		text += " " + ChanceSource(stock) + ", where it is highest"
	}
	if hasGap(stock) {
		text += ", on the data in hand"
	}
	if LacksCV(stock) && !strings.Contains(stock.GetReason(), noCV) {
		text += noCV
	}
	return text
}

// toSettle is empty unless doubt alone keeps the stock from an all-clear.
func toSettle(stock *scutev1.StockStatus) []Point {
	open := slices.DeleteFunc(slices.Clone(stock.GetRulings()), func(r *scutev1.Ruling) bool {
		return !r.GetBinding() || r.GetLevel() == scutev1.Level_LEVEL_WITHIN_LIMITS
	})
	var points []Point
	for _, r := range open {
		if r.GetEvidenceNeeded() == nil {
			return nil
		}
		text := r.GetEvidenceNeeded().GetText()
		if len(open) > 1 {
			text = figure.Ruling(r) + ": " + text
		}
		points = append(points, Point{"What would settle it", text})
	}
	return points
}
