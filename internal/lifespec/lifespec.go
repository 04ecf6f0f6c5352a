// Package lifespec turns a life history as a user states it into a model.
package lifespec

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/scute-project/scute/internal/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/lifehistory"
)

// Values returns the reproductive values by age that weigh a stock's take.
func Values(spec *scutev1.LifeHistory) (lifehistory.Values, error) {
	switch model := spec.GetModel().(type) {
	case *scutev1.LifeHistory_Name:
		switch model.Name {
		case "fast":
			return lifehistory.Fast().Values()
		case "slow":
			return lifehistory.Slow().Values()
		}
		return lifehistory.Values{}, fmt.Errorf("%q is not a known life history; use fast or slow", model.Name)
	case *scutev1.LifeHistory_Ages:
		ages := lifehistory.Ages{AdultSurvival: model.Ages.GetAdultSurvival(), Fertility: model.Ages.GetFertility()}
		for _, s := range model.Ages.GetJuveniles() {
			ages.Juveniles = append(ages.Juveniles, lifehistory.Stage{Years: int(s.GetYears()), Survival: s.GetSurvival()})
		}
		return ages.Values()
	}
	return lifehistory.Values{}, errors.New("missing; give a name or vital rates")
}

// Summary analyses a life history for a stock's status, or adds a fault to c and returns nil.
func Summary(c check.Checker, spec *scutev1.LifeHistory) *scutev1.ModelAnalysis {
	c.Text("source", spec.GetSource(), 2000)
	v, err := Values(spec)
	if err != nil {
		c.Failf("", "%v", err)
		return nil
	}
	source, fishing := spec.GetSource(), "Survival does not include deaths in fisheries."
	if spec.GetName() != "" {
		source = cmp.Or(source, "Curtis & Moore 2013, table 2")
	}
	if spec.GetIncludesFishing() {
		fishing = "Survival already includes deaths in fisheries."
	}
	return &scutev1.ModelAnalysis{
		Lambda: v.Lambda, StableDistribution: v.Stable, ReproductiveValues: v.Value, EquivalentsPerAdult: v.EquivalentsPerAdult(),
		Explanation: &scutev1.Explanation{
			Formula:     "A·w = λ·w and v·A = λ·v, with v = 1 for an adult",
			Assumptions: []string{"Females only, counted just before breeding.", fishing},
			Source:      source,
		},
	}
}
