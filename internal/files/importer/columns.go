package importer

import (
	"maps"
	"regexp"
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
			if !r.has(field(name)) {
				r.lack(field(name))
			}
		}
	}
	for _, name := range r.options.Beaches {
		if c := r.find("beaches", name); c >= 0 {
			r.Reading.Columns[c].Field = roleBeach
		}
	}
	if r.isExport() {
		r.exported = true
		for _, f := range []field{fSource, fID, fRevision} {
			r.use(f, r.named(string(f)))
		}
		r.ignoreProvenance()
	}
	if r.Reading.GetHeaderRow() > 0 && isCounterName(r.header(0)) && r.free(0) && len(r.Reading.GetColumns()) > 2 && r.wholeNumbers(0) {
		r.ignored[0] = true
	}
	byField := map[field][]int{}
	for _, c := range r.freeColumns() {
		f := r.fieldOfColumn(c)
		_, mapped := r.options.Map[string(f)]
		if f != "" && !mapped {
			byField[f] = append(byField[f], c)
		}
	}
	r.splitCVs(byField)
	for _, f := range r.schema.fields {
		r.useOneOf(f, byField[f])
	}
	if r.kind != Nests && r.kind != Effort { // which cannot do without any of their figures
		r.doubtUnreadFigures()
	}
	for _, f := range []field{fYear, fMonth, fDay} {
		uncalculated := func(string) bool { return r.traits(r.row, r.column(f)).Origin == table.Uncalculated }
		if r.has(fDate) && r.table.HasTraits() && !hasWord(r.headerOf(f), seasonWords) && r.most(r.column(f), uncalculated) { // =YEAR(A2)
			r.release(f)
		}
	}
}

// doubtUnreadFigures asks about a column such as "Deaths (50% mortality)", which only its brackets keep from being read.
func (r *reader) doubtUnreadFigures() {
	for _, c := range r.freeColumnsOf(table.IsNumber) {
		name := bracketed.ReplaceAllString(r.header(c), "")
		f, unit := r.fieldNamed(name), unitIn(r.header(c))
		_, stated := r.options.Map[string(f)]
		isOther := unit.isShare() || unit.otherMeasure != "" || unit.per != "" && !r.isOwnPeriod(unit.per)
		if f.adds() && !r.knows(f) && !stated && !isOther {
			r.askf(c, "map", "this may be the %s; pass %s if it is, or --ignore %s", f, r.mapFlag(f, c), r.argument(c))
			r.use(f, c)
		}
	}
}

// isExport looks for all three columns: elsewhere "source" is where a figure came from, and "id" may be a row number.
func (r *reader) isExport() bool {
	return min(r.named("source"), r.named("id"), r.named("revision")) >= 0
}

// fieldOfColumn is fieldNamed, unless the column's values show that it holds something else.
func (r *reader) fieldOfColumn(column int) field {
	f := r.fieldNamed(r.header(column))
	switch {
	case f == fTime && !r.most(column, isInstant):
		return ""
	case f == fEnd && r.kind == Takes && r.most(column, isTimeOfDay):
		return ""
	case f == fObserved && r.holdsPercents(column):
		r.readsAnew("coverage")
		return fCoverage
	case f == fCoverage && hasWord(r.header(column), "observed obs"):
		r.readsAnew("coverage")
	case f == "" && r.schema.headers[table.Key(r.header(column))].adds():
		r.readsAnew("a column of percents")
	}
	return f
}

var timeOfDay = regexp.MustCompile(`^(\d\d?:\d\d.*|0\.\d+)$`)

func isTimeOfDay(cell string) bool { return timeOfDay.MatchString(cell) }

// holdsPercents reports whether most of a column's cells have a percent's sign or format.
func (r *reader) holdsPercents(column int) bool {
	return r.most(column, func(string) bool {
		_, whole := r.shareIn(column, r.row.Cell(column))
		return whole != 0
	})
}

