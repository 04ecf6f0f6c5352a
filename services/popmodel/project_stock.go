package popmodel

import (
	"context"
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	"github.com/scute-project/scute/internal/domain/memo"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/projection"
	"github.com/scute-project/scute/pkg/units"
)

type stockModel struct {
	lifespec.StockModel
	lambda float64
	fault  string
}

// These rely on the ledger's giving the same pointer for the same definition.
var (
	modelOf = memo.Of(256, func(stock *scutev1.Stock) stockModel {
		c := check.New()
		model, ok := lifespec.Stock(c.In("projection"), stock)
		if !ok {
			return stockModel{fault: c.Faults()[0].String()}
		}
		return stockModel{StockModel: model, lambda: model.Matrix().Lambda()}
	})
	summaryOf = memo.Of(256, func(life *scutev1.LifeHistory) *scutev1.ModelAnalysis { return lifespec.Summary(check.New(), life) })
)

// projectStock gives a stock's adult females with and without its current take.
// If there is no projection, a note says why; only a cancelled call is an error,
// since no ruling rests on the projection.
func projectStock(ctx context.Context, stock *scutev1.Stock, pop *scutev1.Population) (*scutev1.StockProjection, figure.Notes, error) {
	var notes figure.Notes
	none := func(why string) (*scutev1.StockProjection, figure.Notes, error) {
		notes.Addf("no_projection", "There is no projection: %s.", why)
		return nil, notes, ctx.Err()
	}
	adults := units.AdultFemales(pop.GetAbundance().GetAdultFemales().GetValue())
	switch {
	case stock.GetLifeHistory() == nil && stock.GetProjection().GetLifeHistory() == nil:
		return none("the stock has no life history")
	case pop.GetAbundance().GetAdultFemales() == nil:
		return none("the stock's abundance is unknown")
	case adults == 0:
		return none("the stock has no adult females")
	}
	model := modelOf(stock)
	if model.fault != "" {
		return none(model.fault)
	}
	result := &scutev1.StockProjection{Lambda: model.lambda, Take: outlook.Current(stock, pop).GetTotal().GetAdultFemaleEquivalents()}
	var take *units.YearlyRemoval
	if result.Take != nil {
		take = new(units.YearlyRemoval(result.GetTake().GetValue()))
	}
	if model.Included(take) == nil {
		return none("survival includes fishing, and the take to add back is unknown")
	}
	sim := model.Simulation(adults, take)
	outcomes, err := sim.Run(ctx, model.Mature())
	if err != nil {
		return none(err.Error())
	}
	for year := range sim.Years + 1 {
		y := &scutev1.StockProjectionYear{Year: pop.GetAbundance().GetYear() + int32(year), AdultFemalesWithoutTake: outcomes[0].Measures[0][year][0]}
		if take != nil {
			y.AdultFemalesWithTake, y.Shortfall = &outcomes[1].Measures[0][year][0], outcomes[1].Shortfall[year][0]/model.AdultValue
		}
		result.Years = append(result.Years, y)
	}
	if i := slices.IndexFunc(result.GetYears(), func(y *scutev1.StockProjectionYear) bool { return y.GetShortfall() > 0 }); i >= 0 {
		notes.Addf("projection_shortfall", "In the projection, the stock cannot supply the whole take from %d on.", result.GetYears()[i].GetYear())
	}
	result.BestCase = stock.GetProjection().GetLifeHistory() == nil && sim.Capacity == 0 && result.GetLambda() > 1 && !*model.IncludesFishing
	result.Explanation = explainStockProjection(stock, model.StockModel, sim, take, result)
	return result, notes, nil
}

func explainStockProjection(stock *scutev1.Stock, model lifespec.StockModel, sim projection.Simulation, take *units.YearlyRemoval, result *scutev1.StockProjection) *scutev1.Explanation {
	e := explainSimulation(sim, model.Life)
	assume := func(format string, args ...any) { e.Assumptions = append(e.Assumptions, fmt.Sprintf(format, args...)) }
	assume("The life history sets the growth; the trend in nest counts plays no part.")
	if take == nil {
		assume("The current take is unknown, so there is no projection with it.")
		return e
	}
	const unit = "adult female equivalents a year"
	e.Inputs = append(e.Inputs, figure.Input("take", *take, unit))
	if *model.IncludesFishing {
		e.Inputs = append(e.Inputs, figure.Input("take included in survival", *model.Included(take), unit))
	}
	if sim.Scenarios[0].Removal.Proportional {
		assume("The current %s take applies from %d on, and rises and falls with the stock.", figure.Word(outlook.Basis(stock)), result.GetYears()[1].GetYear())
	} else {
		assume("The current %s take applies unchanged from %d on.", figure.Word(outlook.Basis(stock)), result.GetYears()[1].GetYear())
	}
	if result.GetTake().GetLowerBound() {
		assume("The take is a lower bound, so its effect may be any amount larger.")
	}
	if stock.GetProjection().GetLifeHistory() != nil {
		assume("The take keeps the weight that the stock gave it, and each equivalent is removed as the value of a mean adult in this life history.")
	}
	return e
}
