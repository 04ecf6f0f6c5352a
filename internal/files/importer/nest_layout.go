package importer

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/files/table"
)

// What a column is read as when its header is itself data.
const (
	roleBeach = "count of a beach"
	roleYear  = "count of a year"
)

// nestLayout says where a table's counts are.
type nestLayout struct {
	// counts are the columns that hold them; none if each row is one nest.
	counts []int
	// beaches and years give what a column's header says.
	beaches map[int]string
	years   map[int]int
	// dated is set if rows are days or months, to be summed into years.
	dated bool
}

// otherMeasures are words in the headers of numbers that are neither nests nor beaches.
const otherMeasures = "effort km length width distance temp temperature sst rain rainfall days nights hours surveys surveyed patrols observers crawl crawls false fc tracks emergences " +
	"egg eggs huevos clutch hatched hatchlings hatching success mean average avg median sd se cv ci lower upper min max rate ratio density percent pct per proportion " +
	"lat latitude lon lng longitude id no num number code tag ccl scl ccw depth weight week doy julian time index log total sum trend change cumulative growth estimate predicted volunteers visitors vessels catch"

// Place words outweigh the measure words that names also have, as in "Lower Keys" and "False Cape".
const (
	placeWords    = "beach island isla key keys cay cayo playa plage cape point bay coast"
	nameableWords = "lower upper index false egg no"
)

func namesMeasure(header string) bool {
	if hasWord(header, placeWords) {
		header = strings.Join(without(table.Words(header), nameableWords), " ")
	}
	return hasWord(header, otherMeasures)
}

func (r *reader) findNestLayout() nestLayout {
	l := nestLayout{beaches: map[int]string{}}
	years := yearColumns(r.headers())
	maps.DeleteFunc(years, func(c, _ int) bool { return !r.free(c) })
	if len(years) > 0 && !r.has(fDate) && (!r.has(fYear) || r.column(fYear) == 0 && !r.most(0, isYear)) {
		return r.yearsAcross(years)
	}
	r.inferTime()
	l.dated = r.has(fDate) || r.has(fMonth)
	countColumn, countStated := r.options.Map[string(fCount)]
	var numeric []int
	for c, column := range r.Reading.GetColumns() {
		if column.GetField() == roleBeach {
			l.counts, l.beaches[c] = append(l.counts, c), table.Text(column.GetName())
		} else if r.free(c) && r.most(c, startsAsNumber) {
			numeric = append(numeric, c)
		}
	}
	switch {
	case r.failed():
	case len(l.counts) > 0:
		r.release(fCount)
		r.Reading.Layout = "beaches across"
	case r.has(fCount) && r.most(r.column(fCount), startsAsNumber) || countColumn != "":
		l.counts = []int{r.column(fCount)}
		if r.doubtExtraCounts(numeric); l.dated || r.repeats() {
			r.doubtSerial("nest")
		}
	case countStated || r.oneRowANest(numeric):
		r.release(fCount)
		l.dated, r.eachRowCounts, r.Reading.Layout = true, true, "one row a nest"
	default:
		r.release(fCount)
		r.beachesAcross(&l, numeric)
	}
	if r.Reading.GetLayout() == "" && !r.failed() {
		r.Reading.Layout = map[bool]string{true: "one row a beach and year", false: "year and count"}[r.has(fBeach)]
	}
	if l.dated && len(l.counts) > 0 && !r.failed() {
		r.Reading.Layout = "counts by date, summed into years"
	}
	return l
}

// startsAsNumber lets a column of "12*" and "~40" be counts, so that its cells get faults.
func startsAsNumber(cell string) bool {
	return table.IsNumber(cell) || roughNumber.MatchString(cell)
}

var roughNumber = regexp.MustCompile(`^[~<>≈]? ?\d[\d,. ]{0,12}[*+?]*$`)

func (r *reader) yearsAcross(years map[int]int) nestLayout {
	r.Reading.Layout = "years across"
	r.release(fCount)
	if r.has(fYear) { // the corner cell names the header's row, not its column
		delete(r.columns, fYear)
		r.Reading.Columns[0].Field = ""
	}
	l := nestLayout{counts: slices.Sorted(maps.Keys(years)), years: years}
	for _, c := range l.counts {
		r.Reading.Columns[c].Field = roleYear
	}
	var names []int
	for _, c := range r.freeColumns() {
		switch {
		case c < l.counts[0] && !r.most(c, table.IsNumber):
			names = append(names, c)
		case c > l.counts[0] && r.most(c, startsAsNumber) && !hasWord(r.header(c), otherMeasures):
			r.askf(c, "ignore", "this column has numbers, but its header is not a year; correct it, or pass --ignore %s", r.argument(c))
		}
	}
	if _, stated := r.options.Map[string(fBeach)]; !r.has(fBeach) && !stated && len(names) == 1 {
		r.use(fBeach, names[0])
	}
	return l
}

// inferTime finds the column of years or dates by its values, if no header names it.
func (r *reader) inferTime() {
	if r.knows(fYear) || r.knows(fDate) {
		return
	}
	var found []int
	for _, c := range r.freeColumns() {
		if r.most(c, isTime) {
			found = append(found, c)
		}
	}
	if len(found) != 1 {
		r.askf(-1, "map", "no header names the year or the date; pass --map year=COLUMN or --map date=COLUMN")
		return
	}
	f := fYear
	if r.most(found[0], table.IsDate) {
		f = fDate
	}
	r.use(f, found[0])
	r.notes.Addf("inferred", "Column %s is read as the %s, from its values.", r.label(found[0]), f)
}

