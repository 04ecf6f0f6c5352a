//go:build !linux

package e2e

import "testing"

func limitFileSize(t *testing.T, _ int) {
	t.Skip("only Linux can limit the files of a process that is running")
}
