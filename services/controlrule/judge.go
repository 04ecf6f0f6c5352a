package controlrule

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// monitorShare is the share of a limit from which the level is "monitor", unless a stock says otherwise.
const monitorShare = 0.75

// judge applies a stock's rules and its fisheries' limits.
func judge(in *scutev1.Result) *scutev1.Verdict {
	v := &scutev1.Verdict{}
	v.Rulings = rulings(in)
	for _, r := range v.GetRulings() {
		if r.GetBinding() {
			v.Level = max(v.GetLevel(), r.GetLevel())
		}
	}
	if v.GetLevel() == scutev1.Level_LEVEL_UNSPECIFIED {
		v.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
		(*figure.Notes)(&v.Notes).Gapf("no_rule", "No rule is binding on this stock; set binding: true on one of its rules.")
	}
	for _, use := range in.GetLimitUses() {
		v.Limits = append(v.Limits, judgeLimit(use))
	}
	slices.SortStableFunc(v.Limits, func(a, b *scutev1.LimitStatus) int { return cmp.Compare(b.GetLevel(), a.GetLevel()) })
	return v
}

// level puts the findings in their order: a limit passed shows whatever is missing.
func level(exceeded, incomplete, near bool) scutev1.Level {
	switch {
	case exceeded:
		return scutev1.Level_LEVEL_EXCEEDED
	case incomplete:
		return scutev1.Level_LEVEL_INSUFFICIENT_DATA
	case near:
		return scutev1.Level_LEVEL_MONITOR
	}
	return scutev1.Level_LEVEL_WITHIN_LIMITS
}

// share is nil if the whole is 0 or either is unknown.
func share(part, whole *scutev1.Quantity) *float64 {
	if part == nil || whole.GetValue() == 0 {
		return nil
	}
	return proto.Float64(part.GetValue() / whole.GetValue())
}

// apply judges each account against a ruling's limit.
func (r *draft) apply(stock *scutev1.Stock, pop *scutev1.Population) {
	var deciding *reading
	for _, a := range pop.GetAccounts() {
		got := r.read(pop, a)
		j := got.judge(stock.GetRules(), slices.Concat(pop.GetNotes(), r.GetNotes()))
		j.Year, j.Running, j.Basis = a.GetYear(), a.GetRunning(), a.GetBasis()
		if r.Judgements = append(r.Judgements, j); a.GetBasis() != outlook.Basis(stock) {
			continue
		}
		r.Level, r.remarks = max(r.GetLevel(), j.GetLevel()), append(r.remarks, got.remarks...)
		// Of equal figures, the latest complete year's decides.
		if deciding == nil || got.worse(deciding) || !a.GetRunning() && got.judged != nil && !deciding.worse(&got) {
			r.Deciding, deciding = j, &got
		}
	}
	r.notes().Add(r.remarks...)
	if noteUpperBound(r.Ruling, stock, pop); deciding == nil {
		return
	}
	r.Limit, r.Explanation = deciding.limit, deciding.explanation
	// fu is a policy choice, so a reader should see how much rests on it.
	if r.fu > 0 && r.fu < 1 && r.GetLimit() != nil {
		limit := times(r.GetLimit(), 1/r.fu)
		r.Alternatives = []*scutev1.Alternative{{Setting: "fu 1", Limit: limit, Share: share(deciding.judged, limit)}}
	}
	if r.Fisheries = deciding.shares(); r.fisheries == nil {
		allocate(r.Ruling, stock.GetRules())
	}
}

func (got *reading) judge(rules *scutev1.Rules, notes figure.Notes) *scutev1.Judgement {
	take, unbounded := got.take, false
	if got.judged = take; rules.GetJudgeByUpperBound() && take != nil {
		got.judged = &scutev1.Quantity{Value: max(take.GetValue(), take.GetInterval95().GetUpper())}
		unbounded = got.notes.Has("no_interval")
	}
	incomplete := unbounded || take.GetLowerBound() || len(slices.Concat(notes, got.notes, got.remarks).Gaps()) > 0
	return &scutev1.Judgement{Take: take, Limit: got.limit, Share: share(got.judged, got.limit), Level: against(got.judged, got.limit, incomplete, rules)}
}

// against is the level of a take under a limit, either of which may be unknown.
func against(take, limit *scutev1.Quantity, incomplete bool, rules *scutev1.Rules) scutev1.Level {
	known := take != nil && limit != nil
	return level(known && bycatch.Above(take.GetValue(), limit.GetValue()), !known || incomplete,
		take.GetValue() > 0 && !bycatch.Above(cmp.Or(rules.GetMonitorShare(), monitorShare)*limit.GetValue(), take.GetValue()))
}

// worse reports whether one year's take presses harder on its limit than another's.
func (got *reading) worse(other *reading) bool {
	switch {
	case got.judged == nil || other.judged == nil:
		return got.judged != nil
	case (got.limit == nil) != (other.limit == nil):
		return got.limit != nil
	case got.limit.GetValue() == other.limit.GetValue():
		return bycatch.Above(got.judged.GetValue(), other.judged.GetValue())
	}
	return bycatch.Above(got.judged.GetValue()*other.limit.GetValue(), other.judged.GetValue()*got.limit.GetValue())
}

func noteUpperBound(r *scutev1.Ruling, stock *scutev1.Stock, pop *scutev1.Population) {
	if !stock.GetRules().GetJudgeByUpperBound() {
		return
	}
	notes := (*figure.Notes)(&r.Notes)
	notes.Addf("upper_bound", "Take is judged by the upper end of its 95%% interval (Heppell 2005).")
	for _, a := range pop.GetAccounts() {
		if a.GetBasis() == outlook.Basis(stock) && figure.Notes(a.GetNotes()).Has("no_interval") {
			notes.Gapf("no_upper_bound", "That upper bound is unknown while an estimate has no CV.")
		}
	}
}
