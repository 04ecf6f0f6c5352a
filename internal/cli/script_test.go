package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"scute": func() { os.Exit(Main()) }})
}

// TestScripts runs one script for each user story. $EXAMPLES is the examples folder, and $RELEASED has the data of past releases.
func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("RELEASED", filepath.Join(examples, "../internal/cli/testdata/released"))
			// Until a script starts a server of its own, a dry run must not look for one at the default address.
			env.Setenv("SCUTE_OFFLINE", "true")
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"json": jsonAt, "fields": hasFields, "serve": serve, "spoil": spoil,
		},
	})
}

// hasFields is "fields FILE": the last standard output has each field of a JSON file, with the same value.
func hasFields(ts *testscript.TestScript, _ bool, args []string) {
	var want, got map[string]json.RawMessage
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &want))
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &got))
	for name, value := range want {
		if !bytes.Equal(value, got[name]) {
			ts.Fatalf("%s is %s, and not %s", name, got[name], value)
		}
	}
}

// jsonAt is "json PATH WANT [TOLERANCE]": the last standard output has that
// value at a path such as stocks.0.level. An absent value is "null".
func jsonAt(ts *testscript.TestScript, negate bool, args []string) {
	if len(args) < 2 {
		ts.Fatalf("usage: json PATH WANT [TOLERANCE]")
	}
	got := json.RawMessage(ts.ReadFile("stdout"))
	for step := range strings.SplitSeq(args[0], ".") {
		if i, err := strconv.Atoi(step); err == nil {
			var list []json.RawMessage
			if ts.Check(json.Unmarshal(got, &list)); i >= len(list) {
				ts.Fatalf("%s: the list has %d items", args[0], len(list))
			}
			got = list[i]
			continue
		}
		var object map[string]json.RawMessage
		ts.Check(json.Unmarshal(got, &object))
		if got = object[step]; got == nil {
			got = json.RawMessage("null")
		}
	}
	same := string(bytes.Trim(got, `"`)) == args[1]
	if len(args) == 3 {
		number := func(s string) float64 {
			x, err := strconv.ParseFloat(s, 64)
			ts.Check(err)
			return x
		}
		same = math.Abs(number(string(got))-number(args[1])) <= number(args[2])
	}
	if same == negate {
		ts.Fatalf("%s is %s", args[0], got)
	}
}
