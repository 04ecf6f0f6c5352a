package lifespec

import (
	"fmt"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Stage is a run of ages, counted from 1. The adults are the age after the last juvenile one.
type Stage struct {
	Name        string
	First, Last int
}

// Stages returns the stages that a stock's take is classed by: its length
// stages, or else those of its life history. It is nil without a life history by age.
func Stages(stock *scutev1.Stock) []Stage {
	life, err := Ages(stock.GetLifeHistory())
	if err != nil {
		return nil
	}
	var ends []int
	juveniles := 0
	for _, s := range life.Juveniles {
		juveniles += s.Years
		ends = append(ends, juveniles)
	}
	if lengths := stock.GetTake().GetLengthStages(); len(lengths) > 0 {
		ends = nil
		for _, s := range lengths {
			ends = append(ends, int(s.GetLastAge()))
		}
	}
	var stages []Stage
	first := 1
	for _, last := range ends {
		stages, first = append(stages, Stage{fmt.Sprintf("ages %d–%d", first, last), first, last}), last+1
	}
	if first <= juveniles {
		return append(stages, Stage{fmt.Sprintf("ages %d and up", first), first, juveniles + 1})
	}
	return append(stages, Stage{"adults", first, first})
}
