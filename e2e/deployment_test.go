package e2e

import (
	"encoding/json"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/linktest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestARegionRunsFromItsManifests(t *testing.T) {
	t.Parallel()
	c := startCluster(t, "one-region")
	gateways, token := c.find("scute", "gateway"), c.admin("scute")
	c.scute(gateways[0], token, "load", stock)
	anonymous := link.Files{CA: c.tls.CA}
	other := scutev1.NewGatewayServiceClient(c.connect(gateways[1], anonymous, token))
	assert.InDelta(t, 1545.53, take(statusAfter(t, other, deadAdult("a"))), 0.005)

	t.Log("every stream has three copies, and is synced before an ack")
	for _, p := range c.find("scute", "nats") {
		jsz := c.jetStream(p)
		assert.True(t, jsz.Config.SyncAlways)
		require.NotEmpty(t, jsz.AccountDetails)
		for _, s := range jsz.AccountDetails[0].Streams {
			assert.Equal(t, 3, s.Config.Replicas, s.Name)
		}
	}

	t.Log("a job that is tried twice stores one assessment")
	for range 2 {
		require.Zero(t, c.runOnce("scute", "reassess").wait())
	}
	assessments := scutev1.NewAssessmentServiceClient(c.connect(gateways[1], anonymous, token))
	stored, err := assessments.ListAssessments(bounded(t), &scutev1.ListAssessmentsRequest{})
	require.NoError(t, err)
	require.Len(t, stored.GetAssessments(), 1)
	c.scute(gateways[1], token, "reassess", "reproduce", stored.GetAssessments()[0].GetName())

	t.Log("every link needs TLS, and those of services a certificate from the region's authority")
	stranger := linktest.New(t)
	stranger.CA = c.tls.CA
	answers := func(conn *grpc.ClientConn) bool {
		health := grpc_health_v1.NewHealthClient(conn)
		_, err := health.Check(bounded(t), &grpc_health_v1.HealthCheckRequest{}, grpc.WaitForReady(false))
		return err == nil
	}
	assert.False(t, answers(connect(t, gateways[0].ports["grpc"])))
	guesser := scutev1.NewGatewayServiceClient(c.connect(gateways[0], c.tls, "guess"))
	_, err = guesser.GetStatus(bounded(t), &scutev1.GetStatusRequest{})
	assert.Equal(t, codes.Unauthenticated, status.Code(err))
	for files, welcome := range map[link.Files]bool{c.tls: true, anonymous: false, stranger: false} {
		assert.Equal(t, welcome, answers(c.connect(c.find("scute", "pva")[0], files, token)))
		config, err := files.Client()
		require.NoError(t, err)
		user := nats.UserInfo("scute", c.secretValue("scute", "nats-password", "password"))
		conn, err := nats.Connect(c.find("scute", "nats")[0].ports["client"], nats.Secure(config), user)
		assert.Equal(t, welcome, err == nil, "NATS: %v", err)
		conn.Close()
	}

	t.Log("the viewer's token can scrape every metric that an alert names")
	c.requireMetricsOfTheRules("scute")
}

// jetStream is what a NATS server says of its streams. It is empty if the server does not answer.
func (c *cluster) jetStream(p *pod) (info server.JSInfo) {
	if body, ok := c.get(p, "monitor", "/jsz?streams=true&config=true"); ok {
		require.NoError(c.t, json.Unmarshal(body, &info))
	}
	return info
}
