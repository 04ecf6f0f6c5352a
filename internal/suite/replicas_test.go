package suite_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natstest"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// onCluster begins a world on three NATS servers, with five dead turtles in an entry each.
func onCluster(t *testing.T) (*world, *natstest.Cluster, bus.Bus) {
	cluster := natstest.StartCluster(t)
	w := begin(t, "2025-06-01", func(c *suite.Config) { c.Bus = cluster.Config(suite.DefaultRegion) })
	w.put(turtles, nests, nets, reported2024)
	for i := range 5 {
		w.put(fmt.Sprintf("id: turtle-%d, %s", i+1, deadTurtle))
	}
	return w, cluster, natstest.Connect(t, w.config.Bus)
}

// spoilOn damages one server's copy of a message. The restart empties its cache.
func spoilOn(t *testing.T, cluster *natstest.Cluster, node *natstest.Node, stream, text string) {
	node.Stop()
	natstest.Spoil(t, node.Dir, stream, text)
	node.Start()
	cluster.Await()
}

// verdictOf verifies until every server answers, and returns the damage found.
func verdictOf(w *world, b bus.Bus) (damage error) {
	w.t.Helper()
	require.EventuallyWithT(w.t, func(t *assert.CollectT) {
		_, damage = backup.Verify(w.ctx(), b, nil, time.Now())
		if damage != nil {
			require.ErrorIs(t, damage, ledger.ErrDamaged)
			require.NotContains(t, damage.Error(), "verify again when")
			require.NotContains(t, damage.Error(), "Wipe no server until")
		}
	}, patience, 100*time.Millisecond)
	return damage
}

func TestADamagedFollowerIsNamedReadAroundAndHealedByAWipe(t *testing.T) {
	t.Parallel()
	// Damage to the last message shows no gap, only silence.
	for number, turtle := range map[int]string{3: "turtle-2", 6: "turtle-5"} {
		t.Run(turtle, func(t *testing.T) {
			t.Parallel()
			w, cluster, b := onCluster(t)
			require.NoError(t, verdictOf(w, b))
			w.stop()
			follower := cluster.Follower(b, "LEDGER")
			spoilOn(t, cluster, follower, "LEDGER", turtle)

			damage := verdictOf(w, b)
			require.ErrorContains(
				t,
				damage,
				fmt.Sprintf("The NATS server %s has lost message %d of the stream LEDGER", follower.Name, number),
			)
			assert.ErrorContains(t, damage, "no restore is needed: stop "+follower.Name)

			// Each reader is put on a server at random.
			for range 8 {
				l, err := ledger.Open(w.ctx(), b)
				require.NoError(t, err)
				require.NoError(t, l.Load(w.ctx()))
				require.Equal(t, w.position, l.Position().Token())
			}
			w.start()
			assert.InDelta(t, 6, w.put(deadTurtle).recorded(2024).GetDeaths().GetValue(), 0, "writes go on")
			checked, err := w.backUp().Check()
			require.NoError(t, err)
			assert.EqualValues(t, 7, checked.GetChains()[0].GetEntries())

			follower.Stop()
			follower.Wipe()
			follower.Start()
			cluster.Await()
			cluster.Follower(b, "LEDGER")
			require.NoError(t, verdictOf(w, b))
		})
	}
}

func TestDamageOnEveryServerStopsTheWritesOfAGatewayThatDidNotFindIt(t *testing.T) {
	t.Parallel()
	w, cluster, b := onCluster(t)
	cluster.Follower(b, "LEDGER")
	for _, node := range cluster.Nodes {
		spoilOn(t, cluster, node, "LEDGER", "turtle-2")
	}
	require.ErrorContains(t, verdictOf(w, b), "The stream LEDGER has lost message 3")
	w.until("the status says so", func(s *scutev1.Status) bool {
		return len(s.GetNotes()) > 0 && s.GetNotes()[0].GetCode() == "ledger_damaged"
	})
	w.refuses("the write is not stored", deadTurtle)
}

func TestAServerThatIsDownFailsAVerifyButNotABackup(t *testing.T) {
	t.Parallel()
	w, cluster, b := onCluster(t)
	down := cluster.Follower(b, "LEDGER")
	down.Stop()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		_, err := backup.Verify(w.ctx(), b, nil, time.Now())
		require.ErrorContains(t, err, "the copies on "+down.Name+" cannot be read")
	}, patience, 100*time.Millisecond)
	checked, err := w.backUp().Check()
	require.NoError(t, err)
	assert.EqualValues(t, 6, checked.GetChains()[0].GetEntries())
}

func TestATokenIsNotRefusedAsUnknownWhileADamagedServerLeads(t *testing.T) {
	t.Parallel()
	cluster := natstest.StartCluster(t)
	w := begin(t, "2025-06-01", signInRequired, func(c *suite.Config) { c.Bus = cluster.Config(suite.DefaultRegion) })
	b := natstest.Connect(t, w.config.Bus)
	w.secret = w.token("{name: the-feed, role: viewer}")
	w.stop() // a gateway would soon have another server lead
	damaged := cluster.Follower(b, "TOKENS")
	spoilOn(t, cluster, damaged, "TOKENS", "the-feed")
	preferred := fmt.Appendf(nil, `{"placement": {"preferred": %q}}`, damaged.Name)
	require.Eventually(t, func() bool {
		ctx, cancel := context.WithTimeout(w.ctx(), time.Second)
		defer cancel()
		stream, err := b.Stream(ctx, "TOKENS")
		leads := err == nil && stream.CachedInfo().Cluster.Leader == damaged.Name
		if !leads {
			_, _ = b.Conn().RequestWithContext(ctx, "$JS.API.STREAM.LEADER.STEPDOWN.TOKENS", preferred)
		}
		return leads
	}, patience, 100*time.Millisecond)

	w.start()
	var err error
	require.Eventually(t, func() bool {
		ctx, cancel := context.WithTimeout(w.ctx(), 3*time.Second)
		defer cancel()
		_, err = w.GetStatus(ctx, &scutev1.GetStatusRequest{})
		return err == nil || status.Code(err) == codes.Unauthenticated
	}, patience, 100*time.Millisecond)
	require.NoError(t, err)
}
