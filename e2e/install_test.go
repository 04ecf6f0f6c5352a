package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/scute-project/scute"

func output(t *testing.T, env []string, argv ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), argv[0], argv[1:]...)
	cmd.Env = append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%v: %s", argv, out)
	return strings.TrimSpace(string(out))
}

// install commits the working tree to a scratch repository, and installs from its URL.
func install(t *testing.T) string {
	repo, bin := t.TempDir(), t.TempDir()
	env := []string{
		"GOBIN=" + bin, "GOWORK=off", "GONOPROXY=" + module, "GOSUMDB=off", "GOFLAGS=-modcacherw " + os.Getenv("GOFLAGS"), "GIT_CONFIG_COUNT=3",
		"GIT_CONFIG_KEY_0=url.file://" + repo + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_CONFIG_KEY_1=user.name", "GIT_CONFIG_VALUE_1=test", "GIT_CONFIG_KEY_2=user.email", "GIT_CONFIG_VALUE_2=test@example.invalid",
	}
	git := func(args ...string) string {
		return output(t, env, append([]string{"git", "-C", "..", "--git-dir", repo, "--work-tree", "."}, args...)...)
	}
	output(t, nil, "git", "init", "--bare", repo)
	git("add", "--all")
	git("commit", "--no-gpg-sign", "--message", "test")
	commit := git("rev-parse", "HEAD")
	// The module cache is shared, so that dependencies need not be compiled again.
	cache := output(t, nil, "go", "env", "GOMODCACHE")
	t.Cleanup(func() {
		for _, dir := range []string{filepath.Join(cache, module+"@"), filepath.Join(cache, "cache/download", module, "@v") + "/"} {
			ours, _ := filepath.Glob(dir + "*" + commit[:12] + "*")
			for _, path := range ours {
				_ = os.RemoveAll(path)
			}
		}
	})
	output(t, env, "go", "install", module+"/cmd/scute@"+commit)
	return filepath.Join(bin, "scute")
}

func TestInstalledDemo(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("the demo's command needs curl")
	}
	installed := install(t)
	demo := launch(t, nil, installed, "demo", "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0")
	server := demo.says(`scute status --server (\S+)\n`)[1]
	assert.Contains(t, demo.text(), "EXCEEDED: authorized take")
	assert.Equal(t, 18, strings.Count(demo.text(), "  its limit\n"))

	assert.Contains(t, output(t, nil, "sh", "-c", demo.says(`curl .*`)[0]), "OUTCOME_CREATED")
	demo.says(`ALERT +atlantic-herring: loggerhead limit of 0 deaths a year, in \d+: exceeded`)
	assert.Regexp(t, `atlantic-herring +0 deaths a year .* EXCEEDED`, output(t, nil, installed, "status", "--server", server))
	assert.Zero(t, demo.stop())
	left, err := os.ReadDir(demo.dir)
	require.NoError(t, err)
	assert.Empty(t, left, "the demo leaves nothing in the folder that it ran in")
}

func TestTheDemoOfThreeRegions(t *testing.T) {
	t.Parallel()
	demo := launch(t, nil, scute, "demo", "--regions")
	demo.says(`(?s)is cut off.*northeast +EXCEEDED +1545\.0 [^\n]* gulf\n.*gulf +EXCEEDED +1545\.5 [^\n]* northeast and southeast\n`)
	demo.says(`The link is back.*\n.*\n( *\w+ +EXCEEDED +1545\.5 .* none\n){3}`)
	assert.Zero(t, demo.stop())
}
