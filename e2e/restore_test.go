package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"filippo.io/age"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func startOperator(t *testing.T) *operator {
	return &operator{cluster: startCluster(t, "one-region"), namespace: "scute", dir: t.TempDir()}
}

func (o *operator) gateway(token string) scutev1.GatewayServiceClient {
	return scutev1.NewGatewayServiceClient(o.connect(o.find(o.namespace, "gateway")[0], o.tls, token))
}

func (o *operator) takes(token string) []string {
	return slices.Sorted(maps.Keys(storedTakes(o.t, o.gateway(token))))
}

func TestARegionIsRestoredByTheKubernetesManual(t *testing.T) {
	t.Parallel()
	o := startOperator(t)
	token := o.admin("scute")
	o.scute(o.find("scute", "gateway")[0], token, "load", stock)
	record := func(id string) { statusAfter(t, o.gateway(token), deadAdult(id)) }

	record("a")
	o.follow("Backups")
	claim := o.claim("scute", "scute-backups")
	files, err := filepath.Glob(filepath.Join(claim, "*.scute*"))
	require.NoError(t, err)
	require.Len(t, files, 1)
	o.stored = filepath.Base(files[0])
	assert.Contains(t, o.follow("Fetch a stored backup"), o.stored)
	o.requireIntact("stored.scute")

	record("b")
	o.follow("Take a backup out")
	o.requireIntact("monday.scute")

	t.Log("a wiped server copies the streams from the others")
	record("c")
	wiped := o.find("scute", "nats")[1]
	disk := wiped.natsFolder()
	o.follow("Wipe one NATS server")
	assert.NotEqual(t, disk, wiped.natsFolder())
	require.Eventually(t, func() bool { return o.runOnce("scute", "verify").wait() == 0 }, patience, 25*poll)

	t.Log("salvage saves what no backup has")
	o.follow("2. Stop the region", "3. Salvage what is intact", "4. Wipe NATS")
	o.follow("5. Restore from your own machine", "6. Start the region again")
	assert.Equal(t, []string{"a", "b", "c"}, o.takes(token))

	t.Log("the claim has the scheduled backup")
	o.follow("2. Stop the region", "4. Wipe NATS", "5. Or restore from the claim", "6. Start the region again")
	assert.Equal(t, []string{"a"}, o.takes(token))

	t.Log("a gateway still has what all three servers have lost")
	require.NoError(t, os.Remove(filepath.Join(o.dir, "rescued.scute")))
	older := map[string]string{}
	o.whileNATSIsDown(func(claim string) {
		older[claim] = t.TempDir()
		require.NoError(t, os.CopyFS(older[claim], os.DirFS(o.claims[claim])))
	})
	o.awaitReady(o.find("scute", "gateway")...)
	record("d")
	o.whileNATSIsDown(func(claim string) { o.claims[claim] = older[claim] })
	o.follow("1. Back up through a gateway", "2. Stop the region", "4. Wipe NATS")
	o.follow("5. Restore from your own machine", "6. Start the region again")
	assert.Equal(t, []string{"a", "d"}, o.takes(token))
	o.requireIntact("monday.scute")
}

// whileNATSIsDown stops all three servers, does something to the claim of each, and starts them again.
func (o *operator) whileNATSIsDown(change func(claim string)) {
	servers := o.find(o.namespace, "nats")
	o.terminate(servers...)
	for _, p := range servers {
		change(o.namespace + "/data-" + p.name)
		o.run(p)
	}
	o.awaitReady(servers...)
	// The services may be yet to dial again.
	require.Eventually(o.t, func() bool {
		gateway := o.find(o.namespace, "gateway")[0]
		admin := scutev1.NewAdminServiceClient(o.connect(gateway, o.tls, o.admin(o.namespace)))
		_, err := admin.ListTokens(bounded(o.t), &scutev1.ListTokensRequest{})
		return err == nil
	}, patience, 25*poll)
}

func (o *operator) requireIntact(file string) {
	verify := launch(o.t, nil, scute, "verify", filepath.Join(o.dir, file))
	require.Zero(o.t, verify.wait(), verify.text())
}

func TestANewClusterTakesOverFromAnEncryptedBackup(t *testing.T) {
	t.Parallel()
	identity, err := age.GenerateX25519Identity()
	require.NoError(t, err)
	o := startOperator(t)
	require.NoError(t, os.WriteFile(filepath.Join(o.dir, "identity.txt"), []byte(identity.String()), 0o600))
	oldToken := o.admin("scute")
	o.scute(o.find("scute", "gateway")[0], oldToken, "load", stock)
	statusAfter(t, o.gateway(oldToken), deadAdult("a"))
	settings := o.workload("scute", "backup").Spec.Containers[0].EnvFrom[0].ConfigMapRef.Name
	o.configMap("scute", settings)["SCUTE_RECIPIENT"] = identity.Recipient().String()
	assert.Contains(t, o.follow("Backups"), ".scute.age")

	t.Log("all is lost but the backups, and the region starts with new Secrets")
	for _, p := range o.pods {
		p.kill()
	}
	backups := o.claim("scute", "scute-backups")
	o.cluster = startCluster(t, "one-region")
	o.claims["scute/scute-backups"] = backups

	report := o.follow("2. Stop the region", "5. Or restore an encrypted backup", "6. Start the region again")
	assert.Contains(t, report, strings.Split(oldToken, ".")[1], "the tokens that are back")
	assert.Equal(t, []string{"a"}, o.takes(o.admin("scute")))
	assert.Equal(t, []string{"a"}, o.takes(oldToken))

	t.Log("a revoked token stays revoked, though each new gateway registers it again")
	gateway := o.find("scute", "gateway")[0]
	name := strings.Split(o.admin("scute"), ".")[1]
	o.scute(gateway, oldToken, "token", "revoke", name)
	o.replace(gateway)
	o.awaitReady(gateway)
	assert.Regexp(t, name+" .* revoked", o.scute(gateway, oldToken, "token", "list"))
}
