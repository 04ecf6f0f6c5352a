package controlrule

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// reading is one year's take as a rule counts it, with that year's limit.
type reading struct {
	limit       *scutev1.Quantity
	explanation *scutev1.Explanation
	// judged is the take, or its upper bound. Each is nil if unknown.
	take, judged *scutev1.Quantity
	fisheries    []*scutev1.FisheryShare
	// notes are the accounts', and remarks the rule's own.
	notes, remarks figure.Notes
}

func (r *draft) read(pop *scutev1.Population, last *scutev1.TakeAccount) reading {
	got := reading{limit: r.GetLimit(), explanation: r.GetExplanation()}
	if r.limitIn != nil {
		got.limit, got.explanation = r.limitIn(last.GetYear(), &got.remarks)
	}
	var ids []string
	var totals []*scutev1.Quantity
	byFishery := map[string][]*scutev1.Quantity{}
	for _, a := range slices.Concat(pop.GetEarlierAccounts(), pop.GetAccounts()) {
		if a.GetBasis() != last.GetBasis() || a.GetYear() > last.GetYear() || a.GetYear() <= last.GetYear()-r.years {
			continue
		}
		for _, f := range a.GetFisheries() {
			id, take := f.GetFishery(), r.measure(f.GetChain())
			if r.fisheries != nil && !r.fisheries[id] {
				continue
			}
			if byFishery[id] == nil {
				ids = append(ids, id)
			}
			if byFishery[id] = append(byFishery[id], take); r.fisheries != nil {
				totals, got.notes = append(totals, take), append(got.notes, f.GetNotes()...)
			}
		}
		if r.fisheries == nil {
			totals, got.notes = append(totals, r.measure(a.GetTotal())), append(got.notes, a.GetNotes()...)
		}
		if a.GetYear() < last.GetYear() && len(figure.Notes(a.GetNotes()).Gaps()) > 0 {
			got.remarks.Gapf("average_gap", "The take of %d, which is in the running mean, is incomplete.", a.GetYear())
		}
	}
	if got.take = times(sum(totals), 1/float64(r.years)); r.fisheries != nil && totals == nil && r.idle(pop) {
		got.take = times(got.limit, 0)
	}
	for _, id := range ids {
		got.fisheries = append(got.fisheries, &scutev1.FisheryShare{Fishery: id, Take: times(sum(byFishery[id]), 1/float64(r.years))})
	}
	return got
}

// idle reports whether a region with no figure has no take: each of its fisheries is the stock's, and so was not operating.
func (r *draft) idle(pop *scutev1.Population) bool {
	for id := range r.fisheries {
		if !slices.ContainsFunc(pop.GetHistory(), func(h *scutev1.FisheryHistory) bool { return h.GetFishery() == id }) {
			return false
		}
	}
	return true
}

// sum adds figures in one unit. One that is unknown makes it a lower bound. The
// ends of intervals are added too, which is as wide as any correlation can make them.
func sum(all []*scutev1.Quantity) *scutev1.Quantity {
	first := cmp.Or(all...)
	if first == nil {
		return nil
	}
	total, ends := &scutev1.Quantity{Unit: first.GetUnit(), PerYear: first.GetPerYear()}, &scutev1.Interval{}
	for _, q := range all {
		own := cmp.Or(q.GetInterval95(), &scutev1.Interval{Lower: q.GetValue(), Upper: q.GetValue()})
		total.Value, total.LowerBound = total.GetValue()+q.GetValue(), total.GetLowerBound() || q == nil || q.GetLowerBound()
		if ends.Lower, ends.Upper = ends.GetLower()+own.GetLower(), ends.GetUpper()+own.GetUpper(); q.GetInterval95() != nil {
			total.Interval95 = ends
		}
	}
	return total
}

// times scales a figure, which may be unknown.
func times(q *scutev1.Quantity, k float64) *scutev1.Quantity {
	if q == nil {
		return nil
	}
	q = proto.CloneOf(q)
	if q.Value *= k; q.GetInterval95() != nil {
		q.Interval95.Lower *= k
		q.Interval95.Upper *= k
	}
	return q
}

// shares gives each fishery its part of the take and of the limit, and its band, largest first.
func (got *reading) shares() []*scutev1.FisheryShare {
	for _, s := range got.fisheries {
		s.ShareOfLimit, s.ShareOfTake = share(s.GetTake(), got.limit), share(s.GetTake(), got.take)
		switch take, limit := s.GetTake().GetValue(), got.limit.GetValue(); {
		case s.GetTake() == nil || got.limit == nil:
		case bycatch.Above(take, 0.25*limit):
			s.Band = scutev1.Band_BAND_OVER_25_PERCENT
		case take == 0 || bycatch.Above(0.1*limit, take):
			s.Band = scutev1.Band_BAND_UNDER_10_PERCENT
		default:
			s.Band = scutev1.Band_BAND_10_TO_25_PERCENT
		}
	}
	slices.SortStableFunc(got.fisheries, func(a, b *scutev1.FisheryShare) int {
		return cmp.Compare(b.GetTake().GetValue(), a.GetTake().GetValue())
	})
	return got.fisheries
}

// allocate divides a ruling's limit among its fisheries. It never changes the ruling's level.
func allocate(r *scutev1.Ruling, rules *scutev1.Rules) {
	a := rules.GetAllocation()
	if a == nil || r.GetLimit() == nil {
		return
	}
	stated := map[string]float64{}
	for _, s := range a.GetShares() {
		if stated[s.GetFishery()] = s.GetShare(); !slices.ContainsFunc(r.GetFisheries(), func(f *scutev1.FisheryShare) bool { return f.GetFishery() == s.GetFishery() }) {
			r.Fisheries = append(r.Fisheries, &scutev1.FisheryShare{Fishery: s.GetFishery()})
		}
	}
	for _, f := range r.GetFisheries() {
		part := stated[f.GetFishery()]
		switch a.GetMethod() {
		case scutev1.AllocationMethod_ALLOCATION_METHOD_EQUAL:
			part = (1 - a.GetReserve()) / float64(len(r.GetFisheries()))
		case scutev1.AllocationMethod_ALLOCATION_METHOD_TAKE:
			part = (1 - a.GetReserve()) * f.GetShareOfTake()
		}
		f.Allocation = times(r.GetLimit(), part)
		f.Level = against(f.GetTake(), f.GetAllocation(), f.GetTake().GetLowerBound() || r.GetDeciding().GetLevel() == scutev1.Level_LEVEL_INSUFFICIENT_DATA, rules)
	}
}
