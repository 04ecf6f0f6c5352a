package web

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// labels name the form's fields, by the last word of their path in a request.
var labels = map[string]string{
	"name": "Name", "stock": "Stock that bears it", "amount": "Take a year", "unit": "Unit", "lethal_share": "Share of captures that die", "ccl_cm": "Curved length, cm",
	"fishery": "Fishery", "factor": "Multiply its take by",
}

func (s site) whatIf(ctx context.Context, r *http.Request, p *page) error {
	now, err := s.gateway.GetStatus(ctx, &scutev1.GetStatusRequest{})
	if err != nil {
		return err
	}
	q := r.URL.Query()
	p.Tab, p.Title, p.Lead = "what-if", "What if…", "Add a proposed action or scale a fishery, and see each rule before and after. Nothing is stored; the address of this page holds the question."
	f := whatIfForm(q, now.GetStatus())
	defer func() { p.section("question", map[bool]string{true: "The question"}[p.Sections != nil]).Form = f }()
	req, faults := proposalOf(q)
	if f.Errors = faults; faults != nil || req == nil {
		return nil
	}
	res, err := s.gateway.WhatIf(ctx, req)
	for _, detail := range status.Convert(err).Details() {
		bad, _ := detail.(*errdetails.BadRequest)
		for _, v := range bad.GetFieldViolations() {
			name := v.GetField()[strings.LastIndexByte(v.GetField(), '.')+1:]
			f.Errors = append(f.Errors, cmp.Or(labels[name], name)+": "+v.GetDescription()+".")
		}
	}
	if f.Errors != nil {
		return nil
	}
	if err == nil {
		answer(p, q, res)
	}
	return err
}

func whatIfForm(q url.Values, now *scutev1.Status) *form {
	var stocks []option
	fisheries := []option{{"", "None"}}
	for _, stock := range now.GetStocks() {
		stocks = append(stocks, option{stock.GetStock(), stock.GetName()})
	}
	for _, f := range now.GetFisheries() {
		fisheries = append(fisheries, option{f.GetFishery(), f.GetName()})
	}
	number := func(name, hint string) field {
		f := input(q, name, labels[name], hint)
		f.Type = "number"
		return f
	}
	return &form{Action: "/what-if", Submit: "Work it out", Groups: []fieldset{
		{Legend: "Add a proposed action", Fields: []field{
			choice(q, "stock", labels["stock"], append(stocks, option{"", "None"})...), number("amount", ""),
			choice(q, "unit", labels["unit"], option{"deaths", "Deaths"}, option{"captures", "Captures"}, option{"adult-female-equivalents", "Adult female equivalents"}),
			number("lethal_share", "0 to 1; only for captures"), number("ccl_cm", "If the turtles' size is known"), input(q, "name", labels["name"], "Optional"),
		}},
		{Legend: "Scale a fishery", Fields: []field{choice(q, "fishery", labels["fishery"], fisheries...), number("factor", "0 closes it; 2 doubles it")}},
	}}
}

// proposalOf reads the form. The request is nil if nothing is asked yet.
func proposalOf(q url.Values) (req *scutev1.WhatIfRequest, faults []string) {
	number := func(name string) *float64 {
		x, err := strconv.ParseFloat(strings.TrimSpace(q.Get(name)), 64)
		if err != nil && q.Get(name) != "" {
			faults = append(faults, fmt.Sprintf("%s: %.40q is not a number.", labels[name], q.Get(name)))
		}
		return map[bool]*float64{true: &x}[err == nil]
	}
	proposal := &scutev1.Proposal{}
	if amount := number("amount"); amount != nil {
		unit, _ := figure.ParseToken(scutev1.Unit(0).Descriptor(), q.Get("unit"))
		proposal.Actions = []*scutev1.ProposedAction{{Name: strings.TrimSpace(q.Get("name")), Stock: q.Get("stock"), Amount: *amount, Unit: scutev1.Unit(unit), LethalShare: number("lethal_share"), CclCm: number("ccl_cm")}}
	}
	if factor := number("factor"); factor != nil || q.Get("fishery") != "" && q.Has("factor") {
		proposal.Scalings = []*scutev1.FisheryScaling{{Fishery: q.Get("fishery"), Factor: factor}}
	}
	if proposal.Actions == nil && proposal.Scalings == nil {
		if q.Has("amount") && faults == nil {
			faults = []string{"Give a take a year, or a fishery and a factor."}
		}
		return nil, faults
	}
	if req = (&scutev1.WhatIfRequest{Proposal: proposal}); proposal.Scalings == nil {
		req.Stock = q.Get("stock")
	}
	if at := q.Get("at"); at != "" {
		req.KnownAt = &scutev1.Moment{At: &scutev1.Moment_Position{Position: at}}
	}
	return req, faults
}

