package e2e

import (
	"crypto/tls"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/scute-project/scute/internal/platform/secrets"
)

// Each part has a control plane of its own. They take turns, since one needs most of a core to start.
func TestTheKubernetesManualWorksOnAControlPlane(t *testing.T) {
	t.Parallel()
	t.Run("one region", operateOneRegion)
	t.Run("components", applyEachComponent)
	t.Run("linked regions", linkRegions)
	t.Run("upgrade", upgradeFromTheRelease)
}

const adminToken = `scute\.admin-\w+\.\w{26}$`

func operateOneRegion(t *testing.T) {
	k := startControlPlane(t)
	assert.Regexp(t, adminToken, k.follow("Start a region"))
	k.awaitRegion("scute")
	k.requireReferences(k.secretKeys())

	// The rest of that section needs a running gateway.
	fetchAuthority, _, _ := strings.Cut(commandsOf(t, "Connect"), "\n")
	assert.Contains(t, k.run(fetchAuthority+"; cat ca.crt"), "BEGIN CERTIFICATE")

	t.Log("a second run replaces no Secret, whatever it is piped into")
	first := k.secretData()
	for _, verb := range []string{"create", "replace", "apply", "apply --server-side --force-conflicts"} {
		_, err := k.try("scute secrets create scute --only nats-password | kubectl " + verb + " -f -")
		assert.Error(t, err, verb)
	}
	require.Equal(t, first, k.secretData())

	t.Log("but it creates one that is missing, as the manual warns")
	k.run("kubectl -n scute delete secret admin-token")
	_, err := k.try("scute secrets create scute | kubectl create -f -")
	assert.ErrorContains(t, err, "AlreadyExists")
	assert.Equal(t, []string{"admin-token"}, changed(first, k.secretData()))
	first = k.secretData()

	t.Log("upkeep changes only the Secrets that it should")
	k.follow("Replace a token", "Renew the certificates")
	assert.ElementsMatch(t, []string{"admin-token", "nats-tls", "scute-tls"}, changed(first, k.secretData()))
	renewed := k.secretData()
	k.follow("Replace a lost certificate")
	assert.Equal(t, []string{"scute-tls"}, changed(renewed, k.secretData()))
	k.follow("Add a host name")
	assert.ElementsMatch(t, []string{"nats-tls", "scute-tls"}, changed(renewed, k.secretData()))
	renewed = k.secretData()
	k.follow("Replace the authority")
	assert.ElementsMatch(t, []string{"scute-ca", "nats-tls", "scute-tls"}, changed(renewed, k.secretData()))

	t.Log("a wiped server gets a new claim, and the others keep theirs")
	claims := k.claimIDs()
	k.follow("Backups", "Fetch a stored backup", "Wipe one NATS server")
	k.awaitClaims(claims, "data-nats-1")

	t.Log("a restore wipes NATS, keeps the backups, and ends with the region as it was")
	claims = k.claimIDs()
	k.write("identity.txt", "a key")
	k.follow("2. Stop the region")
	k.awaitPods("scute", map[string]int{"gateway": 0, "recovery": 1})
	k.requireReferences(k.secretKeys())
	k.follow("4. Wipe NATS", "5. Or restore an encrypted backup", "6. Start the region again")
	k.awaitClaims(claims, "data-nats-0", "data-nats-1", "data-nats-2")
	k.run("kubectl diff -k deploy/k8s/overlays/one-region")
}

