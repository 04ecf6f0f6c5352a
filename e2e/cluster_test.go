package e2e

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/protobuf/encoding/protojson"
	corev1 "k8s.io/api/core/v1"

	"github.com/scute-project/scute/internal/demo/relay"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/linktest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// cluster does the kubelet's job for an overlay. Each pod is a process with the arguments,
// environment and files of its manifest; only addresses and mount paths are rewritten.
type cluster struct {
	manifests
	t       *testing.T
	tls     link.Files
	web     *http.Client
	secrets map[string]map[string]string
	pods    []*pod
	// links has each namespace's way to the hub.
	links map[string]*relay.Relay
}

type pod struct {
	*process
	workload
	name string
	// ports has the loopback address that stands for each port, by its number and its name.
	ports map[string]string
}

func startCluster(t *testing.T, overlay string) *cluster {
	c := &cluster{manifests: render(t, overlay), t: t, tls: linktest.New(t), links: map[string]*relay.Relay{}}
	// The kubelet's probes do not check certificates.
	c.web = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}, Timeout: 5 * time.Second}
	local := pemFiles(t, c.tls)
	c.secrets = map[string]map[string]string{
		"scute-tls": local, "nats-tls": local, "link-tls": pemFiles(t, linktest.New(t)),
		"nats-password": {"password": "0a1b2c"}, "link-password": {"password": "3d4e5f"},
	}
	for _, w := range c.workloads() {
		for i := range w.replicas {
			p := &pod{workload: w, name: fmt.Sprint(w.Name, "-", i), ports: map[string]string{}}
			for _, port := range w.Spec.Containers[0].Ports {
				p.ports[port.Name] = freeAddress(t)
				p.ports[fmt.Sprint(port.ContainerPort)] = p.ports[port.Name]
			}
			c.pods = append(c.pods, p)
		}
	}
	for _, p := range c.pods {
		c.run(p)
	}
	c.awaitReady(c.pods...)
	return c
}

func pemFiles(t *testing.T, files link.Files) map[string]string {
	secret := map[string]string{}
	for _, path := range []string{files.CA, files.Cert, files.Key} {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		secret[filepath.Base(path)] = string(text)
	}
	return secret
}

// find returns a namespace's pods of one workload.
func (c *cluster) find(namespace, name string) []*pod {
	return slices.DeleteFunc(slices.Clone(c.pods), func(p *pod) bool { return p.Namespace != namespace || p.Name != name })
}

func (c *cluster) configMap(namespace, name string) map[string]string {
	for _, m := range objects[*corev1.ConfigMap](c.manifests, namespace) {
		if m.Name == name {
			return m.Data
		}
	}
	require.FailNow(c.t, "no ConfigMap "+name)
	return nil
}

var (
	hostAndPort  = regexp.MustCompile(`(0\.0\.0\.0|[a-z][a-z0-9.-]*):(\d{4})\b`)
	envReference = regexp.MustCompile(`\$\((\w+)\)`)
)

// resolve is DNS: the loopback address of a pod's own port, or of a Service's.
func (c *cluster) resolve(from *pod, address string) string {
	host, port, _ := strings.Cut(address, ":")
	if host == "0.0.0.0" {
		require.Contains(c.t, from.ports, port)
		return from.ports[port]
	}
	for _, p := range c.pods {
		for _, s := range objects[*corev1.Service](c.manifests, p.Namespace) {
			serves := s.Spec.Selector["app"] == p.Labels["app"] && slices.ContainsFunc(s.Spec.Ports, func(sp corev1.ServicePort) bool { return fmt.Sprint(sp.Port) == port })
			switch {
			case serves && p.Namespace == from.Namespace && (host == s.Name || host == p.name+"."+s.Name):
				return p.ports[port]
			case serves && host == s.Name+"."+p.Namespace:
				return c.link(from.Namespace, p.ports[port])
			}
		}
	}
	require.FailNow(c.t, "no Service answers at "+address)
	return ""
}

func (c *cluster) link(namespace, to string) string {
	if c.links[namespace] == nil {
		r, err := relay.Start(to)
		require.NoError(c.t, err)
		c.t.Cleanup(func() { _ = r.Close() })
		c.links[namespace] = r
	}
	return c.links[namespace].Addr().String()
}

