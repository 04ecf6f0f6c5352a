package figure_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestAWhatIfOnlyGivesAnAllClearThatIsEarned(t *testing.T) {
	const tippedCap = `{tips_over: true, after: {level: exceeded, start_date: 2024-01-01, end_date: 2024-12-31,
		limit: {fisheries: [nets], species: green, amount: 5, unit: deaths}}}`
	for _, c := range []struct{ before, after, stock, limits, want string }{
		{"within-limits", "within-limits", "within-limits", "", "The total would stay within every binding limit."},
		{"within-limits", "monitor", "monitor", "", "The level would be monitor under PBR for s."},
		{"within-limits", "insufficient-data", "insufficient-data", "", "There would be no all-clear under PBR for s: the data are insufficient."},
		{"within-limits", "within-limits", "insufficient-data", "", "There would be no all-clear for s, whose status may be out of date."},
		{"exceeded", "monitor", "monitor", "", "This would bring the total back under PBR for s. The level would be monitor under PBR for s."},
		{"exceeded", "exceeded", "exceeded", "", "The total is already over PBR for s, and would stay over."},
		{"within-limits", "within-limits", "within-limits", tippedCap,
			"This would tip a fishery over its own limit (nets: green limit of 5 deaths a year, in 2024). " +
				"The total would stay within every binding limit."},
	} {
		text := fmt.Sprintf(`{changes: [{stock: s, before: {level: %s}, after: {rule: pbr, binding: true, level: %s}}],
			after: {stocks: [{stock: s, level: %s}]}, limit_changes: [%s]}`, c.before, c.after, c.stock, c.limits)
		assert.Equal(t, c.want, figure.Tipping(recordtest.Message(t, &scutev1.WhatIfResponse{}, text)))
	}
}

func TestABreakEvenShowsTheDigitsThatMatter(t *testing.T) {
	for want, b := range map[string]*scutev1.BreakEven{
		"1.04, below about 1.000012": {Input: "max_growth", Value: 1.04, BreakEven: 1.00001234},
		"1.0395, above about 1.059":  {Input: "max_growth", Value: 1.039501, BreakEven: 1.05897},
		"4.2, below 2.81":            {Input: "nests_per_female", Value: 4.2, BreakEven: 2.8134},
		"5%, above about 100%":       {Input: "coverage", Value: 0.05, BreakEven: 0.99999},
	} {
		now, beyond := figure.BreakEven(b)
		assert.Equal(t, want, now+", "+beyond)
	}
}
