package controlrule

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/rule"
	"github.com/scute-project/scute/pkg/units"
)

// draftRulings works out the limits of the rules that a stock uses.
func draftRulings(in *scutev1.Result) []*draft {
	return slices.Concat(
		rvllRuling(in),
		pbrRulings(in),
		recruitmentRuling(in),
		stageBalanceRulings(in),
		replacementRuling(in),
		riskRuling(in),
		trendRuling(in),
	)
}

// draft is a ruling that has its limit, or a gap that names the missing input, and knows which take to hold against it.
type draft struct {
	*scutev1.Ruling
	// measure picks the take in the limit's unit.
	measure func(*scutev1.TakeChain) *scutev1.Quantity
	// region, if not nil, has the only fisheries that count.
	region map[string]bool
	// years is the length of the running mean of take.
	years int32
	// limitIn is set if the limit differs from year to year.
	limitIn func(year int32, notes *figure.Notes) (*scutev1.Quantity, *scutev1.Explanation)
	// stockSize is the whole stock in the limit's unit. It is infinite if that is unknown.
	stockSize float64
	// inputs are those to which the limit is proportional, or inversely so.
	inputs []input
	// limitFollowsTake is true if the limit is worked out from past take.
	limitFollowsTake bool
	fu               float64
	wantsBreakEvens  bool
}

// newDraft starts a ruling on all of a stock's take, in adult female equivalents.
func newDraft(in *scutev1.Result, name string, binding bool) *draft {
	r := &draft{
		Ruling:          &scutev1.Ruling{Rule: name, Binding: binding},
		measure:         (*scutev1.TakeChain).GetAdultFemaleEquivalents,
		years:           1,
		stockSize:       math.Inf(1),
		wantsBreakEvens: binding,
	}
	adults, known := adultFemales(in)
	if known {
		r.stockSize = float64(adults)
	}
	return r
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

// part starts the same rule's ruling on a stage or a region.
func (r *draft) part(scope string) *draft {
	part := *r
	part.Ruling = &scutev1.Ruling{
		Rule:        r.GetRule(),
		Scope:       scope,
		Binding:     r.GetBinding(),
		Explanation: r.GetExplanation(),
		Notes:       slices.Clone(r.GetNotes()),
	}
	part.inputs = slices.Clone(r.inputs)
	return &part
}

// ofStage starts the same rule's ruling on the female deaths in one stage. It needs the life history's analysis.
func (r *draft) ofStage(stage lifespec.Stage, model *scutev1.ModelAnalysis) *draft {
	part := r.part(stage.Name)
	part.measure = inStage(stage.Name)
	part.stockSize *= femalesPerAdult(stage, model)
	return part
}

func femalesPerAdult(stage lifespec.Stage, model *scutev1.ModelAnalysis) float64 {
	stable := model.GetStableDistribution()
	return floats.Sum(stable[stage.First-1:stage.Last]) / stable[len(stable)-1]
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

// precise is the settings of a rule that takes a percentile of abundance.
type precise interface {
	GetCv() float64
	GetPercentile() float64
}

// precision never has a CV below the one that Scute estimates for abundance.
func precision(in *scutev1.Result, settings precise) rule.Precision {
	return rule.Precision{
		CV:         max(settings.GetCv(), in.GetPopulation().GetAbundance().GetCv()),
		Percentile: settings.GetPercentile(),
	}
}

// noteRaisedCV tells the reader if a rule does not use its own CV.
func noteRaisedCV(notes *figure.Notes, in *scutev1.Result, name string, settings precise) {
	used := precision(in, settings).CV
	if used > settings.GetCv() {
		notes.Addf("cv_raised", "%s uses the CV estimated for abundance, %.3g, as that is above its own %v.", figure.Rule(name), used, settings.GetCv())
	}
}

// useAbundance marks a limit as proportional to a percentile of abundance, and returns that percentile's settings.
func (r *draft) useAbundance(in *scutev1.Result, settings precise) rule.Precision {
	noteRaisedCV(r.notes(), in, r.GetRule(), settings)
	r.inputs = append(r.inputs, abundanceInputs(in)...)
	return precision(in, settings)
}
