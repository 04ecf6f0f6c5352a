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

func fisheries(p *term.Page, a *scutev1.TakeAccount, r *scutev1.Ruling) {
	if len(a.GetFisheries()) == 0 {
		return
	}
	p.Headingf("By fishery, %s take in %s; equivalents are adult females", figure.Word(a.GetBasis()), figure.Year(a.GetYear(), a.GetRunning()))
	rows := [][]string{{"Fishery", ">Deaths", ">Equivalents", ">Of take", ">Of limit", "Band", "From"}}
	for _, f := range outlook.LargestFirst(a) {
		s := outlook.ShareOf(r, f.GetFishery())
		take := f.GetChain().GetAdultFemaleEquivalents()
		rows = append(rows, []string{
			f.GetName(), figure.Value(f.GetChain().GetDeaths()), figure.Value(take), figure.Share(s.ShareOfTake, nil), figure.Share(s.ShareOfLimit, s.GetTake()), figure.Band(s.GetBand()), figure.Origin(f),
		})
	}
	p.Table(rows)
	allocations(p, r)
}

// Limits shows the use of the fisheries' own limits. One with nothing reported against it is only counted.
func Limits(p *term.Page, limits []*scutev1.LimitStatus) {
	var unreported []string
	rows := [][]string{{"Fishery", "Limit", "Period", ">Used", ">Left", ">Chance over", ">By its end", "Level"}}
	for _, l := range limits {
		who := strings.Join(l.GetLimit().GetFisheries(), " + ")
		if l.GetUsed() == nil {
			if l.GetCurrent() {
				unreported = append(unreported, who)
			}
			continue
		}
		left := figure.Value(l.GetLeft())
		if l.GetUsed().GetLowerBound() && l.GetLeft().GetValue() > 0 {
			left = "≤ " + left
		}
		rows = append(rows, []string{
			who, figure.Limit(l.GetLimit()), figure.LimitPeriod(l), figure.Value(l.GetUsed()), left,
			figure.Chance(l.ProbabilityExceeded, l), figure.Chance(l.ProbabilityExceededByEnd, l), nearLevel(l.GetLevel(), l.GetNearLimit()),
		})
	}
	if len(rows) == 1 && unreported == nil {
		return
	}
	p.Headingf("The fisheries' own limits")
	if len(rows) > 1 {
		p.Table(rows)
	}
	for _, l := range limits {
		if inDoubt(l) || restsOnStandIn(l) {
			p.Wrap("  - ", fmt.Sprintf("%s, %s. %s", figure.List(l.GetLimit().GetFisheries()), figure.Limit(l.GetLimit()), l.GetReason()))
		}
	}
	if unreported != nil {
		who := slices.Compact(slices.Sorted(slices.Values(unreported)))
		p.Wrap("  ", fmt.Sprintf("Use is unknown for %s: %s.", figure.Count(len(unreported), "limit", "limits"), figure.List(who)))
	}
}

// inDoubt is true of a limit whose level follows neither from its share nor from a gap, and so needs its reason.
func inDoubt(l *scutev1.LimitStatus) bool {
	plain := l.GetLevel() == scutev1.Level_LEVEL_WITHIN_LIMITS || l.GetLevel() == scutev1.Level_LEVEL_EXCEEDED || l.GetNearLimit()
	return !plain && l.GetUsed() != nil && l.GetReason() != "" && len(figure.Notes(l.GetNotes()).Gaps()) == 0
}

// restsOnStandIn reports whether a limit's level, other than an all-clear, counts days that have no report yet.
func restsOnStandIn(l *scutev1.LimitStatus) bool {
	allClear := l.GetLevel() == scutev1.Level_LEVEL_WITHIN_LIMITS
	return !allClear && l.GetUsed() != nil && l.GetReason() != "" && figure.Notes(l.GetNotes()).Has("stand_in")
}

// limitNotes are the notes of the limits shown, less those of a kind that the stock's notes already have.
func limitNotes(limits []*scutev1.LimitStatus, stock figure.Notes) (notes figure.Notes) {
	for _, l := range limits {
		for _, n := range l.GetNotes() {
			if l.GetUsed() != nil && !stock.Has(n.GetCode()) {
				notes.Add(&scutev1.Note{Code: n.GetCode(), Gap: n.GetGap(), Text: figure.LimitName(l) + ". " + n.GetText()})
			}
		}
	}
	return notes
}

func explainStock(p *term.Page, s *scutev1.StockStatus, a *scutev1.TakeAccount) {
	p.Explain("How abundance was reached", s.GetPopulation().GetAbundance().GetExplanation())
	for _, r := range s.GetRulings() {
		p.Explain(fmt.Sprintf("How %s was reached", figure.Ruling(r)), r.GetExplanation())
	}
	for _, f := range outlook.LargestFirst(a) {
		p.Explain(fmt.Sprintf("How the take of %s in %s was reached", f.GetName(), figure.Year(a.GetYear(), a.GetRunning())), f.GetExplanation())
		c := f.GetChain()
		rows := [][]string{
			{"Step", ">Figure"}, {"captures", withRange(c.GetCaptures())}, {"deaths", withRange(c.GetDeaths())}, {"deaths from this stock", withRange(c.GetStockDeaths())},
			{"adult equivalents", withRange(c.GetAdultEquivalents())}, {"adult female equivalents", withRange(c.GetAdultFemaleEquivalents())},
		}
		if c.GetAdultNesterEquivalents() != nil {
			rows = append(rows, []string{"adult nester equivalents", withRange(c.GetAdultNesterEquivalents())})
		}
		p.Table(rows)
	}
	RiskMethod(p, s.GetRisk())
}
