package lifespec

import (
	"cmp"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/internal/domain/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/projection"
	"github.com/scute-project/scute/pkg/units"
)

// maxStockFlows keeps a projection that runs on every change of the ledger to milliseconds.
const maxStockFlows = 3000

// StockModel is how a stock is projected.
type StockModel struct {
	Life
	// AdultValue is a mean adult's value in the model's own equivalents, which
	// may count only a nesting female as 1. A stock's take is in mean adults.
	AdultValue float64
	settings   *scutev1.ProjectionSettings
}

// CheckProjection tests a stock's projection settings.
func CheckProjection(c check.Checker, stock *scutev1.Stock) {
	if stock.GetProjection().GetLifeHistory() == nil {
		// The faults of the stock's own life history are reported at its field.
		if _, ok := Build(check.New(), stock.GetLifeHistory()); !ok && stock.GetLifeHistory() != nil {
			return
		}
	}
	m, ok := Stock(c, stock)
	if !ok {
		return
	}
	// Only the size of the take and of the stock can be wrong later.
	trial := check.New()
	Blame(trial, m.Simulation(check.Largest/1e6, new(units.YearlyRemoval(1e-9))).Check())
	for _, f := range trial.Faults() {
		field := strings.TrimPrefix(f.Field, "scenarios[0].removal.")
		field = strings.Replace(strings.TrimPrefix(field, "included_take."), "equivalents", "life_history", 1)
		c.Failf(field, "%s", f.Description)
	}
}

// Stock returns a stock's projection model, or adds the faults of its settings to c.
func Stock(c check.Checker, stock *scutev1.Stock) (StockModel, bool) {
	before, settings := len(c.Faults()), cmp.Or(stock.GetProjection(), &scutev1.ProjectionSettings{})
	life, ok := Build(c.In("life_history"), cmp.Or(settings.GetLifeHistory(), stock.GetLifeHistory()))
	c.Between("years", float64(Or(settings.Years, 1)), 1, 200)
	c.Optional("included_take", settings.IncludedTake, 0, check.Largest)
	capacity(c, settings.Capacity)
	if !ok {
		return StockModel{}, false
	}
	if settings.GetLifeHistory() == nil {
		life.IncludesFishing = cmp.Or(life.IncludesFishing, new(false))
	}
	life.checkFishing(c, settings.IncludedTake != nil)
	if n := len(life.Flows()); n > maxStockFlows {
		c.Failf("life_history", "its matrix has %d entries above 0, but a stock's may have at most %d", n, maxStockFlows)
		return StockModel{}, false
	}
	v, err := life.Equivalents()
	adults, stableErr := life.Matrix().Stable()
	if err := cmp.Or(err, stableErr); err != nil {
		c.Failf("life_history", "it has no adult equivalents to remove: %v", err)
		return StockModel{}, false
	}
	if floats.Mul(adults, life.Mature()); floats.Dot(adults, v) < 1e-30 {
		c.Failf("life_history", "its stable distribution has no adults that breed")
	}
	return StockModel{life, floats.Dot(adults, v) / floats.Sum(adults), settings}, len(c.Faults()) == before
}

// Included is the take that survival already includes: as stated, or else the current take, which may be nil.
func (m StockModel) Included(current *units.YearlyRemoval) *units.YearlyRemoval {
	switch {
	case !*m.IncludesFishing:
		return new(units.YearlyRemoval(0))
	case m.settings.IncludedTake != nil:
		return new(units.YearlyRemoval(m.settings.GetIncludedTake()))
	}
	return current
}

// Simulation has no take as its baseline, and one scenario with the take, if that is known.
func (m StockModel) Simulation(adults units.AdultFemales, take *units.YearlyRemoval) projection.Simulation {
	removing := func(amount *units.YearlyRemoval) projection.Removal {
		return projection.Removal{
			Equivalents: Or(amount, 0) * units.YearlyRemoval(m.AdultValue), From: targets(m.settings.GetFrom()),
			Proportional: m.settings.GetProportional() || *m.IncludesFishing,
		}
	}
	s := projection.Simulation{
		Model: m.Model, AdultFemales: adults, Years: int(Or(m.settings.Years, 25)), Runs: 1,
		Capacity: units.AdultFemales(m.settings.GetCapacity()),
	}
	if *m.IncludesFishing {
		s.IncludedTake = removing(m.Included(take))
	}
	if take != nil {
		s.Scenarios = []projection.Scenario{{Removal: removing(take)}}
	}
	return s
}
