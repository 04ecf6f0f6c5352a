package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"text/template"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

var update = flag.Bool("update", false, "write docs/validation.md again")

// result is what a command printed with --json.
type result struct {
	// Command is for the reader.
	Command string
	output  json.RawMessage
}

// At formats the number at a path such as stocks.0.level, times a factor if one is given.
func (r result) At(format, path string, factors ...float64) (string, error) {
	x, err := r.number(path)
	for _, factor := range factors {
		x *= factor
	}
	return strings.Replace(message.NewPrinter(language.English).Sprintf(format, x), "-", "−", 1), err
}

// Mean weighs a field of each item of a list.
func (r result) Mean(format, list, field string, weights ...float64) (string, error) {
	var sum, total float64
	for i, weight := range weights {
		x, err := r.number(fmt.Sprint(list, ".", i, ".", field))
		if err != nil {
			return "", err
		}
		sum, total = sum+weight*x, total+weight
	}
	return fmt.Sprintf(format, sum/total), nil
}

func (r result) number(path string) (float64, error) {
	value := r.output
	for step := range strings.SplitSeq(path, ".") {
		var list []json.RawMessage
		var object map[string]json.RawMessage
		if i, err := strconv.Atoi(step); err == nil && json.Unmarshal(value, &list) == nil && i < len(list) {
			value = list[i]
		} else if json.Unmarshal(value, &object) == nil {
			value = object[step]
		} else {
			value = nil
		}
	}
	return strconv.ParseFloat(string(value), 64)
}

func TestTheValidationPageIsCurrent(t *testing.T) {
	t.Parallel()
	page, err := template.New("validation.md").Funcs(template.FuncMap{"scute": func(line string) (result, error) {
		cmd := exec.CommandContext(bounded(t), scute, append(strings.Fields(line), "--json")...)
		cmd.Dir = ".."
		out, err := cmd.Output()
		return result{"`scute " + line + "`", out}, err
	}}).ParseFiles("testdata/validation.md")
	require.NoError(t, err)
	var text strings.Builder
	require.NoError(t, page.Execute(&text, nil))
	if *update {
		require.NoError(t, os.WriteFile("../docs/validation.md", []byte(text.String()), 0o600))
	}
	stored, err := os.ReadFile("../docs/validation.md")
	require.NoError(t, err)
	require.Equal(t, text.String(), string(stored), "if the change is right, run: go test ./e2e -run Validation -update")
}
