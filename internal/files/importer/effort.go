package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func (r *reader) readEffort() {
	r.need(fFishery, ", or pass --fishery ID")
	r.needPeriod()
	var whole float64
	switch {
	case r.knows(fFleet) && r.knows(fObserved):
		r.release(fCoverage)
		delete(r.fixed, fCoverage)
	case r.knows(fCoverage) && (r.knows(fFleet) || r.knows(fObserved)):
		whole = r.fullCoverage()
	default:
		r.need(fFleet, "")
		r.need(fObserved, ", or --map coverage=COLUMN")
	}
	unit := r.effortUnit()
	if r.failed() {
		return
	}
	r.Reading.Layout = "one row a period and stratum"
	r.each(r.rows, func() {
		e := &scutev1.Effort{
			Fishery: r.word(fFishery), Area: r.text(fArea), Season: r.text(fSeason), Gear: r.text(fGear), Unit: cmp.Or(r.text(fUnit), unit),
			Fleet: r.number(fFleet, table.Any), Observed: r.number(fObserved, table.Any), ObservedTrips: r.whole(fTrips),
		}
		e.StartDate, e.EndDate = ends(r.period())
		if whole > 0 {
			r.applyCoverage(e, whole)
		}
		r.emit(&scutev1.Record{Body: &scutev1.Record_Effort{Effort: e}}, -1)
	})
}

// effortUnit takes the unit from headers such as "total hooks".
func (r *reader) effortUnit() string {
	var units []string
	for _, f := range []field{fFleet, fObserved} {
		for _, unit := range effortUnits {
			if r.has(f) && strings.Contains(table.Key(r.header(r.column(f))), unit) && !slices.Contains(units, unit) {
				units = append(units, unit)
			}
		}
	}
	if len(units) > 1 && !r.knows(fUnit) {
		r.askf(-1, "map", "the fleet's effort is in %s and the observed effort in %s; they must be in one unit", units[0], units[1])
	}
	return strings.Join(units, "")
}

func (r *reader) coverageCell() (cell string, percent bool) {
	cell, percent = strings.CutSuffix(r.cell(fCoverage), "%")
	return strings.TrimSpace(cell), percent
}

// fullCoverage returns the number that means all effort observed: 1 or 100.
func (r *reader) fullCoverage() float64 {
	if stated := r.options.Coverage; stated != "" {
		return map[string]float64{"fraction": 1, "percent": 100}[stated]
	}
	column, header := r.column(fCoverage), ""
	if column >= 0 {
		header = r.header(column)
	}
	var bare, above int
	for _, r.row = range r.body {
		cell, percent := r.coverageCell()
		if x, err := r.numbersOf(column, table.Small).Parse(cell); err == nil && !percent && x != 0 {
			if bare++; x > 1 {
				above++
			}
		}
	}
	// A workbook stores 5% as 0.05, whatever its header says.
	saysPercent := (strings.Contains(header, "%") || hasWord(header, "percent pct")) && r.table.Sheet == ""
	switch {
	case bare == 0:
		return 100
	case hasWord(header, "fraction proportion"):
		r.notes.Addf("coverage", "Coverage is read as a fraction, as its header says.")
		return 1
	case saysPercent && above > 0, 2*above > bare:
		r.notes.Addf("coverage", "Coverage is read as a percent, since it has values above 1.")
		return 100
	}
	r.askf(column, "coverage", "values such as %s could be fractions or percents; pass --coverage fraction or --coverage percent", quoted(distinct(r.body, column, 2)))
	return 0
}

// applyCoverage works out the effort that a row lacks.
func (r *reader) applyCoverage(e *scutev1.Effort, whole float64) {
	cell, percent := r.coverageCell()
	if percent {
		whole = 100
	}
	switch x := r.numberIn(fCoverage, r.column(fCoverage), cell, table.Small); {
	case x == nil:
		if !r.blamed(fCoverage) {
			r.failf(fCoverage, "missing; it is required, and is 0 if nothing was observed")
		}
	case *x < 0 || *x > whole:
		r.failf(fCoverage, "%v is not between 0 and %v", *x, whole)
	case e.Fleet != nil:
		e.Observed = new(min(e.GetFleet(), e.GetFleet()**x/whole))
	case *x == 0 && !r.knows(fFleet):
		r.failf(fCoverage, "0 does not give the fleet's effort; add a column for that")
	case e.Observed != nil:
		e.Fleet = new(max(e.GetObserved(), e.GetObserved()*whole / *x))
	}
}

func (r *reader) readNoTakes() {
	r.need(fFishery, ", or pass --fishery ID")
	if r.needPeriod(); r.failed() {
		return
	}
	r.Reading.Layout = "one row a period"
	r.each(r.rows, func() {
		if species, wanted := r.species(); wanted {
			n := &scutev1.NoTakeReport{Fishery: r.word(fFishery), Species: species}
			n.StartDate, n.EndDate = ends(r.period())
			r.emit(&scutev1.Record{Body: &scutev1.Record_NoTake{NoTake: n}}, -1)
		}
	})
}