// splitCVs reads "captures, CV, deaths, CV" as a CV for each.
func (r *reader) splitCVs(byField map[field][]int) {
	cvs := byField[fCV]
	if len(cvs) != 2 {
		return
	}
	for _, order := range [][2]int{{cvs[0], cvs[1]}, {cvs[1], cvs[0]}} {
		if slices.Contains(byField[fCaptures], order[0]-1) && slices.Contains(byField[fDeaths], order[1]-1) {
			byField[fCapturesCV] = append(byField[fCapturesCV], order[0])
			byField[fDeathsCV] = append(byField[fDeathsCV], order[1])
			delete(byField, fCV)
		}
	}
}

// useOneOf gives a field one of the columns whose headers name it, and asks if the choice matters.
func (r *reader) useOneOf(f field, columns []int) {
	if f == fSpecies || len(columns) < 2 {
		for _, c := range columns {
			r.use(f, c)
		}
		return
	}
	rivals := r.rivals(f, columns)
	r.use(f, rivals[0])
	switch {
	case len(rivals) == 1, f == fCoverage && r.has(fFleet) && r.has(fObserved):
	case f.adds() && r.header(rivals[0]) == r.header(rivals[1]) && len(r.titles()) > titlesOfAnyFile+1:
		r.askShapef(-1, "", "several columns are headed %s, and a row above seems to say what each is of; give the table one header row, "+
			"with a name for each column", r.label(rivals[0]))
	case r.isSide(f):
		r.notes.Addf("rivals", "Of the columns %s, the first is read as the %s. For another, pass %s.", r.labels(rivals), f, r.mapFlags(f, rivals[1:]))
	default:
		r.askShapef(-1, "map", "the columns %s could both be the %s; choose with %s", r.labels(rivals), f, r.mapFlags(f, rivals))
	}
}

// rivals returns the columns that could give a field different values, with the likeliest first.
func (r *reader) rivals(f field, columns []int) []int {
	keep := func(test func(column int) bool) {
		passed := slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return !test(c) })
		if len(passed) > 0 {
			columns = passed
		}
	}
	keep(func(c int) bool { return len(distinct(r.body, c, 1)) > 0 })
	if f == fYear { // a season may be "wet" or "dry"
		keep(func(c int) bool { return r.most(c, isYear) })
	}
	first := columns[0]
	keep(func(c int) bool {
		return c == first || slices.ContainsFunc(r.body, func(row table.Row) bool { return row.Cell(c) != row.Cell(first) })
	})
	if f == fCondition {
		slices.SortStableFunc(columns, func(a, b int) int { return btoi(r.most(b, isCondition)) - btoi(r.most(a, isCondition)) })
	}
	return columns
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
	// Signs count, so that "observed" is not "% observed" where a file has both.
	for _, same := range []func(header string) bool{
		func(header string) bool { return fold(header) == fold(name) },
		func(header string) bool { return sameName(header, name) },
	} {
		c := max(slices.IndexFunc(headers, same), slices.IndexFunc(r.bareHeaders, same))
		if c >= 0 {
			return c
		}
	}
	return -1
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
	columns := "the columns"
	if r.stacked != nil {
		columns = "with years across, each measure is a column, which --ignore can leave out, so the columns"
	}
	r.askShapef(-1, option, "--%s: there is no column %q; %s are %.40q", option, name, columns, r.headers()[:min(30, len(r.headers()))])
	return -1
}

// most reports whether over half of a column's values pass a test, each as the current row. A few bad
// cells must not change what a column is: they get faults of their own.
func (r *reader) most(column int, test func(cell string) bool) bool {
	passed, seen := 0, 0
	defer func(current table.Row) { r.row = current }(r.row)
	for _, r.row = range r.body {
		cell := r.shown(r.row, column)
		if !table.Missing(cell) {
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
		r.askShapef(c, "map", "this may be a count, or may only number the rows; pass --map count=%s if it is a count, "+
			"or --map count= if each row is one %s", r.argument(c), thing)
	}
}
