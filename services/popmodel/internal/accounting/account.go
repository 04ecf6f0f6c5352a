package accounting

import (
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// Day is when a stock is assessed.
type Day struct {
	AsOf civil.Date
	// Start is an instant that gives each fishery its own date. It is zero if the stock fixes its day.
	Start time.Time
}

func (d Day) fixed() bool { return d.Start.IsZero() }

// running is true of the year assessed, unless a fixed day is its last.
func (d Day) running(year int) bool {
	return year == d.AsOf.Year() && (!d.fixed() || d.AsOf < civil.Year(year).Last)
}

func (d Day) in(f *scutev1.Fishery) civil.Date {
	if d.fixed() {
		return d.AsOf
	}
	return civil.At(d.Start, records.Zone(f))
}

// Books is all the take from one stock.
type Books struct {
	dossier records.Dossier
	kept    *kept
	scale   scale
	day     Day
	byID    map[string]*folio
	// linked are the fisheries that take from the stock. The others only share a limit with one.
	linked []*folio
	limits []series
	// firstYear is that of the stock's first record.
	firstYear int
}

// Open weighs the records of a stock. Close the books when done with them.
func (c *Cache) Open(d records.Dossier, day Day) *Books {
	kept := c.of(d.Stock, day)
	kept.Lock()
	all := open(d, day, kept.scale, kept.folios)
	all.kept = kept
	return all
}

// Close keeps what was worked out for the next time, and lets the records go.
func (all *Books) Close() {
	for _, f := range all.byID {
		f.book = nil
	}
	all.kept.folios = all.byID
	all.kept.Unlock()
}

func open(d records.Dossier, day Day, s scale, old map[string]*folio) *Books {
	all := &Books{dossier: d, scale: s, day: day, byID: map[string]*folio{}, firstYear: day.AsOf.Year()}
	for _, file := range d.Fisheries {
		id := file.Fishery.GetId()
		f := old[id].reopen(file, func() (*book, figure.Notes) {
			reports := file.Read()
			return newBook(file.Fishery, reports, d.Stock, s, day), reports.Notes
		})
		if all.byID[id], all.firstYear = f, min(all.firstYear, f.firstYear); records.ShareOf(file.Fishery, d.Stock.GetId()) != nil {
			all.linked = append(all.linked, f)
		}
	}
	for _, n := range d.Nests {
		all.firstYear = min(all.firstYear, int(n.GetYear()))
	}
	all.limits = all.seriesOf(d.Limits)
	return all
}

// chain is a fishery's figure in every measure.
type chain [measures]part

// Accounts gives each year from first to the one so far, on both bases. The proposal may be nil.
func (all *Books) Accounts(first int, proposal *scutev1.Proposal) []*scutev1.TakeAccount {
	var accounts []*scutev1.TakeAccount
	for year := first; year <= all.day.AsOf.Year(); year++ {
		recorded := map[*folio]chain{}
		for _, b := range all.byID {
			if b.active.Meets(civil.Year(year)) || b.year(year).onRecord {
				recorded[b] = all.yearOf(b, year)
			}
		}
		accounts = append(accounts, all.account(year, scutev1.Basis_BASIS_RECORDED, recorded, proposal),
			all.account(year, scutev1.Basis_BASIS_AUTHORIZED, all.authorize(year, recorded), proposal))
	}
	return accounts
}

// yearOf is a fishery's recorded figure. In the running year, until it reports, its last figure stands in.
func (all *Books) yearOf(b *folio, year int) (c chain) {
	last := year - 1
	for last >= all.firstYear && !b.year(last).onRecord {
		last--
	}
	standsIn := all.day.running(year) && !b.year(year).reported && last >= all.firstYear
	for m := range measures {
		if c[m] = b.figure(year, m); !standsIn {
			continue
		}
		if old := b.figure(last, m); !bycatch.Above(c[m].Point, old.Point) {
			old.origins = []scutev1.Origin{scutev1.Origin_ORIGIN_STAND_IN}
			old.notes.Addf("stand_in", "Nothing is reported for %d yet, so the figure of %d stands in.", year, last)
			c[m] = old
		}
	}
	return c
}

func (all *Books) account(year int, basis scutev1.Basis, chains map[*folio]chain, proposal *scutev1.Proposal) *scutev1.TakeAccount {
	a := &scutev1.TakeAccount{Year: int32(year), Running: all.day.running(year), Basis: basis}
	var total chain
	var notes byFishery
	for _, b := range all.linked {
		c, counted := chains[b]
		if !counted {
			continue
		}
		c = c.scaled(proposal, b.fishery.GetId())
		total.add(c)
		take := b.describe(c, year)
		a.Fisheries = append(a.Fisheries, take)
		notes.add(b.name(), take.GetNotes())
	}
	for i, action := range proposal.GetActions() {
		if c, take := all.propose(i, action); take != nil {
			total.add(c)
			a.Fisheries = append(a.Fisheries, take)
			notes.add(take.GetName(), take.GetNotes())
		}
	}
	if a.Notes = notes.join(len(a.Fisheries)); len(all.linked) == 0 {
		(*figure.Notes)(&a.Notes).Gapf("no_fisheries", "No fishery is defined as taking from this stock.")
	}
	if len(all.linked)+len(a.Fisheries) > 0 {
		a.Total = total.message(all.scale.nesters != nil)
	}
	return a
}

func (c *chain) add(other chain) {
	for m := range measures {
		c[m].add(other[m])
	}
}

func (c chain) message(withNesters bool) *scutev1.TakeChain {
	m := &scutev1.TakeChain{
		Captures: c[captures].quantity(captures), Deaths: c[deaths].quantity(deaths), StockDeaths: c[stockDeaths].quantity(stockDeaths),
		AdultEquivalents: c[adults].quantity(adults), AdultFemaleEquivalents: c[females].quantity(females),
	}
	if withNesters {
		m.AdultNesterEquivalents = c[nesters].quantity(nesters)
	}
	return m
}

func (b *folio) describe(c chain, year int) *scutev1.FisheryTake {
	// The story is that of the last step that has a figure.
	lead := c[females]
	for m := females; m >= captures && lead.Point == 0; m-- {
		if c[m].Point > 0 {
			lead = c[m]
		}
	}
	take := &scutev1.FisheryTake{
		Fishery: b.fishery.GetId(), Name: b.name(), Origins: lead.origins, Chain: c.message(b.nesters != nil), Notes: c[females].allNotes(),
		Explanation: &scutev1.Explanation{
			Formula: "adult female equivalents = captures × mortality × share from the stock × reproductive value × share of females",
			Inputs:  slices.Clone(lead.inputs),
		},
	}
	for m, name := range []string{"mean mortality", "share from the stock", "mean reproductive value", "share of females"} {
		if before, after := c[m], c[m+1]; before.Point > 0 && !after.unknown() && before.lowerBound() == after.lowerBound() {
			take.Explanation.Inputs = append(take.Explanation.Inputs, figure.Input(name, after.Point/before.Point, ""))
		}
	}
	if lead.fleet > 0 {
		take.Coverage = proto.Float64(lead.observed / lead.fleet)
		take.Explanation.Assumptions = []string{"Captures = Σ turtles seen / observed effort × fleet effort, over strata. Observed effort is a random sample of its stratum."}
	}
	lead.sources = slices.Clone(lead.sources)
	lead.cite(b.fishery.GetSource())
	lead.cite(b.GetSource())
	take.Explanation.Source = strings.Join(lead.sources, "; ")
	take.Observed = b.year(year).observed
	return take
}

// History gives each fishery's recorded take in every year that has a figure,
// which is 0 in the years in which it did not operate.
func (all *Books) History() []*scutev1.FisheryHistory {
	var histories []*scutev1.FisheryHistory
	for _, b := range all.linked {
		h := &scutev1.FisheryHistory{Fishery: b.fishery.GetId()}
		for year := all.firstYear; year <= all.day.AsOf.Year(); year++ {
			if p := civil.Year(year); b.year(year).onRecord || !b.active.Meets(p) {
				if q := b.equivalents(year); q != nil {
					h.Years = append(h.Years, &scutev1.YearTake{Year: int32(year), AdultFemaleEquivalents: q, Idle: !b.active.Meets(p)})
				}
			}
		}
		histories = append(histories, h)
	}
	return histories
}

// Notes tells of records that disagree, and of those that the day of the assessment leaves out.
func (all *Books) Notes() (notes figure.Notes) {
	for _, file := range all.dossier.Fisheries {
		notes.Add(all.byID[file.Fishery.GetId()].notes...)
	}
	late := 0
	for _, b := range all.linked {
		late += b.late
	}
	if late > 0 {
		notes.Addf("after_as_of", "Left out, as dated after %s: %s.", all.day.AsOf, figure.Count(late, "record", "records"))
	}
	return notes
}
