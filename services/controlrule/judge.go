package controlrule

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// monitorShare is the share of a limit from which the level is "monitor", unless a stock says otherwise.
const monitorShare = 0.75

// judge applies a stock's rules and its fisheries' limits.
func judge(in *scutev1.Result) *scutev1.Verdict {
	v := &scutev1.Verdict{}
	var advice []*scutev1.Ruling
	for _, c := range controls {
		r := c.limit(in)
		if r == nil {
			continue
		}
		if apply(r, in.GetDefinition(), in.GetPopulation()); r.GetBinding() {
			v.Level, v.Rulings = max(v.GetLevel(), r.GetLevel()), append(v.Rulings, r)
		} else {
			advice = append(advice, r)
		}
	}
	if v.Rulings == nil {
		v.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
		(*figure.Notes)(&v.Notes).Gapf("no_rule", "No rule is binding on this stock; set binding: true on one of its rules.")
	}
	v.Rulings = append(v.Rulings, advice...)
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
func apply(r *scutev1.Ruling, stock *scutev1.Stock, pop *scutev1.Population) {
	var deciding *scutev1.TakeAccount
	var most *scutev1.Quantity
	for _, a := range pop.GetAccounts() {
		take := a.GetTotal().GetAdultFemaleEquivalents()
		judged, gaps := take, figure.Notes(slices.Concat(pop.GetNotes(), a.GetNotes(), r.GetNotes())).Gaps()
		unbounded := false
		if stock.GetRules().GetJudgeByUpperBound() && take != nil {
			judged = &scutev1.Quantity{Value: max(take.GetValue(), take.GetInterval95().GetUpper())}
			unbounded = figure.Notes(a.GetNotes()).Has("no_interval")
		}
		known, limit := take != nil && r.GetLimit() != nil, r.GetLimit().GetValue()
		j := &scutev1.Judgement{Year: a.GetYear(), Running: a.GetRunning(), Basis: a.GetBasis(), Take: take, Share: share(judged, r.GetLimit())}
		j.Level = level(known && bycatch.Above(judged.GetValue(), limit), !known || take.GetLowerBound() || len(gaps) > 0 || unbounded,
			!bycatch.Above(cmp.Or(stock.GetRules().GetMonitorShare(), monitorShare)*limit, judged.GetValue()))
		if r.Judgements = append(r.Judgements, j); a.GetBasis() != outlook.Basis(stock) {
			continue
		}
		r.Level = max(r.GetLevel(), j.GetLevel())
		// Of equal figures, the latest complete year's decides.
		larger := bycatch.Above(judged.GetValue(), most.GetValue()) || !a.GetRunning() && !bycatch.Above(most.GetValue(), judged.GetValue())
		if deciding == nil || judged != nil && (most == nil || larger) {
			r.Deciding, deciding, most = j, a, judged
		}
	}
	noteUpperBound(r, stock, pop)
	for _, alternative := range r.GetAlternatives() {
		alternative.Share = share(most, alternative.GetLimit())
	}
	r.Fisheries = fisheryShares(deciding, r.GetLimit())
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

func fisheryShares(a *scutev1.TakeAccount, limit *scutev1.Quantity) []*scutev1.FisheryShare {
	var shares []*scutev1.FisheryShare
	for _, f := range a.GetFisheries() {
		take := f.GetChain().GetAdultFemaleEquivalents()
		s := &scutev1.FisheryShare{Fishery: f.GetFishery(), Take: take, ShareOfLimit: share(take, limit), ShareOfTake: share(take, a.GetTotal().GetAdultFemaleEquivalents())}
		switch {
		case s.ShareOfLimit == nil:
		case bycatch.Above(s.GetShareOfLimit(), 0.25):
			s.Band = scutev1.Band_BAND_OVER_25_PERCENT
		case bycatch.Above(0.1, s.GetShareOfLimit()):
			s.Band = scutev1.Band_BAND_UNDER_10_PERCENT
		default:
			s.Band = scutev1.Band_BAND_10_TO_25_PERCENT
		}
		shares = append(shares, s)
	}
	slices.SortStableFunc(shares, func(a, b *scutev1.FisheryShare) int {
		return cmp.Compare(b.GetTake().GetValue(), a.GetTake().GetValue())
	})
	return shares
}
