package outlook_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func stock(t *testing.T, text string) *scutev1.StockStatus {
	t.Helper()
	return recordtest.Message(t, &scutev1.StockStatus{}, text)
}

func TestAnotherBasisHasItsOwnVerdict(t *testing.T) {
	s := stock(t, `{basis: recorded, level: within-limits, reason: Low., rulings: [{rule: pbr, binding: true, break_evens: [{input: fu}], judgements: [
		{year: 2024, basis: recorded, level: within-limits, share: 0.1, probability_exceeded: 0, reason: Low.},
		{year: 2024, basis: authorized, level: monitor, share: 0.8, probability_exceeded: 0.2, near_limit: true, reason: Near.}]}]}`)
	other := outlook.OnBasis(s, scutev1.Basis_BASIS_AUTHORIZED)
	assert.Equal(t, scutev1.Level_LEVEL_MONITOR, other.GetLevel())
	assert.Equal(t, "Near.", other.GetReason())
	assert.Equal(t, "20.0%", outlook.Chance(other))
	assert.Empty(t, other.GetRulings()[0].GetBreakEvens())

	s.Notes = []*scutev1.Note{{Code: "stale_region", Gap: true, Text: "The region west is stale."}}
	other = outlook.OnBasis(s, scutev1.Basis_BASIS_AUTHORIZED)
	assert.Equal(t, scutev1.Level_LEVEL_INSUFFICIENT_DATA, other.GetLevel())
	assert.Equal(t, "This status may be out of date, which rules out an all-clear (The region west is stale); 2024 is at 80.0% of PBR.", other.GetReason())
}

func TestAnotherBasisKeepsOnlyTheWorkingOfItsOwnLimit(t *testing.T) {
	for limit, kept := range map[string]bool{"44": true, "70": false} {
		s := stock(t, `{basis: recorded, rulings: [{limit: {value: 44}, explanation: {formula: f},
			judgements: [{basis: authorized, level: monitor, limit: {value: `+limit+`}}]}]}`)
		other := outlook.OnBasis(s, scutev1.Basis_BASIS_AUTHORIZED)
		assert.Equal(t, kept, other.GetRulings()[0].GetExplanation() != nil, limit)
	}
}

func TestAChanceIsALowerBoundWhileAYearIsUnknown(t *testing.T) {
	s := stock(t, `{basis: recorded, probability_exceeded: 0.2, rulings: [{binding: true, deciding: {level: insufficient-data},
		judgements: [{basis: recorded, probability_exceeded: 0.2}, {basis: recorded}]}]}`)
	assert.Equal(t, "≥ 20.0%", outlook.Chance(s))
}

func TestWorstFirst(t *testing.T) {
	const known = "take: {value: 1}, limit: {value: 1}"
	want := []*scutev1.StockStatus{
		stock(t, `{level: exceeded, rulings: [{binding: true, deciding: {level: exceeded, take: {value: 1}, limit: {value: 0}}}]}`),
		stock(t, `{level: exceeded, rulings: [{binding: true, deciding: {level: exceeded, share: 9, `+known+`}}]}`),
		stock(t, `{level: insufficient-data, near_limit: true, rulings: [{binding: true, deciding: {level: insufficient-data}}]}`),
		stock(t, `{level: insufficient-data, rulings: [{binding: true, deciding: {level: insufficient-data, share: 0.5, `+known+`}}]}`),
		stock(t, `{level: monitor, rulings: [{binding: true, deciding: {level: monitor, share: 0.2, probability_exceeded: 0.2, `+known+`}}]}`),
		stock(t, `{level: monitor, rulings: [{binding: true, deciding: {level: monitor, share: 0.6, probability_exceeded: 0.1, `+known+`}}]}`),
	}
	got := slices.Clone(want)
	slices.Reverse(got)
	slices.SortStableFunc(got, outlook.WorstFirst)
	assert.Equal(t, want, got)
}

func TestRecordsAfterAFixedDay(t *testing.T) {
	s := stock(t, `{as_of: 2024-12-31, population: {records_after_as_of: 3}, parts: [{stamp: {as_of: 2024-12-31}}]}`)
	assert.Equal(t, "3 records have dates after 2024-12-31, which are left out. To assess as of today, remove as_of from the stock's definition.",
		outlook.LeftOutAdvice(s))
	s.Population.RecordsAfterAsOf = 0
	assert.Empty(t, outlook.LeftOutAdvice(s))
}

func TestAGapHidesAChanceOfNextToNone(t *testing.T) {
	s := stock(t, `{level: insufficient-data, probability_exceeded: 0, notes: [{gap: true, text: Take that no stock accounts for.}]}`)
	assert.Equal(t, "unknown", outlook.Chance(s))
}

func TestAChanceOfAnotherYearNamesIt(t *testing.T) {
	const deciding = "{year: 2025, basis: recorded, probability_exceeded: 0.0001}"
	s := stock(t, `{basis: recorded, reason: Low., probability_exceeded: 0.017, rulings: [{rule: pbr, binding: true, deciding: `+deciding+`,
		judgements: [`+deciding+`, {year: 2026, running: true, basis: recorded, probability_exceeded: 0.017},
		{year: 2026, basis: authorized, probability_exceeded: 0.5}]}]}`)
	assert.Equal(t, "1.7% in 2026 so far, under PBR, where it is highest", outlook.Evidence(s)[0].Text)
	assert.Equal(t, "1.7% in 2026 so far", outlook.ChanceUnder(s, s.GetRulings()[0]).String())

	s.Rulings[0].Deciding = s.GetRulings()[0].GetJudgements()[1]
	assert.Equal(t, "1.7%", outlook.Evidence(s)[0].Text)
	assert.Equal(t, "1.7%", outlook.ChanceUnder(s, s.GetRulings()[0]).String())
}

func TestAProposalTouchesTheStocksThatItTakesFrom(t *testing.T) {
	res := recordtest.Message(t, &scutev1.WhatIfResponse{}, `{changes: [{stock: a}, {stock: b}, {stock: c}], after: {
		stocks: [{stock: a, species: green}, {stock: b, species: loggerhead}, {stock: c, species: green}],
		fisheries: [{fishery: nets, stocks: [a, b]}]}}`)
	for proposal, want := range map[string][]string{
		"{actions: [{fishery: nets, species: green}]}": {"a"},
		"{actions: [{stock: c}]}":                      {"c"},
		"{scalings: [{fishery: nets}]}":                {"a", "b"},
		"{scalings: [{fishery: other}]}":               {"a", "b", "c"},
	} {
		var got []string
		for _, c := range outlook.Touched(res, recordtest.Message(t, &scutev1.Proposal{}, proposal)).GetChanges() {
			got = append(got, c.GetStock())
		}
		assert.Equal(t, want, got, proposal)
	}
}
