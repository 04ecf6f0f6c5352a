package gateway

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// overdue is how long a level may trail the ledger and still be an all-clear.
const overdue = 10 * time.Second

// live joins the latest results, and says which are behind.
func (s *Server) live(stock string) *scutev1.Status {
	// The position comes first, so that a part called current includes at least that.
	at, healths, now := s.ledger.Position(), s.healthNow(), s.now()
	var stocks []*scutev1.StockStatus
	fisheries, definitions := s.neighbourhood(stock, at)
	for _, definition := range definitions {
		id := definition.GetId()
		all, need := s.resultsOf(id), s.ledger.Need(id, nil, now)
		status := join(definition, all)
		status.AsOf = cmp.Or(status.GetAsOf(), need.AsOf.String())
		for i, step := range results.Models {
			if all.meet(step, need, now) {
				continue
			}
			since := s.ledger.BehindSince(id, results.Position(all[step]))
			if stamp := all[step].GetStamp(); since.IsZero() && stamp.GetDayStart().AsTime().Before(need.DayStart) {
				since = need.DayStart
			}
			since = cmp.Or(since, now.Truncate(time.Second))
			markBehind(status, status.Parts[i], since, !healths[step].up, now.Sub(since) > overdue)
		}
		stocks = append(stocks, status)
	}
	status := s.overview(query{only: stock, regions: s.regionsWithEntries()}, fisheries, stocks)
	status.Position = at.Token()
	if s.ledger.Damage() != nil {
		(*figure.Notes)(&status.Notes).Addf("ledger_damaged",
			"The stored ledger is damaged, so no new record is taken until an operator has mended it.")
	}
	for _, step := range results.Models {
		h := &scutev1.ServiceHealth{Service: string(step), Up: healths[step].up}
		if !h.GetUp() {
			h.DownSince = timestamppb.New(healths[step].heard)
			(*figure.Notes)(&status.Notes).Addf("service_down", "%s is down, since %s.", step, figure.Clock(healths[step].heard))
		}
		status.Services = append(status.Services, h)
	}
	return status
}

// markBehind says that a part is behind. Unless that is only for a moment, an old level is no all-clear.
func markBehind(status *scutev1.StockStatus, part *scutev1.Part, since time.Time, down, late bool) {
	status.Current, part.BehindSince = false, timestamppb.New(since)
	state := map[bool]string{true: "is down and has been", false: "has been"}[down]
	var notes figure.Notes
	notes.Addf("behind", "%s %s behind the ledger since %s; its part of this status is from before then.", part.GetService(), state, figure.Clock(since))
	if (down || late) && part.GetService() != string(results.Pva) {
		notes[0].Gap = true
		outlook.RuleOutAllClear(status, notes[0])
	}
	status.Notes = append(notes, status.Notes...)
}

// join puts one stock's results together.
func join(stock *scutev1.Stock, all stockResults) *scutev1.StockStatus {
	verdict := all[results.ControlRule].GetVerdict()
	status := &scutev1.StockStatus{
		Stock:      stock.GetId(),
		Name:       cmp.Or(stock.GetName(), stock.GetId()),
		Species:    stock.GetSpecies(),
		Basis:      outlook.Basis(stock),
		Current:    true,
		AsOf:       all[results.ControlRule].GetStamp().GetAsOf(),
		Level:      verdict.GetLevel(),
		Reason:     verdict.GetReason(),
		NearLimit:  verdict.GetNearLimit(),
		Warnings:   verdict.GetWarnings(),
		Rulings:    verdict.GetRulings(),
		Limits:     verdict.GetLimits(),
		Population: all[results.PopModel].GetPopulation(),
		Risk:       all[results.Pva].GetRisk(),
	}
	if verdict != nil {
		status.ProbabilityExceeded = verdict.ProbabilityExceeded
	}
	var notes figure.Notes
	for _, step := range results.Models {
		failure := all[step].GetFailure()
		status.Parts = append(status.Parts, &scutev1.Part{Service: string(step), Stamp: all[step].GetStamp(), Failure: failure})
		if failure == "" {
			continue
		}
		notes.Gapf("failure", "%s could not compute this stock: %s.", step, failure)
		// A rule that needs pva says so itself.
		if step != results.Pva && verdict != nil {
			outlook.RuleOutAllClear(status, notes[len(notes)-1])
		}
	}
	if verdict == nil {
		status.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
		status.Reason = fmt.Sprintf("This stock has not been judged yet%s.", figure.Aside(notes))
		status.Warnings = status.GetPopulation().GetWarnings()
	}
	for _, text := range stock.GetNotes() {
		notes.Addf("about", "%s", text)
	}
	notes.Add(verdict.GetNotes()...)
	notes.Add(status.GetPopulation().GetNotes()...)
	for _, r := range verdict.GetRulings() {
		notes.Add(r.GetNotes()...)
	}
	for _, a := range status.GetPopulation().GetAccounts() {
		if a.GetBasis() == status.GetBasis() {
			notes.Add(a.GetNotes()...)
		}
	}
	status.Notes = notes
	return status
}

