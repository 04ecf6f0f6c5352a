package accounting

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// part is a figure in one measure, with what a reader must know of it.
type part struct {
	bycatch.Tally
	remarks
	// lacking is true if some days or strata are left out.
	lacking bool
	origins []scutev1.Origin
	notes   figure.Notes
	inputs  []*scutev1.Input
	sources []string
	// observed and fleet are the effort that was expanded.
	observed, fleet float64
}

func (p part) lowerBound() bool { return p.lacking || p.remarks&unknown != 0 }

// unknown is true if all that can be said is "0 or more".
func (p part) unknown() bool { return p.lowerBound() && p.Point == 0 }

func (p *part) from(origin scutev1.Origin) {
	if !slices.Contains(p.origins, origin) {
		p.origins = append(p.origins, origin)
	}
}

func (p *part) cite(source string) {
	if source != "" && !slices.Contains(p.sources, source) {
		p.sources = append(p.sources, source)
	}
}

// add adds the figure of another fishery. Their notes are joined by [byFishery].
func (p *part) add(q part) {
	p.Tally, p.remarks, p.lacking = p.Plus(q.Tally), p.remarks|q.remarks, p.lacking || q.lacking
	for _, origin := range q.origins {
		p.from(origin)
	}
}

func (p part) allNotes() figure.Notes { return append(slices.Clone(p.notes), p.remarks.notes()...) }

// quantity is nil if the figure is unknown.
func (p part) quantity(m measure) *scutev1.Quantity {
	if p.unknown() {
		return nil
	}
	q := &scutev1.Quantity{Value: p.Point, Unit: measureUnits[m], PerYear: true, LowerBound: p.lowerBound()}
	if p.UnseenVariance > 0 || slices.Equal(p.origins, []scutev1.Origin{scutev1.Origin_ORIGIN_EXPANSION}) {
		q.Interval95 = figure.Interval(p.Tally)
	}
	return q
}

// byFishery gathers several fisheries' notes, and says each once.
type byFishery struct {
	notes figure.Notes
	names map[string][]string
}

func (g *byFishery) add(name string, notes figure.Notes) {
	if g.names == nil {
		g.names = map[string][]string{}
	}
	for _, n := range notes {
		if g.names[n.GetText()] == nil {
			g.notes = append(g.notes, n)
		}
		g.names[n.GetText()] = append(g.names[n.GetText()], name)
	}
}

// join starts each note with the fisheries that it is about, out of total.
func (g *byFishery) join(total int) figure.Notes {
	var all figure.Notes
	for _, n := range g.notes {
		names := g.names[n.GetText()]
		who := figure.List(names)
		if len(names) == total && total > 2 {
			who = "All " + figure.Count(total, "fishery", "fisheries")
		}
		all = append(all, &scutev1.Note{Code: n.GetCode(), Gap: n.GetGap(), Text: who + ": " + strings.ToLower(n.GetText()[:1]) + n.GetText()[1:]})
	}
	return all
}
