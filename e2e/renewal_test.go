package e2e

import (
	"crypto/tls"
	"encoding/json"
	"encoding/pem"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestEveryAuthorityIsReplacedWithoutARestart(t *testing.T) {
	t.Parallel()
	c := startCluster(t, "two-regions")
	for _, step := range [][]string{{"renew", "--new-authority"}, {"renew"}, {"renew", "--drop-old-authority"}} {
		c.changeSecrets(step...)
		for _, p := range c.pods {
			c.updateSecrets(p)
		}
	}
	for _, p := range c.find("scute-east", "nats") {
		c.requireServes(p, "monitor", "nats-tls")
	}
	hub := c.find("scute-hub", "hub")[0]
	c.requireServes(hub, "monitor", "link-tls")

	t.Log("the regions dial the hub again")
	for _, link := range c.links {
		link.Cut(true)
	}
	c.awaitLeaves(hub, 0)
	for _, link := range c.links {
		link.Cut(false)
	}
	c.awaitLeaves(hub, 6)

	t.Log("a server stops as a lame duck, and one that never knew the old authority takes its place")
	// All three go in turn, so that every service must dial again.
	for _, p := range c.find("scute-east", "nats") {
		c.replace(p)
		c.awaitReady(p)
	}
	c.awaitReady(c.pods...)
	gateway, token := c.find("scute-east", "gateway")[0], c.admin("scute-east")
	c.requireServes(gateway, "https", "scute-tls")
	c.scute(gateway, token, "load", stock)
	client := scutev1.NewGatewayServiceClient(c.connect(gateway, c.tls, token))
	assert.InDelta(t, 1545.53, take(statusAfter(t, client, deadAdult("a"))), 0.005)
	assert.Equal(t, 1, strings.Count(gateway.text(), "Serving gateway"), "starts of the gateway")
}

// updateSecrets hands a pod the current Secrets, and waits until NATS, if it runs there, has read them.
func (c *cluster) updateSecrets(p *pod) {
	const reloaded = "Reloaded server configuration"
	if len(p.sidecars) == 0 {
		c.mount(p)
		return
	}
	before := strings.Count(p.text(), reloaded)
	c.mount(p)
	require.Eventually(c.t, func() bool { return strings.Count(p.text(), reloaded) > before }, patience, poll, p.name)
}

// requireServes checks that a port shows the certificate that a Secret has now.
func (c *cluster) requireServes(p *pod, port, secret string) {
	want, _ := pem.Decode([]byte(c.secretValue(p.Namespace, secret, "tls.crt")))
	conn, err := tls.Dial("tcp", p.ports[port], &tls.Config{InsecureSkipVerify: true})
	require.NoError(c.t, err)
	defer conn.Close()
	require.Equal(c.t, want.Bytes, conn.ConnectionState().PeerCertificates[0].Raw, p.name)
}

func (c *cluster) awaitLeaves(hub *pod, count int) {
	require.EventuallyWithT(c.t, func(t *assert.CollectT) {
		body, _ := c.get(hub, "monitor", "/leafz")
		var leaves server.Leafz
		require.NoError(t, json.Unmarshal(body, &leaves))
		require.Equal(t, count, leaves.NumLeafs)
	}, patience, 5*poll)
}
