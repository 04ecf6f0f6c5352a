// Package term lays out tables and paragraphs for a terminal.
package term

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const width = 100

// Page is text being laid out. Its zero value is empty and ready.
type Page struct{ text strings.Builder }

// String returns the page.
func (p *Page) String() string { return p.text.String() }

// Linef adds one line as it is.
func (p *Page) Linef(format string, args ...any) {
	p.text.WriteString(strings.TrimRight(inert(fmt.Sprintf(format, args...)), " ") + "\n")
}

// Headingf starts a section.
func (p *Page) Headingf(format string, args ...any) {
	if p.text.Len() > 0 {
		p.text.WriteByte('\n')
	}
	p.Linef(format, args...)
}

// Wrap adds a paragraph that starts with lead, and hangs its other lines below the text.
func (p *Page) Wrap(lead, text string) {
	line, hang := lead, strings.Repeat(" ", utf8.RuneCountInString(lead))
	for i, word := range strings.Fields(text) {
		if i > 0 && utf8.RuneCountInString(line+word) > width {
			p.Linef("%s", line)
			line = hang
		}
		line += word + " "
	}
	p.Linef("%s", line)
}

// Table adds rows in columns. The first row is the header, where a leading ">"
// aligns its column to the right.
func (p *Page) Table(rows [][]string) {
	widths, right := make([]int, len(rows[0])), make([]bool, len(rows[0]))
	header := make([]string, len(rows[0]))
	for i, cell := range rows[0] {
		header[i], right[i] = strings.CutPrefix(cell, ">")
	}
	rows = append([][]string{header}, rows[1:]...)
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line string
		for i, cell := range row {
			pad := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell))
			if right[i] {
				line += "  " + pad + cell
			} else {
				line += "  " + cell + pad
			}
		}
		p.Linef("%s", line)
	}
}

// Notes adds a section of what is missing, then one of the other notes.
func (p *Page) Notes(notes figure.Notes) {
	for _, gap := range []bool{true, false} {
		heading := map[bool]string{true: "Missing", false: "Notes"}[gap]
		for _, n := range notes {
			if n.GetGap() != gap {
				continue
			}
			if heading != "" {
				p.Headingf("%s", heading)
				heading = ""
			}
			p.Wrap("  - ", n.GetText())
		}
	}
}

// Explain adds a section on how a figure was reached.
func (p *Page) Explain(title string, e *scutev1.Explanation) {
	if e == nil {
		return
	}
	p.Headingf("%s", title)
	p.Wrap("  ", e.GetFormula())
	for _, in := range e.GetInputs() {
		p.Linef("    %s = %.7g %s", in.GetName(), in.GetValue(), in.GetUnit())
	}
	for _, a := range e.GetAssumptions() {
		p.Wrap("  - ", a)
	}
	if e.GetSource() != "" {
		p.Wrap("  Source: ", e.GetSource())
	}
}

// inert keeps users' text from moving the cursor or reordering a line.
func inert(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
