package figure

import (
	"github.com/scute-project/scute/internal/domain/memo"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// Most of a stock's fisheries are as they were at its last change, and their distributions are slow to search.
var interval = memo.Of(1<<13, func(t bycatch.Tally) (ends [2]float64) {
	ends[0], ends[1] = t.Interval()
	return ends
})

// Interval is a tally's 95% interval.
func Interval(t bycatch.Tally) *scutev1.Interval {
	ends := interval(t)
	return &scutev1.Interval{Lower: ends[0], Upper: ends[1]}
}
