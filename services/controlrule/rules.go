package controlrule

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

// controls are the ways to set a stock's yearly limit. Each returns nothing if the stock does not use it.
var controls = []func(in *scutev1.Result) []*draft{rvllRuling, pbrRulings, recruitmentRuling, stageBalanceRulings, replacementRuling, riskRuling, trendRuling}

// rulings applies a stock's rules, and puts the binding ones first.
func rulings(in *scutev1.Result) (binding []*scutev1.Ruling) {
	var advice []*scutev1.Ruling
	for _, control := range controls {
		for _, r := range control(in) {
			if r.apply(in.GetDefinition(), in.GetPopulation()); r.GetBinding() {
				binding = append(binding, r.Ruling)
			} else {
				advice = append(advice, r.Ruling)
			}
		}
	}
	return slices.Concat(binding, advice)
}

// draft is a ruling that has its limit, or a gap that names the missing input, and knows which take to hold against it.
type draft struct {
	*scutev1.Ruling
	// measure picks the take in the limit's unit.
	measure func(*scutev1.TakeChain) *scutev1.Quantity
	// fisheries, if not nil, are the only ones that count.
	fisheries map[string]bool
	// years is the length of the running mean of take.
	years int32
	// limitIn is set if the limit differs from year to year.
	limitIn func(year int32, notes *figure.Notes) (*scutev1.Quantity, *scutev1.Explanation)
	fu      float64
	// remarks are the notes of single years, held back so that one year's gap does not cloud another.
	remarks figure.Notes
}

func newDraft(name string, binding bool) *draft {
	return &draft{Ruling: &scutev1.Ruling{Rule: name, Binding: binding}, measure: (*scutev1.TakeChain).GetAdultFemaleEquivalents, years: 1}
}

func (r *draft) notes() *figure.Notes { return (*figure.Notes)(&r.Notes) }

// The inputs that several rules can lack.
const (
	needsAdults      = "the number of adult females"
	needsLifeHistory = "the stock's life_history"
)

// lacks notes that a ruling has no limit for want of an input.
func (r *draft) lacks(input string) []*draft {
	r.Limit, r.Explanation = nil, nil
	r.notes().Gapf("no_limit", "%s has no limit: it needs %s.", figure.Rule(r.GetRule()), input)
	return []*draft{r}
}

// ofStage starts the same rule's ruling on the female deaths in one stage.
func (r *draft) ofStage(stage lifespec.Stage) *draft {
	part := newDraft(r.GetRule(), r.GetBinding())
	part.Scope, part.Explanation = stage.Name, r.GetExplanation()
	part.measure = inStage(stage.Name)
	return part
}

func inStage(name string) func(*scutev1.TakeChain) *scutev1.Quantity {
	return func(c *scutev1.TakeChain) *scutev1.Quantity {
		for _, s := range c.GetStages() {
			if s.GetStage() == name {
				return s.GetFemaleDeaths()
			}
		}
		return nil
	}
}

func adultFemales(in *scutev1.Result) (n units.AdultFemales, known bool) {
	q := in.GetPopulation().GetAbundance().GetAdultFemales()
	return units.AdultFemales(q.GetValue()), q != nil
}

func femaleDeaths(n units.Females) *scutev1.Quantity {
	return &scutev1.Quantity{Value: float64(n), Unit: scutev1.Unit_UNIT_FEMALE_DEATHS, PerYear: true}
}

type precise interface {
	GetCv() float64
	GetPercentile() float64
}

func precision(settings precise) rule.Precision {
	return rule.Precision{CV: settings.GetCv(), Percentile: settings.GetPercentile()}
}