// neighbourhood returns the fisheries of one stock, or of all, and the stocks that their levels need.
func (s *Server) neighbourhood(only string, at position.Position) ([]*scutev1.Fishery, []*scutev1.Stock) {
	if only == "" {
		return s.ledger.Fisheries(at), s.ledger.Stocks(at)
	}
	fisheries, ids := s.ledger.FisheriesOf(only, at), []string{only}
	for _, f := range fisheries {
		for _, link := range f.GetStocks() {
			ids = append(ids, link.GetStock())
		}
	}
	slices.Sort(ids)
	return fisheries, s.ledger.StocksNamed(slices.Compact(ids), at)
}

// overview orders the stocks, and judges each fishery by the weakest that it
// takes from. It then keeps only one stock, if one is named.
func (s *Server) overview(q query, fisheries []*scutev1.Fishery, stocks []*scutev1.StockStatus) *scutev1.Status {
	holes := s.openHoles(q.at)
	for _, stock := range stocks {
		s.markStale(stock, q.at, q.regions)
		outlook.MarkHoles(stock, holes)
	}
	slices.SortStableFunc(stocks, outlook.WorstFirst)
	status := &scutev1.Status{Regions: q.regions, Notes: holes}
	for _, r := range q.regions {
		if r.GetStale() {
			(*figure.Notes)(&status.Notes).Addf("stale_region", "%s", figure.Stale(r))
		}
	}
	if q.only == "" {
		status.Notes = append(status.Notes, s.ledger.Waiting(q.at)...)
	}
	for _, f := range fisheries {
		fishery := &scutev1.FisheryStatus{Fishery: f.GetId(), Name: cmp.Or(f.GetName(), f.GetId())}
		counted := map[scutev1.Species]bool{scutev1.Species_SPECIES_UNIDENTIFIED: true}
		for _, stock := range stocks {
			if link := records.ShareOf(f, stock.GetStock()); link != nil {
				fishery.Stocks = append(fishery.Stocks, stock.GetStock())
				if counted[stock.GetSpecies()] = true; fishery.GetWeakestStock() == "" && records.Share(link) > 0 {
					fishery.Level, fishery.WeakestStock = stock.GetLevel(), stock.GetStock()
				}
			}
			fishery.LimitLevel = max(fishery.GetLimitLevel(), limitLevel(stock, f.GetId()))
		}
		for _, species := range s.ledger.SpeciesTaken(f.GetId(), q.at) {
			if !counted[species] {
				(*figure.Notes)(&status.Notes).Addf("no_stock", "%s has %s take on record, but no stock of that species to count it against.", fishery.GetName(), figure.Word(species))
			}
		}
		status.Fisheries = append(status.Fisheries, fishery)
	}
	status.Stocks = slices.DeleteFunc(stocks, func(stock *scutev1.StockStatus) bool { return q.only != "" && stock.GetStock() != q.only })
	return status
}

// limitLevel is the worst level of a fishery's own limits on one stock's species.
// The period just ended counts if it was exceeded, or a new year would wipe out a breach that is only now reported.
func limitLevel(stock *scutev1.StockStatus, fishery string) (level scutev1.Level) {
	outdated := len(outlook.Outdated(stock)) > 0 || figure.Notes(stock.GetNotes()).Gaps().Has("held")
	for _, l := range stock.GetLimits() {
		counts := l.GetCurrent() || l.GetLevel() == scutev1.Level_LEVEL_EXCEEDED
		if !counts || !slices.Contains(l.GetLimit().GetFisheries(), fishery) {
			continue
		}
		level = max(level, l.GetLevel())
		if outdated {
			level = max(level, scutev1.Level_LEVEL_INSUFFICIENT_DATA)
		}
	}
	return level
}
