package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/strategy"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestASweepSurvivesItsWorkers(t *testing.T) {
	t.Parallel()
	_, url := startNATS(t)
	doomed, other := serve(t, "controlrule", "--nats", url).ready(), serve(t, "controlrule", "--nats", url).ready()
	client := scutev1.NewControlRuleServiceClient(connect(t, other.grpc))
	start := func(replicates uint32) string {
		study := strategy.Paper()
		study.Replicates = &replicates
		res, err := client.StartSweep(bounded(t), &scutev1.StartSweepRequest{Study: study})
		require.NoError(t, err)
		return res.GetSweep().GetId()
	}
	await := func(id string, done func(*scutev1.Sweep) bool) (sweep *scutev1.Sweep) {
		require.Eventually(t, func() bool {
			res, err := client.GetSweep(bounded(t), &scutev1.GetSweepRequest{Id: id})
			sweep = res.GetSweep()
			return err == nil && done(sweep)
		}, patience, poll)
		return sweep
	}
	begun := func(s *scutev1.Sweep) bool { return s.GetDone() > 0 }

	t.Log("a cancelled sweep gives up the queue")
	endless := start(1_000_000)
	assert.Contains(t, other.run("mse", "cancel", endless), "is cancelled")

	id := start(3000)
	await(id, begun)
	doomed.kill()
	queued := await(id, func(s *scutev1.Sweep) bool { return s.GetState() == scutev1.SweepState_SWEEP_STATE_DONE })

	alone := &scutev1.StudyResults{}
	require.NoError(t, protojson.Unmarshal([]byte(other.stdout("mse", "study", "--replicates", "3000", "--workers", "1", "--json")), alone))
	assert.True(t, proto.Equal(alone, queued.GetResults()), "one worker in one process gives the same results")
	assert.Contains(t, other.run("mse", "study", "--resume", id), "base-2")
	assert.Less(t, await(endless, func(*scutev1.Sweep) bool { return true }).GetDone(), uint32(50))
}
