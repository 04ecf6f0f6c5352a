package lifehistory

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/matrix"
)

// Patch is a region and the life history of the turtles in it.
type Patch struct {
	Name  string
	Model Model
}

// Move says where the turtles of one stage go from one patch.
type Move struct {
	// An empty Stage or From stands for all.
	Stage, From string
	// To holds a share for each patch, in order, its own included. They sum to 1.
	To []float64
}

// Patches joins regions that have the same classes: A = M·B. Turtles survive,
// grow and breed where they are, and then move as the stage that they have
// reached does. Those with no Move stay.
type Patches struct {
	Patches []Patch
	Moves   []Move
	// Reference is the patch whose breeding female is one adult equivalent. Empty means the first.
	Reference string
}

// Model builds the model, whose classes run through one patch and then the next.
func (p Patches) Model() (Model, error) {
	names, err := p.names()
	if err != nil {
		return Model{}, err
	}
	local := p.Patches[0].Model
	shares, err := p.shares(local.classes, names)
	if err != nil {
		return Model{}, err
	}
	home := slices.Index(names, p.Reference)
	if home < 0 && p.Reference != "" {
		return Model{}, fmt.Errorf("the reference patch %q is not one of %s", p.Reference, choices(names))
	}
	n, patches := len(local.classes), slices.Clone(p.Patches)
	m := Model{reference: max(home, 0)*n + local.reference}
	for _, patch := range patches {
		for _, c := range patch.Model.classes {
			c.Name, c.Patch = join(c.Name, patch.Name), patch.Name
			m.classes = append(m.classes, c)
		}
		for _, r := range patch.Model.rates {
			r.Patch = patch.Name
			m.rates = append(m.rates, r)
		}
	}
	m.flows = func(rates []Rate) []Flow {
		var flows []Flow
		first := 0
		for from, patch := range patches {
			for _, f := range patch.Model.flows(rates[first:]) {
				for to, share := range shares[from][f.To] {
					if share > 0 {
						flows = append(flows, Flow{to*n + f.To, from*n + f.From, first + f.Rate, f.Weight * share})
					}
				}
			}
			first += len(patch.Model.rates)
		}
		return flows
	}
	return m.assembled()
}

// names tests that the patches fit together.
func (p Patches) names() ([]string, error) {
	if len(p.Patches) < 2 {
		return nil, fmt.Errorf("a spatial model has at least 2 patches, not %d", len(p.Patches))
	}
	first := p.Patches[0]
	if n := len(p.Patches) * len(first.Model.classes); n == 0 || n > matrix.MaxClasses {
		return nil, fmt.Errorf("the model has %d classes; it needs 1 to %d", n, matrix.MaxClasses)
	}
	var names []string
	for _, patch := range p.Patches {
		same := func(a, b Class) bool { return a.Name == b.Name && a.Stage == b.Stage && b.Patch == "" }
		if !slices.EqualFunc(first.Model.classes, patch.Model.classes, same) {
			return nil, fmt.Errorf("patch %q does not have the same stages and classes as patch %q", patch.Name, first.Name)
		}
		if _, err := patch.Model.FindClasses(patch.Name); err == nil {
			return nil, fmt.Errorf("patch %q has the name of a stage or class", patch.Name)
		}
		names = append(names, patch.Name)
	}
	return names, distinct("patch", names)
}

// shares gives the destinations by patch of origin and class.
func (p Patches) shares(classes []Class, names []string) ([][][]float64, error) {
	shares := make([][][]float64, len(names))
	for from := range shares {
		shares[from] = make([][]float64, len(classes))
	}
	for k, move := range p.Moves {
		if err := move.fill(shares, classes, names); err != nil {
			return nil, fmt.Errorf("movement %d (%s): %w", k+1, move.subject(), err)
		}
	}
	for from := range shares {
		stay := make([]float64, len(names))
		stay[from] = 1
		for i := range classes {
			if shares[from][i] == nil {
				shares[from][i] = stay
			}
		}
	}
	return shares, nil
}

func (m Move) subject() string {
	stage, from := "every stage", "every patch"
	if m.Stage != "" {
		stage = m.Stage
	}
	if m.From != "" {
		from = m.From
	}
	return stage + " from " + from
}

func (m Move) fill(shares [][][]float64, classes []Class, patches []string) error {
	var stages []string
	for _, c := range classes {
		stages = append(stages, c.Stage)
	}
	switch {
	case m.Stage != "" && !slices.Contains(stages, m.Stage):
		return fmt.Errorf("the stages are %s", choices(stages))
	case m.From != "" && !slices.Contains(patches, m.From):
		return fmt.Errorf("the patches are %s", choices(patches))
	case len(m.To) != len(patches):
		return fmt.Errorf("it has %d shares for the %d patches", len(m.To), len(patches))
	}
	if err := checkShares(m.To, 0.0005); err != nil {
		return err
	}
	// Rounded shares would otherwise make or lose turtles every year.
	to := floats.ScaleTo(make([]float64, len(m.To)), 1/floats.Sum(m.To), m.To)
	for from, patch := range patches {
		for i, stage := range stages {
			if (m.From != "" && m.From != patch) || (m.Stage != "" && m.Stage != stage) {
				continue
			}
			if shares[from][i] != nil {
				return fmt.Errorf("an earlier movement already covers %s from %s", stage, patch)
			}
			shares[from][i] = to
		}
	}
	return nil
}
