package view

import (
	"fmt"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// headline shows a stock's level, and the evidence for it.
func headline(p *term.Page, s *scutev1.StockStatus, decisive *scutev1.Ruling) {
	text := strings.ToUpper(figure.Word(s.GetLevel()))
	leftOut := outlook.LeftOutAdvice(s)
	if leftOut != "" {
		text += ", ONLY UP TO " + s.GetAsOf()
	}
	if figure.Finding(decisive) != "" {
		text += ": " + figure.Finding(decisive)
	}
	p.Wrap("", text+". "+leftOut)
	evidence(p, s)
}

func evidence(p *term.Page, s *scutev1.StockStatus) {
	if s.GetReason() != "" {
		point(p, "Why", s.GetReason())
	}
	for _, e := range outlook.Evidence(s) {
		point(p, e.Label, e.Text)
	}
}

func point(p *term.Page, label, text string) { p.Wrap(fmt.Sprintf("  %-23s", label), text) }

// whatWouldChangeIt shows each ruling's break-even values, nearest first, and its limit under other settings.
func whatWouldChangeIt(p *term.Page, rulings []*scutev1.Ruling) {
	for _, r := range rulings {
		if len(r.GetBreakEvens())+len(r.GetAlternatives()) == 0 {
			continue
		}
		p.Headingf("What would change it, under %s", figure.Ruling(r))
		rows := [][]string{{"Input", ">Now", "If it were", "The rule's level would be"}}
		for _, b := range r.GetBreakEvens() {
			now, beyond := figure.BreakEven(b)
			rows = append(rows, []string{b.GetName(), now, beyond, figure.Word(b.GetLevel())})
		}
		if len(rows) > 1 {
			p.Table(rows)
		}
		for _, a := range r.GetAlternatives() {
			p.Wrap("  ", figure.Alternative(r, a))
		}
	}
}

// turtles shows where each turtle on record has gone.
func turtles(p *term.Page, audit *scutev1.TurtleAudit) {
	if audit.GetOnRecord() == 0 {
		return
	}
	p.Headingf("%s", figure.Turtles(audit))
	for _, left := range audit.GetLeftOut() {
		p.Wrap("  - ", fmt.Sprintf("%s left out in %s: %s", figure.Number(left.GetTurtles()), left.GetFishery(), left.GetReason()))
	}
}
