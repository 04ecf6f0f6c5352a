package census

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
)

const (
	// variationYears is how many recent years the variation between seasons is taken from.
	variationYears = 10
	// fewestSeasons is the least that it is estimated from.
	fewestSeasons = 4
	// rounding is a variance too small to be anything but the arithmetic's error.
	rounding = 1e-18
)

// seasonCV estimates how far one season's count strays from an average season's.
// The log change between two seasons holds two such errors, and its mean holds the
// trend, so s² = var(log changes)/2 and CV = √(exp(s²) − 1).
//
// A count of 0 is taken as half a nest, or half the smallest count if that is below 1.
// Counts that change at exactly one rate give no estimate.
func seasonCV(recent seasons) (cv nesting.CV, ok bool) {
	if len(recent) < fewestSeasons {
		return 0, false
	}
	floor := 0.5
	for _, s := range recent {
		if s.count() > 0 {
			floor = min(floor, s.count()/2)
		}
	}
	var changes []float64
	for i := 1; i < len(recent); i++ {
		before, after := max(floor, recent[i-1].count()), max(floor, recent[i].count())
		changes = append(changes, math.Log(after)-math.Log(before))
	}
	variance := stat.Variance(changes, nil) / 2
	if !(variance > rounding) {
		return 0, false
	}
	return nesting.CV(min(math.Sqrt(math.Expm1(variance)), records.MaxCV)), true
}

// addScalingError counts in the error of carrying a census by the index, if any season was.
func (w *working) addScalingError(settings *scutev1.Nesting, counts evidence, averaged seasons) {
	byIndex := func(s season) bool { return s.change != nil && s.change.survey != counts.main.name }
	if !slices.ContainsFunc(averaged, byIndex) {
		return
	}
	cv := settings.ScalingCv
	indexTotals, _ := nesting.Sum(counts.index.beaches)
	if estimated, ok := nesting.ScalingCV(counts.censuses, indexTotals); ok && cv == nil {
		cv = proto.Float64(float64(estimated))
	}
	w.addError("the scaling by the index", cv)
}

// addCountingError counts in the chance error of a small index, if it scaled any season.
// A ratio of Poisson counts has CV = √(1/then + 1/now). A count of 0 is taken as 1.
func (w *working) addCountingError(averaged seasons) {
	var then, now float64
	for _, s := range averaged {
		if s.smallIndex && s.factor() < 1 {
			then = s.change.then
			now += s.change.now
		}
	}
	if then > 0 {
		w.addError("the index's few nests", proto.Float64(math.Sqrt(1/max(1, then)+1/max(1, now))))
	}
}

// addSeasonError counts in how far the mean of n seasons strays from an average season: one season's CV over √n.
func (w *working) addSeasonError(settings *scutev1.Nesting, counts evidence, series seasons, n int) {
	cv := settings.CountCv
	recent := series.trusted().last(variationYears)
	if usesLastSeason(settings) {
		// The papers that use one season take no error from the index.
		recent = slices.DeleteFunc(recent, func(s season) bool { return s.change != nil || counts.main.name == indexSurvey })
	}
	if estimated, ok := seasonCV(recent); ok && cv == nil {
		cv = proto.Float64(float64(estimated))
		w.assume("A season's CV is √(exp(s²) − 1), where s² is half the variance of the log changes between the %d seasons in %s.",
			len(recent), figure.Span(recent[0].year, recent.latest().year))
	}
	if cv == nil || n == 1 {
		w.addError("the season's count", cv)
		return
	}
	w.input("CV of one season's count", *cv, "")
	w.addError(fmt.Sprintf("the mean of %d seasons", n), proto.Float64(*cv/math.Sqrt(float64(n))))
}
