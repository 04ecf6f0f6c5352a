package records

import (
	"github.com/scute-project/scute/internal/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func checkNesting(c check.Checker, n *scutev1.Nesting) {
	c.Optional("nests_per_female", n.NestsPerFemale, 1, 20)
	c.Optional("remigration_years", n.RemigrationYears, 1, 20)
	for i, beach := range n.GetIndexBeaches() {
		c.Text(check.Index("index_beaches", i), beach, maxLabel)
	}
	c.Text("source", n.GetSource(), maxProse)
}

// CheckPva tests the settings of a viability analysis.
func CheckPva(c check.Checker, p *scutev1.PvaSettings) {
	_ = c.Present("threshold", p != nil && p.Threshold != nil) && c.Positive("threshold", p.GetThreshold(), check.Largest)
	c.Between("running_sum", float64(p.GetRunningSum()), 0, 20)
	for i, years := range p.GetYears() {
		c.Between(check.Index("years", i), float64(years), 1, 10000)
	}
	c.Between("baseline_take", p.GetBaselineTake(), 0, check.Largest)
}
