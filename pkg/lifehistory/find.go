package lifehistory

import (
	"fmt"
	"slices"
	"strings"
)

// FindClasses returns the classes that a name stands for: a stage, a patch,
// "stage.patch", or a class.
func (m Model) FindClasses(name string) ([]int, error) {
	var found []int
	var known []string
	for i, c := range m.classes {
		if name != "" && slices.Contains([]string{c.Stage, c.Patch, join(c.Stage, c.Patch), c.Name}, name) {
			found = append(found, i)
		}
		known = append(known, c.Stage, c.Patch)
	}
	if found == nil {
		return nil, fmt.Errorf("%.80q is not a stage, patch or class of the model, which has %s", name, choices(known))
	}
	return found, nil
}

// FindRates returns the rates that a name stands for: a kind ("survival"),
// alone or followed by a stage, a patch or both ("survival.adult.oceanic").
func (m Model) FindRates(name string) ([]int, error) {
	var found []int
	var known []string
	for i, r := range m.rates {
		kind := string(r.Kind)
		if slices.Contains([]string{kind, join(kind, r.Stage), join(kind, r.Patch), r.Name()}, name) {
			found = append(found, i)
		}
		known = append(known, join(kind, r.Stage))
	}
	if found == nil {
		return nil, fmt.Errorf("%.80q is not a rate of the model, which has %s", name, choices(known))
	}
	return found, nil
}

// choices lists the first distinct names.
func choices(names []string) string {
	var distinct []string
	for _, name := range names {
		if name != "" && !slices.Contains(distinct, name) {
			distinct = append(distinct, name)
		}
	}
	if len(distinct) > 16 {
		distinct = append(distinct[:15], "…")
	}
	return strings.Join(distinct, ", ")
}

// distinct tests that things have names, and different ones.
func distinct(what string, names []string) error {
	for i, name := range names {
		if name == "" {
			return fmt.Errorf("%s %d has no name", what, i+1)
		}
		if first := slices.Index(names, name); first < i {
			return fmt.Errorf("%s %d has the same name as %s %d, %q", what, i+1, what, first+1, name)
		}
	}
	return nil
}
