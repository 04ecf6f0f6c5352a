package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

var delimiters = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|'}

func (t *Table) readText(data []byte) error {
	text, encoding, err := decode(data, t.options.Encoding)
	if err != nil {
		return err
	}
	t.Encoding, t.Delimiter = encoding, t.options.Delimiter
	if start := strings.TrimSpace(text[:min(len(text), 200)]); strings.HasPrefix(start, "<") && strings.Contains(start, ">") || strings.HasPrefix(start, `{"`) {
		return errors.New("this is a web page, XML or JSON, not a table; save as xlsx or CSV")
	}
	for name, d := range delimiters {
		// Excel's hint. It does not show the line, so neither is it counted as a row.
		if rest, ok := strings.CutPrefix(text, "sep="+string(d)); ok && t.options.Delimiter == "" {
			t.Delimiter, text = name, strings.TrimPrefix(strings.TrimPrefix(rest, "\r"), "\n")
		}
	}
	if t.Delimiter == "" {
		t.Delimiter = sniff(text)
	}
	t.Rows = make([]Row, 0, min(strings.Count(text, "\n")+1, MaxRows))
	s := splitter{rest: text, delimiter: delimiters[t.Delimiter]}
	for s.rest != "" {
		if err := s.next(); err != nil {
			return err
		}
		if len(s.cells) == 1 && strings.HasPrefix(s.cells[0], "```") {
			continue
		}
		if err := t.add(s.row, s.cells); err != nil {
			return err
		}
	}
	return nil
}

// sniff picks the delimiter that cuts the most rows to one width.
func sniff(text string) string {
	best, bestRows, bestWidth := "comma", 0, 0
	for _, name := range []string{"comma", "pipe", "semicolon", "tab"} {
		s := splitter{rest: text[:min(len(text), 1<<18)], delimiter: delimiters[name]}
		byWidth := map[int]int{}
		rows, width, worded := 0, 0, 0
		for s.rest != "" && s.row < 200 && s.next() == nil {
			if n := len(s.cells); n > 1 {
				if byWidth[n]++; byWidth[n] >= rows {
					rows, width = byWidth[n], n
				}
				if slices.ContainsFunc(s.cells, func(cell string) bool { return strings.Contains(cell, ",") && !IsNumber(trim(cell)) }) {
					worded++
				}
			}
		}
		// Decimal commas cut rows evenly too, but only inside numbers.
		decimals := best == "comma" && 2*rows >= bestRows && 2*worded < rows
		if rows > bestRows || rows == bestRows && width >= bestWidth && rows > 0 || decimals {
			best, bestRows, bestWidth = name, rows, width
		}
	}
	return best
}

// splitter cuts text into rows. encoding/csv either refuses the quote in
// `5" hook` or lets an unclosed quote swallow rows; this does neither.
type splitter struct {
	rest      string
	delimiter byte
	row       int
	cells     []string
}

func (s *splitter) next() error {
	s.row++
	s.cells = s.cells[:0]
	for {
		cell, err := s.cell()
		if err != nil {
			return fmt.Errorf("row %d, column %d: %w", s.row, len(s.cells)+1, err)
		}
		if len(s.cells) < MaxColumns {
			s.cells = append(s.cells, cell)
		} else if cell != "" {
			return tooWide(s.row)
		}
		if s.rest == "" {
			return nil
		}
		end := s.rest[0]
		if s.rest = s.rest[1:]; end == '\r' {
			s.rest = strings.TrimPrefix(s.rest, "\n")
		}
		if end != s.delimiter {
			return nil
		}
	}
}

func (s *splitter) ends(b byte) bool { return b == s.delimiter || b == '\n' || b == '\r' }

func (s *splitter) cell() (string, error) {
	text := strings.TrimLeft(s.rest, " ")
	if !strings.HasPrefix(text, `"`) {
		i := 0
		for i < len(text) && !s.ends(text[i]) {
			i++
		}
		s.rest = text[i:]
		return text[:i], nil
	}
	for i := 1; ; i++ {
		n := strings.IndexByte(text[i:], '"')
		if n < 0 {
			break
		}
		if i += n + 1; i < len(text) && text[i] == '"' {
			continue
		}
		if s.rest = strings.TrimLeft(text[i:], " "); s.rest != "" && !s.ends(s.rest[0]) {
			break
		}
		return strings.ReplaceAll(text[1:i-1], `""`, `"`), nil
	}
	return "", fmt.Errorf("the quote that opens %.30q does not close at the end of a cell", text)
}
