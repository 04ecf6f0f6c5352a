package popmodel

import (
	"context"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/popmodel/internal/accounting"
)

// Worker answers the gateway's requests from the ledger.
func Worker(l *ledger.Ledger) results.Worker {
	var cache accounting.Cache
	return results.Worker{
		Step: results.PopModel, Inputs: []results.Step{results.Gateway},
		Compute: func(ctx context.Context, request, out *scutev1.Result) error {
			at := results.Position(request)
			if err := l.Reach(ctx, at); err != nil {
				return err
			}
			day := accounting.Day{AsOf: civil.ParseOr(request.GetStamp().GetAsOf(), 0)}
			if start := request.GetStamp().GetDayStart(); start != nil {
				day.Start = start.AsTime()
			}
			return describeStock(ctx, &cache, l.Dossier(request.GetStock(), at), day, request.GetProposal(), out)
		},
	}
}

// describeStock works out a stock's size and take from its records.
func describeStock(ctx context.Context, cache *accounting.Cache, d records.Dossier, day accounting.Day, proposal *scutev1.Proposal, out *scutev1.Result) error {
	if d.Stock == nil {
		return nil
	}
	take := cache.Assess(d, day, proposal)
	pop := &scutev1.Population{
		Accounts:        take.Accounts,
		EarlierAccounts: take.EarlierAccounts,
		PastAccounts:    take.PastAccounts,
		History:         take.History,
		AuthorizedTotal: take.AuthorizedTotal,
		Turtles:         take.Turtles,
	}
	notes, laterCounts := describeNests(d.Stock, d.Nests, day.AsOf.Year(), pop)
	if life := d.Stock.GetLifeHistory(); life != nil {
		pop.Model = summaryOf(life)
	}
	notes.Add(d.Notes...)
	notes.Add(take.Notes...)
	if later := take.RecordsAfterAsOf + laterCounts; later > 0 {
		pop.RecordsAfterAsOf = uint32(later)
		notes.Addf("after_as_of", "Left out, as dated after %s: %s.", day.AsOf, figure.Count(later, "record", "records"))
	}
	projection, remarks, err := projectStock(ctx, d.Stock, pop)
	notes.Add(remarks...)
	pop.Projection, pop.Notes = projection, notes

	out.Definition = d.Stock
	out.Population = pop
	out.LimitUses = take.LimitUses
	out.BetterEvidence = take.BetterEvidence
	return err
}
