package controlrule

import (
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestOnlyARiskThatNoRuleWaitsForIsIgnored(t *testing.T) {
	ignores, risk := Worker().Ignores, &scutev1.RiskAssessment{}
	assert.True(t, ignores(&scutev1.Result{Risk: risk}))
	assert.False(t, ignores(&scutev1.Result{Risk: risk, Definition: &scutev1.Stock{}}))
	assert.False(t, ignores(&scutev1.Result{Failure: "a fault"}), "a rule that waits must hear of it")
}
