package census

import (
	"cmp"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// estimate is a count on all beaches, on its way to adult females.
type estimate struct {
	nesting.Count
	unit scutev1.Unit
	why  *scutev1.Explanation
	// term is the count's part of the formula.
	term string
	// cv gathers the errors that are known, and unknown names the others.
	cv      *nesting.CV
	unknown []string
}

// Adults works out abundance from all-beach and index counts. If it cannot, it
// returns nil and notes why.
func Adults(settings *scutev1.Nesting, all, index []*scutev1.BeachSeries, notes *figure.Notes) *scutev1.Abundance {
	if settings == nil {
		settings = &scutev1.Nesting{}
	}
	e := &estimate{why: &scutev1.Explanation{Source: cmp.Or(settings.GetSource(), "Merrick & Haas 2008")}}
	if !e.count(settings, all, index, notes) {
		return nil
	}
	inNests := e.unit == scutev1.Unit_UNIT_NESTS
	var needed []string
	if inNests && settings.NestsPerFemale == nil {
		needed = append(needed, "nesting.nests_per_female")
	}
	if settings.RemigrationYears == nil {
		needed = append(needed, "nesting.remigration_years")
	}
	if needed != nil {
		notes.Gapf("no_abundance", "Abundance is unknown: the stock needs %s.", figure.List(needed))
		return nil
	}
	e.addError("the season's count", settings.CountCv)
	females := units.NestingFemales(e.Value)
	if inNests {
		females = nesting.Females(units.Nests(e.Value), settings.GetNestsPerFemale())
		e.term += " / nests per female"
		e.input("nests per female", settings.GetNestsPerFemale(), "")
		e.addError("nests per female", settings.NestsPerFemaleCv)
	}
	e.why.Formula = "adult females = " + e.term + " × remigration interval"
	e.input("remigration interval", settings.GetRemigrationYears(), "years")
	e.addError("the remigration interval", settings.RemigrationCv)
	n := nesting.Adults(females, units.Years(settings.GetRemigrationYears()))
	if !(n <= check.Largest) || e.cv != nil && !(*e.cv <= check.Largest) {
		notes.Gapf("no_abundance", "Abundance is unknown: the counts give a number beyond any population. Look for a wrong count.")
		return nil
	}
	if n == 0 {
		notes.Gapf("zero_abundance", "The count for %d is 0, which gives no adult females, though some may have skipped that season.", e.Year)
	}
	return e.abundance(n)
}

// count finds the latest count for all beaches, and reports whether there is one.
func (e *estimate) count(settings *scutev1.Nesting, all, index []*scutev1.BeachSeries, notes *figure.Notes) bool {
	everywhere, unit, err := Beaches(all)
	if err != nil {
		notes.Gapf("mixed_units", "Abundance is unknown from the all-beach counts: %v.", err)
		return false
	}
	indexBeaches, indexUnit, err := Beaches(index)
	if err != nil {
		notes.Gapf("mixed_units", "The index counts are not used: %v.", err)
	}
	totals := Sum("all-beach", everywhere, notes)
	indexTotals, _ := nesting.Sum(indexBeaches)
	scalingCV := settings.ScalingCv
	if cv, ok := nesting.ScalingCV(totals, indexTotals); ok && scalingCV == nil {
		scalingCV = proto.Float64(float64(cv))
	}
	switch {
	case len(totals) > 0:
		e.Count, e.unit, e.term = totals[len(totals)-1], unit, figure.Word(unit)
		e.input(fmt.Sprintf("all-beach count of %d", e.Year), e.Value, e.term)
		if len(indexTotals) > 0 && e.carry(indexBeaches, indexTotals[len(indexTotals)-1].Year, notes) {
			e.addError("the scaling by the index", scalingCV)
		}
	case settings.IndexShare != nil && len(indexTotals) > 0:
		e.Count, e.unit = indexTotals[len(indexTotals)-1], indexUnit
		e.input(fmt.Sprintf("index count of %d", e.Year), e.Value, figure.Word(e.unit))
		e.input("index share", settings.GetIndexShare(), "")
		e.Value, e.term = e.Value/settings.GetIndexShare(), figure.Word(e.unit)+" / index share"
		e.addError("the index share", scalingCV)
		notes.Addf("index_share", "Abundance rests on no all-beach count, but on the index beaches' stated share of %s.", figure.Percent(settings.GetIndexShare()))
	default:
		notes.Gapf("no_abundance", "Abundance is unknown: there is no complete all-beach count. Index counts give only the trend.")
		return false
	}
	return true
}

// carry scales the count to a later year, by the index beaches that were
// counted in both, and reports whether it did.
func (e *estimate) carry(index []nesting.Beach, year int, notes *figure.Notes) bool {
	if year <= e.Year {
		return false
	}
	var then, now float64
	var joined []string
	for _, b := range index {
		if before, ok := b.Counts.In(e.Year); ok {
			after, _ := b.Counts.In(year)
			then, now = then+before, now+after
		} else {
			joined = append(joined, b.Name)
		}
	}
	if then == 0 {
		notes.Addf("not_scaled", "Abundance is that of %d: the index has no count above 0 in that year to scale it by.", e.Year)
		return false
	}
	e.input(fmt.Sprintf("index of %d over index of %d", year, e.Year), now/then, "")
	e.why.Assumptions = append(e.why.Assumptions, "The count is scaled by the index: all beaches changed as the index beaches did.")
	if joined != nil {
		e.why.Assumptions = append(e.why.Assumptions, fmt.Sprintf("The scaling leaves out %s, with no count for %d.", Names(joined), e.Year))
	}
	e.Count, e.term = nesting.Count{Year: year, Value: e.Value * now / then}, e.term+" × change in the index"
	return true
}

func (e *estimate) input(name string, value float64, unit string) {
	e.why.Inputs = append(e.why.Inputs, figure.Input(name, value, unit))
}

func (e *estimate) addError(of string, cv *float64) {
	if cv == nil {
		e.unknown = append(e.unknown, of)
		return
	}
	e.input("CV of "+of, *cv, "")
	total := nesting.CV(*cv)
	if e.cv != nil {
		total = total.Times(*e.cv)
	}
	e.cv = &total
}

func (e *estimate) abundance(n units.AdultFemales) *scutev1.Abundance {
	a := &scutev1.Abundance{AdultFemales: figure.Adults(n), Year: int32(e.Year), Explanation: e.why}
	if e.cv == nil {
		return a
	}
	a.AdultFemales, a.Cv = Uncertain(n, *e.cv), proto.Float64(float64(*e.cv))
	e.why.Assumptions = append(e.why.Assumptions, "The errors are lognormal and independent, and the estimate is the median.")
	if e.unknown != nil {
		e.why.Assumptions = append(e.why.Assumptions, fmt.Sprintf("The interval is too narrow: no CV is known for %s.", figure.List(e.unknown)))
	}
	return a
}

// Uncertain is a number of adult females with its interval.
func Uncertain(n units.AdultFemales, cv nesting.CV) *scutev1.Quantity {
	q := figure.Adults(n)
	lower, upper := cv.Interval(n)
	q.Interval95 = &scutev1.Interval{Lower: float64(lower), Upper: float64(upper)}
	return q
}
