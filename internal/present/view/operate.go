package view

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Tokens shows tokens, without their secrets.
func Tokens(p *term.Page, tokens ...*scutev1.Token) {
	rows := [][]string{{"Name", "Role", "Source", "Fisheries", "Created", "Ends"}}
	for _, t := range tokens {
		ends := "never"
		if t.GetRevoked() != nil {
			ends = "revoked " + t.GetRevoked().AsTime().Format(time.DateOnly)
		} else if t.GetExpires() != nil {
			ends = t.GetExpires().AsTime().Format(time.DateOnly)
		}
		rows = append(rows, []string{t.GetName(), figure.Word(t.GetRole()), t.GetSource(), strings.Join(t.GetFisheries(), ", "), t.GetCreated().AsTime().Format(time.DateOnly), ends})
	}
	p.Table(rows)
}

// Assessment shows each stock's level, and how its RVLL did in simulation.
func Assessment(p *term.Page, a *scutev1.Assessment) {
	p.Headingf("Assessment %s, of %s, at ledger position %s", a.GetName(), figure.Clock(a.GetTime().AsTime()), a.GetPosition())
	rows := [][]string{{"Stock", "Level", "RVLL in simulation"}}
	for _, s := range a.GetStocks() {
		verdict := "not tested"
		if s.GetMissedGoals() != nil {
			verdict = "MISSES ITS GOALS"
		} else if s.GetTuning().GetCurrent() != nil {
			verdict = "meets its goals"
		}
		rows = append(rows, []string{s.GetStock(), level(s.GetLevel()), verdict})
	}
	p.Table(rows)
	for _, s := range a.GetStocks() {
		if len(s.GetTuning().GetNotes()) > 0 {
			p.Headingf("%s: no setting was changed", s.GetStock())
			Tuning(p, s.GetTuning())
		}
	}
}

// Assessments lists stored assessments.
func Assessments(p *term.Page, all []*scutev1.Assessment) {
	rows := [][]string{{"Name", "Stored", ">Stocks", ">Exceeded", ">Goals missed", "Position"}}
	for _, a := range all {
		exceeded, missed := 0, 0
		for _, s := range a.GetStocks() {
			if missed += min(1, len(s.GetMissedGoals())); s.GetLevel() == scutev1.Level_LEVEL_EXCEEDED {
				exceeded++
			}
		}
		rows = append(rows, []string{a.GetName(), figure.Clock(a.GetTime().AsTime()), fmt.Sprint(len(a.GetStocks())), fmt.Sprint(exceeded), fmt.Sprint(missed), a.GetPosition()})
	}
	p.Table(rows)
}

// Reproduction tells whether an assessment came out the same.
func Reproduction(p *term.Page, r *scutev1.ReproduceAssessmentResponse) {
	switch {
	case r.GetIdentical():
		p.Linef("Identical: every figure and note comes out the same.")
	case len(r.GetChanges()) == 0:
		p.Linef("No headline figure differs as shown, but some detail or later digit does.")
	}
	p.Linef("Stored by Scute %s, and computed again by %s.", r.GetStoredVersion(), r.GetVersion())
	if r.GetStoredMethod() != r.GetMethod() {
		p.Wrap("", fmt.Sprintf("It was judged by method %s, and now by method %s. The stored assessment stays as it was.",
			methodName(r.GetStoredMethod()), methodName(r.GetMethod())))
	}
	changes(p, r.GetChanges())
}

func methodName(method uint32) string {
	switch method {
	case 0:
		return "0 (the best estimate alone)"
	case 1:
		return "1 (the weight of the evidence)"
	}
	return fmt.Sprint(method)
}

// Regions sets the first stock's status in several regions side by side.
func Regions(p *term.Page, all []*scutev1.Status) {
	rows := [][]string{{"Region", "Level", "Take", "Stale peers"}}
	for _, s := range all {
		var stale []string
		for _, r := range s.GetRegions() {
			if r.GetStale() {
				stale = append(stale, r.GetRegion())
			}
		}
		stock := s.GetStocks()[0]
		take := stock.GetRulings()[0].GetDeciding().GetTake()
		rows = append(rows, []string{s.GetRegions()[0].GetRegion(), level(stock.GetLevel()), fmt.Sprintf("%.1f %s", take.GetValue(), figure.Word(take.GetUnit())), cmp.Or(figure.List(stale), "none")})
	}
	p.Table(rows)
}
