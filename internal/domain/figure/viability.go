package figure

import (
	"fmt"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Tolerance words what a removal may do, to follow "the largest removal that".
func Tolerance(t *scutev1.Tolerance) string {
	amount := Number(t.GetPercent())
	switch {
	case t.GetRecovery() && t.GetPoints():
		return fmt.Sprintf("lowers the chance of recovery within %d years by at most %s points", t.GetYears(), amount)
	case t.GetRecovery():
		return fmt.Sprintf("lengthens the median time to recovery by at most %s%%", amount)
	case t.GetPoints():
		return fmt.Sprintf("raises the risk within %d years by at most %s points", t.GetYears(), amount)
	}
	return fmt.Sprintf("raises the risk within %d years by at most %s%% of itself", t.GetYears(), amount)
}

// Estimator names an estimator of the trend, with its running sum.
func Estimator(e scutev1.Estimator, runningSum int) string {
	name := Token(e)
	switch e {
	case scutev1.Estimator_ESTIMATOR_DENNIS:
		name = "Dennis"
	case scutev1.Estimator_ESTIMATOR_HOLMES:
		name = "Holmes"
	}
	if runningSum > 1 {
		name += fmt.Sprintf(", %d-year sum", runningSum)
	}
	return name
}
