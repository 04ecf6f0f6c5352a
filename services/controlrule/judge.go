package controlrule

import (
	"cmp"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// judge applies a stock's rules and its fisheries' limits.
func judge(in *scutev1.Result) *scutev1.Verdict {
	rulings, warnings := applyRules(in, draftRulings(in))
	summary := outlook.Summarize(rulings, outlook.Basis(in.GetDefinition()))
	verdict := &scutev1.Verdict{
		Level:               summary.Level,
		Reason:              summary.Reason,
		ProbabilityExceeded: summary.Chance,
		NearLimit:           summary.NearLimit,
		Rulings:             rulings,
		Warnings:            warnings,
	}
	if !slices.ContainsFunc(rulings, (*scutev1.Ruling).GetBinding) {
		(*figure.Notes)(&verdict.Notes).Gapf("no_rule", "No rule is binding on this stock; set binding: true on one of its rules.")
	}
	for _, use := range in.GetLimitUses() {
		verdict.Limits = append(verdict.Limits, judgeLimit(use))
	}
	slices.SortStableFunc(verdict.Limits, func(a, b *scutev1.LimitStatus) int { return cmp.Compare(b.GetLevel(), a.GetLevel()) })
	return verdict
}

// applyRules gives a stock's rulings, the binding ones first, and its warning signs.
func applyRules(in *scutev1.Result, drafts []*draft) ([]*scutev1.Ruling, figure.Notes) {
	past := lookBack(in, drafts)
	warnings := slices.Concat(in.GetPopulation().GetWarnings(), recentlyExceeded(past))
	lastComplete := rulesSince(in, yearAssessed(in.GetPopulation())-1)
	var binding, advice []*scutev1.Ruling
	for _, r := range drafts {
		r.apply(in, lastComplete, warnings, past)
		if r.GetBinding() {
			binding = append(binding, r.Ruling)
		} else {
			advice = append(advice, r.Ruling)
		}
	}
	return slices.Concat(binding, advice), warnings
}

// judgedYear is a reading that has been weighed.
type judgedYear struct {
	*reading
	outcome   outcome
	judgement *scutev1.Judgement
}

// apply judges each account against the rule's limit, and completes the ruling.
func (r *draft) apply(in *scutev1.Result, lastComplete earlierRules, warnings figure.Notes, past []pastYear) {
	stock := in.GetDefinition()
	basis := outlook.Basis(stock)
	var years []*judgedYear
	for _, account := range in.GetPopulation().GetAccounts() {
		year := r.judgeYear(in, account, lastComplete, warnings)
		r.Judgements = append(r.Judgements, year.judgement)
		if account.GetBasis() == basis {
			years = append(years, year)
		}
	}
	// A year's notes join the ruling's only now, so that one year's gap does not cloud another.
	for _, year := range years {
		r.notes().Add(year.notes...)
	}
	if stock.GetRules().GetJudgeByUpperBound() {
		r.notes().Addf("upper_bound", "Take is judged by the upper end of its 95%% interval (Heppell 2005).")
	}
	outlook.Decide(r.Ruling, basis)
	i := slices.IndexFunc(years, func(year *judgedYear) bool { return year.judgement == r.GetDeciding() })
	if i < 0 {
		return
	}
	deciding := years[i]
	r.Explanation = deciding.explanation
	r.Alternatives = r.alternatives(deciding)
	r.Fisheries = r.fisheryShares(deciding, stock.GetRules().GetAllocation())
	r.EvidenceNeeded = r.evidenceNeeded(years, in.GetBetterEvidence())
	if r.wantsBreakEvens {
		whatIf := sensitivity{rule: r, years: years, past: past, warned: len(in.GetPopulation().GetWarnings()) > 0}
		r.BreakEvens = whatIf.breakEvens(slices.Concat(r.inputs, r.takeInputs(deciding.reading)))
	}
}

func (r *draft) judgeYear(in *scutev1.Result, account *scutev1.TakeAccount, lastComplete earlierRules, warnings figure.Notes) *judgedYear {
	pop := in.GetPopulation()
	var year *reading
	if account.GetYear() == lastComplete.year {
		year = r.readAgainstLower(pop, account, lastComplete)
	} else {
		year = r.read(pop, account)
	}
	c := comparison{
		standard: standardOf(in.GetDefinition()),
		take:     year.take,
		limit:    year.limit,
		warnings: warnings,
		lacksCV:  year.accountNotes.Has("no_interval"),
		standsIn: year.accountNotes.Has("stand_in"),
	}
	r.checkUnreliableLimit(year, c.standard)
	if c.byUpperBound && c.lacksCV {
		year.notes.Gapf("no_upper_bound", "The upper bound of take is unknown while an estimate has no CV.")
	}
	// The reason quotes the first gap, so those of whichever figure is unknown lead.
	ofLimit := slices.Concat(figure.Notes(r.GetNotes()), year.notes)
	if year.take.known() {
		c.gaps = slices.Concat(ofLimit, year.accountNotes, pop.GetNotes()).Gaps()
	} else {
		c.gaps = slices.Concat(year.accountNotes, ofLimit, pop.GetNotes()).Gaps()
	}
	o := c.weigh()
	judgement := &scutev1.Judgement{
		Year:                account.GetYear(),
		Running:             account.GetRunning(),
		Basis:               account.GetBasis(),
		Take:                year.take.quantity,
		Limit:               year.limit,
		Share:               o.share,
		Level:               o.level(),
		ProbabilityExceeded: o.chance,
		NearLimit:           o.near,
		Reason:              o.reason(year.takeName(), figure.Ruling(r.Ruling)),
	}
	return &judgedYear{reading: year, outcome: o, judgement: judgement}
}
