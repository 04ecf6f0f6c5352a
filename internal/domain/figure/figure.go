// Package figure makes the figures and notes that results are built from, and
// words them for people.
package figure

import (
	"fmt"
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/units"
)

// Adults is a number of adult females.
func Adults(n units.AdultFemales) *scutev1.Quantity {
	return &scutev1.Quantity{Value: float64(n), Unit: scutev1.Unit_UNIT_ADULT_FEMALES}
}

// Yearly is a removal each year, in adult female equivalents.
func Yearly(n units.YearlyRemoval) *scutev1.Quantity {
	return &scutev1.Quantity{Value: float64(n), Unit: scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS, PerYear: true}
}

// Input is one term of a formula. The unit is empty for a pure number.
func Input[T ~float64](name string, value T, unit string) *scutev1.Input {
	return &scutev1.Input{Name: name, Value: float64(value), Unit: unit}
}

// Notes is a list of notes without repeats.
type Notes []*scutev1.Note

// Addf adds a remark.
func (n *Notes) Addf(code, format string, args ...any) {
	n.Add(&scutev1.Note{Code: code, Text: fmt.Sprintf(format, args...)})
}

// Gapf adds a note of missing or stale input, which rules out an all-clear.
func (n *Notes) Gapf(code, format string, args ...any) {
	n.Add(&scutev1.Note{Code: code, Text: fmt.Sprintf(format, args...), Gap: true})
}

// Add adds the notes that are new.
func (n *Notes) Add(notes ...*scutev1.Note) {
next:
	for _, note := range notes {
		for _, old := range *n {
			if old.GetText() == note.GetText() {
				continue next
			}
		}
		*n = append(*n, note)
	}
}

// Gaps returns the notes that rule out an all-clear.
func (n Notes) Gaps() Notes {
	var gaps Notes
	for _, note := range n {
		if note.GetGap() {
			gaps = append(gaps, note)
		}
	}
	return gaps
}

// Has reports whether a note has the code.
func (n Notes) Has(code string) bool {
	return slices.ContainsFunc(n, func(note *scutev1.Note) bool { return note.GetCode() == code })
}
