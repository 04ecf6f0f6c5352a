package e2e

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/linktest"
)

// controlPlane is a real etcd, API server and controller manager on loopback. With no node, its pods stay pending.
type controlPlane struct {
	t *testing.T
	// dir is where the operator works. It has a copy of deploy/.
	dir string
	env []string
}

const kubeconfigForm = `apiVersion: v1
kind: Config
current-context: test
contexts: [{name: test, context: {cluster: test, user: test}}]
clusters: [{name: test, cluster: {server: "https://%s", certificate-authority: %q}}]
users: [{name: test, user: {token: %q}}]
`

func startControlPlane(t *testing.T) *controlPlane {
	etcd, apiServer := program(t, "etcd"), program(t, "kube-apiserver")
	controllers, kubectl := program(t, "kube-controller-manager"), program(t, "kubectl")
	k := &controlPlane{t: t, dir: t.TempDir()}
	require.NoError(t, os.CopyFS(filepath.Join(k.dir, "deploy"), os.DirFS("../deploy")))

	store, peer := "http://"+freeAddress(t), "http://"+freeAddress(t)
	launch(t, nil, etcd, "--listen-client-urls", store, "--advertise-client-urls", store,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer)

	address, files, token := freeAddress(t), linktest.New(t), rand.Text()
	host, port, err := net.SplitHostPort(address)
	require.NoError(t, err)
	accountKey := k.write("accounts.key", signingKey(t))
	launch(t, nil, apiServer, "--etcd-servers", store,
		"--bind-address", host, "--advertise-address", host, "--secure-port", port,
		// The default reconciler refuses to advertise a loopback address.
		"--endpoint-reconciler-type", "none",
		"--service-cluster-ip-range", "10.0.0.0/24",
		"--tls-cert-file", files.Cert, "--tls-private-key-file", files.Key,
		"--token-auth-file", k.write("tokens.csv", token+",operator,operator,system:masters\n"),
		"--service-account-key-file", accountKey, "--service-account-signing-key-file", accountKey,
		"--service-account-issuer", "https://"+address)

	kubeconfig := k.write("kubeconfig", fmt.Sprintf(kubeconfigForm, address, files.CA, token))
	// Nothing of the user's own environment is passed on, so no command can reach another cluster.
	k.env = []string{
		"KUBECONFIG=" + kubeconfig,
		"HOME=" + k.dir,
		"PATH=" + filepath.Dir(scute) + ":" + filepath.Dir(kubectl) + ":" + os.Getenv("PATH"),
	}
	k.eventually("kubectl get --raw /readyz")
	launch(t, nil, controllers, "--kubeconfig", kubeconfig, "--cloud-provider=", "--secure-port=0",
		"--leader-elect=false", "--kube-api-qps=200", "--kube-api-burst=200",
		"--flex-volume-plugin-dir", t.TempDir())
	return k
}

func signingKey(t *testing.T) string {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	return string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}))
}

func (k *controlPlane) write(name, content string) (path string) {
	path = filepath.Join(k.dir, name)
	require.NoError(k.t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(k.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// try runs a script up to its first failure. The error has what was said on standard error.
func (k *controlPlane) try(script string) (stdout string, err error) {
	cmd := exec.CommandContext(bounded(k.t), "bash", "-e", "-o", "pipefail", "-c", script)
	var stderr bytes.Buffer
	cmd.Dir = k.dir
	cmd.Env = k.env
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	// Pod security only warns of a workload whose pods it would refuse.
	if err != nil || bytes.Contains(stderr.Bytes(), []byte("would violate")) {
		return string(out), fmt.Errorf("%s\n%s%s", script, &stderr, cmd.ProcessState)
	}
	return string(out), nil
}

func (k *controlPlane) run(script string) (stdout string) {
	k.t.Helper()
	stdout, err := k.try(script)
	require.NoError(k.t, err)
	return stdout
}

func (k *controlPlane) eventually(script string) {
	k.t.Helper()
	require.EventuallyWithT(k.t, func(t *assert.CollectT) {
		_, err := k.try(script)
		require.NoError(t, err)
	}, patience, 25*poll)
}

// withoutNode leaves out the commands that need a running pod.
const withoutNode = `kubectl() {
  case " $* " in
    *" exec "* | *" rollout status "*) ;;
    *) command kubectl "$@" ;;
  esac
}
`

// follow does what sections of the manual say: it writes their files, and runs their commands.
func (k *controlPlane) follow(titles ...string) (stdout string) {
	k.t.Helper()
	for _, title := range titles {
		for _, block := range fenced.FindAllStringSubmatch(section(k.t, title), -1) {
			var language, name string
			_, err := fmt.Sscan(block[1], &language, &name)
			require.NoError(k.t, err)
			k.write(name, block[2])
		}
		stdout += k.run(withoutNode + commandsOf(k.t, title))
	}
	return stdout
}

// list is "kubectl get" in all namespaces.
func list[T any](k *controlPlane, what string) []T {
	var all struct{ Items []T }
	require.NoError(k.t, json.Unmarshal([]byte(k.run("kubectl get -A -o json "+what)), &all))
	return all.Items
}

// addDefinitions installs custom resource definitions from the module of the project that owns them.
func (k *controlPlane) addDefinitions(module string, files ...string) {
	download := exec.CommandContext(bounded(k.t), "go", "mod", "download", "-json", module)
	// Outside any module, this adds no dependency.
	download.Dir = k.dir
	out, err := download.Output()
	require.NoError(k.t, err, "%s", out)
	var found struct{ Dir string }
	require.NoError(k.t, json.Unmarshal(out, &found))
	for _, file := range files {
		k.run(fmt.Sprintf("kubectl create -f %q", filepath.Join(found.Dir, file)))
	}
	k.eventually("kubectl wait crd --all --for condition=established")
}
