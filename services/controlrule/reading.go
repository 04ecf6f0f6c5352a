package controlrule

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// reading is one year's take as a rule counts it, with that year's limit.
type reading struct {
	// account is the year's own. accounts has it last, after the others in its running mean.
	account  *scutev1.TakeAccount
	accounts []*scutev1.TakeAccount
	take     amount
	yearLimit
	// unreliableLimit, if it is not nil, is a lower limit from counts that are too poor to judge by.
	unreliableLimit *scutev1.Quantity
	// accountNotes are those of the take that counts.
	accountNotes figure.Notes
	// notes are the rule's own, about this year alone.
	notes figure.Notes
}

// read gathers the take of a year, or of the running mean that ends in it.
func (r *draft) read(pop *scutev1.Population, account *scutev1.TakeAccount) *reading {
	year := &reading{account: account, accounts: r.accountsInMean(pop, account)}
	year.yearLimit = r.limitOf(account.GetYear(), &year.notes)
	var parts []amount
	for _, a := range year.accounts {
		take, notes := r.takeIn(pop, a)
		parts = append(parts, take)
		year.accountNotes = append(year.accountNotes, notes...)
		if a != account && len(notes.Gaps()) > 0 {
			year.notes.Gapf("average_gap", "The take of %d, which is in the running mean, is incomplete.", a.GetYear())
		}
	}
	year.take = r.mean(parts)
	return year
}

func (r *draft) mean(years []amount) amount { return sum(years).times(1 / float64(r.years)) }

// accountsInMean returns one account for each year of the running mean that has one, oldest first.
func (r *draft) accountsInMean(pop *scutev1.Population, last *scutev1.TakeAccount) []*scutev1.TakeAccount {
	if r.years == 1 {
		return []*scutev1.TakeAccount{last}
	}
	// A year may be in two lists. Past accounts have the least detail, so they come last.
	all := slices.Concat(pop.GetAccounts(), pop.GetEarlierAccounts(), pop.GetPastAccounts())
	var accounts []*scutev1.TakeAccount
	for year := last.GetYear() - r.years + 1; year < last.GetYear(); year++ {
		i := slices.IndexFunc(all, func(a *scutev1.TakeAccount) bool {
			return a.GetYear() == year && a.GetBasis() == last.GetBasis()
		})
		if i >= 0 {
			accounts = append(accounts, all[i])
		}
	}
	return append(accounts, last)
}

// takeIn is the take of one account that the rule counts, and its notes.
func (r *draft) takeIn(pop *scutev1.Population, account *scutev1.TakeAccount) (amount, figure.Notes) {
	if r.region == nil {
		return amountOf(r.measure(account.GetTotal())), account.GetNotes()
	}
	var parts []amount
	var notes figure.Notes
	for _, f := range r.fisheriesIn(account) {
		parts = append(parts, amountOf(r.measure(f.GetChain())))
		notes = append(notes, f.GetNotes()...)
	}
	if parts == nil && r.regionIsKnown(pop) {
		return amountOf(figure.Yearly(0)), nil
	}
	return sum(parts), notes
}

// fisheriesIn returns the fisheries of an account that the rule counts.
func (r *draft) fisheriesIn(account *scutev1.TakeAccount) []*scutev1.FisheryTake {
	if r.region == nil {
		return account.GetFisheries()
	}
	outside := func(f *scutev1.FisheryTake) bool { return !r.region[f.GetFishery()] }
	return slices.DeleteFunc(slices.Clone(account.GetFisheries()), outside)
}

// regionIsKnown reports whether each of a region's fisheries is the stock's. One that has no figure was then not operating.
func (r *draft) regionIsKnown(pop *scutev1.Population) bool {
	for id := range r.region {
		if !slices.ContainsFunc(pop.GetHistory(), func(h *scutev1.FisheryHistory) bool { return h.GetFishery() == id }) {
			return false
		}
	}
	return true
}

// takeName is such as "recorded take in 2024". Take that is stated in a call has no year.
func (year *reading) takeName() string {
	a := year.account
	if a.GetYear() == 0 {
		return "take"
	}
	basis, last := figure.Word(a.GetBasis()), figure.Year(a.GetYear(), a.GetRunning())
	if len(year.accounts) > 1 {
		return fmt.Sprintf("mean %s take from %d to %s", basis, year.accounts[0].GetYear(), last)
	}
	return fmt.Sprintf("%s take in %s", basis, last)
}
