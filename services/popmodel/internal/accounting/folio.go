package accounting

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Cache remembers each fishery's figures, so that a change costs only the
// fisheries that it touches. Its zero value is ready, and it is safe for concurrent use.
type Cache struct {
	mu     sync.Mutex
	stocks map[string]*kept
}

// kept holds for one definition of a stock, on one day. It is locked while its books are open.
type kept struct {
	sync.Mutex
	stock  *scutev1.Stock
	day    Day
	scale  scale
	folios map[string]*folio
}

// of relies on the ledger's giving the same pointer for the same definition.
func (c *Cache) of(stock *scutev1.Stock, day Day) *kept {
	c.mu.Lock()
	defer c.mu.Unlock()
	k := c.stocks[stock.GetId()]
	if k == nil || k.stock != stock || k.day.AsOf != day.AsOf || !k.day.Start.Equal(day.Start) {
		if k = (&kept{stock: stock, day: day, scale: newScale(stock)}); c.stocks == nil {
			c.stocks = map[string]*kept{}
		}
		c.stocks[stock.GetId()] = k
	}
	return k
}

// folio is what has been worked out from one version of a fishery's book.
// The book itself is large, and is read again only if a figure is missing.
type folio struct {
	weigher
	version int
	today   civil.Date
	active  civil.Period
	// firstYear is that of its first record.
	firstYear, late int
	notes           figure.Notes

	read    func() (*book, figure.Notes)
	book    *book
	years   map[int]yearFacts
	figures map[yearMeasure]part
	totals  map[int]*scutev1.Quantity
	uses    map[termDay]limitShare
}

type yearFacts struct {
	onRecord, reported bool
	observed           uint32
}

type yearMeasure struct {
	year int
	measure
}

type termDay struct {
	term
	today civil.Date
}

// reopen returns the folio, which may be nil, if it is of the same file, and else a new one.
func (f *folio) reopen(file *records.FisheryFile, read func() (*book, figure.Notes)) *folio {
	if f != nil && f.version == file.Version && file.Version != 0 && f.fishery == file.Fishery {
		f.read = read
		return f
	}
	b, notes := read()
	f = &folio{
		weigher: b.weigher, version: file.Version, today: b.today, active: b.active, firstYear: math.MaxInt, late: b.late, notes: notes, read: read, book: b,
		years: map[int]yearFacts{}, figures: map[yearMeasure]part{}, totals: map[int]*scutev1.Quantity{}, uses: map[termDay]limitShare{},
	}
	first := forever
	for _, p := range b.covered {
		first = min(first, p.First)
	}
	if len(b.turtles) > 0 {
		first = min(first, b.turtles[0].period.First)
	}
	if first != forever {
		f.firstYear = first.Year()
	}
	return f
}

func remember[K comparable, V any](f *folio, known map[K]V, key K, work func(*book) V) V {
	value, ok := known[key]
	if !ok {
		if f.book == nil {
			f.book, _ = f.read()
		}
		value = work(f.book)
		known[key] = value
	}
	return value
}

func (f *folio) name() string { return cmp.Or(f.fishery.GetName(), f.fishery.GetId()) }

func (f *folio) year(year int) yearFacts {
	return remember(f, f.years, year, func(b *book) yearFacts {
		p := civil.Year(year)
		seen, _ := (&reckoning{book: b}).seen(civil.Days{p}.Within(civil.Period{First: never, Last: b.today}), (*turtle).identified)
		return yearFacts{b.onRecord(p), b.reported(p), uint32(min(seen.Turtles, math.MaxUint32))}
	})
}

// figure is a year's recorded take. Its lists are full, so that adding to one copies it.
func (f *folio) figure(year int, m measure) part {
	return remember(f, f.figures, yearMeasure{year, m}, func(b *book) part {
		p := b.recorded(civil.Year(year), m, 0)
		p.origins, p.notes, p.inputs, p.sources = slices.Clip(p.origins), slices.Clip(p.notes), slices.Clip(p.inputs), slices.Clip(p.sources)
		return p
	})
}

// equivalents is a year's recorded take in adult female equivalents, or nil if it is unknown.
func (f *folio) equivalents(year int) *scutev1.Quantity {
	return remember(f, f.totals, year, func(b *book) *scutev1.Quantity { return b.recorded(civil.Year(year), females, 0).quantity(females) })
}

func (f *folio) use(t term, today civil.Date) limitShare {
	return remember(f, f.uses, termDay{t, today}, func(b *book) limitShare { return b.use(t, today) })
}
