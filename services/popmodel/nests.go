package popmodel

import (
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/memo"
	"github.com/scute-project/scute/internal/domain/nesttrend"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// describeNests fills in a population's index, abundance, abundance history and warning signs.
// It returns the notes on them, and the number of counts dated after the year assessed.
//
// The work is done again only when the stock, the year or a count changes. Records are known by
// their pointers, so they must never be changed. Nor may the messages filled in, which are shared.
func describeNests(stock *scutev1.Stock, counts []*scutev1.NestCount, year int, pop *scutev1.Population) (figure.Notes, int) {
	summary := nestCacheOf(stockYear{stock, year}).summarize(counts)
	pop.Index = slices.Clone(summary.index)
	pop.Abundance = summary.abundance
	pop.AbundanceHistory = slices.Clone(summary.history)
	pop.NestingHistory = slices.Clone(summary.nesting)
	pop.Warnings = slices.Clone(summary.warnings)
	return slices.Clone(summary.notes), summary.laterCounts
}

// nestSummary is all that a stock's nest counts say, as of one year.
type nestSummary struct {
	index       []*scutev1.BeachSeries
	abundance   *scutev1.Abundance
	history     []*scutev1.YearCount
	nesting     []*scutev1.NestingYear
	warnings    figure.Notes
	notes       figure.Notes
	laterCounts int
}

func summarizeNests(stock *scutev1.Stock, counts []*scutev1.NestCount, year int) *nestSummary {
	s := &nestSummary{}
	s.index, s.abundance, s.notes = census.Take(stock.GetNesting(), counts, year)
	allBeach := census.Series(counts, scutev1.Survey_SURVEY_ALL_BEACH, year)
	s.addHistory(stock, counts, allBeach, year)
	s.warnings = nesttrend.Warnings(stock, s.index, allBeach, s.abundance)
	for _, count := range counts {
		if int(count.GetYear()) > year {
			s.laterCounts++
		}
	}
	return s
}

// addHistory gives each recent year the figures that it would have been assessed with, if it has an abundance.
func (s *nestSummary) addHistory(stock *scutev1.Stock, counts []*scutev1.NestCount, allBeach []*scutev1.BeachSeries, year int) {
	// The last complete year is always judged, and the first year judged needs the whole of its running mean.
	firstJudged := year - max(1, outlook.LookBackYears(stock))
	yearsInMean := max(1, int(stock.GetRules().GetRvll().GetAverageYears()))
	for past := firstJudged - yearsInMean + 1; past <= year; past++ {
		index, abundance, notes := census.Take(stock.GetNesting(), counts, past)
		if abundance == nil {
			continue
		}
		lacksMostNests := abundance.GetCensusYear() != 0 && census.MostlyNewSince(allBeach, past)
		s.history = append(s.history, &scutev1.YearCount{Year: int32(past), Count: abundance.GetAdultFemales().GetValue()})
		s.nesting = append(s.nesting, &scutev1.NestingYear{
			Year:        int32(past),
			AbundanceCv: abundance.Cv,
			Mu:          recoveryTrend(stock, index),
			Unreliable:  notes.Has("stale_nests") || notes.Has("zero_abundance") || lacksMostNests,
		})
	}
}

// recoveryTrend is the μ that scales PBR to recovery, fitted as the viability analysis fits it. It is nil if unused or unknown.
func recoveryTrend(stock *scutev1.Stock, index []*scutev1.BeachSeries) *float64 {
	recovery := stock.GetRules().GetPbr().GetRecovery()
	if recovery == nil || recovery.Growth != nil {
		return nil
	}
	settings := &scutev1.PvaSettings{Estimator: nesttrend.Estimator(stock.GetPva(), nesttrend.StockEstimator)}
	proto.Merge(settings, stock.GetPva())
	fitted, err := nesttrend.Fit(index, settings)
	if err != nil {
		return nil
	}
	return new(fitted.Trend.GetMu())
}

// cachedStocks is how many stocks' summaries are sure to be kept. At most twice as many are.
const cachedStocks = 512

var nestCacheOf = memo.Of(cachedStocks, func(key stockYear) *nestCache { return &nestCache{stockYear: key} })

type stockYear struct {
	stock *scutev1.Stock
	year  int
}

// nestCache holds a stock's latest summary, and the counts that it was made from.
type nestCache struct {
	stockYear
	mu      sync.Mutex
	counts  []*scutev1.NestCount
	summary *nestSummary
}

func (c *nestCache) summarize(counts []*scutev1.NestCount) *nestSummary {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.summary == nil || !slices.Equal(c.counts, counts) {
		c.summary = summarizeNests(c.stock, counts, c.year)
		c.counts = slices.Clone(counts)
	}
	return c.summary
}
