package popmodel

import (
	"context"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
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
	books := cache.Open(d, day)
	defer books.Close()
	rules, year := d.Stock.GetRules(), day.AsOf.Year()
	first := year - max(1, int(rules.GetRvll().GetAverageYears()))
	accounts := books.Accounts(first, proposal)
	if rules.GetPbr().GetUndiscounted() != nil {
		books.CountHeads(accounts, proposal)
	}
	if rules.GetPbr().GetByStage() != nil || rules.GetStageBalance() != nil {
		books.CountStages(accounts, proposal)
	}
	judged := slices.IndexFunc(accounts, func(a *scutev1.TakeAccount) bool { return int(a.GetYear()) == year-1 })
	pop := &scutev1.Population{Accounts: accounts[judged:], EarlierAccounts: accounts[:judged], History: books.History(), AuthorizedTotal: books.Authorized()}
	notes, laterCounts := describeNests(d.Stock, d.Nests, year, pop)
	pop.RecordsAfterAsOf += uint32(laterCounts)
	if life := d.Stock.GetLifeHistory(); life != nil {
		pop.Model = summaryOf(life)
	}
	notes.Add(d.Notes...)
	notes.Add(books.Notes()...)
	projection, remarks, err := projectStock(ctx, d.Stock, pop)
	notes.Add(remarks...)
	pop.Projection, pop.Notes = projection, notes
	out.Definition, out.Population, out.LimitUses = d.Stock, pop, books.LimitUses()
	return err
}
