package accounting

import (
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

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
