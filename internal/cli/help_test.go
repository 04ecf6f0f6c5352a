package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var invocation = regexp.MustCompile(`(?m)(?:^ *|-- /)scute ((?:.*\\\n)*[^#|>\n]*)`)

// parses checks the commands, flags and arguments of each use of scute in a text, and counts them.
func parses(t *testing.T, text string) int {
	found := invocation.FindAllStringSubmatch(text, -1)
	for _, m := range found {
		words := regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^\s\\])+`).FindAllString(m[1], -1)
		cmd, rest, err := root().Find(words)
		if assert.NoError(t, err, m[0]) && assert.NoError(t, cmd.ParseFlags(rest), m[0]) {
			assert.NoError(t, cmd.ValidateArgs(cmd.Flags().Args()), m[0])
		}
	}
	return len(found)
}

func TestEveryHelpHasExamplesThatParse(t *testing.T) {
	for queue := []*cobra.Command{root()}; len(queue) > 0; queue = append(queue[1:], queue[0].Commands()...) {
		assert.Positive(t, parses(t, queue[0].Example), queue[0].CommandPath())
	}
}

// The console blocks are run, in e2e. These start servers, or need a cluster.
func TestTheManualsShellBlocksParse(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	commands := 0
	for _, page := range pages {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		for _, block := range regexp.MustCompile("(?s)```sh\n.*?```").FindAllString(string(text), -1) {
			commands += parses(t, block)
		}
	}
	assert.Positive(t, commands)
}
