package popmodel

import (
	"context"

	"github.com/scute-project/scute/internal/accounting"
	"github.com/scute-project/scute/internal/census"
	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/civil"
	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/lifespec"
	"github.com/scute-project/scute/internal/records"
	"github.com/scute-project/scute/internal/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Worker answers the gateway's requests from the ledger.
func Worker(l *ledger.Ledger) results.Worker {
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
			return describeStock(ctx, l.Dossier(request.GetStock(), at), day, out)
		},
	}
}

// describeStock works out a stock's size and take from its records.
func describeStock(ctx context.Context, d records.Dossier, day accounting.Day, out *scutev1.Result) error {
	if d.Stock == nil {
		return nil
	}
	books := accounting.Open(d, day)
	pop := &scutev1.Population{Accounts: books.Accounts(), History: books.History(), AuthorizedTotal: books.Authorized()}
	var notes figure.Notes
	pop.Index, pop.Abundance, notes = census.Take(d.Stock.GetNesting(), d.Nests, day.AsOf.Year())
	if life := d.Stock.GetLifeHistory(); life != nil {
		pop.Model = lifespec.Summary(check.New(), life)
	}
	notes.Add(d.Notes...)
	notes.Add(books.Notes()...)
	projection, remarks, err := projectStock(ctx, d.Stock, pop)
	pop.Projection, pop.Notes = projection, append(notes, remarks...)
	out.Definition, out.Population, out.LimitUses = d.Stock, pop, books.LimitUses()
	return err
}
