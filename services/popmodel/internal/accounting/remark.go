package accounting

import "github.com/scute-project/scute/internal/domain/figure"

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
	{meanMortality, "mean_mortality", "Captures of unknown fate die as often as the fishery's observed turtles."},
	{statedValues, "stated_values", "Take is weighed by stated proportions, not by the life history's reproductive values."},
	{lengthDistribution, "length_distribution", "Turtles with no length are given the fishery's length distribution."},
	{agePattern, "age_pattern", "Turtles of unknown size are given the stock's pattern of ages."},
	{straightLength, "no_length_conversion", "Straight lengths count as unmeasured, because the stock has no take.length_conversion."},
	{unidentifiedStated, "unidentified", "Unidentified turtles are divided by the fishery's stated shares."},
	{unidentifiedByMix, "unidentified", "Unidentified turtles are divided as the fishery's identified ones are."},
	{unidentifiedWhole, "unidentified", "Unidentified turtles count in full, because nothing says how to divide them."},
}

func (r remarks) notes() figure.Notes {
	var notes figure.Notes
	for _, n := range remarkNotes {
		switch {
		case r&n.remarks&unknown != 0:
			notes.Gapf(n.code, "%s", n.text)
		case r&n.remarks != 0:
			notes.Addf(n.code, "%s", n.text)
		}
	}
	return notes
}

// weight is what one turtle counts for. If it is unknown, its value is 0.
type weight struct {
	value float64
	remarks
}

func (w weight) known() bool { return w.remarks&unknown == 0 }

// times knows that a survivor or a male counts for 0 whatever else is unknown.
func (w weight) times(v weight) weight {
	switch {
	case w.known() && w.value == 0:
		return w
	case v.known() && v.value == 0:
		return v
	}
	return weight{w.value * v.value, w.remarks | v.remarks}
}

// or returns the first weight that is known, or else w.
func (w weight) or(others ...weight) weight {
	for _, v := range others {
		if !w.known() && v.known() {
			return v
		}
	}
	return w
}

// stated is the weight that a user gave, or else the unknown one.
func stated(value *float64, given, otherwise remarks) weight {
	if value == nil {
		return weight{remarks: otherwise}
	}
	return weight{*value, given}
}

// mean averages the weights that are known.
type mean struct{ n, sum float64 }

func (m *mean) add(n float64, w weight) {
	if w.known() {
		m.n, m.sum = m.n+n, m.sum+n*w.value
	}
}

func (m mean) weight(given, otherwise remarks) weight {
	if m.n == 0 {
		return weight{remarks: otherwise}
	}
	return weight{m.sum / m.n, given}
}
