package importer

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// fates are the columns that split a row's turtles by condition.
var fates = [...]field{fDead, fAlive, fInjured, fUnknownFate}

func (r *reader) countsFates() bool { return slices.ContainsFunc(fates[:], r.has) }

// doubtTakeColumns asks about columns whose wrong reading would change the number of turtles or deaths.
func (r *reader) doubtTakeColumns() {
	r.doubtFates()
	r.doubtSerial("animal")
	_, countStated := r.options.Map[string(fCount)]
	counted := countStated || r.knows(fCount)
	for _, c := range r.freeColumns() {
		name, numeric := r.header(c), r.most(c, table.IsNumber)
		switch {
		case numeric && !r.has(fCCL) && !r.has(fSCL) && hasWord(name, "length size talla"):
			r.notes.Addf("length", "Column %s is ignored: it does not say curved or straight. To use it, pass --map ccl_cm=%s or --map scl_cm=%[2]s.", r.label(c), r.argument(c))
		case numeric && !counted && r.mayCount(name):
			r.askf(c, "map", "this may be a number of animals; pass --map count=%s if it is the row's total, or --ignore %[1]s", r.argument(c))
		case !numeric && !r.knows(fCondition) && !r.countsFates() && r.most(c, isCondition) && !hasWord(name, "comment comments notes remarks reason"):
			r.use(fCondition, c)
			r.notes.Addf("inferred", "Column %s is read as the condition, from its values.", r.label(c))
		}
	}
	if !r.knows(fCondition) && !r.countsFates() {
		r.notes.Addf("no_condition", "No column gives the condition, so every turtle's fate is unknown.")
	}
}

// mayCount reports whether a column of numbers may hold turtles that would otherwise go uncounted.
func (r *reader) mayCount(header string) bool {
	if hasWord(header, "rate per length weight kg id hooks effort depth vessels sets trips coverage") {
		return false
	}
	// A table without days is seldom a list of single animals.
	summary := !r.has(fDate) && !r.has(fDay) && !r.has(fTime) || r.countsFates()
	return summary || namesSpecies(header) || hasWord(header, "count total qty quantity caught catch captures takes turtles animals individuals bycatch")
}

// doubtFates asks about a column such as "Dead" that may be a yes or no for one turtle.
func (r *reader) doubtFates() {
	present := 0
	for _, f := range fates {
		present += btoi(r.has(f) && r.most(r.column(f), table.IsNumber))
	}
	for _, f := range fates {
		_, stated := r.options.Map[string(f)]
		c := r.column(f)
		if c < 0 || stated {
			continue
		}
		yesOrNo := !r.most(c, table.IsNumber) || !r.has(fCount) && present == 1 && r.most(c, func(cell string) bool { return cell == "0" || cell == "1" })
		switch {
		case yesOrNo && r.has(fCondition):
			r.release(f)
		case yesOrNo && len(distinct(r.body, c, 1)) > 0:
			r.askf(c, "map", "this may be a number of turtles, or a yes or no for one; pass --map %s=%s for a number, or --map condition=%[2]s with a --recode such as condition:1=%[1]s for each value", f, r.argument(c))
		}
	}
}

func isCondition(cell string) bool {
	word, _ := conditionOf(cell)
	return word != ""
}

// emitTurtles makes one record of a row, or one for each fate that it counts.
func (r *reader) emitTurtles(t *scutev1.Take) {
	var byFate [len(fates)]uint32
	var known uint64
	split := false
	for i, f := range fates {
		if r.cell(f) != "" {
			byFate[i], split = r.whole(f), true
			known += uint64(byFate[i])
		}
	}
	total := uint64(r.whole(fCount))
	switch {
	case r.cell(fCount) != "":
	case split:
		total = known
	case !r.exported && (r.has(fCount) || r.countsFates()):
		r.failf(fCount, "missing; give the number of turtles, or pass --set count=1 if an empty cell means one")
	default:
		total = 1
	}
	emit := func(t *scutev1.Take, count uint32, suffix string) {
		record := &scutev1.Record{Id: r.text(fID), Body: &scutev1.Record_Take{Take: t}}
		if t.Count = count; record.GetId() != "" {
			record.Id += suffix
		}
		r.emit(record, -1)
	}
	switch {
	case len(r.rowFaults) > 0:
		emit(t, 1, "") // for its other faults
	case known > total:
		r.failf(fCount, "%d is fewer than the %d that the row counts by fate", total, known)
	case total == 0:
		r.skip("a count of 0", "")
	default:
		for i, f := range fates {
			if byFate[i] > 0 {
				part := proto.CloneOf(t)
				part.Condition = enum[scutev1.Condition](string(f))
				emit(part, byFate[i], "/"+string(f))
			}
		}
		if total > known {
			emit(t, uint32(total-known), "")
		}
	}
}
