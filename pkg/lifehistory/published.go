package lifehistory

import (
	"fmt"
	"slices"
)

// Published is a life history from a paper.
type Published struct {
	Name, Description, Source string
	// IncludesFishing says whether survival already includes deaths in fisheries.
	IncludesFishing bool
	Model           func() (Model, error)
}

// Catalog lists the published life histories.
func Catalog() []Published {
	const curtis = "Curtis & Moore 2013, table 2"
	return append([]Published{
		{"fast", "A turtle that matures at 12, at maximum growth", curtis, false, Fast().Model},
		{"slow", "A turtle that matures at 34, at maximum growth", curtis, false, Slow().Model},
		{"loggerhead-crouse", "Loggerheads in 7 stages", "Crouse, Crowder & Caswell 1987, from secondary copies of its matrix", true, crouse().Model},
		{"loggerhead-spatial", "Northwest Atlantic loggerheads in 3 patches of 35 classes", "Haas, Warden & Richards 2015, with its harvest-corrected survival", false, spatialLoggerhead},
	}, hawksbills()...)
}

// Named finds a life history in the [Catalog].
func Named(name string) (Published, error) {
	all := Catalog()
	i := slices.IndexFunc(all, func(p Published) bool { return p.Name == name })
	if i < 0 {
		return Published{}, fmt.Errorf("%.80q is not a known life history; use fast, slow, loggerhead-crouse, loggerhead-spatial or a hawksbill such as %s", name, all[len(all)-1].Name)
	}
	return all[i], nil
}

// Fast is the fast life history of Curtis & Moore's table 2, at maximum growth.
func Fast() Ages { return Ages{[]Stage{{5, 0.75}, {6, 0.88}}, 0.90, 20} }

// Slow is the slow life history of Curtis & Moore's table 2, at maximum growth.
func Slow() Ages { return Ages{[]Stage{{10, 0.80}, {23, 0.90}}, 0.96, 30} }

func crouse() Raw {
	return Raw{
		Classes: []string{"eggs-hatchlings", "small-juveniles", "large-juveniles", "subadults", "novice-breeders", "first-year-remigrants", "mature-breeders"},
		Rows: [][]float64{
			{0, 0, 0, 0, 127, 4, 80},
			{0.6747, 0.737, 0, 0, 0, 0, 0},
			{0, 0.0486, 0.661, 0, 0, 0, 0},
			{0, 0, 0.0147, 0.6907, 0, 0, 0},
			{0, 0, 0, 0.0518, 0, 0, 0},
			{0, 0, 0, 0, 0.8091, 0, 0},
			{0, 0, 0, 0, 0, 0.8091, 0.8089},
		},
	}
}

func spatialLoggerhead() (Model, error) {
	patch := func(s1, s2, s3, adult float64) (Model, error) {
		return Remigration{
			Ages:      Ages{[]Stage{{13, s1}, {10, s2}, {7, s3}}, adult, 107.5},
			Intervals: []float64{0.019, 0.466, 0.348, 0.130, 0.037},
			Survival:  0.85, // gives the slide's mortality-corrected shares
		}.Model()
	}
	neritic, err := patch(0.745, 0.836, 0.841, 0.847)
	if err != nil {
		return Model{}, err
	}
	oceanic, err := patch(0.744, 0.830, 0.836, 0.841)
	if err != nil {
		return Model{}, err
	}
	return Patches{
		Patches: []Patch{{"north", neritic}, {"south", neritic}, {"oceanic", oceanic}},
		Moves: []Move{
			{"juvenile-1", "", []float64{0.001, 0.019, 0.98}},
			{"juvenile-2", "", []float64{0.02, 0.65, 0.33}},
			{"juvenile-3", "", []float64{0.02, 0.65, 0.33}},
			{adult, "north", []float64{0.03, 0.92, 0.05}},
			{adult, "south", []float64{0.03, 0.96, 0.01}},
			{adult, "oceanic", []float64{0.03, 0.92, 0.05}},
		},
		Reference: "south",
	}.Model()
}
