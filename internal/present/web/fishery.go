package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/chart"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	plottedTakes = 500
	listedTakes  = 15
)

func (s site) fishery(ctx context.Context, r *http.Request, p *page) error {
	now, err := s.status(ctx, "", p)
	if err != nil {
		return err
	}
	id := r.PathValue("fishery")
	i := slices.IndexFunc(now.GetFisheries(), func(f *scutev1.FisheryStatus) bool { return f.GetFishery() == id })
	if i < 0 {
		return status.Errorf(codes.NotFound, "there is no fishery %.80q", id)
	}
	f := now.GetFisheries()[i]
	stocks := slices.DeleteFunc(now.GetStocks(), func(stock *scutev1.StockStatus) bool { return !slices.Contains(f.GetStocks(), stock.GetStock()) })
	p.Tab, p.Title, p.Lead = "overview", f.GetName(), "It takes from no stock."
	p.Actions = []link{{Text: "What if…", Href: address("/what-if", "fishery", id)}, {Text: "All its records", Href: address("/records", "fishery", id)}}
	standing := p.section("standing", "")
	for _, stock := range stocks {
		p.Lead = "It is judged by the weakest stock that it takes from, and by its own limits."
		standing.Facts = append(standing.Facts, fact{"Stock", cell{Text: stock.GetName(), Href: "/stocks/" + stock.GetStock(), Level: new(badgeOf(stock.GetLevel()))}})
	}
	ownLimits(p, id, stocks)
	coverage := p.section("coverage", "Take and observer coverage")
	coverage.add(coverageTable(p, id, stocks))
	takes := p.section("takes", "Recent takes and corrections")
	if !p.Caller.SeesAll() {
		takes.Text = []string{"Single takes and their positions are confidential. An analyst can see them."}
		return nil
	}
	res, err := s.gateway.ListRevisions(ctx, &scutev1.ListRevisionsRequest{Fishery: id, Kind: scutev1.RecordKind_RECORD_KIND_TAKE, Limit: plottedTakes})
	recentTakes(takes, id, res.GetRevisions())
	return err
}

func ownLimits(p *page, id string, stocks []*scutev1.StockStatus) {
	var limits []*scutev1.LimitStatus
	for _, stock := range stocks {
		for _, l := range stock.GetLimits() {
			// Two stocks of one species show the same limits.
			same := func(old *scutev1.LimitStatus) bool {
				return old.GetKey() == l.GetKey() && old.GetStartDate() == l.GetStartDate()
			}
			if slices.Contains(l.GetLimit().GetFisheries(), id) && !slices.ContainsFunc(limits, same) {
				limits = append(limits, l)
			}
		}
	}
	s := p.section("limits", "Its own limits")
	if limits == nil {
		s.Text = []string{"It has none."}
	}
	for _, l := range limits {
		if c := chart.Use(l); !c.Empty() {
			c.Title = figure.Capital(figure.Word(l.GetLimit().GetSpecies())) + ": " + figure.Limit(l.GetLimit())
			s.draw(c, useWorking(p, l))
		}
	}
	limitSection(p, s, id, limits)
	for _, t := range s.Tables {
		t.Folded = false
	}
}

func coverageTable(p *page, id string, stocks []*scutev1.StockStatus) *table {
	t := newTable(id+"-take", "Recorded take, with its 95% interval. Coverage is observed over fleet effort.", "Stock", "Year", ">Coverage", ">Seen", ">Captures", ">Deaths", ">Adult female equivalents", "From")
	t.Cards = true
	for _, stock := range stocks {
		for _, a := range stock.GetPopulation().GetAccounts() {
			for _, f := range a.GetFisheries() {
				if c := f.GetChain(); f.GetFishery() == id && a.GetBasis() == scutev1.Basis_BASIS_RECORDED {
					how := fisheryWorking(p, stock, a, f)
					t.add(text(stock.GetName()), text(figure.Year(a.GetYear(), a.GetRunning())), shareCell(f.Coverage, nil), text(fmt.Sprint(f.GetObserved())),
						amount(c.GetCaptures(), how), amount(c.GetDeaths(), how), amount(c.GetAdultFemaleEquivalents(), how), text(figure.Origin(f)))
				}
			}
		}
	}
	return t
}

func recentTakes(s *section, id string, revisions []*scutev1.Revision) {
	if len(revisions) == 0 {
		s.Text = []string{"No take is on record."}
	}
	t := newTable(id+"-recent-takes", "As they were stored, newest first.", "Record", "Date", "Species?", "Condition?", ">Curved length, cm?", "Trip?", "What happened")
	var current []*scutev1.Take
	for i, r := range revisions {
		take := r.GetRecord().GetTake()
		if r.GetCurrent() && take != nil {
			current = append(current, take)
		}
		if i >= listedTakes {
			continue
		}
		date, length, species := take.GetDate(), cell{}, figure.Word(take.GetSpecies())
		if take.GetTime() != nil {
			date = take.GetTime().AsTime().Format(time.DateOnly + " 15:04 UTC")
		}
		if take.GetCclCm() > 0 {
			length = amount(&scutev1.Quantity{Value: take.GetCclCm()}, nil)
		}
		if take.GetCount() > 1 {
			species = fmt.Sprintf("%d × %s", take.GetCount(), species)
		}
		t.add(recordCell(r.GetRecord()), text(date), text(species), text(figure.Word(take.GetCondition())), length, cell{Text: take.GetTrip(), Detail: take.GetVessel()}, happened(r))
	}
	positions := chart.Positions(current)
	positions.Title = "Where the latest takes were (confidential)"
	s.draw(positions, nil)
	s.add(t)
}

func recordCell(r *scutev1.Record) cell {
	return cell{Text: r.GetId(), Detail: r.GetSource(), Href: address("/history", "source", r.GetSource(), "id", r.GetId())}
}

func happened(r *scutev1.Revision) cell {
	what := "Recorded"
	switch {
	case r.GetRecord().GetVoid():
		what = "Voided"
	case r.GetChange() != "":
		what = "Corrected " + r.GetChange()
	}
	if r.GetHeld() {
		what += " (held: its region may not write it)"
	} else if !r.GetCurrent() {
		what += " (since revised)"
	}
	return cell{Text: what, Detail: figure.Clock(r.GetStoredAt().AsTime()) + ", by " + cmp.Or(r.GetAuthor(), "region "+r.GetRegion())}
}
