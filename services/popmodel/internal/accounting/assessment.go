package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Result is all the take from one stock. Its fields are those of [scutev1.Population] and [scutev1.Result].
type Result struct {
	Accounts, EarlierAccounts, PastAccounts []*scutev1.TakeAccount
	History                                 []*scutev1.FisheryHistory
	AuthorizedTotal                         *scutev1.Quantity
	Turtles                                 *scutev1.TurtleAudit
	RecordsAfterAsOf                        int
	LimitUses                               []*scutev1.LimitUse
	BetterEvidence                          []*scutev1.BetterEvidence
	// Notes tell of records that disagree or are left out, and of take that no stock accounts for.
	Notes figure.Notes
}

// assessment sums one stock's fisheries.
type assessment struct {
	stock    *scutev1.Stock
	day      Day
	measures *measures
	proposal *scutev1.Proposal
	byID     map[string]*fishery
	// linked take from the stock. related are those and the fisheries that share a limit with one.
	// unlinked take its species, and list no stock of it. Each is in order of id.
	linked, related, unlinked []*fishery
	limits                    []limitSeries
	// firstYear is that of the stock's first record.
	firstYear int
}

func newAssessment(d records.Dossier, day Day, m *measures, byID map[string]*fishery, proposal *scutev1.Proposal) *assessment {
	a := &assessment{stock: d.Stock, day: day, measures: m, proposal: proposal, byID: byID, firstYear: day.AsOf.Year()}
	for _, file := range d.Fisheries {
		f := byID[file.Fishery.GetId()]
		a.related = append(a.related, f)
		if a.isLinked(f.GetId()) {
			a.linked = append(a.linked, f)
		}
		a.firstYear = min(a.firstYear, f.firstYear)
	}
	for _, file := range d.Unlinked {
		a.unlinked = append(a.unlinked, byID[file.Fishery.GetId()])
	}
	for _, count := range d.Nests {
		a.firstYear = min(a.firstYear, int(count.GetYear()))
	}
	bindsNone := func(l *scutev1.Limit) bool { return !slices.ContainsFunc(l.GetFisheries(), a.isLinked) }
	a.limits = groupLimits(slices.DeleteFunc(slices.Clone(d.Limits), bindsNone))
	return a
}

func (a *assessment) isLinked(id string) bool {
	return a.byID[id] != nil && records.ShareOf(a.byID[id].Fishery, a.stock.GetId()) != nil
}

var bases = []scutev1.Basis{scutev1.Basis_BASIS_RECORDED, scutev1.Basis_BASIS_AUTHORIZED}

func (a *assessment) result() Result {
	r := Result{AuthorizedTotal: a.authorizedTotal(), Turtles: a.audit(), LimitUses: a.limitUses()}
	thisYear, ownBasis := a.day.AsOf.Year(), outlook.Basis(a.stock)
	for year := thisYear - 1; year <= thisYear; year++ {
		for _, basis := range bases {
			rows := a.rows(year, basis, a.proposal != nil)
			r.Accounts = append(r.Accounts, a.account(year, basis, rows))
			if basis == ownBasis {
				r.BetterEvidence = append(r.BetterEvidence, a.betterEvidence(year, rows)...)
			}
		}
	}
	for year := thisYear - int(a.stock.GetRules().GetRvll().GetAverageYears()); year < thisYear-1; year++ {
		for _, basis := range bases {
			r.EarlierAccounts = append(r.EarlierAccounts, a.account(year, basis, a.rows(year, basis, a.proposal != nil)))
		}
	}
	// The running mean of the oldest year looked back on reaches further back still.
	yearsBack := outlook.LookBackYears(a.stock) + max(0, int(a.stock.GetRules().GetRvll().GetAverageYears())-1)
	for year := max(a.firstYear, thisYear-yearsBack); year < thisYear-1; year++ {
		r.PastAccounts = append(r.PastAccounts, a.pastAccount(year, ownBasis))
	}
	for _, f := range a.linked {
		r.History = append(r.History, f.historySince(a.firstYear))
		r.RecordsAfterAsOf += f.tallies.lateRecords
	}
	for _, f := range a.unlinked {
		r.RecordsAfterAsOf += f.tallies.lateRecords
	}
	for _, f := range a.related {
		r.Notes.Add(f.notes...)
	}
	a.noteUnlinked(&r.Notes)
	return r
}

