package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// program finds one that is not built here. Without it the test is skipped, unless TEST_PROGRAMS is set.
func program(t *testing.T, name string) (path string) {
	folder := os.Getenv("TEST_PROGRAMS")
	if folder != "" {
		path = filepath.Join(folder, name)
		require.FileExists(t, path, "TEST_PROGRAMS lacks a program")
		return path
	}
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("%s is not on the path; to run this test, set TEST_PROGRAMS=$(tools/test-programs)", name)
	}
	return path
}
