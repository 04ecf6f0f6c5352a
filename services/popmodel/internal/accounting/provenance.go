package accounting

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// provenance is what a reader must know of how a take was reached.
type provenance struct {
	origins []scutev1.Origin
	notes   figure.Notes
	inputs  []*scutev1.Input
	sources []string
	// observed and fleet are the effort that was expanded.
	observed, fleet units.Effort
	// incomplete is true if some days, strata or turtles are left out.
	incomplete bool
}

// copied is a provenance that can be added to without changing this one.
func (p provenance) copied() provenance {
	p.origins = slices.Clip(p.origins)
	p.notes = slices.Clip(p.notes)
	p.inputs = slices.Clip(p.inputs)
	p.sources = slices.Clip(p.sources)
	return p
}

func (p *provenance) from(origin scutev1.Origin) {
	if !slices.Contains(p.origins, origin) {
		p.origins = append(p.origins, origin)
	}
}

func (p *provenance) cite(source string) {
	if source != "" && !slices.Contains(p.sources, source) {
		p.sources = append(p.sources, source)
	}
}

// leavesOut notes a gap that makes the take a lower bound.
func (p *provenance) leavesOut(code, format string, args ...any) {
	p.incomplete = true
	p.notes.Gapf(code, format, args...)
}

func (p *provenance) noteNoCV() {
	p.notes.Addf("no_interval", "An estimate has no CV, so intervals leave out its uncertainty.")
}

// notesByFishery gathers several fisheries' notes, and says each once.
type notesByFishery struct {
	notes figure.Notes
	names map[string][]string
}

func (g *notesByFishery) add(name string, notes figure.Notes) {
	for _, n := range notes {
		if g.names == nil {
			g.names = map[string][]string{}
		}
		if g.names[n.GetText()] == nil {
			g.notes = append(g.notes, n)
		}
		g.names[n.GetText()] = append(g.names[n.GetText()], name)
	}
}

// join starts each note with the fisheries that it is about, out of a total.
func (g *notesByFishery) join(total int) (all figure.Notes) {
	for _, n := range g.notes {
		names := g.names[n.GetText()]
		who := figure.List(names)
		if len(names) == total && total > 2 {
			who = "All " + figure.Count(total, "fishery", "fisheries")
		}
		text := who + ": " + strings.ToLower(n.GetText()[:1]) + n.GetText()[1:]
		all = append(all, &scutev1.Note{Code: n.GetCode(), Gap: n.GetGap(), Text: text})
	}
	return all
}
