package accounting

import (
	"cmp"
	"maps"
	"math"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// fishery keeps one fishery's tallies for one stock and day, and what has been worked out from them.
type fishery struct {
	*scutev1.Fishery
	stock    *scutev1.Stock
	measures *measures
	day      Day

	file    *records.FisheryFile
	tallies *tallies
	// notes tell of records that disagree.
	notes figure.Notes
	// neededFrom is the first day that any period reaching into the years judged has needed. Older tallies are let go.
	neededFrom civil.Date

	// These hold until a take falls on a day that they used.
	takes    map[fleetQuery]reading[fleetTake]
	observed map[civil.Period]reading[observations]

	// These hold until any take changes, since each moves the weights of all years.
	onRecord   []classCount
	dispersion dispersion
	// firstYear is that of its first record.
	firstYear   int
	years       map[int]*fisheryYear
	uses        map[term]limitShare
	history     *scutev1.FisheryHistory
	historyFrom int
	audited     *turtlesOnRecord
}

// observations is what is on record for a period, before anything is inferred.
type observations struct {
	// turtles are of every species.
	turtles []classCount
	// onRecord is true if there is any report, or any take that bears on the stock.
	onRecord bool
	// coverage is that of its effort, or else the last known. It is 0 if unknown.
	coverage float64
}

func newFishery(stock *scutev1.Stock, m *measures, file *records.FisheryFile, day Day) *fishery {
	f := &fishery{
		Fishery:    file.Fishery,
		stock:      stock,
		measures:   m,
		day:        day,
		file:       file,
		neededFrom: firstDayJudged(day),
		takes:      map[fleetQuery]reading[fleetTake]{},
		observed:   map[civil.Period]reading[observations]{},
	}
	f.readFile()
	f.forgetWeights()
	return f
}

// firstDayJudged is the first of the last complete year.
func firstDayJudged(day Day) civil.Date { return civil.Year(day.AsOf.Year() - 1).First }

func (f *fishery) readFile() {
	reports := f.file.Read()
	f.tallies = newTallies(f.stock, f.Fishery, reports, f.day)
	f.notes = reports.Notes
}

func (f *fishery) forgetWeights() {
	f.onRecord = f.tallies.classCounts(f.tallies.onRecord)
	f.dispersion = f.tallies.dispersion()
	f.firstYear = min(f.today(), f.tallies.firstDay()).Year()
	f.years = map[int]*fisheryYear{}
	f.uses = map[term]limitShare{}
	f.history = nil
	f.audited = nil
}

// update brings the fishery to another version of its file. If it cannot, it must not be used again.
func (f *fishery) update(file *records.FisheryFile) (ok bool) {
	before := f.file.Version
	if file.Fishery != f.Fishery || file.Version == 0 || before == 0 {
		return false
	}
	f.file = file
	if file.Version == before {
		return true
	}
	if file.TakesSince == nil {
		return false
	}
	change, ok := file.TakesSince(before)
	if !ok {
		return false
	}
	changed, ok := f.tallies.apply(change)
	if !ok {
		return false
	}
	maps.DeleteFunc(f.takes, func(_ fleetQuery, r reading[fleetTake]) bool { return meets(changed, r.span()) })
	maps.DeleteFunc(f.observed, func(_ civil.Period, r reading[observations]) bool { return meets(changed, r.span()) })
	f.forgetWeights()
	return true
}

// read runs some work on the tallies, and returns the days that it used. If it needed tallies that were let go, it
// runs again on them all.
func (f *fishery) read(work func(*reader)) daysRead {
	r := f.tallies.newReader(f.takes)
	work(r)
	if !r.sawAll() {
		f.readFile()
		r = f.tallies.newReader(f.takes)
		work(r)
	}
	if r.span().Last >= firstDayJudged(f.day) {
		f.neededFrom = min(f.neededFrom, r.asked.First)
	}
	return r.daysRead
}

// fleetTake is the fishery's take in a period up to today, in captures or in deaths.
func (f *fishery) fleetTake(period civil.Period, unit scutev1.Unit) fleetTake {
	// Estimates of deaths come first, and with none the two are the same.
	if estimates := f.tallies.estimates; len(estimates) == 0 || estimates[0].GetUnit() != scutev1.Unit_UNIT_DEATHS {
		unit = scutev1.Unit_UNIT_CAPTURES
	}
	q := fleetQuery{period: period.Overlap(upTo(f.today())), unit: unit}
	var take fleetTake
	f.read(func(r *reader) { take = r.rememberedTake(q) })
	return take
}

func (f *fishery) observations(period civil.Period) observations {
	period = period.Overlap(upTo(f.today()))
	found, known := f.observed[period]
	if !known && period.Days() > 0 {
		found.daysRead = f.read(func(r *reader) { found.value = r.observations(period) })
		f.observed[period] = found
	}
	return found.value
}

func (r *reader) observations(period civil.Period) observations {
	o := observations{turtles: r.countTurtles(period, func(class) bool { return true })}
	o.onRecord = meets(r.calendar.reported, period)
	for _, e := range r.estimates {
		o.onRecord = o.onRecord || e.period.Meets(period)
	}
	for _, c := range o.turtles {
		o.onRecord = o.onRecord || c.identity != otherSpecies
	}
	observed, fleet, _ := r.effortIn(period)
	if fleet > 0 {
		o.coverage = float64(observed / fleet)
	} else {
		o.coverage = r.lastCoverage(period.First, nil).latest
	}
	return o
}

// weights are those of a period.
func (f *fishery) weights(period civil.Period) *weights {
	first, last := period.First.Year(), period.Last.Year()
	firstProposed := f.day.AsOf.Year() - max(1, int(f.stock.GetRules().GetRvll().GetAverageYears()))
	from := max(f.firstYear, first-evidenceYears)
	to := min(f.today().Year(), last+evidenceYears)
	others := make([]otherTurtles, 0, max(0, to-from)+2)
	for year := from; year <= to; year++ {
		between := max(0, first-year, year-last)
		other := otherTurtles{each: math.Exp2(-float64(between) / halfLifeYears), when: completeYears}
		if f.day.running(year) {
			other.when = yearSoFar
		}
		for _, days := range daysOf(civil.Year(year)).Without(period) {
			other.turtles = f.observations(days).turtles
			other.takesProposal = year >= firstProposed && days == civil.Year(year)
			others = append(others, other)
		}
	}
	return newWeights(f.stock, f.Fishery, f.observations(period).turtles, others, f.dispersion)
}

func (f *fishery) name() string      { return cmp.Or(f.GetName(), f.GetId()) }
func (f *fishery) today() civil.Date { return f.tallies.today }

func (f *fishery) operatesIn(p civil.Period) bool { return meets(f.tallies.calendar.active, p) }

// countsIn reports whether the fishery has a place in a year's account.
func (f *fishery) countsIn(year int) bool {
	return f.operatesIn(civil.Year(year)) || f.observations(civil.Year(year)).onRecord
}

// historySince gives its recorded take in each year from one on that has a figure, which is 0 in the years in
// which it did not operate.
func (f *fishery) historySince(first int) *scutev1.FisheryHistory {
	if f.history != nil && f.historyFrom == first {
		return f.history
	}
	f.history, f.historyFrom = &scutev1.FisheryHistory{Fishery: f.GetId()}, first
	for year := first; year <= f.day.AsOf.Year(); year++ {
		days := civil.Year(year)
		if f.operatesIn(days) && !f.observations(days).onRecord {
			continue
		}
		if q := f.reportedEquivalents(year).quantity(f.measures.females, withInterval); q != nil {
			f.history.Years = append(f.history.Years, &scutev1.YearTake{Year: int32(year), AdultFemaleEquivalents: q, Idle: !f.operatesIn(days)})
		}
	}
	return f.history
}

// reportedEquivalents is a year's take with no stand-in for overdue days. With no day missing, an account may have
// worked it out already.
func (f *fishery) reportedEquivalents(year int) *takeFigure {
	if y := f.years[year]; y != nil && len(y.deaths.missing) == 0 {
		return y.figure(f.measures.females)
	}
	days := civil.Year(year)
	return new(f.weights(days).weigh(f.fleetTake(days, scutev1.Unit_UNIT_DEATHS), f.measures.females, leaveOutOverdue))
}

// stockShare is the share of its take of the species that is from the stock.
func (f *fishery) stockShare() float64 {
	if link := records.ShareOf(f.Fishery, f.stock.GetId()); link != nil {
		return records.Share(link)
	}
	return 0
}
