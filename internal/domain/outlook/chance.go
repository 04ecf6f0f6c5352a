package outlook

import (
	"fmt"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// RuleChance is the largest chance that take is over one rule's limit, in any year on the stock's basis.
// The stock's own chance is the largest of these among its binding rules.
type RuleChance struct {
	Text  string
	Value *float64
	// Year is empty unless the chance is of another year than the deciding one, and reads differently.
	Year string
}

// ChanceUnder writes a ruling's chance as [Chance] writes the stock's.
func ChanceUnder(stock *scutev1.StockStatus, r *scutev1.Ruling) RuleChance {
	likeliest := r.GetDeciding()
	var isLowerBound bool
	for _, j := range r.GetJudgements() {
		if j.GetBasis() != stock.GetBasis() {
			continue
		}
		isLowerBound = isLowerBound || j.ProbabilityExceeded == nil || j.GetTake().GetLowerBound()
		if j.GetProbabilityExceeded() > likeliest.GetProbabilityExceeded() {
			likeliest = j
		}
	}
	if likeliest == nil || likeliest.ProbabilityExceeded == nil {
		return RuleChance{Text: "-"}
	}
	value := likeliest.GetProbabilityExceeded()
	if value < negligible && hasGap(stock) || value == 0 && isLowerBound {
		return RuleChance{Text: unknownChance}
	}
	chance := RuleChance{Text: figure.Percent(value), Value: &value}
	if chance.Text != figure.Percent(r.GetDeciding().GetProbabilityExceeded()) {
		chance.Year = figure.Year(likeliest.GetYear(), likeliest.GetRunning())
	}
	if value < 1 && isLowerBound {
		chance.Text = figure.AtLeast(value)
	}
	return chance
}

// String is such as "1.7% in 2026 so far".
func (c RuleChance) String() string {
	if c.Year == "" {
		return c.Text
	}
	return c.Text + " in " + c.Year
}

// ChanceSource is such as "in 2026 so far, under RVLL". It is empty if the stock's chance reads as that of its deciding year and rule.
func ChanceSource(stock *scutev1.StockStatus) string {
	summary := Of(stock)
	decidingChance := figure.Percent(summary.Decisive.GetDeciding().GetProbabilityExceeded())
	if Chance(stock) == unknownChance || figure.Percent(stock.GetProbabilityExceeded()) == decidingChance {
		return ""
	}
	for _, r := range stock.GetRulings() {
		for _, j := range r.GetJudgements() {
			counts := r.GetBinding() && j.GetBasis() == stock.GetBasis()
			if counts && j.GetProbabilityExceeded() == stock.GetProbabilityExceeded() {
				return fmt.Sprintf("in %s, under %s", figure.Year(j.GetYear(), j.GetRunning()), figure.Ruling(r))
			}
		}
	}
	return ""
}
