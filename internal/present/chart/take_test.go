package chart_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/present/chart"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestAnEarlierYearsLimitIsNotCalledTodays(t *testing.T) {
	const ruling = `{rule: rvll, limit: {value: 44, unit: adult-female-equivalents}, deciding: {year: 2024},
		judgements: [{year: 2024, limit: {value: 44}}, {year: 2025, limit: {value: %d}}]}`
	for today, want := range map[int]string{44: "RVLL now", 70: "RVLL in 2024"} {
		r := recordtest.Message(t, &scutev1.Ruling{}, fmt.Sprintf(ruling, today))
		assert.Contains(t, fmt.Sprint(chart.Take(&scutev1.StockStatus{}, r).Marks), want)
	}
}