func answer(p *page, q url.Values, res *scutev1.WhatIfResponse) {
	touched := map[string]bool{q.Get("stock"): q.Get("amount") != ""}
	for _, f := range res.GetAfter().GetFisheries() {
		for _, stock := range f.GetStocks() {
			touched[stock] = touched[stock] || f.GetFishery() == q.Get("fishery")
		}
	}
	shown := &scutev1.WhatIfResponse{After: &scutev1.Status{}, LimitChanges: res.GetLimitChanges()}
	head := p.section("answer", "")
	head.Banner = &banner{}
	for _, stock := range res.GetAfter().GetStocks() {
		if !touched[stock.GetStock()] {
			continue
		}
		t := newTable(stock.GetStock()+"-what-if", "The line is the limit.", "Rule", "Level before", ">Take before", "Level after", "Take after, against limit", ">Take after", ">Share", ">Limit", "Unit, a year?")
		t.Cards = true
		for _, c := range res.GetChanges() {
			if after, j := c.GetAfter(), c.GetAfter().GetDeciding(); c.GetStock() == stock.GetStock() {
				shown.Changes = append(shown.Changes, c)
				t.add(ruleCell(after), levelCell(c.GetBefore().GetLevel()), amount(c.GetBefore().GetDeciding().GetTake(), nil), levelCell(after.GetLevel()),
					cell{Meter: meterOf(j.GetTake(), after.GetLimit(), after.GetLevel())}, amount(j.GetTake(), totalWorking(p, stock, after)), shareCell(j.Share, j.GetTake()),
					amount(after.GetLimit(), limitWorking(p, stock, after)), text(figure.Word(after.GetLimit().GetUnit())))
			}
		}
		s := p.section("stock-"+stock.GetStock(), stock.GetName())
		s.add(t)
		s.Text = []string{stock.GetReason()}
		s.Notes = texts(stock.GetNotes(), true)
		shown.After.Stocks = append(shown.After.Stocks, stock)
	}
	if len(shown.GetAfter().GetStocks()) > 0 {
		weakest := shown.GetAfter().GetStocks()[0]
		head.Banner.Level = badgeOf(weakest.GetLevel())
		head.Banner.Caution = outlook.LeftOutAdvice(weakest)
		head.Banner.Points = outlook.Evidence(weakest)
	}
	// A green badge must not stand over a limit that is broken.
	if slices.ContainsFunc(res.GetLimitChanges(), (*scutev1.LimitChange).GetTipsOver) {
		head.Banner.Level = badgeOf(scutev1.Level_LEVEL_EXCEEDED)
	}
	if len(res.GetLimitChanges()) > 0 {
		p.section("limits", "The fisheries' own limits").add(limitChangeTable(p, res.GetLimitChanges()))
	}
	pinned := maps.Clone(q)
	pinned.Set("at", res.GetAfter().GetPosition())
	head.Banner.Text, head.Links = figure.Tipping(shown), []link{{Text: "A link to this answer on the ledger as it is now", Href: "/what-if?" + pinned.Encode()}}
	if q.Get("at") != "" {
		head.Text, head.Links = []string{"This is the answer at the ledger position " + q.Get("at") + ". Work it out again for today's."}, nil
	}
}
