package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/secrets"
)

// operator follows the manual on a cluster of processes. It knows only the uses of kubectl that the manual has.
type operator struct {
	*cluster
	namespace string
	// dir is the operator's own machine.
	dir string
	// stored is the backup that stands for the manual's example.
	stored string
	// forwarded has the pod's address that stands for each local one of "kubectl port-forward".
	forwarded map[string]string
}

const exampleBackup = "local-20260105T020000Z.scute"

func (o *operator) follow(titles ...string) (output string) {
	for _, title := range titles {
		for line := range strings.Lines(commandsOf(o.t, title)) {
			o.t.Log("$", strings.TrimSpace(line))
			if strings.HasPrefix(line, "scute ") {
				output += o.runLocally(strings.Fields(line)[1:])
				continue
			}
			line, keepsFiles := strings.CutPrefix(line, "(set -C; ")
			require.Equal(o.t, strings.Contains(line, " > "), keepsFiles, "no redirect may empty a backup: %s", line)
			line = strings.TrimSuffix(line, ")\n")
			command, found := strings.CutPrefix(line, "kubectl -n "+o.namespace+" ")
			require.True(o.t, found, line)
			output += o.kubectl(strings.Fields(strings.ReplaceAll(command, exampleBackup, o.stored)))
		}
	}
	return output
}

// runLocally runs scute on the operator's machine, with what the section "Connect" leaves there.
func (o *operator) runLocally(args []string) (output string) {
	authority := o.secretValue(o.namespace, "scute-tls", "ca.crt")
	require.NoError(o.t, os.WriteFile(filepath.Join(o.dir, "ca.crt"), []byte(authority), 0o600))
	server := slices.Index(args, "--server") + 1
	require.Contains(o.t, o.forwarded, args[server])
	args[server] = o.forwarded[args[server]]
	cmd := exec.CommandContext(bounded(o.t), scute, args...)
	cmd.Dir = o.dir
	cmd.Env = []string{"SCUTE_TOKEN=" + o.admin(o.namespace)}
	out, err := cmd.CombinedOutput()
	require.NoError(o.t, err, "%s", out)
	return string(out)
}

func (o *operator) kubectl(words []string) (output string) {
	verb, rest := words[0]+" "+words[1], words[2:]
	last := words[len(words)-1]
	switch {
	case words[0] == "exec":
		return o.exec(words[1:])
	case words[0] == "scale":
		replicas, err := strconv.Atoi(last)
		require.NoError(o.t, err)
		for _, name := range rest[:slices.Index(rest, "--replicas")] {
			o.scale(name, replicas)
		}
	case verb == "port-forward deployment/gateway":
		local, remote, _ := strings.Cut(rest[0], ":")
		o.forwarded = map[string]string{"127.0.0.1:" + local: o.find(o.namespace, "gateway")[0].ports[remote]}
	case verb == "rollout status":
		o.awaitReady(o.find(o.namespace, filepath.Base(last))...)
	case verb == "rollout restart":
		for _, p := range o.find(o.namespace, filepath.Base(last)) {
			o.replace(p)
		}
	case verb == "create job":
		job := o.runOnce(o.namespace, filepath.Base(last))
		require.Zero(o.t, job.wait(), job.text())
		return job.text()
	case verb == "create secret":
		key, file, _ := strings.Cut(last, "=")
		content, err := os.ReadFile(filepath.Join(o.dir, file))
		require.NoError(o.t, err)
		o.secrets[o.namespace+"/"+rest[1]] = secrets.Secret{Data: map[string][]byte{key: content}}
	case verb == "delete secret":
		delete(o.secrets, o.namespace+"/"+last)
	case verb == "delete pvc":
		for _, name := range rest {
			delete(o.claims, o.namespace+"/"+name)
		}
	case verb == "delete pod":
		o.replace(o.pods[slices.IndexFunc(o.pods, func(p *pod) bool { return p.name == last })])
	case verb == "wait pod", verb == "patch cronjob":
		// A pod here has ended when scale returns, and no job starts by the clock.
	default:
		require.FailNow(o.t, "this kubectl cannot "+verb)
	}
	return ""
}

// scale keeps a stopped pod's addresses, as DNS would.
func (o *operator) scale(name string, replicas int) {
	for i := len(o.find(o.namespace, name)); i < replicas; i++ {
		o.pods = append(o.pods, o.newPod(o.workload(o.namespace, name), fmt.Sprint(name, "-", i)))
	}
	pods := o.find(o.namespace, name)
	o.terminate(pods[replicas:]...)
	for _, p := range pods[:replicas] {
		if p.process == nil {
			o.run(p)
		}
	}
}

func (c *cluster) replace(p *pod) {
	c.terminate(p)
	c.run(p)
}

// terminate ends pods as the kubelet does: the hook, then SIGTERM. Each must end by itself, and well.
func (c *cluster) terminate(pods ...*pod) {
	for _, p := range pods {
		hooks := p.Spec.Containers[0].Lifecycle
		if hooks != nil {
			hook := launch(c.t, nil, c.commandIn(p, hooks.PreStop.Exec.Command)...)
			require.Zero(c.t, hook.wait(), hook.text())
			p.says("Entering lame duck mode")
		}
		// A server with no clients may have ended already.
		_ = p.cmd.Process.Signal(syscall.SIGTERM)
	}
	for _, p := range pods {
		// With no probe to wait for, a process may be signalled before it can handle that.
		code := p.wait()
		if p.Spec.Containers[0].ReadinessProbe != nil {
			require.Zero(c.t, code, "%s: %s", p.name, p.lastLine())
		}
		for _, sidecar := range p.sidecars {
			require.Zero(c.t, sidecar.stop())
		}
		p.process = nil
	}
}

// exec runs a command in a pod, with the shell's "<" or ">" at the operator's end.
func (o *operator) exec(words []string) (output string) {
	split := slices.Index(words, "--")
	options, command := words[:split], words[split+1:]
	target := options[slices.IndexFunc(options, func(word string) bool { return strings.HasPrefix(word, "deploy/") })]
	p := o.find(o.namespace, filepath.Base(target))[0]
	require.NotNil(o.t, p.process, "%s has no pod", target)

	var redirect, file string
	end := slices.IndexFunc(command, func(word string) bool { return word == "<" || word == ">" })
	if end >= 0 {
		redirect = command[end]
		file = filepath.Join(o.dir, command[end+1])
		command = command[:end]
	}
	argv := o.commandIn(p, command)
	cmd := exec.CommandContext(bounded(o.t), argv[0], argv[1:]...)
	var stdout, stderr bytes.Buffer
	cmd.Env = p.env
	cmd.Dir = p.dir
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	if redirect == "<" && slices.Contains(options, "-i") {
		content, err := os.ReadFile(file)
		require.NoError(o.t, err)
		cmd.Stdin = bytes.NewReader(content)
	}
	require.NoError(o.t, cmd.Run(), "%s", &stderr)
	if redirect == ">" {
		require.NoFileExists(o.t, file)
		require.NoError(o.t, os.WriteFile(file, stdout.Bytes(), 0o600))
		return stderr.String()
	}
	return stdout.String() + stderr.String()
}