func applyEachComponent(t *testing.T) {
	k := startControlPlane(t)
	k.addDefinitions("github.com/cert-manager/cert-manager@v1.21.3",
		"deploy/crds/cert-manager.io_certificates.yaml", "deploy/crds/cert-manager.io_issuers.yaml")
	k.addDefinitions("github.com/prometheus-operator/prometheus-operator@v0.87.1",
		"example/prometheus-operator-crd/monitoring.coreos.com_podmonitors.yaml",
		"example/prometheus-operator-crd/monitoring.coreos.com_prometheusrules.yaml")
	k.addVolumes(4)
	assert.Regexp(t, adminToken, k.follow("With cert-manager"))
	k.awaitRegion("scute")
	k.requireReferences(append(k.secretKeys(), k.certificateKeys()...))

	k.follow("Settings", "Alerts")
	assert.Contains(t, k.run("kubectl -n scute get prometheusrule scute -o yaml"), "alert: BackupOld")
	assert.Equal(t, "gulf", k.natsRegion("scute"))

	t.Log("a change of settings rolls the services, and not NATS")
	generations := func() map[string]string {
		return k.table("deployments,statefulsets", ".metadata.generation")
	}
	before := generations()
	k.run(`sed -i s/RATE_LIMIT=100/RATE_LIMIT=50/ deploy/k8s/overlays/mine/kustomization.yaml
		kubectl apply -k deploy/k8s/overlays/mine`)
	assert.ElementsMatch(t,
		[]string{"gateway", "popmodel", "pva", "controlrule", "recovery"}, changed(before, generations()))

	t.Log("the claims grow in place, and so does their template")
	k.eventually("kubectl -n scute wait pvc --all --for jsonpath={.status.phase}=Bound")
	claims := k.claimIDs()
	k.follow("Grow a volume")
	assert.Equal(t, claims, k.claimIDs())
	assert.Equal(t, "40Gi", k.table("pvc", ".spec.resources.requests.storage")["data-nats-2"])
	assert.Equal(t, "40Gi", k.table("statefulsets", ".spec.volumeClaimTemplates[0]..storage")["nats"])
}

func linkRegions(t *testing.T) {
	for title, regions := range map[string][]string{
		"Linked regions":       {"east", "west"},
		"One region at a time": {"east"},
	} {
		t.Run(title, func(t *testing.T) {
			k := startControlPlane(t)
			k.follow(title)
			for _, region := range regions {
				k.awaitRegion("scute-" + region)
				assert.Equal(t, region, k.natsRegion("scute-"+region))
			}
			k.awaitPods("scute-hub", map[string]int{"hub": 1})
			k.requireReferences(k.secretKeys())
			k.follow("Replace the authority")
		})
	}
}

func upgradeFromTheRelease(t *testing.T) {
	k := startControlPlane(t)
	released, err := filepath.Abs("testdata/manifests-0.1.tar.gz")
	require.NoError(t, err)
	k.run(fmt.Sprintf(`mkdir old
		tar -xzf %q -C old
		kubectl apply -k old/deploy/k8s/overlays/one-region
		kubectl apply -k old/deploy/k8s/overlays/two-regions
		scute secrets create scute | kubectl create -f -
		scute secrets create scute-east scute-west --hub scute-hub | kubectl create -f -
		for newer in admin-token metrics-token scute-ca link-ca; do
		  kubectl delete secrets -A --field-selector metadata.name=$newer
		done`, released))
	k.awaitPods("scute", map[string]int{"nats": 3, "gateway": 2})
	claims := k.claimIDs()

	k.run("kubectl apply -k deploy/k8s/overlays/one-region; kubectl apply -k deploy/k8s/overlays/two-regions")
	k.startJobs("scute")
	// A rollout waits for ready pods, so here it only begins.
	k.awaitPods("scute", map[string]int{"gateway": 3, "backup": 1, "verify": 1, "reassess": 1})
	k.awaitPods("scute-west", map[string]int{"gateway": 3})
	k.run("kubectl delete pods -A -l app=nats")
	k.awaitPods("scute-west", map[string]int{"nats": 3})
	k.requireReferences(k.secretKeys(), "admin-token", "metrics-token")
	assert.Equal(t, "west", k.natsRegion("scute-west"))
	assert.Subset(t, k.claimIDs(), claims)
	k.follow("Upgrade")

	t.Log("an overlay of the release keeps its region on today's base")
	k.run(`cp old/deploy/k8s/overlays/two-regions/west/kustomization.yaml deploy/k8s/overlays/two-regions/west
		kubectl apply -k deploy/k8s/overlays/two-regions/west`)
	assert.Equal(t, "west", k.natsRegion("scute-west"))
}

