package accounting

import (
	"sync"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Cache keeps each fishery's tallies and figures between assessments, so that a new take costs
// only its own fishery's recent periods. Its zero value is ready, and it is safe for concurrent use.
type Cache struct {
	mu     sync.Mutex
	stocks map[string]*stockCache
}

// stockCache holds for one definition of a stock, on one day.
type stockCache struct {
	sync.Mutex
	stock     *scutev1.Stock
	day       Day
	measures  *measures
	fisheries map[string]*fishery
}

// of relies on the ledger's giving the same pointer for the same definition.
func (c *Cache) of(stock *scutev1.Stock, day Day) *stockCache {
	c.mu.Lock()
	defer c.mu.Unlock()
	cached := c.stocks[stock.GetId()]
	if cached != nil && cached.stock == stock && cached.day.AsOf == day.AsOf && cached.day.Start.Equal(day.Start) {
		return cached
	}
	if c.stocks == nil {
		c.stocks = map[string]*stockCache{}
	}
	cached = &stockCache{stock: stock, day: day, measures: newMeasures(stock)}
	c.stocks[stock.GetId()] = cached
	return cached
}

// Assess works out a stock's take from its records. The proposal may be nil.
// The messages of the result are shared, and must not be changed.
func (c *Cache) Assess(d records.Dossier, day Day, proposal *scutev1.Proposal) Result {
	cached := c.of(d.Stock, day)
	cached.Lock()
	defer cached.Unlock()
	// Nothing is kept until the work is done, so that a failure leaves no fishery half updated.
	before := cached.fisheries
	cached.fisheries = nil

	byID := map[string]*fishery{}
	for _, files := range [][]*records.FisheryFile{d.Fisheries, d.Unlinked} {
		for _, file := range files {
			id := file.Fishery.GetId()
			if byID[id] != nil {
				continue
			}
			byID[id] = before[id]
			if byID[id] == nil || !byID[id].update(file) {
				byID[id] = newFishery(d.Stock, cached.measures, file, day)
			}
		}
	}
	result := newAssessment(d, day, cached.measures, byID, proposal).result()

	for _, f := range byID {
		f.tallies.dropBefore(f.neededFrom)
	}
	cached.fisheries = byID
	return result
}
