package importer

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/table"
)

// mapColumns gives each field its column: the one that the user named, or the one with a usual header.
func (r *reader) mapColumns() {
	for _, name := range r.options.Ignore {
		if c := r.find("ignore", name); c >= 0 {
			r.ignored[c] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.options.Map)) {
		if column := r.options.Map[name]; column != "" {
			r.use(field(name), r.find("map", column))
		}
	}
	for _, name := range r.options.Beaches {
		if c := r.find("beaches", name); c >= 0 {
			r.Reading.Columns[c].Field = roleBeach
		}
	}
	// Elsewhere "source" is where a figure came from, and "id" may be a row number.
	if source, id, revision := r.named("source"), r.named("id"), r.named("revision"); min(source, id, revision) >= 0 {
		r.exported = true
		r.use(fSource, source)
		r.use(fID, id)
		r.use(fRevision, revision)
	}
	if len(r.body) == 0 && !r.exported {
		r.askf(-1, "", "there are no rows below the header")
		return
	}
	if r.Reading.GetHeaderRow() > 0 && isCounterName(r.header(0)) && r.free(0) && len(r.Reading.GetColumns()) > 2 && r.wholeNumbers(0) {
		r.ignored[0] = true
	}
	for _, c := range r.freeColumns() {
		f := r.fieldNamed(r.header(c))
		if _, mapped := r.options.Map[string(f)]; f == "" || mapped || f == fTime && !r.most(c, isInstant) {
			continue
		}
		switch first := r.column(f); {
		case first < 0, f == fSpecies:
			r.use(f, c)
		case slices.ContainsFunc(r.body, func(row table.Row) bool { return row.Cell(c) != row.Cell(first) }):
			r.askf(-1, "map", "the columns %s and %s could both be the %s; choose with --map %s=COLUMN", r.label(first), r.label(c), f, f)
		}
	}
}

func isInstant(cell string) bool {
	_, ok := table.Instant(cell)
	return ok
}

// wholeNumbers reports whether a column could be row numbers, which a subset leaves with gaps.
func (r *reader) wholeNumbers(column int) bool {
	return !r.most(column, isYear) && r.most(column, func(cell string) bool {
		_, err := strconv.Atoi(cell)
		return err == nil
	})
}

func (r *reader) use(f field, column int) {
	if column < 0 {
		return
	}
	if r.Reading.Columns[column].Field = string(f); !r.has(f) {
		r.columns[f] = column
	}
	if f == fSpecies {
		r.speciesColumns = append(r.speciesColumns, column)
	}
}

// release marks a field's column as ignored after all.
func (r *reader) release(f field) {
	if r.has(f) {
		r.Reading.Columns[r.column(f)].Field = ""
		r.ignored[r.column(f)] = true
		delete(r.columns, f)
	}
}

func (r *reader) free(column int) bool {
	return !r.ignored[column] && r.Reading.GetColumns()[column].GetField() == ""
}

func (r *reader) freeColumns() []int {
	var free []int
	for c := range r.Reading.GetColumns() {
		if r.free(c) {
			free = append(free, c)
		}
	}
	return free
}

// named returns the first column with a header, or -1. An exact match comes first.
func (r *reader) named(name string) int {
	headers := r.headers()
	if c := slices.Index(headers, name); c >= 0 {
		return c
	}
	return slices.IndexFunc(headers, func(header string) bool { return sameName(header, name) })
}

func (r *reader) headers() []string {
	var all []string
	for _, column := range r.Reading.GetColumns() {
		all = append(all, column.GetName())
	}
	return all
}

// find returns the column that an option names by header or number, or reports a fault and returns -1.
func (r *reader) find(option, name string) int {
	if c := r.named(name); c >= 0 {
		return c
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(r.Reading.GetColumns()) {
		return n - 1
	}
	r.askf(-1, option, "--%s: there is no column %q; the columns are %.40q", option, name, r.headers()[:min(30, len(r.headers()))])
	return -1
}

// most reports whether over half of a column's values pass a test. A few bad
// cells must not change what a column is: they get faults of their own.
func (r *reader) most(column int, test func(cell string) bool) bool {
	passed, seen := 0, 0
	for _, row := range r.body {
		if cell := row.Cell(column); !table.Missing(cell) {
			if seen++; test(cell) {
				passed++
			}
		}
		if seen == 500 {
			break
		}
	}
	return 2*passed > seen
}

// distinct returns up to limit of a column's different values, in order of appearance.
func distinct(rows []table.Row, column, limit int) []string {
	var values []string
	for _, row := range rows {
		if cell := row.Cell(column); !table.Missing(cell) && !slices.Contains(values, cell) {
			if values = append(values, cell); len(values) == limit {
				break
			}
		}
	}
	return values
}

func (r *reader) labels(columns []int) string {
	var all []string
	for _, c := range columns {
		all = append(all, r.label(c))
	}
	return figure.List(all)
}

// argument writes a column as a user would pass it to a flag.
func (r *reader) argument(column int) string {
	if r.header(column) == "" {
		return strconv.Itoa(column + 1)
	}
	return shellWord(r.header(column))
}

// doubtSerial asks about a count column, such as "Nest #", that may only number the rows.
func (r *reader) doubtSerial(thing string) {
	c := r.column(fCount)
	if _, stated := r.options.Map[string(fCount)]; stated || c < 0 || !slices.Contains([]string{"n", "nest", "no", "number", "numero"}, table.Key(r.header(c))) {
		return
	}
	var last, values, rises int
	for _, row := range r.body {
		if n, err := strconv.Atoi(row.Cell(c)); err == nil {
			rises += btoi(values > 0 && n > last)
			last, values = n, values+1
		}
	}
	if values > 1 && 3*rises > 2*(values-1) || strings.Contains(r.header(c), "#") && table.Key(r.header(c)) == "nest" && !strings.HasPrefix(r.header(c), "#") {
		r.askf(c, "map", "this may be a count, or may only number the rows; pass --map count=%s if it is a count, or --map count= if each row is one %s", r.argument(c), thing)
	}
}
