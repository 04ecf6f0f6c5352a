package pva

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/nesttrend"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// Assessor remembers each stock's groundwork, since a take seldom comes with a new
// nest count. Its zero value is ready, and it is safe for concurrent use.
type Assessor struct{ stocks sync.Map }

// prepared is groundwork, and all that it was made from.
type prepared struct {
	groundwork
	stock     *scutev1.Stock
	index     []*scutev1.BeachSeries
	abundance *scutev1.Abundance
	// trendOnly is the whole assessment if there is no risk to assess.
	trendOnly *scutev1.RiskAssessment
}

// holdsFor is quick if the messages are the very ones that it was made from.
func (p prepared) holdsFor(stock *scutev1.Stock, pop *scutev1.Population) bool {
	sameBeach := func(a, b *scutev1.BeachSeries) bool { return proto.Equal(a, b) }
	return proto.Equal(p.stock, stock) && proto.Equal(p.abundance, pop.GetAbundance()) && slices.EqualFunc(p.index, pop.GetIndex(), sameBeach)
}

// Assess gives a stock's risk from popmodel's result. What cannot be worked out is left out, with
// a note; the only error is a cancelled context. Its arguments and its result are kept, and must not be changed.
func (s *Assessor) Assess(ctx context.Context, stock *scutev1.Stock, pop *scutev1.Population) (*scutev1.RiskAssessment, error) {
	settings := withDefaults(stock.GetPva(), nesttrend.StockEstimator)
	a := analysis{
		index: pop.GetIndex(), settings: settings, nesting: stock.GetNesting(), tolerance: stock.GetRules().GetRisk().GetTolerance(),
		adults: units.AdultFemales(pop.GetAbundance().GetAdultFemales().GetValue()), cv: nesting.CV(pop.GetAbundance().GetCv()),
		takes: func(t *scutev1.Trend) takes { return stockTakes(stock, pop, t) },
	}
	last, known := s.stocks.Load(stock.GetId())
	if !known || !last.(prepared).holdsFor(stock, pop) {
		last = a.prepareStock(stock, pop)
		s.stocks.Store(stock.GetId(), last)
	}
	ready := last.(prepared)
	if ready.trendOnly != nil {
		return ready.trendOnly, ctx.Err()
	}
	return a.assess(ctx, ready.groundwork)
}

func (a analysis) prepareStock(stock *scutev1.Stock, pop *scutev1.Population) prepared {
	p := prepared{stock: stock, index: pop.GetIndex(), abundance: pop.GetAbundance()}
	f, err := fit(pop.GetIndex(), a.settings)
	notes := diagnose(f, a.settings)
	switch {
	case len(pop.GetIndex()) == 0:
		notes.Addf("no_trend", "There is no trend, and so no risk: the stock has no index counts.")
	case err != nil:
		notes.Addf("no_trend", "There is no trend from the index counts: %v.", err)
	case stock.GetPva() == nil:
		notes.Addf("no_risk", "Risk is not assessed: the stock needs pva.threshold or pva.decline_percent.")
	case pop.GetAbundance() == nil:
		notes.Addf("no_risk", "Risk is not assessed: abundance is unknown.")
	default:
		p.groundwork = a.prepare(f)
		return p
	}
	p.trendOnly = &scutev1.RiskAssessment{Trend: f.detailed(), Notes: notes}
	return p
}

func stockTakes(stock *scutev1.Stock, pop *scutev1.Population, trend *scutev1.Trend) takes {
	account := outlook.Current(stock, pop)
	t := takes{current: account.GetTotal().GetAdultFemaleEquivalents(), currentName: "current take", noneName: "no take"}
	for _, f := range account.GetFisheries() {
		if take := f.GetChain().GetAdultFemaleEquivalents().GetValue(); take > 0 {
			t.fisheries = append(t.fisheries, &scutev1.FisheryRemoval{Fishery: f.GetFishery(), Take: take})
		}
	}
	slices.SortStableFunc(t.fisheries, func(a, b *scutev1.FisheryRemoval) int { return cmp.Compare(b.GetTake(), a.GetTake()) })
	switch stated, ok := stock.GetPva().GetBaseline().(*scutev1.PvaSettings_BaselineTake); {
	case ok:
		t.baseline, t.origin = figure.Yearly(units.YearlyRemoval(stated.BaselineTake)), "stated"
	case stock.GetPva().GetBaselineIsAuthorized():
		t.baseline, t.origin = pop.GetAuthorizedTotal(), "the sum of the Incidental Take Statements in force"
	default:
		t.origin = "the mean recorded take over " + figure.Span(int(trend.GetFirstYear()), int(trend.GetLastYear()))
		t.baseline = meanTake(pop, trend, &t.notes)
	}
	switch {
	case t.baseline == nil && t.current != nil:
		t.notes.Addf("no_baseline", "The take that the trend already contains is unknown, for want of %s. "+
			"The scenarios count all take as new, so they may overstate risk. State pva.baseline_take to settle it.", t.origin)
	case t.baseline.GetLowerBound():
		t.notes.Addf("partial_baseline", "The take that the trend already contains is only known to be at least %s, so the scenarios may overstate risk. "+
			"State pva.baseline_take to settle it.", figure.Number(t.baseline.GetValue()))
	}
	switch {
	case t.current == nil:
		t.notes.Addf("no_current_take", "The current take is unknown, so its risk is not shown.")
	case t.current.GetLowerBound():
		t.notes.Addf("partial_take", "The current take is a lower bound, so its scenarios may understate risk.")
	}
	return t
}
