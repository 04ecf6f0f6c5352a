package gateway

import (
	"context"
	"maps"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// checkRegions notes which regions may have entries that are missing here.
func (s *Server) checkRegions(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	own, contacts, entries := s.store.Bus.Region, s.ledger.Contacts(ctx), s.ledger.LastEntries()
	for region := range entries {
		if _, linked := contacts[region]; !linked && region != own {
			contacts[region] = ledger.Contact{Cause: "it is not one of this region's peers"}
		}
	}
	all := []*scutev1.RegionHealth{{Region: own, Own: true}}
	if s.ledger.Lacks(own) {
		all[0].Stale, all[0].Cause = true, "a peer holds entries of it that its backup lacked"
	}
	old := s.regionsNow()
	for _, region := range slices.Sorted(maps.Keys(contacts)) {
		c := contacts[region]
		r := &scutev1.RegionHealth{Region: region, Stale: c.Cause != "", Cause: c.Cause}
		// The time is worked out once, or it would waver and wake every watcher.
		if i := slices.IndexFunc(old, func(o *scutev1.RegionHealth) bool { return o.GetRegion() == region && o.GetStale() }); i >= 0 && r.GetStale() {
			r.StaleSince = old[i].GetStaleSince()
		} else if r.GetStale() && c.Quiet > 0 {
			r.StaleSince = timestamppb.New(s.now().Add(-c.Quiet).Truncate(time.Second))
		}
		all = append(all, r)
	}
	if !slices.EqualFunc(all, old, func(a, b *scutev1.RegionHealth) bool { return proto.Equal(a, b) }) {
		s.regions.Store(&all)
		s.changed.Raise()
	}
}

func (s *Server) regionsNow() []*scutev1.RegionHealth {
	if all := s.regions.Load(); all != nil {
		return *all
	}
	return nil
}

// regionsWithEntries is how the regions stand, with the time of each one's latest entry.
func (s *Server) regionsWithEntries() (all []*scutev1.RegionHealth) {
	entries := s.ledger.LastEntries()
	for _, r := range s.regionsNow() {
		if r = proto.CloneOf(r); !entries[r.GetRegion()].IsZero() {
			r.LastEntry = timestamppb.New(entries[r.GetRegion()])
		}
		all = append(all, r)
	}
	return all
}

// markStale rules out an all-clear for a stock that a stale region writes for.
func (s *Server) markStale(stock *scutev1.StockStatus, at position.Position, regions []*scutev1.RegionHealth) {
	for _, r := range regions {
		if r.GetStale() && s.ledger.Regions(stock.GetStock(), at)[r.GetRegion()] {
			var notes figure.Notes
			notes.Gapf("stale_region", "%s Take that it has recorded may be missing.", figure.Stale(r))
			stock.Notes = append(notes, stock.Notes...)
			outlook.RuleOutAllClear(stock, notes[0])
		}
	}
}
