package records

import (
	"fmt"
	"math"
	"strconv"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Bound is one of the bounds beyond which a new record is taken for a mistake. An admin can change each.
// They are no part of [Check], since what is stored must always open.
type Bound int

// The bounds. docs/corrections.md gives the reason for each default.
const (
	TakeCount Bound = iota
	TakeTotal
	EstimateAmount
	LimitAmount
	NestCount
	EffortAmount
	ObservedTrips
	PopulationSize
	EarliestYear
	EarliestObserved
	YearsOutside
	YearsAhead
	RevisionStep
	boundCount
)

// BoundSpec describes a bound.
type BoundSpec struct {
	Name, Meaning string
	// Default, and the Least and Most that an admin can set.
	Default, Least, Most float64
}

const yearsKnown = lastYear - FirstYear

// BoundSpecs has each bound's, at its index.
var BoundSpecs = [boundCount]BoundSpec{
	TakeCount:        {"take-count", "most turtles in a take, for each of its days", 1e4, 1, math.MaxUint32},
	TakeTotal:        {"take-total", "most turtles in a total for a period", 5e6, 1, math.MaxUint32},
	EstimateAmount:   {"estimate", "most turtles in an estimate of take", 1e7, 1, check.Largest},
	LimitAmount:      {"limit", "most turtles that a limit allows", 1e7, 1, check.Largest},
	NestCount:        {"nest-count", "most nests or females in a season's count", 2e7, 1, check.Largest},
	EffortAmount:     {"effort", "most effort in a record, in any unit", 2e10, 1, check.Largest},
	ObservedTrips:    {"observed-trips", "most observed trips in a record of effort", 1e6, 1, math.MaxUint32},
	PopulationSize:   {"population", "largest figure in a stock's definition", 1e9, 1, check.Largest},
	EarliestYear:     {"earliest-year", "first year of a total or a nest count", 1901, FirstYear, lastYear},
	EarliestObserved: {"earliest-observed", "first year of a single take or of effort", 1950, FirstYear, lastYear},
	YearsOutside:     {"years-outside", "most years before first_year, or after last_year", 10, 0, yearsKnown},
	YearsAhead:       {"years-ahead", "most years to come in effort or an estimate", 5, 0, yearsKnown},
	RevisionStep:     {"revision-step", "largest leap of a revision that no clock gives", 1000, 1, LastRevision},
}

// BoundNamed finds a bound.
func BoundNamed(name string) (b Bound, known bool) {
	for i, spec := range BoundSpecs {
		if spec.Name == name {
			return Bound(i), true
		}
	}
	return 0, false
}

// CheckBoundSetting tests a change of a bound.
func CheckBoundSetting(c check.Checker, s *scutev1.BoundSetting) {
	bound, known := BoundNamed(s.GetName())
	if !known {
		var names []string
		for _, spec := range BoundSpecs {
			names = append(names, spec.Name)
		}
		c.Failf("name", "%.80q is not a bound; they are %s", s.GetName(), figure.List(names))
		return
	}
	spec := BoundSpecs[bound]
	if c.Optional("value", s.Value, spec.Least, spec.Most) && s.GetValue() != math.Trunc(s.GetValue()) {
		c.Failf("value", "%v is not a whole number", s.GetValue())
	}
}

// Bounds has each bound's value, at its index.
type Bounds [boundCount]float64

// DefaultBounds are those of a region that has changed none.
func DefaultBounds() (b Bounds) {
	for i, spec := range BoundSpecs {
		b[i] = spec.Default
	}
	return b
}

// Breach is a value beyond a bound.
type Breach struct {
	Field string
	Bound Bound
	// Needed is the nearest value of the bound that would let it in.
	Needed float64
	// Cause names the value, and what is wrong with it.
	Cause string
}

// Description adds to the cause what to do.
func (b Breach) Description() string {
	name := BoundSpecs[b.Bound].Name
	return fmt.Sprintf(`%s; if it is right, an admin can change the bound with "scute bounds set %s %s --reason TEXT"`,
		b.Cause, name, strconv.FormatFloat(b.Needed, 'f', -1, 64))
}

// breaches collects those of one record.
type breaches struct {
	bounds *Bounds
	found  []Breach
}

// Breaches returns what in a checked record is beyond the bounds. The fishery is the one that it reports on, or nil.
func (b *Bounds) Breaches(r *scutev1.Record, fishery *scutev1.Fishery, thisYear int) []Breach {
	all := breaches{bounds: b}
	switch body := r.GetBody().(type) {
	case *scutev1.Record_Take:
		all.ofTake(body.Take, fishery)
	case *scutev1.Record_Effort:
		e := body.Effort
		all.amount("effort.fleet", e.GetFleet(), EffortAmount)
		all.amount("effort.observed_trips", float64(e.GetObservedTrips()), ObservedTrips)
		all.start("effort.start_date", yearOf(e.GetStartDate()), fishery, EarliestObserved)
		all.end("effort.end_date", yearOf(e.GetEndDate()), fishery)
		all.ahead("effort.end_date", yearOf(e.GetEndDate()), thisYear)
	case *scutev1.Record_Estimate:
		all.ofEstimate(body.Estimate, fishery, thisYear)
	case *scutev1.Record_NoTake:
		all.start("no_take.start_date", yearOf(body.NoTake.GetStartDate()), fishery, EarliestYear)
		all.end("no_take.end_date", yearOf(body.NoTake.GetEndDate()), fishery)
	case *scutev1.Record_NestCount:
		all.amount("nest_count.count", body.NestCount.GetCount(), NestCount)
		all.start("nest_count.year", int(body.NestCount.GetYear()), nil, EarliestYear)
	case *scutev1.Record_Limit:
		all.amount("limit.amount", body.Limit.GetAmount(), LimitAmount)
	case *scutev1.Record_Fishery:
		expected := body.Fishery.GetExpansion().GetExpectedYearlyEffort()
		all.amount("fishery.expansion.expected_yearly_effort", expected, EffortAmount)
	case *scutev1.Record_Stock:
		all.ofStock("stock", body.Stock.ProtoReflect())
	}
	return all.found
}

// yearOf reads the year of a checked date.
func yearOf(date string) int {
	year, _ := strconv.Atoi(date[:min(len(date), len("2006"))])
	return year
}

// shortestTotal is the days of the shortest month. A take that spans as many may be a historical total.
const shortestTotal = 28

func (b *breaches) ofTake(t *scutev1.Take, fishery *scutev1.Fishery) {
	field, year := "take.date", yearOf(t.GetDate())
	if t.GetTime() != nil {
		field = "take.time"
		year = t.GetTime().AsTime().In(Zone(fishery)).Year()
	}
	days := 1
	if t.GetDate() != "" && t.GetEndDate() != "" {
		days = Period(t.GetDate(), t.GetEndDate()).Days()
	}
	earliest := EarliestObserved
	if days >= shortestTotal {
		earliest = EarliestYear
	}
	b.start(field, year, fishery, earliest)
	if days <= 1 {
		b.end(field, year, fishery)
		b.amount("take.count", float64(t.GetCount()), TakeCount)
		return
	}
	b.end("take.end_date", yearOf(t.GetEndDate()), fishery)
	b.amount("take.count", float64(t.GetCount()), TakeTotal)
	daily := math.Ceil(float64(t.GetCount()) / float64(days))
	if daily > b.bounds[TakeCount] {
		b.addf("take.count", TakeCount, daily, "%s in %d days is above %s a day, the bound take-count",
			figure.Number(float64(t.GetCount())), days, figure.Number(b.bounds[TakeCount]))
	}
}

func (b *breaches) ofEstimate(e *scutev1.TakeEstimate, fishery *scutev1.Fishery, thisYear int) {
	startField, endField := "estimate.start_date", "estimate.end_date"
	if e.GetYear() != 0 {
		startField, endField = "estimate.year", "estimate.year"
	}
	period := EstimatePeriod(e)
	b.amount("estimate.amount", e.GetAmount(), EstimateAmount)
	b.start(startField, period.First.Year(), fishery, EarliestYear)
	b.end(endField, period.Last.Year(), fishery)
	b.ahead(endField, period.Last.Year(), thisYear)
}

// ofStock tests every figure in a message of a stock's definition, so that a new field is bounded from the start.
func (b *breaches) ofStock(path string, m protoreflect.Message) {
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		f := fields.Get(i)
		name := path + "." + string(f.Name())
		switch {
		case !m.Has(f) || f.IsMap():
		case f.IsList():
			for k := range m.Get(f).List().Len() {
				b.ofStockValue(check.Index(name, k), f, m.Get(f).List().Get(k))
			}
		default:
			b.ofStockValue(name, f, m.Get(f))
		}
	}
}

