package census

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
)

// working is the explanation of an abundance, and its errors, as they are gathered.
type working struct {
	why *scutev1.Explanation
	// cv combines the errors that are known. It is nil if none is.
	cv *nesting.CV
	// unknown names the other errors.
	unknown []string
}

// input lists a figure, once.
func (w *working) input(name string, value float64, unit string) {
	if !slices.ContainsFunc(w.why.GetInputs(), func(in *scutev1.Input) bool { return in.GetName() == name }) {
		w.why.Inputs = append(w.why.Inputs, figure.Input(name, value, unit))
	}
}

// assume lists an assumption, once.
func (w *working) assume(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if !slices.Contains(w.why.GetAssumptions(), text) {
		w.why.Assumptions = append(w.why.Assumptions, text)
	}
}

// addError counts in one source of error, whose CV is nil if unknown.
func (w *working) addError(of string, cv *float64) {
	if cv == nil {
		w.unknown = append(w.unknown, of)
		return
	}
	w.input("CV of "+of, *cv, "")
	total := nesting.CV(*cv)
	if w.cv != nil {
		total = total.Times(*w.cv)
	}
	w.cv = &total
}

// explainSeasons lists what each season's count is made of, and returns their mean's part of the formula.
func (w *working) explainSeasons(averaged seasons, mainSurvey, unit string) string {
	for _, s := range averaged {
		w.input(fmt.Sprintf("%s count of %d", mainSurvey, s.census.Year), s.census.Value, unit)
		if s.change == nil {
			continue
		}
		w.explainChange(s, mainSurvey)
		w.input(fmt.Sprintf("count of %d carried to %d", s.census.Year, s.year), s.count(), unit)
	}
	latest := averaged.latest()
	switch {
	case len(averaged) > 1:
		span := figure.Span(averaged[0].year, latest.year)
		w.input(fmt.Sprintf("mean of the %d seasons in %s", len(averaged), span), averaged.mean(), unit)
		return "mean " + unit + " a season"
	case latest.change != nil:
		return fmt.Sprintf("%s × change in the %s", unit, countsOf(latest.change.survey))
	}
	return unit
}

func (w *working) explainChange(s season, mainSurvey string) {
	c := s.change
	name := fmt.Sprintf("%s of %d over %[1]s of %[3]d", countsOf(c.survey), c.year, c.base)
	if s.onlyDownward {
		name += ", at most 1"
	}
	switch {
	case s.heldToIndex != nil:
		name += ", with the beaches missed held to the index"
	case s.ceiling != nil:
		name += ", less the loss in the all-beach counts since"
	}
	w.input(name, s.factor(), "")
	switch {
	case s.heldToIndex != nil:
		w.assume("Where the all-beach counts miss %s, the index's change is used if it is lower than that of the beaches counted.",
			Names(s.heldToIndex))
	case c.survey == mainSurvey:
		w.assume("The beaches that were not counted changed as the others did.")
	default:
		w.assume("The count is scaled by the index: all beaches changed as the index beaches did.")
	}
	if c.leftOut != nil && s.heldToIndex == nil {
		w.assume("The scaling leaves out %s, not counted in both years.", Names(c.leftOut))
	}
	if c.dropped.names != nil {
		w.assume("The loss last seen on %s is kept in the years with no count there.", Names(c.dropped.names))
	}
	switch {
	case c.base != s.census.Year:
		w.assume("The index cannot be compared with %d, so it is scaled from %d, and only downward.", s.census.Year, c.base)
	case s.smallIndex:
		w.assume("The index has under %d nests, or under %s of the census, so it scales the count only downward.",
			fewestIndexNests, figure.Percent(leastIndexShare))
	case s.onlyDownward:
		w.assume("The beaches compared hold under half of the index's nests, so they scale the count only downward.")
	}
}

// countsOf names what is compared between two years of a survey.
func countsOf(survey string) string {
	if survey == indexSurvey {
		return "index"
	}
	return "beaches counted"
}
