package importer

import (
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// needAmounts asks for what both estimates and limits must have.
func (r *reader) needAmounts() {
	r.need(fFishery, ", or pass --fishery ID")
	r.need(fSpecies, ", or pass --species NAME")
	switch byHeader := r.has(fCaptures) || r.has(fDeaths); {
	case !byHeader:
		r.need(fAmount, "")
		fallthrough
	case r.has(fAmount):
		r.need(fUnit, ", or pass --unit captures or --unit deaths")
	}
}

// eachAmount calls emit for each amount in the row: one with its unit beside
// it, and those in columns named for their unit.
func (r *reader) eachAmount(emit func(amount *float64, unit scutev1.Unit, column int)) {
	found := false
	for _, f := range []field{fAmount, fCaptures, fDeaths} {
		if r.cell(f) == "" {
			continue
		}
		found = true
		unit := string(f)
		if f == fAmount {
			unit = r.word(fUnit)
		}
		emit(r.number(f, table.Any), enum[scutev1.Unit](unit), r.column(f))
	}
	if !found {
		r.failf(fAmount, "missing; it is required")
	}
}

func (r *reader) readEstimates() {
	r.needAmounts()
	if r.needPeriod(); r.failed() {
		return
	}
	r.Reading.Layout = "one row a fishery, species and period"
	r.each(r.rows, func() {
		species, wanted := r.species()
		if !wanted {
			return
		}
		fishery, cv := r.word(fFishery), r.number(fCV, table.Small)
		p, ok := r.period()
		r.eachAmount(func(amount *float64, unit scutev1.Unit, column int) {
			e := &scutev1.TakeEstimate{Fishery: fishery, Species: species, Amount: amount, Unit: unit, Cv: cv, Citation: r.text(fCitation)}
			if ok && r.cell(fStart) == "" && p == civil.Year(p.First.Year()) {
				e.Year = int32(p.First.Year())
			} else {
				e.StartDate, e.EndDate = ends(p, ok)
			}
			r.emit(&scutev1.Record{Body: &scutev1.Record_Estimate{Estimate: e}}, column)
		})
	})
}

func (r *reader) readLimits() {
	if r.needAmounts(); r.failed() {
		return
	}
	r.Reading.Layout = "one row a limit"
	r.each(r.rows, func() {
		species, wanted := r.species()
		if !wanted {
			return
		}
		fisheries := r.word(fFishery)
		counted, window, hardCap := enum[scutev1.Counted](r.word(fCounted)), enum[scutev1.Window](r.word(fWindow)), r.word(fHardCap) == "true"
		years, blockStart := r.whole(fYears), int32(min(r.whole(fBlockStart), 1<<30))
		start, given := r.span(fFrom)
		if given && start.Days() > 1 {
			r.notes.Addf("effective_from", "A limit dated by its month or year is in force from the first day of it.")
		}
		from, _ := ends(start, given)
		_, to := ends(r.span(fTo))
		r.eachAmount(func(amount *float64, unit scutev1.Unit, column int) {
			r.emit(&scutev1.Record{Body: &scutev1.Record_Limit{Limit: &scutev1.Limit{
				Fisheries: strings.FieldsFunc(fisheries, func(r rune) bool { return string(r) == listSeparator }), Species: species, Amount: amount, Unit: unit,
				Counted: counted, Window: window, Years: years, YearStart: r.text(fYearStart), BlockStartYear: blockStart, HardCap: hardCap,
				EffectiveFrom: from, EffectiveTo: to, Citation: r.text(fCitation),
			}}}, column)
		})
	})
}
