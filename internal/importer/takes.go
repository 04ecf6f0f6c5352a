package importer

import (
	"cmp"
	"math"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/records"
	"github.com/scute-project/scute/internal/table"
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
	if r.has(fCount) && !r.exported || r.has(fDead) || r.has(fAlive) {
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
			Latitude: r.number(fLatitude, table.Small), Longitude: r.number(fLongitude, table.Small),
		}
		r.placeInTime(t)
		r.emitTurtles(t)
	})
}

// doubtTakeColumns asks about columns whose wrong reading would change the number of turtles or deaths.
func (r *reader) doubtTakeColumns() {
	_, countStated := r.options.Map[string(fCount)]
	for _, c := range r.freeColumns() {
		name, numeric := r.header(c), r.most(c, table.IsNumber)
		switch {
		case numeric && !countStated && !r.knows(fCount) && !r.has(fDead) && !r.has(fAlive) &&
			hasWord(name, "count total qty quantity caught catch captures takes turtles animals individuals bycatch") && !hasWord(name, "rate length weight kg id hooks effort depth"):
			r.askf(c, "map", "this may be a number of animals; pass --map count=%s if so, or --ignore %[1]s if each row is one animal", r.argument(c))
		case !numeric && !r.knows(fCondition) && !r.has(fDead) && r.most(c, isCondition) && !hasWord(name, "comment comments notes remarks reason"):
			r.use(fCondition, c)
			r.notes.Addf("inferred", "Column %s is read as the condition, from its values.", r.label(c))
		case numeric && !r.has(fCCL) && !r.has(fSCL) && hasWord(name, "length size talla"):
			r.notes.Addf("length", "Column %s is ignored: it does not say curved or straight. To use it, pass --map ccl_cm=%s or --map scl_cm=%[2]s.", r.label(c), r.argument(c))
		}
	}
	r.doubtSerial("animal")
	for _, pair := range [][2]field{{fDead, fAlive}, {fAlive, fDead}} {
		f, opposite := pair[0], pair[1]
		_, stated := r.options.Map[string(f)]
		switch c := r.column(f); {
		case c < 0 || stated:
		case !r.most(c, table.IsNumber) && r.has(fCondition):
			r.release(f)
		case !r.has(fCount) && !r.has(opposite) && r.most(c, func(cell string) bool { return !table.IsNumber(cell) || cell == "0" || cell == "1" }):
			r.askf(c, "map", "this may be a number of turtles, or a yes or no for one; pass --map %s=%s for a number, or --map condition=%[2]s with a --recode such as condition:1=%[1]s for each value", f, r.argument(c))
		}
	}
	if !r.knows(fCondition) && !r.has(fDead) && !r.has(fAlive) {
		r.notes.Addf("no_condition", "No column gives the condition, so every turtle's fate is unknown.")
	}
}

func isCondition(cell string) bool {
	word, _ := conditionOf(cell)
	return word != ""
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

// emitTurtles makes one record of a row, or one for each fate that it counts.
func (r *reader) emitTurtles(t *scutev1.Take) {
	id := r.text(fID)
	dead, alive, total := uint64(r.whole(fDead)), uint64(r.whole(fAlive)), uint64(r.whole(fCount))
	byFate := r.cell(fDead) != "" || r.cell(fAlive) != ""
	switch {
	case r.cell(fCount) != "":
	case byFate:
		total = dead + alive
	case (r.has(fCount) || r.has(fDead) || r.has(fAlive)) && !r.exported:
		r.failf(fCount, "missing; give the number of turtles, or pass --set count=1 if an empty cell means one")
	default:
		total = 1
	}
	switch {
	case len(r.rowFaults) > 0:
		r.emit(&scutev1.Record{Body: &scutev1.Record_Take{Take: t}}, -1) // for its other faults
		return
	case dead+alive > total:
		r.failf(fCount, "%d is fewer than the %d dead and %d alive", total, dead, alive)
		return
	case total == 0:
		r.skip("a count of 0", "")
		return
	}
	for _, part := range []struct {
		count     uint64
		condition scutev1.Condition
		suffix    string
	}{{dead, scutev1.Condition_CONDITION_DEAD, "/dead"}, {alive, scutev1.Condition_CONDITION_ALIVE, "/alive"}, {total - dead - alive, t.GetCondition(), ""}} {
		if part.count == 0 {
			continue
		}
		record, take := &scutev1.Record{}, t
		if byFate {
			take = proto.CloneOf(t)
		}
		if id != "" {
			record.Id = id + part.suffix
		}
		take.Count, take.Condition = uint32(part.count), part.condition
		record.Body = &scutev1.Record_Take{Take: take}
		r.emit(record, -1)
	}
}
