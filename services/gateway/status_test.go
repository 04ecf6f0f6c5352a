package gateway

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/results"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func statusOf(t *testing.T, stocks string) *scutev1.Status {
	t.Helper()
	return recordtest.Message(t, &scutev1.Status{}, "{stocks: ["+stocks+"]}")
}

func TestTheReasonFollowsALevelThatTheGatewayRaises(t *testing.T) {
	allClear := &scutev1.Result{Verdict: &scutev1.Verdict{Level: scutev1.Level_LEVEL_WITHIN_LIMITS, Reason: "All is well."}}
	failed := &scutev1.Result{Failure: "no disk"}
	for _, c := range []struct {
		all    stockResults
		level  scutev1.Level
		reason string
	}{
		{stockResults{}, scutev1.Level_LEVEL_INSUFFICIENT_DATA, "This stock has not been judged yet."},
		{stockResults{results.ControlRule: failed}, scutev1.Level_LEVEL_INSUFFICIENT_DATA, "could not compute this stock: no disk"},
		{stockResults{results.ControlRule: allClear, results.PopModel: failed}, scutev1.Level_LEVEL_INSUFFICIENT_DATA, "no disk"},
		{stockResults{results.ControlRule: allClear, results.Pva: failed}, scutev1.Level_LEVEL_WITHIN_LIMITS, "All is well."},
	} {
		status := join(&scutev1.Stock{}, c.all)
		assert.Equal(t, c.level, status.GetLevel(), c.reason)
		assert.Contains(t, status.GetReason(), c.reason)
	}

	status := join(&scutev1.Stock{}, stockResults{results.ControlRule: allClear})
	markBehind(status, status.GetParts()[0], time.Time{}, false, false)
	assert.Equal(t, "All is well.", status.GetReason(), "it is only behind for a moment")
	markBehind(status, status.GetParts()[0], time.Time{}, true, false)
	assert.Contains(t, status.GetReason(), "rules out an all-clear (popmodel is down")
}

func TestAFisherysLevelShowsABreachInThePeriodJustEnded(t *testing.T) {
	for before, want := range map[string]scutev1.Level{
		"exceeded":          scutev1.Level_LEVEL_EXCEEDED,
		"monitor":           scutev1.Level_LEVEL_WITHIN_LIMITS,
		"insufficient-data": scutev1.Level_LEVEL_WITHIN_LIMITS,
	} {
		s := statusOf(t, `{limits: [{limit: {fisheries: [nets]}, current: true, level: within-limits},
			{limit: {fisheries: [nets]}, level: `+before+`}, {limit: {fisheries: [lines]}, level: exceeded}]}`)
		assert.Equal(t, want, limitLevel(s.GetStocks()[0], "nets"), before)
	}
}

func TestLimitChangesListEachPeriodOnce(t *testing.T) {
	stock := func(used, level string) string {
		return `{limits: [{key: same, used: {value: 1}}, {key: cap, used: {value: ` + used + `}, level: ` + level + `}]}`
	}
	before, after := stock("5", "within-limits"), stock("50", "exceeded")
	all := limitChanges(statusOf(t, before+","+before), statusOf(t, after+","+after))
	require.Len(t, all, 1)
	assert.Equal(t, "cap", all[0].GetAfter().GetKey())
	assert.True(t, all[0].GetTipsOver())
}

func TestChangesInTheVerdict(t *testing.T) {
	const (
		firstMethod = "{level: within-limits}"
		allClear    = "{level: within-limits, reason: A, probability_exceeded: 0.01}"
		lessClear   = "{level: within-limits, reason: B, probability_exceeded: 0.04}"
		near        = "{level: monitor, reason: C, probability_exceeded: 0.04, near_limit: true}"
	)
	for _, c := range []struct {
		before, after string
		want          []string
	}{
		{firstMethod, allClear, nil},
		{firstMethod, near, []string{"level", "reason for the level"}},
		{allClear, lessClear, []string{"chance of being over a limit"}},
		{lessClear, near, []string{"level", "reason for the level", "near the limit"}},
	} {
		var subjects []string
		for _, change := range changes(statusOf(t, c.before), statusOf(t, c.after)) {
			subjects = append(subjects, change.GetSubject())
		}
		assert.Equal(t, c.want, subjects, c.after)
	}
}
