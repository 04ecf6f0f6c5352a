package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	heading    = regexp.MustCompile(`(?m)^#+ `)
	shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```$")
)

// section is the text of docs/kubernetes.md from a heading to the next.
func section(t *testing.T, title string) string {
	page, err := os.ReadFile("../docs/kubernetes.md")
	require.NoError(t, err)
	for _, part := range heading.Split(string(page), -1) {
		text, found := strings.CutPrefix(part, title+"\n")
		if found {
			return text
		}
	}
	require.FailNow(t, "the manual has no section "+title)
	return ""
}

// commandsOf is the shell commands of a section.
func commandsOf(t *testing.T, title string) (script string) {
	for _, block := range shellBlock.FindAllStringSubmatch(section(t, title), -1) {
		script += block[1]
	}
	require.NotEmpty(t, script, "the section %q has no commands", title)
	return script
}