// mount writes a pod's volumes, and returns what turns its paths and addresses into this machine's.
func (c *cluster) mount(p *pod) (localize func(string) string) {
	root, mounts := c.t.TempDir(), p.Spec.Containers[0].VolumeMounts
	var paths []string
	for _, m := range mounts {
		paths = append(paths, m.MountPath, root+m.MountPath)
	}
	localize = func(text string) string {
		return hostAndPort.ReplaceAllStringFunc(strings.NewReplacer(paths...).Replace(text), func(address string) string { return c.resolve(p, address) })
	}
	for _, m := range mounts {
		i := slices.IndexFunc(p.Spec.Volumes, func(v corev1.Volume) bool { return v.Name == m.Name })
		require.GreaterOrEqual(c.t, i, 0, "the volume %s", m.Name)
		files := map[string]string{}
		switch v := p.Spec.Volumes[i]; {
		case v.ConfigMap != nil:
			for name, text := range c.configMap(p.Namespace, v.ConfigMap.Name) {
				files[name] = localize(text)
			}
		case v.Secret != nil:
			files = c.secrets[v.Secret.SecretName]
		}
		require.NoError(c.t, os.MkdirAll(root+m.MountPath, 0o700))
		for name, text := range files {
			require.NoError(c.t, os.WriteFile(filepath.Join(root, m.MountPath, name), []byte(text), 0o600))
		}
	}
	return localize
}

func (c *cluster) run(p *pod) {
	container, localize := p.Spec.Containers[0], c.mount(p)
	values := map[string]string{}
	expand := func(text string) string {
		return envReference.ReplaceAllStringFunc(text, func(name string) string { return cmp.Or(values[name[2:len(name)-1]], name) })
	}
	for _, from := range container.EnvFrom {
		if from.ConfigMapRef != nil {
			maps.Copy(values, c.configMap(p.Namespace, from.ConfigMapRef.Name))
		}
	}
	for _, e := range container.Env {
		switch from := e.ValueFrom; {
		case from == nil:
			values[e.Name] = expand(e.Value)
		case from.SecretKeyRef != nil:
			values[e.Name] = c.secrets[from.SecretKeyRef.Name][from.SecretKeyRef.Key]
		case from.ConfigMapKeyRef != nil:
			values[e.Name] = c.configMap(p.Namespace, from.ConfigMapKeyRef.Name)[from.ConfigMapKeyRef.Key]
		default:
			values[e.Name] = map[string]string{"metadata.name": p.name, "metadata.labels['batch.kubernetes.io/job-name']": p.Name + "-29000000"}[from.FieldRef.FieldPath]
		}
		require.NotEmpty(c.t, values[e.Name], "%s of %s", e.Name, p.name)
	}
	image, _, _ := strings.Cut(container.Image, ":")
	argv, env := []string{map[string]string{"scute": scute, "nats": natsServer}[image]}, []string{}
	for _, arg := range container.Args {
		argv = append(argv, localize(expand(arg)))
	}
	for name, value := range values {
		env = append(env, name+"="+localize(value))
	}
	p.process = launch(c.t, env, argv...)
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
		for _, probe := range []*corev1.Probe{container.StartupProbe, container.LivenessProbe, container.ReadinessProbe} {
			require.Eventually(c.t, func() (ok bool) {
				if c.revive(); probe != nil {
					_, ok = c.get(p, probe.HTTPGet.Port.String(), probe.HTTPGet.Path)
				}
				return ok || probe == nil
			}, patience, 5*poll, "%s/%s is not ready", p.Namespace, p.name)
		}
	}
}

// revive restarts the pods that have given up by themselves, as Kubernetes would.
func (c *cluster) revive() {
	for _, p := range c.pods {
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

// exec is "kubectl exec": a scute command in a pod's environment.
func (p *pod) exec(args ...string) []byte {
	cmd := exec.CommandContext(bounded(p.t), scute, args...)
	cmd.Env, cmd.Stderr = p.env, p
	out, err := cmd.Output()
	require.NoError(p.t, err, p.lastLine())
	return out
}

// admin makes a region's first token, as docs/operations.md says to.
func (c *cluster) admin(namespace string) (token string) {
	var created scutev1.CreateTokenResponse
	require.NoError(c.t, protojson.Unmarshal(c.find(namespace, "gateway")[0].exec("token", "create", "first", "--role", "admin", "--json"), &created))
	return created.GetSecret()
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return true }

func (c *cluster) connect(p *pod, files link.Files, token string) *grpc.ClientConn {
	config, err := files.Client()
	require.NoError(c.t, err)
	return connect(c.t, p.ports["grpc"], grpc.WithTransportCredentials(credentials.NewTLS(config)), grpc.WithPerRPCCredentials(bearer(token)))
}

// scute runs a command against a gateway, from outside the cluster.
func (c *cluster) scute(gateway *pod, token string, args ...string) {
	(&service{process: gateway.process, grpc: gateway.ports["grpc"]}).run(append(args, "--ca", c.tls.CA, "--token", token)...)
}