// awaitRegion waits for a region's pods, and for one of each of its jobs.
func (k *controlPlane) awaitRegion(namespace string) {
	k.startJobs(namespace)
	k.awaitPods(namespace, map[string]int{
		"nats": 3, "gateway": 2, "popmodel": 2, "pva": 2, "controlrule": 2,
		"backup": 1, "verify": 1, "reassess": 1, "recovery": 0,
	})
}

// startJobs runs each CronJob now.
func (k *controlPlane) startJobs(namespace string) {
	for _, job := range list[batchv1.CronJob](k, "cronjobs") {
		if job.Namespace == namespace {
			k.run(fmt.Sprintf("kubectl -n %s create job %s-test --from cronjob/%[2]s", namespace, job.Name))
		}
	}
}

// awaitPods waits until a namespace has so many pods of each app. It leaves out jobs that the clock started.
func (k *controlPlane) awaitPods(namespace string, want map[string]int) {
	k.t.Helper()
	require.EventuallyWithT(k.t, func(t *assert.CollectT) {
		got := map[string]int{}
		for _, p := range list[corev1.Pod](k, "pods") {
			job := p.Labels[batchv1.JobNameLabel]
			if p.Namespace == namespace && (job == "" || strings.HasSuffix(job, "-test")) {
				got[p.Labels["app"]]++
			}
		}
		for app, count := range want {
			assert.Equal(t, count, got[app], app)
		}
	}, patience, 25*poll)
}

// table has a field of each object of some kinds in the namespace "scute", by the object's name.
func (k *controlPlane) table(kinds, field string) map[string]string {
	rows := map[string]string{}
	path := `{range .items[*]}{.metadata.name} {` + field + `}{"\n"}{end}`
	for line := range strings.Lines(k.run("kubectl -n scute get " + kinds + " -o jsonpath='" + path + "'")) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		rows[name] = value
	}
	return rows
}

func (k *controlPlane) secretData() map[string]string { return k.table("secrets", ".data") }
func (k *controlPlane) claimIDs() map[string]string   { return k.table("pvc", ".metadata.uid") }

func changed(before, after map[string]string) (names []string) {
	for name, value := range after {
		if before[name] != value {
			names = append(names, name)
		}
	}
	return names
}

// awaitClaims waits until some claims have been made anew, and no others.
func (k *controlPlane) awaitClaims(before map[string]string, names ...string) {
	k.t.Helper()
	require.EventuallyWithT(k.t, func(t *assert.CollectT) {
		now := k.claimIDs()
		assert.Len(t, now, len(before))
		assert.ElementsMatch(t, names, changed(before, now))
	}, patience, 25*poll)
}

// addVolumes gives claims something to bind to, since only a bound one can grow.
func (k *controlPlane) addVolumes(count int) {
	text := `{apiVersion: storage.k8s.io/v1, kind: StorageClass, provisioner: none.example, allowVolumeExpansion: true,
  metadata: {name: plain, annotations: {storageclass.kubernetes.io/is-default-class: "true"}}}`
	for i := range count {
		text += fmt.Sprintf(`
---
{apiVersion: v1, kind: PersistentVolume, metadata: {name: disk-%d}, spec: {storageClassName: plain,
  capacity: {storage: 50Gi}, accessModes: [ReadWriteOnce], csi: {driver: none.example, volumeHandle: disk-%[1]d}}}`, i)
	}
	k.run("kubectl create -f " + k.write("volumes.yaml", "---\n"+text))
}

