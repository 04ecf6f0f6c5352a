package e2e

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
	corev1 "k8s.io/api/core/v1"

	"github.com/scute-project/scute/internal/demo/relay"
)

var (
	hostAndPort  = regexp.MustCompile(`(0\.0\.0\.0|[a-z][a-z0-9.-]*):(\d{4})\b`)
	envReference = regexp.MustCompile(`\$\((\w+)\)`)
)

// run does the kubelet's job: it mounts a pod's volumes, runs its init containers, and starts the others.
func (c *cluster) run(p *pod) {
	c.mount(p)
	for _, container := range p.Spec.InitContainers {
		first := c.startContainer(p, container)
		require.Zero(c.t, first.wait(), "%s of %s: %s", container.Name, p.name, first.lastLine())
	}
	p.process = c.startContainer(p, p.Spec.Containers[0])
	p.sidecars = nil
	for _, container := range p.Spec.Containers[1:] {
		p.sidecars = append(p.sidecars, c.startContainer(p, container))
	}
}

func (c *cluster) startContainer(p *pod, container corev1.Container) *process {
	values := c.environment(p, container)
	image, _, _ := strings.Cut(container.Image, ":")
	argv := []string{map[string]string{"scute": scute, "nats": natsServer}[image]}
	for _, arg := range container.Args {
		argv = append(argv, c.localize(p, container, expand(arg, values)))
	}
	// A test need not wait seconds for a sidecar to notice a change.
	env := []string{"SCUTE_LOOK_EVERY=200ms"}
	for name, value := range values {
		env = append(env, name+"="+c.localize(p, container, value))
	}
	return launch(c.t, env, argv...)
}

// commandIn turns the arguments of "kubectl exec" or a hook into those of a process in the main container.
func (c *cluster) commandIn(p *pod, command []string) []string {
	program, known := map[string]string{"/scute": scute, "/nats-server": natsServer}[command[0]]
	require.True(c.t, known, "no image has %s", command[0])
	argv := []string{program}
	for _, arg := range command[1:] {
		argv = append(argv, c.localize(p, p.Spec.Containers[0], arg))
	}
	return argv
}

func expand(text string, values map[string]string) string {
	return envReference.ReplaceAllStringFunc(text, func(reference string) string {
		return cmp.Or(values[strings.Trim(reference, "$()")], reference)
	})
}

