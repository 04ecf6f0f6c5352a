package web

import (
	"bytes"
	"encoding/csv"
	"html/template"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	cells "github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

type table struct {
	// Name is that of its CSV file. With none there is no download.
	Name, Caption string
	Columns       []column
	Rows          [][]cell
	// Cards stacks each row's cells on a narrow screen. Folded hides the table until it is opened.
	Cards, Folded bool
}

type column struct{ Name, Class string }

// newTable takes headers that may start with ">" for figures, and end with "?" if a narrow screen can do without them.
func newTable(name, caption string, headers ...string) *table {
	t := &table{Name: name, Caption: caption}
	for _, header := range headers {
		var classes []string
		header, numeric := strings.CutPrefix(header, ">")
		header, optional := strings.CutSuffix(header, "?")
		for class, on := range map[string]bool{"number": numeric, "optional": optional} {
			if on {
				classes = append(classes, class)
			}
		}
		slices.Sort(classes)
		t.Columns = append(t.Columns, column{header, strings.Join(classes, " ")})
	}
	return t
}

func (t *table) add(row ...cell) { t.Rows = append(t.Rows, row) }

func (s *section) add(t *table) {
	if len(t.Rows) > 0 {
		s.Tables = append(s.Tables, t)
	}
}

// yearly is a named series.
type yearly struct {
	name  string
	years map[int32]*scutev1.Quantity
}

// yearTable has a column for each series or, if they are too many for a page, a row for each figure.
func yearTable(name, caption string, all []yearly) *table {
	const widest = 6
	all = slices.DeleteFunc(all, func(s yearly) bool { return len(s.years) == 0 })
	headers, years := []string{"Year"}, map[int32]bool{}
	for _, s := range all {
		headers = append(headers, ">"+strings.TrimRight(s.name, "?"))
		for year := range s.years {
			years[year] = true
		}
	}
	if len(all) > widest {
		headers = []string{"Year", "Of", ">Figure"}
	}
	t := newTable(name, caption, headers...)
	t.Folded = true
	for _, year := range slices.Sorted(maps.Keys(years)) {
		row := []cell{text(strconv.Itoa(int(year)))}
		for _, s := range all {
			if q := s.years[year]; len(all) <= widest {
				row = append(row, amount(q, nil))
			} else if q != nil {
				t.add(row[0], text(s.name), amount(q, nil))
			}
		}
		if len(all) <= widest {
			t.add(row...)
		}
	}
	return t
}

// cell is text, with whichever of the other parts it has.
type cell struct {
	Text, Detail, Href string
	Level, Also        *badge
	Meter              *meter
	Working            *working
	Field              *field
	// exact is the figure in full, for CSV, and quantity has its bounds.
	exact    *float64
	quantity *scutev1.Quantity
}

func text(s string) cell { return cell{Text: s} }

func levelCell(l scutev1.Level) cell {
	if l == scutev1.Level_LEVEL_UNSPECIFIED {
		return cell{}
	}
	return cell{Level: new(badgeOf(l))}
}

// nearLevelCell is a level, and whether take is near the limit.
func nearLevelCell(l scutev1.Level, near bool) cell {
	c := levelCell(l)
	if near {
		c.Also = &nearBadge
	}
	return c
}

func amount(q *scutev1.Quantity, how *working) cell {
	c := cell{Text: rough(q), Working: how, quantity: q}
	if i := q.GetInterval95(); i.GetUpper() > i.GetLower() {
		c.Detail = round(i.GetLower()) + " to " + round(i.GetUpper())
	}
	if q != nil {
		c.exact = new(q.GetValue())
	}
	return c
}

func shareCell(share *float64, take *scutev1.Quantity) cell {
	return cell{Text: figure.Share(share, take), exact: share}
}

// Narrow reports whether the table fits beside a chart.
func (t *table) Narrow() bool { return len(t.Columns) <= 3 && t.Columns[1].Class == "number" }

// Download is the table as CSV, in an address that needs no server.
func (t *table) Download() template.URL { return dataURL("text/csv;charset=utf-8", t.csv()) }

// csv gives figures in full. A column of quantities gets three more, so that no bound is lost.
func (t *table) csv() []byte {
	full := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	rows := make([][]string, 1+len(t.Rows))
	for i, column := range t.Columns {
		if !slices.ContainsFunc(t.Rows, func(row []cell) bool { return row[i].Text != "" || row[i].Level != nil }) {
			continue
		}
		bounded := slices.ContainsFunc(t.Rows, func(row []cell) bool {
			return row[i].quantity.GetLowerBound() || row[i].quantity.GetInterval95() != nil
		})
		if rows[0] = append(rows[0], cells.Escape(column.Name)); bounded {
			rows[0] = append(rows[0], column.Name+", lower 95%", column.Name+", upper 95%", column.Name+" is only a lower bound")
		}
		for r, row := range t.Rows {
			c := row[i]
			out := []string{cells.Escape(c.Text), "", "", strconv.FormatBool(c.quantity.GetLowerBound())}
			switch {
			case c.exact != nil:
				out[0] = full(*c.exact)
			case c.Level != nil:
				out[0] = c.Level.Text
			case c.Text == "-":
				out[0] = ""
			}
			if interval := c.quantity.GetInterval95(); interval != nil {
				out[1], out[2] = full(interval.GetLower()), full(interval.GetUpper())
			}
			if !bounded {
				out = out[:1]
			}
			rows[r+1] = append(rows[r+1], out...)
		}
	}
	// Without the mark, Excel does not read UTF-8.
	out := bytes.NewBufferString("\ufeff")
	_ = csv.NewWriter(out).WriteAll(rows) // writing to memory cannot fail
	return out.Bytes()
}
