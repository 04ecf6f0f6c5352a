package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	// A block is a console session, or a file if its info names one, as in "csv takes.csv".
	fenced = regexp.MustCompile("(?ms)^```(console|\\w+ [\\w./-]+)\n(.*?)^```$")
	// varying is what differs from run to run: the present and ledger positions.
	varying = regexp.MustCompile(`\b20(2[5-9]|[3-9]\d)(-\d\d-\d\d(T[\d:.]+Z)?)?\b|local\.\w{8}\.\d+`)
	docLink = regexp.MustCompile(`\]\(([^)#:]*)#?([^):]*)\)`)
)

func pages(t *testing.T) []string {
	all, err := filepath.Glob("../docs/*.md")
	require.NoError(t, err)
	return append(all, "../README.md")
}

// TestConsoleSessions runs each page's commands in turn, in a new folder and against a new server.
// Each line shown must come out, in order; "…" stands for anything.
func TestConsoleSessions(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	for _, page := range pages(t) {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		blocks := fenced.FindAllStringSubmatch(string(text), -1)
		if blocks == nil {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			s, dir := serve(t, "--data", t.TempDir()).ready(), t.TempDir()
			require.NoError(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))))
			here := strings.NewReplacer("127.0.0.1:7771", s.http, "go run ./", "go run -C '"+root+"' ./")
			for _, block := range blocks {
				if _, name, isFile := strings.Cut(block[1], " "); isFile {
					require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
					require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(block[2]), 0o600))
					continue
				}
				for _, step := range strings.Split("\n"+strings.ReplaceAll(block[2], "\\\n", ""), "\n$ ")[1:] {
					line, want, _ := strings.Cut(step, "\n")
					cmd := exec.CommandContext(bounded(t), "sh", "-c", here.Replace(line))
					cmd.Dir, cmd.Env = dir, append(os.Environ(), "SCUTE_SERVER="+s.grpc, "PATH="+filepath.Dir(scute)+":"+os.Getenv("PATH"))
					out, err := cmd.CombinedOutput()
					require.Equal(t, strings.Contains("\n"+want, "\nscute: "), err != nil, "$ %s\n%s", line, out)
					shows(t, line, want, string(out))
				}
			}
		})
	}
}

func shows(t *testing.T, command, want, got string) {
	// protojson varies its spaces on purpose.
	bare := func(s string) string { return strings.Join(strings.Fields(varying.ReplaceAllString(s, "_")), "") }
	rest := bare(got)
	for line := range strings.Lines(want) {
		for piece := range strings.SplitSeq(bare(line), "…") {
			var found bool
			if _, rest, found = strings.Cut(rest, piece); !found {
				assert.Fail(t, "the page is out of date", "$ %s\nlacks: %s\n%s", command, line, got)
				return
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		for _, m := range docLink.FindAllStringSubmatch(string(text), -1) {
			target := page
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(page), m[1])
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && m[2] != "" {
				assert.Contains(t, anchors(t, target), m[2], page)
			}
		}
	}
}

func anchors(t *testing.T, page string) (all []string) {
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(string(text), -1) {
		all = append(all, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return all
}

func TestEachGuaranteeNamesTestsThatExist(t *testing.T) {
	text, err := os.ReadFile("../docs/guarantees.md")
	require.NoError(t, err)
	files, _ := filepath.Glob("../internal/*/*_test.go")
	deeper, _ := filepath.Glob("../internal/*/*/*_test.go")
	services, _ := filepath.Glob("../services/*/*_test.go")
	here, _ := filepath.Glob("*_test.go")
	var source strings.Builder
	for _, file := range slices.Concat(files, deeper, services, here) {
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		source.Write(data)
	}
	names := regexp.MustCompile(`Test[A-Z]\w+`).FindAllString(string(text), -1)
	require.NotEmpty(t, names)
	for _, name := range names {
		assert.True(t, strings.Contains(source.String(), "func "+name+"("), name)
	}
}
