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
	var describer Describer
	return results.Worker{
		Step: results.PopModel, Inputs: []results.Step{results.Gateway},
		Compute: func(ctx context.Context, request, out *scutev1.Result) error {
			at := results.Position(request)
			if err := l.Reach(ctx, at); err != nil {
				return err
			}
			return describer.Describe(ctx, l.Dossier(request.GetStock(), at), request, out)
		},
	}
}

// Describer works out stocks' sizes and take. Its zero value is ready, and it is safe for concurrent use.
type Describer struct{ accounts accounting.Cache }

// Describe fills in popmodel's part of a result from a stock's records, for the day and the proposal of a request.
func (s *Describer) Describe(ctx context.Context, d records.Dossier, request, out *scutev1.Result) error {
	if d.Stock == nil {
		return nil
	}
	day := accounting.Day{AsOf: civil.ParseOr(request.GetStamp().GetAsOf(), 0)}
	if start := request.GetStamp().GetDayStart(); start != nil {
		day.Start = start.AsTime()
	}
	take := s.accounts.Assess(d, day, request.GetProposal())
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
		notes.Addf("after_as_of", "Dates after %s are left out, in %s.", day.AsOf, figure.Count(later, "record", "records"))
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
