package e2e

import (
	"log/slog"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/demo/federation"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// lastRelease is the commit of the last release.
const lastRelease = "32b8b80"

// buildRelease builds the last release from the repository's history.
func buildRelease(t *testing.T) (program string) {
	dir := t.TempDir()
	archive := filepath.Join(dir, "source.tar")
	if err := exec.CommandContext(
		t.Context(),
		"git",
		"-C",
		"..",
		"archive",
		"-o",
		archive,
		lastRelease,
	).Run(); err != nil {
		t.Skipf("the history of this checkout does not have the release %s", lastRelease)
	}
	unpack := []string{"tar", "xf", archive}
	build := []string{"go", "build", "-buildvcs=false", "-o", "scute", "./cmd/scute"}
	for _, argv := range [][]string{unpack, build} {
		cmd := exec.CommandContext(t.Context(), argv[0], argv[1:]...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
	return filepath.Join(dir, "scute")
}

func TestARegionOnTheLastReleaseReadsItsPeerUntilItWouldMiscount(t *testing.T) {
	t.Parallel()
	release := buildRelease(t)
	regions, err := federation.Start(t.Context(), t.TempDir(), slog.New(slog.DiscardHandler), "east", "west")
	require.NoError(t, err)
	t.Cleanup(regions.Stop)
	start := func(program, region, peer string) *service {
		s, nats := &service{grpc: freeAddress(t), http: freeAddress(t)}, regions.Bus(region)
		s.process = launch(t, []string{"SCUTE_NATS_PASSWORD=" + nats.Password}, program, "serve",
			"--grpc", s.grpc, "--http", s.http, "--nats", nats.URL, "--region", region, "--peer", peer)
		return s.ready()
	}
	east, west := start(scute, "east", "west"), start(release, "west", "east")
	takesAt := func(s *service, want ...string) {
		t.Helper()
		g := s.client()
		require.EventuallyWithT(t, func(c *assert.CollectT) {
			res, err := g.ListRecords(
				bounded(t),
				&scutev1.ListRecordsRequest{Kind: scutev1.RecordKind_RECORD_KIND_TAKE},
			)
			require.NoError(c, err)
			var ids []string
			for _, r := range res.GetRecords() {
				ids = append(ids, r.GetId())
			}
			require.ElementsMatch(c, want, ids)
		}, patience, 5*poll)
	}
	tryRelease := func(args ...string) string {
		out, _ := exec.CommandContext(bounded(t), release, args...).CombinedOutput() // the text tells how it went
		return string(out)
	}

	t.Log("records, voids and bounds reach it, and it opens a new backup")
	// Today's example has fields that the release does not know.
	assert.Contains(t, tryRelease("load", stock, "--server", east.grpc), "Loaded")
	statusAfter(t, east.client(), deadAdult("a"), deadAdult("b"), deadAdult("c"))
	east.run("bounds", "set", "take-count", "20000", "--reason", "a stranding")
	east.run("void", "observers", "a", "--reason", "entered twice")
	takesAt(west, "b", "c")
	before := filepath.Join(t.TempDir(), "before.scute")
	east.run("backup", before)
	assert.Contains(t, tryRelease("restore", before, "--data", t.TempDir()), "Restored the region east")

	t.Log("at an overruling it stops reading, says so, and is still read")
	east.run("overrule", "observers", "b", "--void", "--reason", "not a turtle")
	stopped := regexp.MustCompile(`(?s)east.*has\s+format\s+2.*upgrade\s+Scute`)
	require.Eventually(t, func() bool { return stopped.MatchString(west.run("status")) }, patience, 10*poll)
	own := deadAdult("d")
	own.Source = "west-observers"
	statusAfter(t, west.client(), own)
	takesAt(east, "c", "d")
	takesAt(west, "b", "c", "d")
	after := filepath.Join(t.TempDir(), "after.scute")
	east.run("backup", after)
	assert.Contains(t, tryRelease("verify", after), "upgrade Scute")
	assert.Contains(t, tryRelease("verify", "--server", west.grpc), "upgrade Scute")

	t.Log("once upgraded, it catches up")
	require.Zero(t, west.stop())
	west.argv[0] = scute
	west.start()
	takesAt(west.ready(), "c", "d")
	west.run("verify")
}