// repeats reports whether two rows are about the same beach and time.
func (r *reader) repeats() bool {
	seen := map[[5]string]bool{}
	for _, r.row = range r.body {
		key := [5]string{r.cell(fBeach), r.cell(fYear), r.cell(fMonth), r.cell(fDay), r.cell(fDate)}
		if seen[key] {
			return true
		}
		seen[key] = true
	}
	return false
}

// oneRowANest reports whether no column can be a count, in a table that lists events.
func (r *reader) oneRowANest(numeric []int) bool {
	// A row for each day, and no more, is a calendar that has lost its counts.
	const calendar = 20
	daily := r.has(fDate) || r.has(fDay)
	return (daily && len(r.body) < calendar || r.repeats() && (daily || len(numeric) == 0) || daily && r.has(fBeach)) &&
		!slices.ContainsFunc(numeric, func(c int) bool {
			return !hasWord(r.header(c), otherMeasures) || hasWord(r.header(c), "total sum crawls tracks nests")
		})
}

// doubtExtraCounts asks about a beach that stands beside a column named as the count.
func (r *reader) doubtExtraCounts(numeric []int) {
	if _, stated := r.options.Map[string(fCount)]; stated || r.has(fBeach) {
		return
	}
	for _, c := range numeric {
		if !hasWord(r.header(c), otherMeasures) {
			r.askf(c, "beaches", "this column has numbers too; pass --map count=%s to read only that one, or list the columns that are beaches with --beaches", r.argument(r.column(fCount)))
		}
	}
}

var meaningless = regexp.MustCompile(`^(?i)((v|x|var|col|column|field|unnamed)?[ _.:]*\d*|y|value|total)$`)

func (r *reader) beachesAcross(l *nestLayout, numeric []int) {
	switch {
	case len(numeric) == 0:
		r.askf(-1, "map", "no column has counts; name one with --map count=COLUMN, or pass --map count= if each row is one nest")
		return
	case r.has(fBeach) && len(numeric) > 1, l.dated && r.repeats():
		r.askf(-1, "map", "%s may or may not be the count; pass --map count=COLUMN, or --map count= if each row is one nest", r.labels(numeric))
		return
	case len(numeric) == 1 && (meaningless.MatchString(r.header(numeric[0])) || (r.has(fBeach) || hasWord(r.header(numeric[0]), "nests females")) && !hasWord(r.header(numeric[0]), otherMeasures)):
		r.use(fCount, numeric[0])
		r.notes.Addf("inferred", "Column %s is read as the count: no other has numbers.", r.label(numeric[0]))
		l.counts = numeric
		return
	}
	if species := slices.DeleteFunc(slices.Clone(numeric), func(c int) bool { return !namesSpecies(r.header(c)) }); len(species) > 0 && len(numeric) > 1 {
		r.askf(-1, "map", "the headers %s name species, and a stock is one species; choose with --map count=COLUMN, or list the columns that are beaches with --beaches", r.labels(species))
		return
	}
	r.Reading.Layout = "beaches across"
	r.settleNumbers(table.Counts, numeric...)
	for _, c := range numeric {
		name := r.header(c)
		switch doubt := r.doubtBeach(c, numeric); {
		case isTotal(name) && len(numeric) > 1:
			r.notes.Addf("total_column", "Column %s is ignored: it is not a beach.", r.label(c))
		case doubt != "":
			r.askf(c, "beaches", "this may not be a beach: %s; pass --ignore %s, or list the columns that are beaches with --beaches", doubt, r.argument(c))
		default:
			r.Reading.Columns[c].Field = roleBeach
			l.counts, l.beaches[c] = append(l.counts, c), table.Text(name)
		}
	}
}

// doubtBeach gives a reason to think that a column of numbers is not a beach, or "".
func (r *reader) doubtBeach(column int, numeric []int) string {
	switch name := r.header(column); {
	case table.Text(name) == "":
		return "it has no name"
	case isAll(name) && len(numeric) > 1:
		return "its header suggests a sum"
	case isMonthName(name) && slices.ContainsFunc(numeric, func(c int) bool { return c != column && isMonthName(r.header(c)) }):
		return "its header is a month"
	case namesMeasure(name) || r.has(fBeach):
		return "its header suggests another measure"
	case len(r.body) > 3 && counts(r.body, column):
		return "it numbers the rows"
	}
	value := func(row table.Row, c int) float64 {
		x, _ := r.numbers[c].Parse(row.Cell(c))
		return x
	}
	fractions, sums := 0, 0
	sample := r.body[:min(len(r.body), 50)]
	for _, row := range sample {
		x := value(row, column)
		if x != math.Trunc(x) {
			fractions++
		}
		var others float64
		for _, c := range numeric[:min(len(numeric), 100)] {
			if c != column && !isTotal(r.header(c)) {
				others += value(row, c)
			}
		}
		if x == others && x > 0 {
			sums++
		}
	}
	switch {
	case len(numeric) > 1 && 2*fractions > len(sample):
		return "most of its values are not whole numbers"
	case len(numeric) > 2 && sums > 1 && 4*sums > 3*len(sample):
		return "it is the sum of the other columns"
	}
	return ""
}

func isMonthName(header string) bool {
	_, ok := table.Month(header)
	return ok && !table.IsNumber(header)
}