// rows is the take of each of the stock's fisheries in a year.
func (a *assessment) rows(year int, basis scutev1.Basis, withProposal bool) (rows []*fisheryYear) {
	for _, f := range a.related {
		c := change{factor: 1}
		if withProposal {
			c = a.changeTo(f.GetId())
		}
		if f.countsIn(year) || c.added != nil {
			rows = append(rows, c.applyTo(f.year(year)))
		}
	}
	if basis == scutev1.Basis_BASIS_AUTHORIZED {
		allowed := allowancesIn(civil.Year(year).Overlap(upTo(a.day.AsOf)), a.limits, rows)
		for i, y := range rows {
			rows[i] = y.withAllowances(*allowed[y.id])
		}
	}
	rows = slices.DeleteFunc(rows, func(y *fisheryYear) bool { return !a.isLinked(y.id) })
	if withProposal {
		rows = append(rows, a.proposedYears()...)
	}
	return rows
}

func totalOf(rows []*fisheryYear, m *measure) (total takeFigure) {
	for _, y := range rows {
		total.add(y.figure(m))
	}
	return total
}

func (a *assessment) account(year int, basis scutev1.Basis, rows []*fisheryYear) *scutev1.TakeAccount {
	account := &scutev1.TakeAccount{Year: int32(year), Running: a.day.running(year), Basis: basis}
	var each notesByFishery
	for _, y := range rows {
		account.Fisheries = append(account.Fisheries, y.describe())
		each.add(y.name, y.describe().GetNotes())
	}
	notes := each.join(len(rows))
	if len(a.linked) == 0 {
		notes.Gapf("no_fisheries", "No fishery is defined as taking from this stock.")
	}
	account.Notes = notes
	if len(a.linked)+len(rows) == 0 {
		return account
	}
	unaccounted := a.hasUnaccounted(year)
	account.Total = a.measures.chain(func(m *measure) *scutev1.Quantity {
		total := totalOf(rows, m)
		total.incomplete = total.incomplete || unaccounted
		if m.scale == nil || m == a.measures.nesters { // no rule reads these
			return total.quantity(m, withInterval)
		}
		return total.quantity(m, withDistribution)
	})
	if females := totalOf(rows, a.measures.females); females.expanded > 0 {
		account.ExpandedShare = min(1, females.expanded/females.best)
		account.Coverage = new(females.sampled / females.expanded)
	}
	return account
}

// pastAccount has the best estimates of a year that is only looked back on.
func (a *assessment) pastAccount(year int, basis scutev1.Basis) *scutev1.TakeAccount {
	bestOf := func(rows ...*fisheryYear) *scutev1.TakeChain {
		return a.measures.chain(func(m *measure) *scutev1.Quantity {
			if m.scale == nil {
				return nil // no rule reads captures or deaths
			}
			total := totalOf(rows, m)
			return total.quantity(m, bestOnly)
		})
	}
	rows := a.rows(year, basis, false)
	account := &scutev1.TakeAccount{Year: int32(year), Basis: basis, Total: bestOf(rows...)}
	if a.stock.GetRules().GetPbr().GetRegional() != nil {
		for _, y := range rows {
			account.Fisheries = append(account.Fisheries, &scutev1.FisheryTake{Fishery: y.id, Name: y.name, Chain: bestOf(y)})
		}
	}
	return account
}

// authorizedTotal is the sum of the limits in force today, in adult female
// equivalents a year. It is nil if there are none, or they cannot be weighed.
func (a *assessment) authorizedTotal() *scutev1.Quantity {
	today := civil.Period{First: a.day.AsOf, Last: a.day.AsOf}
	var idle []*fisheryYear
	for _, f := range a.related {
		if f.operatesIn(today) {
			y := f.year(a.day.AsOf.Year()).variant()
			y.changeTake(func(fleetTake) fleetTake { return fleetTake{} })
			idle = append(idle, y)
		}
	}
	allowed := allowancesIn(today, a.limits, idle)
	var total takeFigure
	for _, y := range idle {
		if own, ok := y.withAllowances(*allowed[y.id]).allowed(a.measures.females); ok && a.isLinked(y.id) {
			total.add(&own)
		}
	}
	if total.origins == nil {
		return nil
	}
	return total.quantity(a.measures.females, bestOnly)
}
