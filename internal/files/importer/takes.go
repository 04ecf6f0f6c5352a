package importer

import (
	"cmp"
	"math"
	"strings"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func (r *reader) readTakes() {
	r.need(fFishery, ", or pass --fishery ID")
	r.need(fSpecies, ", or pass --species NAME")
	r.needPeriod()
	r.doubtTakeColumns()
	if r.failed() {
		return
	}
	r.Reading.Layout = "one row an animal"
	if r.has(fCount) && !r.exported || r.countsFates() {
		r.Reading.Layout = "totals"
	}
	cclUnit, sclUnit := r.lengthUnit(fCCL), r.lengthUnit(fSCL)
	r.each(r.rows, func() {
		species, wanted := r.species()
		if !wanted {
			return
		}
		if r.word(fPresence) == "absent" {
			r.skip("recorded as absent", "")
			return
		}
		t := &scutev1.Take{
			Fishery: r.word(fFishery), Species: species, Condition: enum[scutev1.Condition](r.word(fCondition)), InjuryClass: r.text(fInjury),
			CclCm: r.length(fCCL, cclUnit), SclCm: r.length(fSCL, sclUnit), Sex: enum[scutev1.Sex](r.word(fSex)),
			Area: r.text(fArea), Season: r.text(fSeason), Gear: r.text(fGear), Trip: r.text(fTrip), Vessel: r.text(fVessel),
			Latitude: r.number(fLatitude, table.Small), Longitude: r.longitude(),
		}
		r.placeInTime(t)
		r.emitTurtles(t)
	})
}

// placeInTime keeps a time that names its zone, since its local day depends on the fishery.
func (r *reader) placeInTime(t *scutev1.Take) {
	if at, ok := table.Instant(cmp.Or(r.cell(fTime), r.cell(fDate))); ok {
		t.Time = timestamppb.New(at)
		return
	}
	if cell := r.cell(fTime); cell != "" {
		r.failf(fTime, "%s is not a time with its zone, such as 2021-03-01T23:30:00Z", quote(cell))
		return
	}
	if p, ok := r.period(); ok {
		if t.Date = p.First.String(); p.Last != p.First || r.cell(fEnd) != "" {
			t.EndDate = p.Last.String()
		}
	}
}

var centimetres = map[string]float64{"cm": 1, "mm": 0.1, "m": 100, "in": 2.54}

// lengthUnit takes the unit from the option, else from the header.
func (r *reader) lengthUnit(f field) string {
	if !r.has(f) {
		return "cm"
	}
	unit := r.options.LengthUnit
	header := r.header(r.column(f))
	for name, words := range map[string]string{"mm": "mm cclmm sclmm millimetres millimeters", "m": "m metres meters", "in": "inch inches cclin sclin"} {
		if unit == "" && !hasWord(header, "cm") && hasWord(header, words) {
			unit = name
		}
	}
	if unit == "" && strings.HasSuffix(strings.Join(table.Words(header), " "), " in") {
		unit = "in"
	}
	if unit != "" && unit != "cm" {
		r.notes.Addf("length_unit", "Lengths in column %s are converted from %s to cm.", r.label(r.column(f)), unit)
	}
	return cmp.Or(unit, "cm")
}

// length returns centimetres, or nil for a turtle that was not measured.
func (r *reader) length(f field, unit string) *float64 {
	cell := r.cell(f)
	if number := strings.TrimRight(cell, "cmin"); number != cell && centimetres[cell[len(number):]] != 0 && table.IsNumber(strings.TrimSpace(number)) {
		cell, unit = strings.TrimSpace(number), cell[len(number):]
	}
	x := r.numberIn(f, r.column(f), cell, table.Small)
	if x == nil || *x == 0 {
		return nil
	}
	if unit != "cm" {
		*x = math.Round(*x*centimetres[unit]*1e6) / 1e6
	} else if *x > records.LongestCM {
		r.failf(f, "%v cm is longer than any turtle; if these are millimetres, pass --length-unit mm", *x)
	}
	return x
}

// longitude also takes the degrees east from 180 to 360 that Pacific programmes use.
func (r *reader) longitude() *float64 {
	x := r.number(fLongitude, table.Small)
	if x != nil && *x > 180 && *x <= 360 {
		*x = math.Round((*x-360)*1e9) / 1e9
	}
	return x
}
