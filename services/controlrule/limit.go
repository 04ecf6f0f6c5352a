package controlrule

import (
	"math"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// yearLimit is a rule's limit in one year.
type yearLimit struct {
	// limit is nil if it is unknown. It is never more than the stock.
	limit       *scutev1.Quantity
	explanation *scutev1.Explanation
	// byFormula is the limit before it was held to the stock.
	byFormula float64
	// stockSize is that of the abundance that the limit rests on.
	stockSize float64
}

// limitOf gives a year's limit. A formula that allows more than the whole stock
// has left the range in which it means anything, so that is a gap too.
func (r *draft) limitOf(year int32, notes *figure.Notes) yearLimit {
	limit, explanation := r.GetLimit(), r.GetExplanation()
	if r.limitIn != nil {
		limit, explanation = r.limitIn(year, notes)
	}
	byFormula := limit.GetValue()
	name := figure.Ruling(r.Ruling)
	switch {
	case bycatch.Above(byFormula, r.stockSize):
		limit = &scutev1.Quantity{Value: r.stockSize, Unit: limit.GetUnit(), PerYear: true}
		notes.Gapf("limit_capped", "%s would allow more than the whole stock each year, so its limit is cut to the stock's size, %s.",
			name, figure.Number(r.stockSize))
	case math.IsNaN(byFormula) || byFormula >= check.Largest:
		notes.Gapf("no_limit", "%s has no limit: its inputs give a number beyond any population.", name)
		return yearLimit{}
	}
	return yearLimit{limit: limit, explanation: explanation, byFormula: byFormula, stockSize: r.stockSize}
}

// fuSettings are shown beside a stock's own, as fu is a policy choice. Heppell (2005)
// and Curtis & Moore (2013) use 0.1 for declining and recovering stocks.
var fuSettings = []struct {
	name string
	fu   float64
}{{"fu 1", 1}, {"fu 0.1", 0.1}}

// alternatives holds the deciding take against the limit at other values of fu.
func (r *draft) alternatives(deciding *judgedYear) []*scutev1.Alternative {
	if r.fu == 0 || deciding.limit == nil {
		return nil
	}
	var all []*scutev1.Alternative
	for _, setting := range fuSettings {
		if setting.fu == r.fu {
			continue
		}
		other := deciding.outcome.comparison
		other.limit = &scutev1.Quantity{
			Value:   min(deciding.stockSize, deciding.byFormula*setting.fu/r.fu),
			Unit:    deciding.limit.GetUnit(),
			PerYear: true,
		}
		all = append(all, &scutev1.Alternative{Setting: setting.name, Limit: other.limit, Share: other.weigh().share})
	}
	return all
}
