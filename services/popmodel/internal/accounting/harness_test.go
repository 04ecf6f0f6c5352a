package accounting

import (
	"fmt"
	"testing"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// sized is a stock whose length stages are worth the values below, with 60% females.
	sized = `stock: {id: s, species: loggerhead, life_history: slow, take: {female_share: 0.6, unmeasured_ages: rising,
		length_stages: [{max_ccl_cm: 55, last_age: 10}, {max_ccl_cm: 75, last_age: 22}, {max_ccl_cm: 90, last_age: 33}]}}`
	smallValue, middleValue, largeValue, patternValue = 0.0066, 0.0712, 0.3805, 0.365414
	// adults is a stock in which each death is half an adult female.
	adults = "stock: {id: s, species: loggerhead, take: {female_share: 0.5, unmeasured_ages: adult}}"
	nets   = "fishery: {id: nets, stocks: [s], lethal_share: 1, expansion: {dispersion: 1}}"
)

func netsWith(more string) string { return "fishery: {id: nets, stocks: [s], " + more + "}" }

func take(date, more string) string {
	return fmt.Sprintf("take: {fishery: nets, species: loggerhead, date: %s, %s}", date, more)
}

func takeOf(species, date, more string) string {
	return fmt.Sprintf("take: {fishery: nets, species: %s, date: %s, %s}", species, date, more)
}

func effort(first, last string, fleet, observed float64, more string) string {
	return fmt.Sprintf("effort: {fishery: nets, start_date: %s, end_date: %s, fleet: %v, observed: %v, %s}", first, last, fleet, observed, more)
}

func yearOfEffort(year int, fleet, observed float64, more string) string {
	return effort(fmt.Sprint(year, "-01-01"), fmt.Sprint(year, "-12-31"), fleet, observed, more)
}

func published(year int, amount float64, more string) string {
	return fmt.Sprintf("estimate: {fishery: nets, species: loggerhead, year: %d, amount: %v, %s}", year, amount, more)
}

func limit(more string) string {
	return "limit: {fisheries: [nets], species: loggerhead, " + more + "}"
}

// liveOn is a day of the calendar, and fixedOn the day that a study fixes.
func liveOn(date string) Day {
	day := civil.ParseOr(date, 0)
	return Day{AsOf: day, Start: day.Start(time.UTC)}
}

func fixedOn(date string) Day { return Day{AsOf: civil.ParseOr(date, 0)} }

var endOf2024 = fixedOn("2024-12-31")

type assessed struct{ Result }

func assess(t *testing.T, day Day, texts ...string) assessed {
	t.Helper()
	return propose(t, day, nil, texts...)
}

func propose(t *testing.T, day Day, proposal *scutev1.Proposal, texts ...string) assessed {
	t.Helper()
	return assessed{new(Cache).Assess(recordtest.Dossier(recordtest.Records(t, texts...)), day, proposal)}
}

func (a assessed) account(year int32, basis scutev1.Basis) *scutev1.TakeAccount {
	for _, account := range a.Accounts {
		if account.GetYear() == year && account.GetBasis() == basis {
			return account
		}
	}
	return nil
}

func (a assessed) recorded(year int32) *scutev1.TakeChain {
	return a.account(year, scutev1.Basis_BASIS_RECORDED).GetTotal()
}

// These read 2024, the year that most tests judge.

func (a assessed) authorized() *scutev1.TakeChain {
	return a.account(2024, scutev1.Basis_BASIS_AUTHORIZED).GetTotal()
}

func (a assessed) captures() float64 { return a.recorded(2024).GetCaptures().GetValue() }

func (a assessed) females() *scutev1.Quantity { return a.recorded(2024).GetAdultFemaleEquivalents() }

func (a assessed) gaps() []string {
	return gapCodes(a.account(2024, scutev1.Basis_BASIS_RECORDED).GetNotes())
}

func gapCodes(notes []*scutev1.Note) (codes []string) {
	for _, n := range notes {
		if n.GetGap() {
			codes = append(codes, n.GetCode())
		}
	}
	return codes
}

// use is that of the only limit, in its running period.
func (a assessed) use() *scutev1.LimitUse {
	for _, use := range a.LimitUses {
		if use.GetCurrent() {
			return use
		}
	}
	return nil
}

func upper(q *scutev1.Quantity) float64 { return q.GetInterval95().GetUpper() }
func lower(q *scutev1.Quantity) float64 { return q.GetInterval95().GetLower() }
