package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const maxFaults = 1000

// reader is the state of one reading.
type reader struct {
	*Result
	schema  schema
	options Options
	table   *table.Table
	// anyStock lets nests go without a stock, for a calculator.
	anyStock bool
	// eachRowCounts is set if nests have no column of counts.
	eachRowCounts bool

	// headerWidth counts the header's cells, empty ones included.
	headerWidth int
	// body is the rows of data; rows, those that the filters keep.
	body, rows []table.Row
	// emptyCrawls are the false crawls that a filter left out.
	emptyCrawls []table.Row
	// speciesColumns may be several: a common name, a Latin name, a code.
	speciesColumns []int
	// ignored holds the columns that the user ruled out, and R's row numbers.
	ignored map[int]bool
	// filtered holds the columns that a filter tests.
	filtered []int
	// fixed gives a field's value in rows that have none.
	fixed   map[field]string
	recodes map[coded]string

	// row is the one being read, and rowFaults the fields that it has failed in.
	row       table.Row
	rowFaults []field

	words   map[coded]meaning
	numbers map[int]table.Numbers
	dates   *table.Dates
	asked   map[string]bool
	notes   figure.Notes
}

// coded is a value in a field.
type coded struct {
	field field
	value string
}

func newReader(name string, kind Kind, options Options) *reader {
	r := &reader{
		Result: &Result{kind: kind, columns: map[field]int{}, Reading: &scutev1.Reading{File: strings.ToValidUTF8(name, "?"), Kind: kind.RecordKind()}},
		schema: schemas[kind], options: options,
		ignored: map[int]bool{}, fixed: map[field]string{}, recodes: map[coded]string{},
		words: map[coded]meaning{}, numbers: map[int]table.Numbers{}, asked: map[string]bool{},
	}
	for _, f := range r.schema.fields {
		r.Reading.Fields = append(r.Reading.Fields, string(f))
	}
	return r
}

func (r *reader) has(f field) bool { return r.column(f) >= 0 }

// knows reports whether a column or an option gives a field.
func (r *reader) knows(f field) bool { return r.has(f) || r.fixed[f] != "" }

func (r *reader) column(f field) int {
	if column, ok := r.columns[f]; ok {
		return column
	}
	return -1
}

func (r *reader) failed() bool { return r.Reading.GetTotalFaults() > 0 }

func (r *reader) addFault(row, column int, option, description string) {
	if r.Reading.TotalFaults++; len(r.Reading.GetFaults()) < maxFaults {
		r.Reading.Faults = append(r.Reading.Faults, &scutev1.FileFault{
			Row: uint32(row), Column: uint32(column + 1), Place: r.place(row, column), Description: strings.ToValidUTF8(description, "?"), Option: option,
		})
	}
}

// askf reports a fault of the whole file or of a column, which an option would settle.
func (r *reader) askf(column int, option, format string, args ...any) {
	r.addFault(0, column, option, fmt.Sprintf(format, args...))
}

// fail reports a fault in the current row. A doubt is reported only for its first cell.
func (r *reader) fail(f field, column int, err error) {
	r.rowFaults = append(r.rowFaults, f)
	var doubt *table.Doubt
	switch {
	case errors.As(err, &doubt):
		if !r.asked[doubt.Option] {
			r.asked[doubt.Option] = true
			r.addFault(r.row.Number, column, doubt.Option, err.Error())
		}
	case column < 0 && f != "":
		r.addFault(r.row.Number, column, "", fmt.Sprintf("%s: %v", f, err))
	default:
		r.addFault(r.row.Number, column, "", err.Error())
	}
}

func (r *reader) failf(f field, format string, args ...any) {
	r.fail(f, r.column(f), fmt.Errorf(format, args...))
}

func (r *reader) failure() error {
	faults := r.Reading.GetFaults()
	slices.SortStableFunc(faults, func(a, b *scutev1.FileFault) int { return int(a.GetRow()) - int(b.GetRow()) })
	var lines []string
	for _, f := range faults {
		lines = append(lines, f.GetPlace()+": "+f.GetDescription())
	}
	total := int(r.Reading.GetTotalFaults())
	if total > len(faults) {
		lines = append(lines, fmt.Sprintf("and %d more", total-len(faults)))
	}
	if total > 1 {
		lines = slices.Insert(lines, 0, figure.Count(total, "fault", "faults")+":")
	}
	return errors.New(strings.Join(lines, "\n  "))
}

// need asks for a field that neither a column nor an option gives.
func (r *reader) need(f field, otherwise string) {
	if !r.knows(f) {
		r.askf(-1, "map", "no column gives the %s; name one with --map %s=COLUMN%s", f, f, otherwise)
	}
}

// each calls read with every row as the current one.
func (r *reader) each(rows []table.Row, read func()) {
	for _, r.row = range rows {
		r.rowFaults = r.rowFaults[:0]
		read()
	}
}

// emit checks a record made from the current row, and keeps it if it is sound.
// The column is that of its count or amount, if several columns have one.
func (r *reader) emit(record *scutev1.Record, column int) {
	at := origin{int32(r.row.Number), int32(column)}
	records.Normalize(record)
	if r.exported {
		record.Source, record.Id, record.Revision = r.text(fSource), r.text(fID), r.whole(fRevision)
	}
	// Missing ids and sources are made later, from all the rows.
	c := check.New()
	source, id := record.GetSource(), record.GetId()
	record.Source, record.Id = cmp.Or(source, "-"), cmp.Or(id, "-")
	records.Check(c, record)
	record.Source, record.Id = source, id
	for _, fault := range c.Faults() {
		if f := fieldOf(fault.Field); !r.blamed(f) {
			r.fail(f, r.columnOf(f, at), errors.New(fault.Description))
		}
	}
	if !r.options.Now.IsZero() && !r.blamed(fDate) {
		r.refuseFuture(record, at)
	}
	if len(r.rowFaults) == 0 {
		r.Records, r.origins = append(r.Records, record), append(r.origins, at)
	}
}

// refuseFuture allows a day for the fishery's time zone, which only the ledger knows.
func (r *reader) refuseFuture(record *scutev1.Record, at origin) {
	switch days, latest := spanOf(record), civil.At(r.options.Now, time.UTC)+1; {
	case days.First > latest:
		r.fail(fDate, r.columnOf(fDate, at), fmt.Errorf("%s is in the future", days))
	case days.Last > latest && (r.kind == Takes || r.kind == NoTakes):
		r.fail(fDate, r.columnOf(fEnd, at), fmt.Errorf("%s has not ended; give the last day that the row covers in a column end_date", days))
	}
}

// blamed reports whether the row has already failed in a field, or in one that it is made from.
func (r *reader) blamed(f field) bool {
	group := func(f field) field {
		switch f {
		case fTime, fYear, fMonth, fDay, fStart, fEnd:
			return fDate
		case fCoverage, fObserved:
			return fFleet
		case fCaptures, fDeaths:
			return fAmount
		}
		return f
	}
	return slices.ContainsFunc(r.rowFaults, func(g field) bool { return group(g) == group(f) })
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
