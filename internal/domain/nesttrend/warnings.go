package nesttrend

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
)

// rounding is a yearly rate too small to be anything but the arithmetic's error.
const rounding = 1e-9

// Warnings gives the warning signs in a stock's nest counts. Abundance may be nil.
func Warnings(stock *scutev1.Stock, index, allBeach []*scutev1.BeachSeries, abundance *scutev1.Abundance) figure.Notes {
	var warnings figure.Notes
	trends := trendsOf(index, stock.GetPva(), "")
	indexLapsed := lastYear(allBeach)-lastYear(index) > census.StaleAfterYears(stock.GetNesting())
	if len(trends) == 0 || indexLapsed {
		// The stock's pva settings are about its index, so they do not apply here.
		trends = append(trends, trendsOf(allBeach, nil, " in the all-beach counts")...)
	}
	for _, t := range trends {
		if t.trend.GetMuInterval().GetUpper() < -rounding {
			warnings.Addf("declining", "%s", t.decline())
			break
		}
	}
	seasons := census.Seasons(stock.GetNesting(), allBeach, index)
	if !warnings.Has("declining") {
		warnings.Add(crashWarning(seasons, index)...)
	}
	return append(warnings, thresholdWarning(stock, abundance, seasons)...)
}

// thresholdWarning looks at the latest season too, since the mean of several lags a fall.
func thresholdWarning(stock *scutev1.Stock, abundance *scutev1.Abundance, seasons []census.Season) figure.Notes {
	var warnings figure.Notes
	adults, threshold := abundance.GetAdultFemales().GetValue(), stock.GetPva().GetThreshold()
	switch {
	case abundance == nil || threshold <= 0:
	case adults <= threshold:
		warnings.Addf("below_threshold", "The stock has %s adult females, at or below its quasi-extinction threshold of %s.",
			figure.Number(adults), figure.Number(threshold))
	case len(seasons) > 0 && float64(seasons[len(seasons)-1].Adults) <= threshold:
		latest := seasons[len(seasons)-1]
		warnings.Addf("below_threshold", "The season of %d alone gives %s adult females, at or below the quasi-extinction threshold of %s.",
			latest.Year, figure.Number(float64(latest.Adults)), figure.Number(threshold))
	}
	return warnings
}

// scopedTrend is a trend, and the words that tell it from the one that the viability analysis shows.
type scopedTrend struct {
	trend *scutev1.Trend
	scope string
}

// trendsOf fits a survey's counts as the settings say. That fit can miss a decline, by leaving out
// years or by failing, so it is followed by those that make up for it.
func trendsOf(series []*scutev1.BeachSeries, given *scutev1.PvaSettings, survey string) []scopedTrend {
	var trends []scopedTrend
	try := func(series []*scutev1.BeachSeries, settings *scutev1.PvaSettings, scope string) {
		if fitted, err := Fit(series, settings); err == nil {
			trends = append(trends, scopedTrend{fitted.Trend, survey + scope})
		}
	}
	plain := func(estimator scutev1.Estimator) *scutev1.PvaSettings {
		return &scutev1.PvaSettings{
			Estimator: estimator,
			FirstYear: proto.Int32(given.GetFirstYear()),
			LastYear:  proto.Int32(given.GetLastYear()),
		}
	}
	own := plain(Estimator(given, StockEstimator))
	own.RunningSum = given.GetRunningSum()
	own.Zeros = given.GetZeros()
	try(series, own, "")
	if len(trends) == 0 {
		// Dennis's estimator needs the fewest years.
		try(series, plain(scutev1.Estimator_ESTIMATOR_DENNIS), "")
	}

	beaches, _, _ := census.Beaches(series)
	beaches = window(beaches, own)
	if _, partial := nesting.Sum(beaches); len(partial) == 0 {
		return trends
	}
	if own.GetEstimator() != stateSpace {
		try(series, plain(stateSpace), " over all the years counted")
	}
	names := stillCounted(beaches)
	remaining := slices.DeleteFunc(slices.Clone(series), func(b *scutev1.BeachSeries) bool {
		return !slices.Contains(names, b.GetBeach())
	})
	if len(names) < len(beaches) {
		try(remaining, own, " on the beaches still counted")
		try(remaining, plain(scutev1.Estimator_ESTIMATOR_DENNIS), " on the beaches still counted")
	}
	return trends
}

// stillCounted names the beaches counted in the last year. It is empty if, by each beach's
// mean count, they hold too few of the nests counted in their time to speak for the stock.
func stillCounted(beaches []nesting.Beach) []string {
	last := slices.Max(nesting.Years(beaches))
	first := last
	var names []string
	var held, total float64
	for _, b := range beaches {
		if _, counted := b.Counts.In(last); counted {
			names = append(names, b.Name)
			held += meanCount(b)
			first = min(first, b.Counts[0].Year)
		}
	}
	for _, b := range beaches {
		if b.Counts[len(b.Counts)-1].Year >= first {
			total += meanCount(b)
		}
	}
	if held < census.LeastShare*total {
		return nil
	}
	return names
}

func meanCount(b nesting.Beach) float64 {
	var sum float64
	for _, c := range b.Counts {
		sum += c.Value
	}
	return sum / float64(len(b.Counts))
}

// lastYear is that of a survey's latest count, or 0.
func lastYear(series []*scutev1.BeachSeries) int {
	beaches, _, _ := census.Beaches(series)
	return slices.Max(append(nesting.Years(beaches), 0))
}

// decline says how fast the counts fall.
func (s scopedTrend) decline() string {
	counted := "Nests"
	if cmp.Or(s.trend.GetUnit(), scutev1.Unit_UNIT_NESTS) != scutev1.Unit_UNIT_NESTS {
		counted = "Nesting females"
	}
	sentence := fmt.Sprintf("%s are falling %s%% a year%s", counted, percentLost(s.trend.GetMu()), s.scope)
	interval := s.trend.GetMuInterval()
	least, most := percentLost(interval.GetUpper()), percentLost(interval.GetLower())
	if least == most {
		return sentence + "."
	}
	return fmt.Sprintf("%s (95%% interval %s to %s%%).", sentence, least, most)
}

// percentLost writes the yearly loss at a drift below 0, 100·(1 − exp μ), to two significant digits.
func percentLost(mu float64) string {
	percent := -100 * math.Expm1(mu)
	decimals := max(0, 1-int(math.Floor(math.Log10(percent))))
	scale := math.Pow10(decimals)
	return strconv.FormatFloat(math.Round(percent*scale)/scale, 'f', -1, 64)
}
