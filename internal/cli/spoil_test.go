package cli

import (
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/scute-project/scute/internal/platform/natstest"
)

// scriptT has a script fail where a test would.
type scriptT struct{ *testscript.TestScript }

func (s scriptT) Errorf(format string, args ...any) { s.Fatalf(format, args...) }
func (s scriptT) FailNow()                          { s.Fatalf("failed") }

// spoil is "spoil DIR STREAM TEXT": it flips a bit of the stored message that has the text.
func spoil(ts *testscript.TestScript, _ bool, args []string) {
	natstest.Spoil(scriptT{ts}, ts.MkAbs(args[0]), args[1], args[2])
}
