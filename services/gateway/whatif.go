package gateway

import (
	"context"
	"slices"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const mostProposed = 200

// WhatIf implements the RPC.
func (s *Server) WhatIf(ctx context.Context, req *scutev1.WhatIfRequest) (*scutev1.WhatIfResponse, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	q, err := s.locate(ctx, req.GetStock(), "known_at", req.GetKnownAt())
	if err != nil {
		return nil, err
	}
	known := definitions{s.ledger.Stocks(q.at), s.ledger.Fisheries(q.at)}
	if err := defined("stock", req.GetStock(), known.stocks); err != nil {
		return nil, err
	}
	c := check.New()
	if known.checkProposal(c.In("proposal"), req.GetProposal()); c.Err() != nil {
		return nil, c.Err()
	}
	res := &scutev1.WhatIfResponse{}
	if res.Before, err = s.compute(ctx, q); err != nil {
		return nil, err
	}
	q.proposal = req.GetProposal()
	if res.After, err = s.compute(ctx, q); err != nil {
		return nil, err
	}
	for _, stock := range res.GetAfter().GetStocks() {
		i := slices.IndexFunc(res.GetBefore().GetStocks(), func(old *scutev1.StockStatus) bool { return old.GetStock() == stock.GetStock() })
		for _, before := range res.GetBefore().GetStocks()[i].GetRulings() {
			for _, after := range stock.GetRulings() {
				if figure.Ruling(after) == figure.Ruling(before) {
					tips := tipsOver(before.GetLevel(), after.GetLevel())
					res.Changes = append(res.Changes, &scutev1.RuleChange{Stock: stock.GetStock(), Before: before, After: after, TipsOver: tips})
				}
			}
		}
	}
	res.LimitChanges = limitChanges(res.GetBefore(), res.GetAfter())
	return res, nil
}

// limitChanges lists the periods of the fisheries' own limits whose use differs, those that tip over first.
func limitChanges(before, after *scutev1.Status) []*scutev1.LimitChange {
	// Two stocks of one species show the same limits.
	type period struct{ key, start string }
	unchecked := map[period]*scutev1.LimitStatus{}
	for _, stock := range before.GetStocks() {
		for _, l := range stock.GetLimits() {
			unchecked[period{l.GetKey(), l.GetStartDate()}] = l
		}
	}
	var tipped, others []*scutev1.LimitChange
	for _, stock := range after.GetStocks() {
		for _, l := range stock.GetLimits() {
			id := period{l.GetKey(), l.GetStartDate()}
			old := unchecked[id]
			if old == nil || proto.Equal(old.GetUsed(), l.GetUsed()) && old.GetLevel() == l.GetLevel() {
				continue
			}
			delete(unchecked, id)
			change := &scutev1.LimitChange{Before: old, After: l, TipsOver: tipsOver(old.GetLevel(), l.GetLevel())}
			if change.GetTipsOver() {
				tipped = append(tipped, change)
			} else {
				others = append(others, change)
			}
		}
	}
	return slices.Concat(tipped, others)
}

func tipsOver(before, after scutev1.Level) bool {
	return after == scutev1.Level_LEVEL_EXCEEDED && before != scutev1.Level_LEVEL_EXCEEDED
}

// definitions is what a proposal may refer to.
type definitions struct {
	stocks    []*scutev1.Stock
	fisheries []*scutev1.Fishery
}

func (d definitions) checkProposal(c check.Checker, p *scutev1.Proposal) {
	if n := len(p.GetActions()) + len(p.GetScalings()); n == 0 || n > mostProposed {
		c.Failf("", "it has %d actions and scalings; give from 1 to %d", n, mostProposed)
		return
	}
	scaled := map[string]bool{}
	for i, s := range p.GetScalings() {
		c := c.At("scalings", i)
		if find(c, "fishery", s.GetFishery(), d.fisheries) != nil && scaled[s.GetFishery()] {
			c.Failf("fishery", "%q is scaled twice", s.GetFishery())
		}
		scaled[s.GetFishery()] = true
		c.Required("factor", s.Factor, 0, 1e6)
	}
	for i, a := range p.GetActions() {
		d.checkAction(c.At("actions", i), a)
	}
}

func (d definitions) checkAction(c check.Checker, a *scutev1.ProposedAction) {
	c.Text("name", a.GetName(), 200)
	c.Positive("amount", a.GetAmount(), 1e12)
	c.Optional("lethal_share", a.LethalShare, 0, 1)
	c.Optional("ccl_cm", a.CclCm, 1, records.LongestCM)
	captures, equivalents := a.GetUnit() == scutev1.Unit_UNIT_CAPTURES, a.GetUnit() == scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS
	switch {
	case !captures && !equivalents && a.GetUnit() != scutev1.Unit_UNIT_DEATHS:
		c.Failf("unit", "give captures, deaths or adult-female-equivalents")
	case !captures && a.LethalShare != nil:
		c.Failf("lethal_share", "given, but it applies only to captures")
	case equivalents && (a.CclCm != nil || a.GetFishery() != ""):
		c.Failf("unit", "equivalents are already weighed, so they take a stock, and no fishery or length")
	case captures && a.GetFishery() == "" && a.LethalShare == nil:
		c.Failf("lethal_share", "missing; captures need it, or a fishery whose mortality applies")
	}
	if (a.GetStock() == "") == (a.GetFishery() == "") {
		c.Failf("stock", "give this, or a fishery and a species, and not both")
		return
	}
	if a.GetStock() != "" {
		if stock := find(c, "stock", a.GetStock(), d.stocks); stock != nil && a.GetSpecies() != 0 && a.GetSpecies() != stock.GetSpecies() {
			c.Failf("species", "%s, but the stock is %s", figure.Word(a.GetSpecies()), figure.Word(stock.GetSpecies()))
		}
		return
	}
	f := find(c, "fishery", a.GetFishery(), d.fisheries)
	takesFrom := func(s *scutev1.Stock) bool {
		return s.GetSpecies() == a.GetSpecies() && records.ShareOf(f, s.GetId()) != nil
	}
	if f != nil && c.Present("species", a.GetSpecies() != 0) && !slices.ContainsFunc(d.stocks, takesFrom) {
		c.Failf("species", "%s takes from no %s stock", f.GetId(), figure.Word(a.GetSpecies()))
	}
}

// find returns the definition with an id, or adds a fault and returns nil.
func find[T interface{ GetId() string }](c check.Checker, kind, id string, all []T) (found T) {
	if i := slices.IndexFunc(all, func(d T) bool { return d.GetId() == id }); i >= 0 {
		return all[i]
	}
	if c.Present(kind, id != "") {
		c.Failf(kind, "%s", status.Convert(defined(kind, id, all)).Message())
	}
	return found
}