// natsRegion is the region's name as a namespace's NATS servers would get it.
func (k *controlPlane) natsRegion(namespace string) string {
	sets := list[appsv1.StatefulSet](k, "statefulsets --field-selector metadata.namespace="+namespace)
	require.Len(k.t, sets, 1)
	env := sets[0].Spec.Template.Spec.Containers[0].Env
	region := env[slices.IndexFunc(env, func(e corev1.EnvVar) bool { return e.Name == "REGION_TEXT" })]
	if region.ValueFrom == nil {
		return region.Value
	}
	from := region.ValueFrom.ConfigMapKeyRef
	return k.run(fmt.Sprintf("kubectl -n %s get configmap %s -o jsonpath={.data.%s}", namespace, from.Name, from.Key))
}

// secretKey is one value of a Secret.
type secretKey struct{ namespace, name, key string }

var tlsKeys = []string{"tls.crt", "tls.key", "ca.crt"}

func (k *controlPlane) secretKeys() (all []secretKey) {
	for _, secret := range list[corev1.Secret](k, "secrets") {
		for key := range secret.Data {
			all = append(all, secretKey{secret.Namespace, secret.Name, key})
		}
	}
	return all
}

// certificate has the fields of cert-manager's Certificate that matter here.
type certificate struct {
	Metadata metav1.ObjectMeta
	Spec     struct {
		SecretName string
		DNSNames   []string
		IssuerRef  struct{ Name string }
	}
}

// certificateKeys lists what cert-manager would issue. Each has the names that "scute secrets" would give it.
func (k *controlPlane) certificateKeys() (all []secretKey) {
	own, err := secrets.Read(strings.NewReader(k.run("scute secrets create scute")))
	require.NoError(k.t, err)
	for _, c := range list[certificate](k, "certificates") {
		k.run("kubectl -n scute get issuer " + c.Spec.IssuerRef.Name)
		i := slices.IndexFunc(own, func(s secrets.Secret) bool { return s.Metadata.Name == c.Spec.SecretName })
		require.GreaterOrEqual(k.t, i, 0, c.Spec.SecretName)
		pair, err := tls.X509KeyPair(own[i].Data["tls.crt"], own[i].Data["tls.key"])
		require.NoError(k.t, err)
		assert.Equal(k.t, pair.Leaf.DNSNames, c.Spec.DNSNames)
		for _, key := range tlsKeys {
			all = append(all, secretKey{c.Metadata.Namespace, c.Spec.SecretName, key})
		}
	}
	return all
}

// requireReferences checks that each pod's claims and Secrets exist, but for optional Secrets that may be absent.
func (k *controlPlane) requireReferences(have []secretKey, absent ...string) {
	absent = append(absent, "backup-identity")
	claims := list[corev1.PersistentVolumeClaim](k, "pvc")
	for _, p := range list[corev1.Pod](k, "pods") {
		needs := func(name string, optional *bool, keys ...string) {
			if optional != nil && *optional && slices.Contains(absent, name) {
				return
			}
			for _, key := range keys {
				assert.Contains(k.t, have, secretKey{p.Namespace, name, key}, p.Name)
			}
		}
		for _, v := range p.Spec.Volumes {
			if v.Secret != nil {
				needs(v.Secret.SecretName, v.Secret.Optional, tlsKeys...)
			}
			if v.PersistentVolumeClaim != nil {
				assert.True(k.t, slices.ContainsFunc(claims, func(c corev1.PersistentVolumeClaim) bool {
					return c.Namespace == p.Namespace && c.Name == v.PersistentVolumeClaim.ClaimName
				}), "%s lacks the claim for %s", p.Name, v.Name)
			}
		}
		for _, container := range slices.Concat(p.Spec.InitContainers, p.Spec.Containers) {
			for _, e := range container.Env {
				if e.ValueFrom != nil && e.ValueFrom.SecretKeyRef != nil {
					from := e.ValueFrom.SecretKeyRef
					needs(from.Name, from.Optional, from.Key)
				}
			}
		}
	}
}