func (c *cluster) environment(p *pod, container corev1.Container) map[string]string {
	fields := map[string]string{
		"metadata.name": p.name,
		"metadata.labels['batch.kubernetes.io/job-name']": p.Name + "-29000000",
	}
	values := map[string]string{}
	for _, from := range container.EnvFrom {
		if from.ConfigMapRef != nil {
			maps.Copy(values, c.configMap(p.Namespace, from.ConfigMapRef.Name))
		}
	}
	for _, e := range container.Env {
		from := e.ValueFrom
		switch {
		case from == nil:
			values[e.Name] = expand(e.Value, values)
		case from.SecretKeyRef != nil:
			values[e.Name] = c.secretValue(p.Namespace, from.SecretKeyRef.Name, from.SecretKeyRef.Key)
		case from.ConfigMapKeyRef != nil:
			values[e.Name] = c.configMap(p.Namespace, from.ConfigMapKeyRef.Name)[from.ConfigMapKeyRef.Key]
		default:
			values[e.Name] = fields[from.FieldRef.FieldPath]
		}
		require.NotEmpty(c.t, values[e.Name], "%s of %s", e.Name, p.name)
	}
	return values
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

// natsFolder is where this machine has the data of a NATS pod.
func (p *pod) natsFolder() string {
	const inside = "/var/lib/nats"
	outside := p.mounts(p.Spec.Containers[0]).Replace(inside)
	require.NotEqual(p.t, inside, outside, "%s has no volume there", p.name)
	return outside
}

func (p *pod) mounts(container corev1.Container) *strings.Replacer {
	var pairs []string
	for _, m := range container.VolumeMounts {
		pairs = append(pairs, m.MountPath, p.folders[m.Name])
	}
	return strings.NewReplacer(pairs...)
}

// localize turns a container's paths and addresses into this machine's.
func (c *cluster) localize(p *pod, container corev1.Container, text string) string {
	text = hostAndPort.ReplaceAllStringFunc(text, func(address string) string { return c.resolve(p, address) })
	return p.mounts(container).Replace(text)
}

// mount gives a pod its volumes. On a pod that has them, it brings its Secrets up to date.
func (c *cluster) mount(p *pod) {
	for _, v := range p.Spec.Volumes {
		if v.PersistentVolumeClaim != nil {
			p.folders[v.Name] = c.claim(p.Namespace, cmp.Or(v.PersistentVolumeClaim.ClaimName, v.Name+"-"+p.name))
		} else if p.folders[v.Name] == "" {
			p.folders[v.Name] = c.t.TempDir()
		}
	}
	for _, v := range p.Spec.Volumes {
		switch {
		case v.ConfigMap != nil:
			files := map[string][]byte{}
			for name, text := range c.configMap(p.Namespace, v.ConfigMap.Name) {
				files[name] = []byte(c.localize(p, p.Spec.Containers[0], text))
			}
			c.project(p.folders[v.Name], files)
		case v.Secret != nil:
			c.project(p.folders[v.Name], c.secrets[p.Namespace+"/"+v.Secret.SecretName].Data)
		}
	}
}

func (c *cluster) claim(namespace, name string) (folder string) {
	key := namespace + "/" + name
	if c.claims[key] == "" {
		c.claims[key] = c.t.TempDir()
	}
	return c.claims[key]
}

// project replaces all of a volume's files at once, by turning a link.
func (c *cluster) project(folder string, files map[string][]byte) {
	version, err := os.MkdirTemp(folder, "..version")
	require.NoError(c.t, err)
	for name, content := range files {
		require.NoError(c.t, os.WriteFile(filepath.Join(version, name), content, 0o600))
		err := os.Symlink(filepath.Join("..data", name), filepath.Join(folder, name))
		if !os.IsExist(err) {
			require.NoError(c.t, err)
		}
	}
	require.NoError(c.t, os.Symlink(version, filepath.Join(folder, "..next")))
	require.NoError(c.t, os.Rename(filepath.Join(folder, "..next"), filepath.Join(folder, "..data")))
}

// resolve is DNS: the loopback address of a pod's own port, or of a Service's.
func (c *cluster) resolve(from *pod, address string) string {
	host, port, _ := strings.Cut(address, ":")
	if host == "0.0.0.0" {
		// A job has the services' settings, and listens on none of their ports.
		if len(from.ports) == 0 {
			return "127.0.0.1:0"
		}
		require.Contains(c.t, from.ports, port)
		return from.ports[port]
	}
	isPort := func(p corev1.ServicePort) bool { return fmt.Sprint(p.Port) == port }
	for _, p := range c.pods {
		for _, s := range objects[*corev1.Service](c.manifests, p.Namespace) {
			if s.Spec.Selector["app"] != p.Labels["app"] || !slices.ContainsFunc(s.Spec.Ports, isPort) {
				continue
			}
			switch {
			case p.Namespace == from.Namespace && (host == s.Name || host == p.name+"."+s.Name):
				c.requireCertificate(p, host)
				return p.ports[port]
			case host == s.Name+"."+p.Namespace:
				c.requireCertificate(p, host)
				return c.link(from.Namespace, p.ports[port])
			}
		}
	}
	require.FailNow(c.t, "no Service answers at "+address)
	return ""
}

// requireCertificate makes the check that a caller would, had its address not been rewritten.
func (c *cluster) requireCertificate(p *pod, host string) {
	names := func(v corev1.Volume) bool {
		if v.Secret == nil {
			return false
		}
		files := c.secrets[p.Namespace+"/"+v.Secret.SecretName].Data
		pair, err := tls.X509KeyPair(files["tls.crt"], files["tls.key"])
		return err == nil && pair.Leaf.VerifyHostname(host) == nil
	}
	require.True(c.t, slices.ContainsFunc(p.Spec.Volumes, names), "%s has no certificate for %s", p.name, host)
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
