package controlrule

import (
	"cmp"
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// fisheryTake is one fishery's part of a reading.
type fisheryTake struct {
	id   string
	take amount
}

// fisheryShares gives each fishery its part of the take and of the limit, and its band, largest first.
// An allocation, which may be nil, never changes the ruling's level.
func (r *draft) fisheryShares(year *judgedYear, allocation *scutev1.Allocation) []*scutev1.FisheryShare {
	fisheries := r.takeByFishery(year.reading)
	allocated := allocation != nil && year.limit != nil && r.region == nil
	if allocated {
		fisheries = withAllocated(fisheries, allocation)
	}
	var shares []*scutev1.FisheryShare
	for _, f := range fisheries {
		s := &scutev1.FisheryShare{
			Fishery:      f.id,
			Take:         f.take.quantity,
			ShareOfLimit: share(f.take.quantity, year.limit),
			ShareOfTake:  share(f.take.quantity, year.take.quantity),
			Band:         band(f.take, year.limit),
		}
		if allocated {
			s.Allocation = times(year.limit, allocatedShare(allocation, s, len(fisheries)))
			judgeAllocation(s, f.take, year)
		}
		shares = append(shares, s)
	}
	return shares
}

func (r *draft) takeByFishery(year *reading) []fisheryTake {
	var ids []string
	years := map[string][]amount{}
	for _, account := range year.accounts {
		for _, f := range r.fisheriesIn(account) {
			id := f.GetFishery()
			if years[id] == nil {
				ids = append(ids, id)
			}
			years[id] = append(years[id], amountOf(r.measure(f.GetChain())))
		}
	}
	var fisheries []fisheryTake
	for _, id := range ids {
		fisheries = append(fisheries, fisheryTake{id: id, take: r.mean(years[id])})
	}
	slices.SortStableFunc(fisheries, func(a, b fisheryTake) int { return cmp.Compare(b.take.best(), a.take.best()) })
	return fisheries
}

// withAllocated adds the fisheries that have a stated share and no figure.
func withAllocated(fisheries []fisheryTake, allocation *scutev1.Allocation) []fisheryTake {
	for _, stated := range allocation.GetShares() {
		if !slices.ContainsFunc(fisheries, func(f fisheryTake) bool { return f.id == stated.GetFishery() }) {
			fisheries = append(fisheries, fisheryTake{id: stated.GetFishery()})
		}
	}
	return fisheries
}

// band follows Heppell (2005).
func band(take amount, limit *scutev1.Quantity) scutev1.Band {
	switch {
	case !take.known() || limit == nil:
		return scutev1.Band_BAND_UNSPECIFIED
	case bycatch.Above(take.best(), 0.25*limit.GetValue()):
		return scutev1.Band_BAND_OVER_25_PERCENT
	case take.best() == 0 || bycatch.Above(0.1*limit.GetValue(), take.best()):
		return scutev1.Band_BAND_UNDER_10_PERCENT
	}
	return scutev1.Band_BAND_10_TO_25_PERCENT
}

// allocatedShare is the share of the limit that goes to one of so many fisheries.
func allocatedShare(allocation *scutev1.Allocation, f *scutev1.FisheryShare, fisheries int) float64 {
	divided := 1 - allocation.GetReserve()
	switch allocation.GetMethod() {
	case scutev1.AllocationMethod_ALLOCATION_METHOD_EQUAL:
		return divided / float64(fisheries)
	case scutev1.AllocationMethod_ALLOCATION_METHOD_TAKE:
		return divided * f.GetShareOfTake()
	}
	for _, stated := range allocation.GetShares() {
		if stated.GetFishery() == f.GetFishery() {
			return stated.GetShare()
		}
	}
	return 0
}

// judgeAllocation goes by the best estimate. The stock's gaps count, as the allocation rests on them; its warning signs do not.
func judgeAllocation(s *scutev1.FisheryShare, take amount, year *judgedYear) {
	c := year.outcome.comparison
	c.take = take
	c.limit = s.GetAllocation()
	c.byUpperBound = false
	c.warnings = nil
	o := c.weigh()
	s.Level = o.level()
	s.ProbabilityExceeded = o.chance
	s.NearLimit = o.near
	s.Reason = o.reason(year.takeName(), "its allocation")
}
