package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Status shows every stock of a status. With explain it adds how each figure was reached.
func Status(p *term.Page, s *scutev1.Status, explain bool) {
	if len(s.GetStocks()) == 0 {
		p.Linef(`The ledger has no stocks yet. Load a study with "scute load STUDY"; "scute load scallop" loads an example.`)
	}
	if len(s.GetStocks()) > 1 {
		Overview(p, s)
	}
	for _, stock := range s.GetStocks() {
		Stock(p, stock, explain)
	}
	if len(s.GetNotes()) > 0 {
		p.Headingf("Also")
	}
	for _, n := range s.GetNotes() {
		p.Wrap("  - ", n.GetText())
	}
	if len(s.GetStocks()) > 0 {
		p.Headingf("This is evidence; a finding of jeopardy is the agency's to make.")
	}
}

// Overview shows one line for each stock, worst first.
func Overview(p *term.Page, s *scutev1.Status) {
	p.Headingf("Stocks, worst first")
	rows := [][]string{{"Stock", "Level", ">Take", ">Limit", ">Share", ">Chance over", "Unit, a year"}}
	for _, stock := range s.GetStocks() {
		r := outlook.Decisive(stock)
		rows = append(rows, []string{
			stock.GetStock(),
			nearLevel(stock.GetLevel(), stock.GetNearLimit()),
			figure.Value(r.GetDeciding().GetTake()),
			figure.Value(r.GetLimit()),
			figure.Judged(r.GetDeciding()),
			outlook.Chance(stock),
			figure.Word(r.GetLimit().GetUnit()),
		})
	}
	p.Table(rows)
	for _, stock := range s.GetStocks() {
		lead := "  " + stock.GetStock() + ": "
		if outlook.ChanceSource(stock) != "" {
			p.Wrap(lead, "The chance shown is that "+outlook.ChanceSource(stock)+", where it is highest.")
		}
		for _, warning := range stock.GetWarnings() {
			p.Wrap(lead, warning.GetText())
		}
		if outlook.LeftOut(stock) != "" {
			p.Wrap(lead, outlook.LeftOut(stock))
		}
	}
}

func nearLevel(l scutev1.Level, near bool) string {
	if near {
		return level(l) + ", near the limit"
	}
	return level(l)
}

// level makes the worst one stand out with no colour.
func level(l scutev1.Level) string {
	if l == scutev1.Level_LEVEL_EXCEEDED {
		return strings.ToUpper(figure.Word(l))
	}
	return figure.Word(l)
}

func withRange(q *scutev1.Quantity) string {
	if interval := figure.Range(q); interval != "" {
		return fmt.Sprintf("%s (95%%: %s)", figure.Value(q), interval)
	}
	return figure.Value(q)
}

// Stock shows one stock: its level first, then who takes what, then what is missing.
func Stock(p *term.Page, s *scutev1.StockStatus, explain bool) {
	p.Headingf("%s (%s), as of %s", s.GetName(), s.GetStock(), s.GetAsOf())
	r := outlook.Decisive(s)
	headline(p, s, r)
	Rules(p, s)
	whatWouldChangeIt(p, s.GetRulings())
	accounts(p, s)
	account := outlook.Shown(s, r)
	fisheries(p, account, r)
	turtles(p, s.GetPopulation().GetTurtles())
	Limits(p, s.GetLimits())
	abundance(p, s.GetPopulation().GetAbundance())
	notes := figure.Notes(slices.Clone(s.GetNotes()))
	if explain {
		RiskDetail(p, s.GetRisk())
		explainStock(p, s, account)
		notes.Add(s.GetRisk().GetNotes()...)
	} else {
		Risk(p, s.GetRisk())
		notes.Add(riskWarnings(s.GetRisk())...)
	}
	if Projection(p, s.GetPopulation().GetProjection()); explain {
		p.Explain("How the projection was made", s.GetPopulation().GetProjection().GetExplanation())
	}
	notes.Add(limitNotes(s.GetLimits(), s.GetNotes())...)
	if outlook.LeftOut(s) != "" {
		notes = slices.DeleteFunc(notes, func(n *scutev1.Note) bool { return n.GetCode() == "after_as_of" })
	}
	p.Notes(notes)
}

func abundance(p *term.Page, a *scutev1.Abundance) {
	if a == nil {
		return
	}
	p.Headingf("Abundance: %s in %d", figure.Amount(a.GetAdultFemales()), a.GetYear())
	if figure.Seasons(a) != "" {
		p.Wrap("  ", "From "+figure.Seasons(a)+".")
	}
}

func accounts(p *term.Page, s *scutev1.StockStatus) {
	var rows [][]string
	for _, a := range s.GetPopulation().GetAccounts() {
		if a.GetBasis() == scutev1.Basis_BASIS_RECORDED {
			rows = append(rows, []string{figure.Year(a.GetYear(), a.GetRunning())})
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], withRange(a.GetTotal().GetAdultFemaleEquivalents()))
	}
	if rows != nil {
		p.Headingf("Take, in adult female equivalents; the %s basis sets the level", figure.Word(s.GetBasis()))
		p.Table(append([][]string{{"Year", ">Recorded", ">Authorized"}}, rows...))
	}
}