func (b *breaches) ofStockValue(name string, f protoreflect.FieldDescriptor, v protoreflect.Value) {
	isTake := f.Name() == "baseline_take" || f.Name() == "new_take" || f.Name() == "included_take"
	switch {
	case f.Message() != nil:
		b.ofStock(name, v.Message())
	case f.Kind() != protoreflect.DoubleKind:
	case isTake:
		b.amount(name, v.Float(), EstimateAmount)
	default:
		b.amount(name, v.Float(), PopulationSize)
	}
}

func (b *breaches) addf(field string, bound Bound, needed float64, format string, args ...any) {
	b.found = append(b.found, Breach{Field: field, Bound: bound, Needed: needed, Cause: fmt.Sprintf(format, args...)})
}

func (b *breaches) amount(field string, x float64, bound Bound) {
	if x > b.bounds[bound] {
		b.addf(field, bound, math.Ceil(x), "%s is above %s, the bound %s",
			figure.Number(x), figure.Number(b.bounds[bound]), BoundSpecs[bound].Name)
	}
}

// start tests the first year of a report. The bound earliest applies if its fishery has no first year.
func (b *breaches) start(field string, year int, fishery *scutev1.Fishery, earliest Bound) {
	began := int(fishery.GetFirstYear())
	switch {
	case began != 0 && float64(began-year) > b.bounds[YearsOutside]:
		b.addf(field, YearsOutside, float64(began-year),
			"%d is %d years before the first_year of %s, %d, and the bound years-outside is %v",
			year, began-year, fishery.GetId(), began, b.bounds[YearsOutside])
	case began == 0 && float64(year) < b.bounds[earliest]:
		b.addf(field, earliest, float64(year), "%d is before %v, the bound %s",
			year, b.bounds[earliest], BoundSpecs[earliest].Name)
	}
}

// end tests the last year of a report.
func (b *breaches) end(field string, year int, fishery *scutev1.Fishery) {
	ended := int(fishery.GetLastYear())
	if ended != 0 && float64(year-ended) > b.bounds[YearsOutside] {
		b.addf(field, YearsOutside, float64(year-ended),
			"%d is %d years after the last_year of %s, %d, and the bound years-outside is %v",
			year, year-ended, fishery.GetId(), ended, b.bounds[YearsOutside])
	}
}

// ahead tests the last year of a period that may still be running.
func (b *breaches) ahead(field string, year, thisYear int) {
	if float64(year-thisYear) > b.bounds[YearsAhead] {
		b.addf(field, YearsAhead, float64(year-thisYear), "%d is %d years from now, and the bound years-ahead is %v",
			year, year-thisYear, b.bounds[YearsAhead])
	}
}
