package web

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func stockRecords(stock *scutev1.StockStatus) []link {
	return []link{{Text: "Nest counts", Href: address("/records", "kind", "nest-count", "stock", stock.GetStock())}, {Text: "The stock's definition", Href: address("/records", "kind", "stock", "stock", stock.GetStock())}}
}

func limitWorking(p *page, stock *scutev1.StockStatus, r *scutev1.Ruling) *working {
	return p.explain(stock.GetStock()+figure.Ruling(r), figure.Ruling(r)+": "+figure.Amount(r.GetLimit()), r.GetExplanation(), stockRecords(stock)...)
}

// totalWorking adds up the fisheries in a ruling's deciding year.
func totalWorking(p *page, stock *scutev1.StockStatus, r *scutev1.Ruling) *working {
	j := r.GetDeciding()
	if j.GetTake() == nil {
		return nil
	}
	if j.GetTake().GetUnit() == scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS && r.GetScope() == "" && !figure.Notes(r.GetNotes()).Has("running_average") {
		return accountWorking(p, stock, outlook.Shown(stock, r))
	}
	e := &scutev1.Explanation{Formula: "take = the sum over the fisheries that this rule counts, in its unit"}
	for _, f := range r.GetFisheries() {
		if f.GetTake() != nil {
			e.Inputs = append(e.Inputs, figure.Input(f.GetFishery(), f.GetTake().GetValue(), ""))
		}
	}
	return p.explain(stock.GetStock()+figure.Ruling(r)+"take", fmt.Sprintf("Take under %s: %s", figure.Ruling(r), figure.Amount(j.GetTake())), e, byFishery(stock))
}

func byFishery(stock *scutev1.StockStatus) link {
	return link{Text: "Each fishery's figure, and its records", Href: "/stocks/" + stock.GetStock() + "#take"}
}

func accountWorking(p *page, stock *scutev1.StockStatus, a *scutev1.TakeAccount) *working {
	total := a.GetTotal().GetAdultFemaleEquivalents()
	if total == nil {
		return nil
	}
	e := &scutev1.Explanation{Formula: "take = the sum over fisheries of each one's published estimate, else its expansion from coverage, else its observed count"}
	if a.GetBasis() == scutev1.Basis_BASIS_AUTHORIZED {
		e.Formula = "take = the sum over fisheries of the larger of its recorded take and its Incidental Take Statement"
	}
	for _, f := range outlook.LargestFirst(a) {
		if q := f.GetChain().GetAdultFemaleEquivalents(); q != nil {
			e.Inputs = append(e.Inputs, figure.Input(f.GetName(), q.GetValue(), ""))
		}
	}
	e.Assumptions = texts(a.GetNotes(), true)
	title := fmt.Sprintf("%s take in %s: %s", figure.Capital(figure.Word(a.GetBasis())), figure.Year(a.GetYear(), a.GetRunning()), figure.Amount(total))
	return p.explain(fmt.Sprint(stock.GetStock(), a.GetYear(), a.GetBasis()), title, e, byFishery(stock))
}

var originKinds = map[scutev1.Origin][]string{
	scutev1.Origin_ORIGIN_ESTIMATE: {"estimate"}, scutev1.Origin_ORIGIN_EXPANSION: {"take", "effort"}, scutev1.Origin_ORIGIN_OBSERVED: {"take"},
	scutev1.Origin_ORIGIN_REPORT: {"no-take", "take"}, scutev1.Origin_ORIGIN_LIMIT: {"limit"}, scutev1.Origin_ORIGIN_STAND_IN: {"estimate", "effort", "take"},
}

// fisheryWorking follows one fishery's figure from captures to equivalents.
func fisheryWorking(p *page, stock *scutev1.StockStatus, a *scutev1.TakeAccount, f *scutev1.FisheryTake) *working {
	c, e := f.GetChain(), proto.CloneOf(f.GetExplanation())
	if e == nil || len(f.GetOrigins()) == 0 {
		return nil
	}
	names := []string{"captures", "deaths", "deaths from this stock", "adult equivalents", "adult female equivalents", "adult nester equivalents"}
	for i, q := range []*scutev1.Quantity{c.GetCaptures(), c.GetDeaths(), c.GetStockDeaths(), c.GetAdultEquivalents(), c.GetAdultFemaleEquivalents(), c.GetAdultNesterEquivalents()} {
		if q != nil {
			e.Inputs = append(e.Inputs, figure.Input(names[i]+map[bool]string{true: ", at least"}[q.GetLowerBound()], q.GetValue(), ""))
		}
	}
	e.Assumptions = slices.Concat(e.GetAssumptions(), texts(f.GetNotes(), true), texts(f.GetNotes(), false))
	var links []link
	for _, origin := range f.GetOrigins() {
		for _, kind := range originKinds[origin] {
			if l := (link{Text: "Its " + kind + " records", Href: address("/records", "kind", kind, "fishery", f.GetFishery())}); !slices.Contains(links, l) {
				links = append(links, l)
			}
		}
	}
	links = append(links, link{Text: "Its definition", Href: address("/records", "kind", "fishery", "fishery", f.GetFishery())})
	title := fmt.Sprintf("%s: %s take in %s", f.GetName(), figure.Word(a.GetBasis()), figure.Year(a.GetYear(), a.GetRunning()))
	return p.explain(fmt.Sprint(stock.GetStock(), a.GetYear(), a.GetBasis(), f.GetFishery()), title, e, links...)
}

// useWorking says what counts against a fishery's own limit.
func useWorking(p *page, l *scutev1.LimitStatus) *working {
	e := &scutev1.Explanation{Formula: "used = the recorded take from " + l.GetStartDate() + " to " + l.GetEndDate(), Source: l.GetLimit().GetCitation()}
	switch {
	case l.GetUsed() == nil:
		return nil
	case l.GetLimit().GetWindow() == scutev1.Window_WINDOW_PER_TRIP:
		e.Formula = "used = the most turtles seen on one trip from " + l.GetStartDate() + " to " + l.GetEndDate()
	case l.GetLimit().GetCounted() == scutev1.Counted_COUNTED_OBSERVED:
		e.Formula = "used = the identified turtles seen from " + l.GetStartDate() + " to " + l.GetEndDate()
	}
	if l.GetLimit().GetWindow() == scutev1.Window_WINDOW_ROLLING_MEAN {
		e.Formula += fmt.Sprintf(", over %d years", l.GetLimit().GetYears())
	}
	unit := figure.Word(l.GetLimit().GetUnit())
	e.Inputs = []*scutev1.Input{figure.Input("limit", l.GetLimit().GetAmount(), unit), figure.Input("used", l.GetUsed().GetValue(), unit)}
	if e.Assumptions = slices.Concat(texts(l.GetNotes(), true), texts(l.GetNotes(), false)); l.GetForecast() != nil {
		e.Inputs = append(e.Inputs, figure.Input("forecast for the whole period", l.GetForecast().GetValue(), unit))
		e.Assumptions = append(e.Assumptions, "The forecast keeps the rate so far, at the expected effort or else at the pace so far.")
	}
	var links []link
	for _, id := range l.GetLimit().GetFisheries() {
		links = append(links, link{Text: "The records of " + id, Href: address("/records", "fishery", id)})
	}
	return p.explain(l.GetKey()+l.GetStartDate(), figure.LimitName(l), e, links...)
}
