package e2e

import (
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	corev1 "k8s.io/api/core/v1"

	"github.com/scute-project/scute/internal/demo/relay"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/secrets"
)

// cluster runs an overlay. Each container is a process with the arguments, environment and files
// of its manifest; only addresses and mount paths are rewritten.
type cluster struct {
	manifests
	t *testing.T
	// tls trusts every region, and has the certificate of one region's services.
	tls link.Files
	web *http.Client
	// secrets and claims go by NAMESPACE/NAME. A claim is a folder.
	secrets map[string]secrets.Secret
	claims  map[string]string
	pods    []*pod
	// links has each namespace's way to the hub.
	links map[string]*relay.Relay
}

// pod is its main container's process. Its sidecars go on when that is killed.
type pod struct {
	*process
	workload
	name     string
	sidecars []*process
	// ports has the loopback address that stands for each port, by its number and its name.
	ports map[string]string
	// folders has the folder that stands for each volume, by its name.
	folders map[string]string
}

func startCluster(t *testing.T, overlay string) *cluster {
	// The kubelet's probes do not check certificates.
	probes := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableKeepAlives: true}
	c := &cluster{
		manifests: render(t, overlay),
		t:         t,
		web:       &http.Client{Transport: probes, Timeout: 5 * time.Second},
		secrets:   map[string]secrets.Secret{},
		claims:    map[string]string{},
		links:     map[string]*relay.Relay{},
	}
	c.createSecrets()
	for _, w := range c.workloads() {
		for i := range w.replicas {
			c.pods = append(c.pods, c.newPod(w, fmt.Sprint(w.Name, "-", i)))
		}
	}
	// An init container waits for NATS, so the pods that have one come last.
	for _, hasInit := range []bool{false, true} {
		for _, p := range c.pods {
			if (len(p.Spec.InitContainers) > 0) == hasInit {
				c.run(p)
			}
		}
	}
	c.awaitReady(c.pods...)
	return c
}

func (c *cluster) newPod(w workload, name string) *pod {
	p := &pod{workload: w, name: name, ports: map[string]string{}, folders: map[string]string{}}
	for _, port := range w.Spec.Containers[0].Ports {
		p.ports[port.Name] = freeAddress(c.t)
		p.ports[fmt.Sprint(port.ContainerPort)] = p.ports[port.Name]
	}
	return p
}

// runOnce starts a pod of a workload that has no replicas, such as a CronJob. Nothing restarts it.
func (c *cluster) runOnce(namespace, name string) *pod {
	p := c.newPod(c.workload(namespace, name), name+"-0")
	c.run(p)
	return p
}

func (c *cluster) workload(namespace, name string) workload {
	all := c.workloads()
	i := slices.IndexFunc(all, func(w workload) bool { return w.Namespace == namespace && w.Name == name })
	require.GreaterOrEqual(c.t, i, 0, "no workload %s/%s", namespace, name)
	return all[i]
}

// createSecrets makes them as an operator does, but for loopback too.
func (c *cluster) createSecrets() {
	args := []string{"create", "--host", "127.0.0.1"}
	for _, w := range c.workloads() {
		switch w.Name {
		case "nats":
			args = append(args, w.Namespace)
		case "hub":
			args = append(args, "--hub", w.Namespace, "--hub-host", "127.0.0.1")
		}
	}
	c.changeSecrets(args...)
}

// changeSecrets passes the Secrets through "scute secrets", and stores what comes out.
func (c *cluster) changeSecrets(args ...string) {
	var live bytes.Buffer
	for _, secret := range c.secrets {
		require.NoError(c.t, secrets.Write(&live, []secrets.Secret{secret}))
	}
	cmd := exec.CommandContext(bounded(c.t), scute, append([]string{"secrets"}, args...)...)
	cmd.Stdin = &live
	cmd.Stderr = c.t.Output()
	out, err := cmd.Output()
	require.NoError(c.t, err)
	changed, err := secrets.Read(bytes.NewReader(out))
	require.NoError(c.t, err)
	for _, secret := range changed {
		c.secrets[secret.String()] = secret
	}
	c.writeClientFiles()
}

func (c *cluster) writeClientFiles() {
	var authorities []byte
	var services secrets.Secret
	for _, secret := range c.secrets {
		if secret.Metadata.Name == "scute-tls" {
			authorities = append(authorities, secret.Data["ca.crt"]...)
			services = secret
		}
	}
	dir := c.t.TempDir()
	write := func(name string, content []byte) string {
		path := filepath.Join(dir, name)
		require.NoError(c.t, os.WriteFile(path, content, 0o600))
		return path
	}
	c.tls = link.Files{
		CA:   write("ca.crt", authorities),
		Cert: write("tls.crt", services.Data["tls.crt"]),
		Key:  write("tls.key", services.Data["tls.key"]),
	}
}

func (c *cluster) secretValue(namespace, name, key string) string {
	return string(c.secrets[namespace+"/"+name].Data[key])
}

// find returns a namespace's pods of one workload.
func (c *cluster) find(namespace, name string) []*pod {
	return slices.DeleteFunc(slices.Clone(c.pods), func(p *pod) bool {
		return p.Namespace != namespace || p.Name != name
	})
}

// get reads a page from one of a pod's ports, or returns false.
func (c *cluster) get(p *pod, port, path string) (body []byte, ok bool) {
	res, err := c.web.Get("https://" + p.ports[port] + path)
	if err != nil {
		return nil, false
	}
	defer res.Body.Close()
	body, err = io.ReadAll(res.Body)
	return body, err == nil && res.StatusCode == http.StatusOK
}

// awaitReady waits until pods pass all their probes.
func (c *cluster) awaitReady(pods ...*pod) {
	c.t.Helper()
	for _, p := range pods {
		container := p.Spec.Containers[0]
		probes := []*corev1.Probe{container.StartupProbe, container.LivenessProbe, container.ReadinessProbe}
		for _, probe := range probes {
			if probe == nil {
				continue
			}
			require.Eventually(c.t, func() bool {
				c.revive()
				_, ok := c.get(p, probe.HTTPGet.Port.String(), probe.HTTPGet.Path)
				return ok
			}, patience, 5*poll, "%s/%s is not ready", p.Namespace, p.name)
		}
	}
}

// revive restarts the pods that have given up by themselves, as Kubernetes would.
func (c *cluster) revive() {
	for _, p := range c.pods {
		if p.process == nil {
			continue
		}
		select {
		case <-p.exited:
			if p.cmd.ProcessState.Exited() {
				c.t.Logf("%s/%s ended: %s", p.Namespace, p.name, p.lastLine())
				p.start()
			}
		default:
		}
	}
}

// admin returns the token that a region's operator starts with.
func (c *cluster) admin(namespace string) (token string) {
	return c.secretValue(namespace, "admin-token", "token")
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return true }

func (c *cluster) connect(p *pod, files link.Files, token string) *grpc.ClientConn {
	config, err := files.Client()
	require.NoError(c.t, err)
	secured := grpc.WithTransportCredentials(credentials.NewTLS(config))
	return connect(c.t, p.ports["grpc"], secured, grpc.WithPerRPCCredentials(bearer(token)))
}

// scute runs a command against a gateway, from outside the cluster.
func (c *cluster) scute(gateway *pod, token string, args ...string) (output string) {
	target := &service{process: gateway.process, grpc: gateway.ports["grpc"]}
	return target.run(append(args, "--ca", c.tls.CA, "--token", token)...)
}
