package controlrule

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
	"github.com/scute-project/scute/pkg/units"
)

// earlierLimit is the code of the notes on a year's own limit.
const earlierLimit = "earlier_limit"

// earlierRules is a stock's rules as the nest counts up to an earlier year give them. Its zero value has none.
type earlierRules struct {
	year   int32
	adults float64
	drafts []*draft
	// unreliable is true if the counts up to then are too poor to show an exceedance. Nor do they rule one out.
	unreliable bool
}

// rulesSince gives the rules of the first year that has an abundance, from a year on, and before the year assessed.
func rulesSince(in *scutev1.Result, year int32) earlierRules {
	pop := in.GetPopulation()
	for _, then := range pop.GetAbundanceHistory() {
		if then.GetYear() < year || then.GetYear() >= yearAssessed(pop) {
			continue
		}
		nesting := nestingIn(pop, then.GetYear())
		return earlierRules{
			year:       then.GetYear(),
			adults:     then.GetCount(),
			drafts:     draftRulings(inputsOfYear(in, then, nesting)),
			unreliable: nesting.GetUnreliable(),
		}
	}
	return earlierRules{}
}

// nestingIn is what the counts up to a year give, or today's CV if that is not known.
func nestingIn(pop *scutev1.Population, year int32) *scutev1.NestingYear {
	for _, then := range pop.GetNestingHistory() {
		if then.GetYear() == year {
			return then
		}
	}
	return &scutev1.NestingYear{AbundanceCv: new(pop.GetAbundance().GetCv())}
}

// inputsOfYear puts an earlier year's abundance, CV and trend in place of today's.
func inputsOfYear(in *scutev1.Result, adults *scutev1.YearCount, nesting *scutev1.NestingYear) *scutev1.Result {
	today := in.GetPopulation()
	pop := &scutev1.Population{
		Abundance: &scutev1.Abundance{
			AdultFemales: figure.Adults(units.AdultFemales(adults.GetCount())),
			Cv:           nesting.AbundanceCv,
			Explanation:  today.GetAbundance().GetExplanation(),
		},
		AbundanceHistory: today.GetAbundanceHistory(),
		Accounts:         today.GetAccounts(),
		Model:            today.GetModel(),
		Index:            today.GetIndex(),
		History:          today.GetHistory(),
	}
	then := &scutev1.Result{Definition: in.GetDefinition(), Population: pop}
	if in.GetRisk() == nil || !outlook.NeedsRisk(in.GetDefinition()) {
		return then
	}
	then.Risk = &scutev1.RiskAssessment{
		Trend:        in.GetRisk().GetTrend(),
		BaselineTake: in.GetRisk().GetBaselineTake(),
		Allowance:    allowanceOfYear(in, adults),
	}
	if nesting.Mu != nil {
		then.Risk.Trend = &scutev1.Trend{Mu: nesting.GetMu()}
	}
	return then
}

// allowanceOfYear cuts today's yearly removals to a smaller stock. A removal R changes the drift by R/N, so the same change is
//
//	R then = R today × N then / N today
func allowanceOfYear(in *scutev1.Result, adults *scutev1.YearCount) *scutev1.Allowance {
	allowance := in.GetRisk().GetAllowance()
	today, _ := adultFemales(in)
	if allowance == nil || adults.GetCount() >= float64(today) {
		return allowance
	}
	share := adults.GetCount() / float64(today)
	allowance = proto.CloneOf(allowance)
	for _, removal := range []*scutev1.Removal{allowance.GetYearly(), allowance.GetYearlyTotal()} {
		if removal != nil {
			removal.Females = times(removal.GetFemales(), share)
		}
	}
	why := allowance.GetExplanation()
	why.Inputs = append(why.Inputs, figure.Input(fmt.Sprintf("adult females of %d over N", adults.GetYear()), share, ""))
	why.Assumptions = append(why.Assumptions, fmt.Sprintf("R is cut in proportion to the smaller stock of %d.", adults.GetYear()))
	return allowance
}

// readAgainstLower reads a year against the lower of the rule's limit and its earlier one, so that a later season clears no exceedance.
func (r *draft) readAgainstLower(pop *scutev1.Population, account *scutev1.TakeAccount, then earlierRules) *reading {
	year := r.read(pop, account)
	i := slices.IndexFunc(then.drafts, func(other *draft) bool {
		return other.GetRule() == r.GetRule() && other.GetScope() == r.GetScope()
	})
	if i < 0 || year.limit == nil {
		return year
	}
	var notes figure.Notes
	earlier := then.drafts[i].limitOf(account.GetYear(), &notes)
	if earlier.limit == nil || !bycatch.Above(year.limit.GetValue(), earlier.limit.GetValue()) {
		return year
	}
	if then.unreliable {
		year.unreliableLimit = earlier.limit
		return year
	}
	why := proto.CloneOf(earlier.explanation)
	why.Inputs = append(why.Inputs, figure.Input("limit from today's counts", year.limit.GetValue(), figure.Word(year.limit.GetUnit())))
	why.Assumptions = append(why.Assumptions, fmt.Sprintf("The limit is that of the nest counts up to %d, as it is below today's.", then.year))
	earlier.explanation = why
	year.yearLimit = earlier
	year.notes.Add(notes...)
	year.notes.Addf(earlierLimit, "Take in %d is held against the limit from the counts up to then, "+
		"with their %s adult females and their own CV, where that is below today's.", then.year, figure.Number(then.adults))
	return year
}

// checkUnreliableLimit makes a gap of take that such a limit would not clear, so that worse counts earn no better level.
func (r *draft) checkUnreliableLimit(year *reading, by standard) {
	c := comparison{standard: by, take: year.take, limit: year.unreliableLimit}
	if !c.known() {
		return
	}
	found := c.weigh().findings
	found.incomplete = false // a lower bound has its own gap
	if found.level() == within {
		return
	}
	stands := "may be over"
	if bycatch.Above(year.take.best(), c.limit.GetValue()) {
		stands = "is over"
	}
	year.notes.Gapf(earlierLimit, "Take in %d %s the %s of %s that the nest counts up to then give, "+
		"but those counts were stale, 0, or lacked the main beaches.", year.account.GetYear(), stands, figure.Ruling(r.Ruling), figure.Value(c.limit))
}
