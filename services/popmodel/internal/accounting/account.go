package accounting

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// account is what a reader must know of how a take was reached.
type account struct {
	origins []scutev1.Origin
	notes   figure.Notes
	inputs  []*scutev1.Input
	sources []string
	// observed and fleet are the effort that was expanded.
	observed, fleet units.Effort
	// incomplete is true if some days, strata or turtles are left out.
	incomplete bool
}

// copied is an account that can be added to without changing this one.
func (a account) copied() account {
	a.origins = slices.Clip(a.origins)
	a.notes = slices.Clip(a.notes)
	a.inputs = slices.Clip(a.inputs)
	a.sources = slices.Clip(a.sources)
	return a
}

func (a *account) from(origin scutev1.Origin) {
	if !slices.Contains(a.origins, origin) {
		a.origins = append(a.origins, origin)
	}
}

func (a *account) cite(source string) {
	if source != "" && !slices.Contains(a.sources, source) {
		a.sources = append(a.sources, source)
	}
}

// leavesOut notes a gap that makes the take a lower bound.
func (a *account) leavesOut(code, format string, args ...any) {
	a.incomplete = true
	a.notes.Gapf(code, format, args...)
}

func (a *account) noteNoCV() {
	a.notes.Addf("no_interval", "An estimate has no CV, so intervals leave out its uncertainty.")
}

// remarks is a set of things that were assumed, or not known, in weighing turtles.
type remarks uint16

const (
	noMortality remarks = 1 << iota
	noSex
	noValue
	noNesterValue
	lethalShare
	meanMortality
	statedValues
	lengthDistribution
	agePattern
	straightLength
	unidentifiedStated
	unidentifiedByMix
	unidentifiedWhole

	// unknown are the remarks that leave a turtle out of a figure.
	unknown = noMortality | noSex | noValue | noNesterValue
)

var remarkNotes = []struct {
	remarks
	code, text string
}{
	{noMortality, "no_mortality", "How many of the turtles not found dead die is unknown; give the fishery mortality rules or a lethal_share."},
	{noSex, "no_sex_ratio", "The share of females is unknown; give the stock take.female_share."},
	{noValue, "no_reproductive_value", "The reproductive value of some turtles is unknown; give lengths and the stock's take.length_stages, or take.unmeasured_ages."},
	{lethalShare, "lethal_share", "Where no mortality rule fits, the stated lethal share of captures dies."},
	{meanMortality, "mean_mortality", "Captures of unknown fate are given the fates of the fishery's observed turtles, leaning on any stated rate while those are few."},
	{statedValues, "stated_values", "Take is weighed by stated proportions, not by the life history's reproductive values."},
	{lengthDistribution, "length_distribution", "Turtles with no length are given the sizes of those measured, leaning on any stated pattern while those are few."},
	{agePattern, "age_pattern", "Turtles of unknown size are given the stock's pattern of ages, since the fishery has measured none."},
	{straightLength, "no_length_conversion", "Straight lengths count as unmeasured, because the stock has no take.length_conversion."},
	{unidentifiedStated, "unidentified", "Unidentified turtles are divided by the fishery's stated shares, unless its identified ones show more of this species."},
	{unidentifiedByMix, "unidentified", "Unidentified turtles are divided as the fishery's identified ones are, leaning to count in full while those are few."},
	{unidentifiedWhole, "unidentified", "Unidentified turtles count in full, because nothing says how to divide them."},
}

func (r remarks) notes() (notes figure.Notes) {
	for _, n := range remarkNotes {
		if r&n.remarks != 0 {
			notes = append(notes, &scutev1.Note{Code: n.code, Text: n.text, Gap: n.remarks&unknown != 0})
		}
	}
	return notes
}

// notesByFishery gathers several fisheries' notes, and says each once.
type notesByFishery struct {
	notes figure.Notes
	names map[string][]string
}

func (g *notesByFishery) add(name string, notes figure.Notes) {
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
